"""Opens the screen and the sound devices, and runs the simulator until its window closes."""

import os
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pygame

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.storage.store import PedalState
from stomptune.offline.band.guitar import Guitar
from stomptune.offline.sound_stream import decoder_silenced
from stomptune.offline.terminal import warn
from stomptune.simulator.document import Document
from stomptune.simulator.layout import OLED, WINDOW
from stomptune.simulator.scene import Scene
from stomptune.simulator.sound_devices import NoSoundDevice, running_device
from stomptune.simulator.sound_path import OUTPUT_CHANNELS, SoundPath, Unheard
from stomptune.simulator.sound_sources import Microphone, Voice, demo_singer, looped_guitar, looped_recording
from stomptune.simulator.typist import shortcut_letter
from stomptune.simulator.usb_keyboards import Keyboards
from stomptune.support.errors import UserError

_FRAMES_PER_SECOND = 40
_LOOP_PERIOD_SECONDS = 0.02  # nobody hears a recording's delay, so it gets room for a busy desktop
_MICROPHONE_PERIOD_SECONDS = 0.01
_GIL_TURN_SECONDS = 0.001  # the sound thread waits this long for the window's thread; Python's own 5 ms is too long
_KEY_REPEAT_DELAY_MS, _KEY_REPEAT_MS = 350, 90
_INVISIBLE_DRIVERS = ("offscreen", "dummy", "evdev")


def run_simulator(
    document: Document, state: PedalState, recording: Path | None, wants_microphone: bool, guitar: Guitar | None = None
) -> None:
    voice = Microphone() if wants_microphone else looped_recording(recording, guitar) if recording else demo_singer()
    backing = looped_guitar(guitar) if guitar and not recording else None
    with ExitStack() as stack:
        stack.callback(pygame.quit)
        _find_screen()
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_GIL_TURN_SECONDS)
        notice = ""
        if isinstance(voice, Microphone):
            voice, notice = _listen(voice, stack)
        voice.backing = backing
        path = SoundPath(voice, load_engine(voice.rate_hz))
        scene = Scene(path, document, state)
        keyboards = stack.enter_context(closing(Keyboards()))
        screen = _open_window()
        unheard = _play(path, stack)
        scene.notice = "No sound device: the pedal is running, but silently." if unheard else notice
        clock = pygame.Clock()
        is_typing, events = False, list[pygame.Event]()
        while not any(map(_asks_to_quit, events)):
            events = pygame.event.get()  # the last ones count too: a save may come just before the quit
            now_seconds = time.monotonic()
            keyboards.deliver(scene.controller, now_seconds)
            if unheard:
                unheard.catch_up(now_seconds)
            scene.step(events, now_seconds)
            if is_typing != (scene.name_page is not None):
                is_typing = not is_typing
                (pygame.key.start_text_input if is_typing else pygame.key.stop_text_input)()
            scene.draw(screen)
            pygame.display.flip()
            clock.tick(_FRAMES_PER_SECOND)


def _no_screen_error(reason: object) -> UserError:
    return UserError(
        f"there is no screen for the simulator's window ({reason}); "
        "run it on a desktop or over `ssh -X`, or hear a file with `stomptune render`"
    )


def _find_screen() -> None:
    try:
        with decoder_silenced():  # Wayland and X print notes of their own
            pygame.display.init()
    except pygame.error as error:
        raise _no_screen_error(error) from None
    # With no desktop SDL settles for a window that nobody can see.
    if pygame.display.get_driver() in _INVISIBLE_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
        raise _no_screen_error("found neither X11 nor Wayland")


def _open_window() -> pygame.Surface:
    pygame.display.set_caption("stomptune")
    try:
        screen = pygame.display.set_mode(WINDOW.size)
    except pygame.error as error:
        raise _no_screen_error(error) from None
    pygame.key.stop_text_input()  # or an input method would take the piano's letters
    pygame.key.set_text_input_rect(OLED)  # where an input method shows its choices
    pygame.key.set_repeat(_KEY_REPEAT_DELAY_MS, _KEY_REPEAT_MS)
    return screen


def _listen(microphone: Microphone, stack: ExitStack) -> tuple[Voice, str]:
    """The voice to use, and what the window should say about it."""
    device = running_device(
        lambda frames: microphone.feed(frames[:, 0]),
        capture=True,
        rate_hz=microphone.rate_hz,
        channels=1,
        period_seconds=_MICROPHONE_PERIOD_SECONDS,
    )
    try:
        stack.enter_context(device)
    except NoSoundDevice as reason:
        warn(f"no microphone ({reason}), so the demo singer stands in; plug one in and start again")
        return demo_singer(), "No microphone: the demo singer stands in."
    warn("wear headphones: loudspeakers feed back into the microphone, and can howl")
    return microphone, "Wear headphones: loudspeakers will feed back and howl."


def _play(path: SoundPath, stack: ExitStack) -> Unheard | None:
    """Starts the speakers, or returns what must run the sound in their place."""
    period_seconds = _MICROPHONE_PERIOD_SECONDS if isinstance(path.voice, Microphone) else _LOOP_PERIOD_SECONDS
    device = running_device(
        path.play, capture=False, rate_hz=path.voice.rate_hz, channels=OUTPUT_CHANNELS, period_seconds=period_seconds
    )
    try:
        stack.enter_context(device)
    except NoSoundDevice as reason:
        warn(f"no sound device ({reason}), so the simulator runs silently; connect one and start again to hear it")
        return Unheard(path, time.monotonic())
    return None


def _asks_to_quit(event: pygame.Event) -> bool:
    return event.type == pygame.QUIT or shortcut_letter(event) == "q"
