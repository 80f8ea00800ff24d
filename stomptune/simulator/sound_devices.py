"""The desktop's default speakers and microphone, through SDL, which converts to whatever they accept."""

import ctypes
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
from pygame._sdl2 import audio, sdl2

from stomptune.offline.audio_reader import Samples
from stomptune.offline.sound_stream import decoder_silenced

# pygame's pause and close wait for a running callback while holding the GIL that it needs. ctypes lets go of the GIL.
_SDL = ctypes.CDLL(audio.__file__)


class NoSoundDevice(Exception):
    """The message is SDL's reason."""


@contextmanager
def running_device(
    on_block: Callable[[Samples], None], *, capture: bool, rate_hz: int, channels: int, period_seconds: float
) -> Iterator[None]:
    """Calls `on_block` on SDL's thread with a row for each frame, to be filled or, for capture, read."""

    def callback(_device: audio.AudioDevice, memory: memoryview) -> None:
        on_block(np.frombuffer(memory, np.float32).reshape(-1, channels))

    frames = 2 ** round(math.log2(period_seconds * rate_hz))
    with ExitStack() as stack:
        try:
            with decoder_silenced():  # ALSA, too, prints a page about each device that it lacks
                sdl2.init_subsystem(sdl2.INIT_AUDIO)
                stack.callback(_SDL.SDL_QuitSubSystem, sdl2.INIT_AUDIO)
                device = audio.AudioDevice(None, capture, rate_hz, audio.AUDIO_F32, channels, frames, 0, callback)
        except sdl2.error as error:
            raise NoSoundDevice(str(error)) from None
        stack.callback(device.close)
        stack.callback(_SDL.SDL_PauseAudioDevice, device.deviceid, 1)
        device.pause(0)
        yield
