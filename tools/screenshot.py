"""`make screenshot`: the simulator in mid-note, drawn with no screen or sound device."""

import argparse
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from stomptune.appliance.engine_loader import load_engine
from stomptune.offline import singer
from stomptune.simulator import require_pygame
from stomptune.simulator.document import Document
from stomptune.support.errors import UserError
from stomptune.support.exits import run_to_exit_status
from stomptune.support.safe_output import safe_output

_FRAME_SECONDS = 0.025
_CHORD_SECONDS = 3.2  # when a C major chord goes down, under the singer's long E
_PICTURE_SECONDS = 3.85
_EFFECTS = {"echo_db": "-12", "echo_note": "1/8d", "reverb_db": "-14"}


def _saved_show(folder: str) -> Document:
    path = Path(folder, "show.toml")
    path.write_text('[preset.20]\nname = "Last song"\n')
    return Document(path)


def write_screenshot(out: Path) -> int:
    if out.suffix.lower() != ".png":
        raise UserError(f"cannot write {out}: the picture is a PNG; end its name with .png")
    require_pygame()
    import pygame

    from stomptune.simulator.layout import WINDOW
    from stomptune.simulator.piano import PORT
    from stomptune.simulator.scene import Scene
    from stomptune.simulator.sound_path import SoundPath, Unheard
    from stomptune.simulator.sound_sources import demo_singer

    chord = [pygame.Event(pygame.KEYDOWN, scancode=key) for key in (pygame.KSCAN_A, pygame.KSCAN_D, pygame.KSCAN_G)]
    with safe_output(out) as file, tempfile.TemporaryDirectory() as folder, closing(_saved_show(folder)) as document:
        store = document.store
        voice = demo_singer()
        path = SoundPath(voice, load_engine(voice.rate_hz))
        settings = store.state.settings.changed({"key": singer.KEY, "scale": singer.SCALE} | _EFFECTS)
        scene, sound = Scene(path, document, replace(store.state, settings=settings)), Unheard(path, 0.0)
        scene.controller.set_keyboards([PORT])
        picture = pygame.Surface(WINDOW.size)
        for frame in range(round(_PICTURE_SECONDS / _FRAME_SECONDS)):
            seconds = frame * _FRAME_SECONDS
            sound.catch_up(seconds)
            scene.step(chord if seconds >= _CHORD_SECONDS else [], seconds)
            scene.draw(picture)
        pygame.image.save(picture, file, "png")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.screenshot", description=__doc__)
    parser.add_argument("out", metavar="OUT", type=Path, help="the PNG file to write")
    sys.exit(run_to_exit_status(lambda: write_screenshot(parser.parse_args().out)))
