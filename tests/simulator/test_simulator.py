"""The simulator, worked through pygame's own event queue and heard through SDL's disk driver."""

import os
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pygame
import pytest
import soundfile
from PIL import Image

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.ui.menu.pages import NamePage
from stomptune.appliance.ui.screens.draw import draw
from stomptune.cli.main import main
from stomptune.drivers.panel.interface import Switch
from stomptune.simulator import layout, usb_keyboards
from stomptune.simulator.document import Document
from stomptune.simulator.paint import CORRECTED, SUNG
from stomptune.simulator.scene import Scene
from stomptune.simulator.sound_path import SoundPath, Unheard
from stomptune.simulator.sound_sources import demo_singer
from testkit.command_line import COMMAND, run_process, strongest_hz, tone
from testkit.rigs import PATIENCE_SECONDS
from testkit.vowels import hertz
from tests.simulator.events import click, key, move, piano_key, shortcut, tap
from tools.screenshot import write_screenshot

SUNG_NOTE = 61.3  # a sharp C#
KNOB = layout.CENTRES[Switch.KNOB2]


class Window:
    """Runs the real command. A script is a generator that gets one step, a list of events, after each frame."""

    def __init__(self, folder, monkeypatch):
        self.speakers = folder / "speakers.raw"
        self.rate_hz = 48000
        self._monkeypatch = monkeypatch
        monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
        monkeypatch.setenv("SDL_AUDIODRIVER", "disk")
        monkeypatch.setenv("SDL_DISKAUDIOFILE", str(self.speakers))

    def run(self, script, *words):
        deadline = time.monotonic() + PATIENCE_SECONDS

        def after_frame():
            assert time.monotonic() < deadline
            for event in next(script, [pygame.Event(pygame.QUIT)]):
                pygame.event.post(event)

        self._monkeypatch.setattr(pygame.display, "flip", after_frame)
        assert main(["sim", *map(str, words)]) == 0

    def until_heard(self, note):
        heard = []
        while not heard or abs(heard[-1] - note) > 0.05:
            assert len(heard) < 40, f"wanted note {note} but heard {heard}"
            frames, start = self.rate_hz // 5, self.speakers.stat().st_size // 8 * 8
            while self.speakers.stat().st_size < start + 8 * frames:
                yield []
            left, right = np.fromfile(self.speakers, np.float32, 2 * frames, offset=start).reshape(-1, 2).T
            assert np.array_equal(left, right)
            heard.append(69 + 12 * np.log2(max(strongest_hz(left, self.rate_hz), 1) / 440))


@pytest.fixture
def window(tmp_path, monkeypatch):
    return Window(tmp_path, monkeypatch)


def write_take(window, rate_hz):
    window.rate_hz, path = rate_hz, window.speakers.with_name("take.wav")
    soundfile.write(path, tone(hertz(SUNG_NOTE), 3, rate_hz), rate_hz)
    return path


def test_knobs_piano_and_footswitch_change_the_pitch_and_are_remembered(window):
    def play():
        yield from window.until_heard(61)
        yield [move(KNOB), pygame.Event(pygame.MOUSEWHEEL, y=1)]  # C major
        yield from window.until_heard(62)
        yield tap("3")  # C# major
        yield from window.until_heard(61)
        yield [key("D"), key("G")]
        yield from window.until_heard(64)
        yield [*click(piano_key(59), pygame.BUTTON_RIGHT), key("D", down=False), key("G", down=False)]
        yield from window.until_heard(59)
        yield click(layout.CENTRES[Switch.LEFT])
        yield from window.until_heard(SUNG_NOTE)
        yield [*tap("SPACE"), *click(piano_key(59), pygame.BUTTON_RIGHT), *tap("1")]
        yield from window.until_heard(62)

    take = write_take(window, 44100)
    window.run(play(), take)
    window.run(window.until_heard(62), take)
    assert [path.name for path in Path(os.environ["STOMPTUNE_STATE_DIR"]).iterdir()] == ["simulator"]


def test_the_piano_follows_the_midi_channel_at_a_low_rate(window):
    def play():
        yield [key("E")]
        yield from window.until_heard(63)

    window.run(play(), write_take(window, 11025), "--preset", "hard", "--set", "midi_channel=7")


def test_a_usb_keyboard_plays_and_lets_go_when_unplugged(window, monkeypatch):
    class Ports:
        names = ("Keys",)

        def __init__(self, on_message, on_unplug):
            Ports.send, Ports.unplug = on_message, on_unplug

        def scan(self):
            pass

        close = scan

    def play():
        Ports.send("Keys", bytes([0x90, 65, 90]))
        yield from window.until_heard(65)
        Ports.unplug("Keys")
        yield from window.until_heard(61)

    monkeypatch.setattr(usb_keyboards, "MidiPorts", Ports)
    window.run(play(), write_take(window, 22050))


def test_the_microphone_is_corrected_after_a_warning(window, monkeypatch, tmp_path, capsys):
    tone(hertz(SUNG_NOTE), 60, window.rate_hz).tofile(tmp_path / "microphone.raw")
    monkeypatch.setenv("SDL_DISKAUDIOFILEIN", str(tmp_path / "microphone.raw"))
    window.run(window.until_heard(62), "--mic", "--set", "scale=major")
    assert "headphones" in capsys.readouterr().err


@pytest.mark.parametrize("singer", [[], ["--mic"], ["take.wav"]], ids=["demo", "microphone", "recording"])
def test_a_guitar_at_another_rate_reaches_the_right_speaker(window, monkeypatch, tmp_path, singer):
    def listen():
        while window.speakers.stat().st_size < 8 * window.rate_hz // 2:
            yield []

    monkeypatch.chdir(tmp_path)
    tone(440, 10, window.rate_hz).tofile("microphone.raw")
    monkeypatch.setenv("SDL_DISKAUDIOFILEIN", "microphone.raw")
    write_take(window, 48000)
    soundfile.write("guitar.wav", tone(110, 2, 16000), 16000)
    window.run(listen(), *singer, "--guitar", "guitar.wav", "--set", "guitar_out=right")
    right = np.fromfile(window.speakers, np.float32, window.rate_hz)[1::2]
    assert strongest_hz(right, window.rate_hz) == pytest.approx(110, abs=0.5)


def has_colour(pixels, colour):
    return (np.abs(pixels.astype(int) - colour).sum(axis=2) < 30).sum() > 30


def test_with_no_sound_device_it_says_so_and_still_follows_the_voice(window, monkeypatch, capsys):
    def watch():
        while not has_colour(pygame.surfarray.array3d(pygame.display.get_surface().subsurface(layout.GRAPH)), SUNG):
            yield []

    monkeypatch.setenv("SDL_AUDIODRIVER", "absent")
    window.run(watch(), "--mic")
    complaints = capsys.readouterr().err
    assert "no microphone" in complaints
    assert "no sound device" in complaints


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "no screen"),
        (["missing.wav"], "cannot read missing.wav"),
        (["x.wav", "--mic"], "not allowed"),
        (["--preset", "nope"], "no preset"),
        (["--guitar", "missing.wav", "--set", "follow=guitar"], "cannot read missing.wav"),
        (["--guitar", "-", "--set", "follow=guitar"], "cannot be looped"),
        (["--guitar-channel", "2"], "needs --guitar"),
        (["a.toml", "--presets", "b.toml"], "not allowed"),
        (["--presets", "hard"], "--preset hard"),
        (["--presets", "-"], "name a presets file"),
        (["nowhere/show.toml", "--mic"], "no such folder"),
    ],
)
def test_a_fault_is_one_line(words, cause, tmp_path):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "SDL" not in name}
    environment |= {"XDG_RUNTIME_DIR": str(tmp_path), "SDL_KMSDRM_DEVICE_INDEX": "99"}
    result = run_process(*COMMAND, "sim", *words, env=environment)
    assert result.returncode
    assert not result.stdout
    assert cause in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_the_window_fits_a_small_laptop_and_its_parts_do_not_overlap():
    parts = [layout.PEDAL, layout.FILE_CARD, layout.GRAPH_CARD, layout.HINTS_CARD, layout.PIANO, layout.LATCH_BUTTON]
    parts += layout.FOOT_BUTTONS.values()
    assert pygame.Rect(0, 0, 1280, 630).contains(layout.WINDOW)
    assert all(layout.WINDOW.contains(part) and len(part.collidelistall(parts)) == 1 for part in parts)


def test_a_file_is_heard_edited_elsewhere_reloaded_and_rescued_at_the_quit(window, tmp_path, capsys):
    show, text = tmp_path / "show.toml", '[preset.20]\nname = "Mine"\nkey = "{}"\nscale = "major"\n'
    show.write_text(text.format("C"))

    def play():
        yield from window.until_heard(62)
        show.write_text(text.format("D"))
        yield shortcut("R")
        yield from window.until_heard(61)

    window.run(play(), write_take(window, 22050), "--presets", show, "--preset", "Mine")
    window.run(iter([]), show, "--set", "a4_hz=442")
    assert "show.unsaved.toml" in capsys.readouterr().err
    assert "a4_hz = 442" in (tmp_path / "show.unsaved.toml").read_text()
    window.run(iter([[*shortcut("S"), *shortcut("Q")]]), show, "--set", "a4_hz=443")
    assert "a4_hz = 443" in show.read_text()
    assert not Path(os.environ["STOMPTUNE_STATE_DIR"], "simulator").exists()


def test_text_input_is_on_only_while_a_name_is_asked_for(window, monkeypatch):
    def play():
        yield tap("2")
        scenes[0].controller._menu._stack.enter(NamePage("song", print))
        yield []
        assert calls == ["stop", "start"]
        yield tap("ESCAPE")

    scenes = []
    monkeypatch.setattr("stomptune.simulator.window.Scene", lambda *parts: scenes.append(Scene(*parts)) or scenes[0])
    calls = []
    monkeypatch.setattr(pygame.key, "start_text_input", lambda: calls.append("start"))
    monkeypatch.setattr(pygame.key, "stop_text_input", lambda: calls.append("stop"))
    window.run(play())
    assert calls == ["stop", "start", "stop"]


def test_the_window_shows_the_display_pixel_for_pixel():
    voice = demo_singer()
    voice.name = "bad\udcff\0 🎤" * 20
    path, surface = SoundPath(voice, load_engine(voice.rate_hz)), pygame.Surface(layout.WINDOW.size)
    with closing(Document()) as document:
        scene = Scene(path, document, document.store.state)
        Unheard(path, 0).catch_up(0.6)
        seen = set()
        for seconds, events in enumerate([[], tap("3"), click(KNOB)]):
            scene.step(events, seconds)
            scene.draw(surface)
            lit = pygame.surfarray.array3d(surface.subsurface(layout.OLED)).any(axis=2).T
            zoom = np.ones((layout.OLED_ZOOM, layout.OLED_ZOOM), bool)
            assert np.array_equal(lit, np.kron(np.array(draw(scene.controller.view())), zoom))
            seen.add(lit.tobytes())
    assert len(seen) == 3


def test_the_screenshot_shows_a_voice_being_corrected(tmp_path):
    write_screenshot(tmp_path / "x.png")
    picture = Image.open(tmp_path / "x.png").convert("RGB")
    newest = np.array(picture.crop((layout.GRAPH.right - 60, layout.GRAPH.top, *layout.GRAPH.bottomright)))
    assert has_colour(newest, SUNG)
    assert has_colour(newest, CORRECTED)
