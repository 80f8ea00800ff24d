"""A stage, made from the shared recordings: a band that bleeds in through a room, and a wedge that feeds back."""

import numpy as np
import soundfile

from testkit.vowels import RATE, patch_of, rms

WEDGE_BLOCK = 256  # the way round: the card's buffers and half a metre of air
FOUR_VOICES = {"scale": "major", "voice1": "+3rd", "voice2": "+5th", "voice3": "-4th", "voice4": "-8ve"}
_ROOM_SECONDS = 2


def convolved(sound, response):
    """As long as the sound."""
    size = 1 << (len(sound) + len(response)).bit_length()
    return np.fft.irfft(np.fft.rfft(sound, size) * np.fft.rfft(response, size))[: len(sound)]


def at_level(sound, level_db):
    return (sound * 10 ** (level_db / 20) / rms(sound)).astype(np.float32)


def recording(path, seconds=None):
    """In mono at the engine's usual rate."""
    rate = soundfile.info(path).samplerate
    sound = soundfile.read(path, frames=-1 if seconds is None else round(seconds * rate), always_2d=True)[0].mean(
        axis=1
    )
    return sound if rate == RATE else np.fft.irfft(np.fft.rfft(sound), round(len(sound) * RATE / rate)) * RATE / rate


def room(path):
    """Its impulse response, from the direct sound on."""
    response = recording(path)
    return response[np.abs(response).argmax() :][: _ROOM_SECONDS * RATE]


def bleed(band, response, seconds, level_db):
    return at_level(convolved(np.resize(band, round(seconds * RATE)), response), level_db)


def sung_at_level(singing, level_db):
    """The level is that of the sung stretches, without the rests."""
    levels = singing[: len(singing) // 4410 * 4410].reshape(-1, 4410).std(axis=1)
    return (singing * 10 ** (level_db / 20) / rms(levels[levels > levels.max() / 10])).astype(np.float32)


class Stopping:
    """An engine that goes into bypass just as the singer stops. What follows is the room's own ring."""

    def __init__(self, engine, seconds):
        self._engine, self._samples_left = engine, round(seconds * RATE)

    def process(self, block, out):
        if 0 <= self._samples_left < len(block):
            self._engine.set_patch(patch_of(correction="off"))
        self._samples_left -= len(block)
        self._engine.process(block, out)


def through_wedge(engine, singing, response, headroom_db=6):
    """The output, when it returns to the microphone through a room, this far short of howling in bypass."""
    response = response * 10 ** (-headroom_db / 20) / np.abs(np.fft.rfft(response, 8 * len(response))).max()
    parts = np.pad(response, (0, -len(response) % WEDGE_BLOCK)).reshape(-1, WEDGE_BLOCK)
    spectra = np.fft.rfft(parts, 2 * WEDGE_BLOCK)[::-1]  # the oldest output's first
    blocks = singing[: len(singing) // WEDGE_BLOCK * WEDGE_BLOCK].reshape(-1, WEDGE_BLOCK)
    out = np.zeros((len(blocks) + 1, WEDGE_BLOCK), np.float32)
    played = np.zeros((len(spectra) + len(blocks), WEDGE_BLOCK + 1), complex)
    for index, block in enumerate(blocks):
        echo = np.fft.irfft(np.einsum("pf,pf->f", spectra, played[index : index + len(spectra)]))[WEDGE_BLOCK:]
        engine.process((block + echo).astype(np.float32), out[index + 1])
        played[index + len(spectra)] = np.fft.rfft(out[index : index + 2].ravel())
    return out[1:].ravel()
