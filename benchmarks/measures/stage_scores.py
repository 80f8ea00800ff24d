"""What a corrector does when the microphone also hears a band."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from benchmarks.measures.material import RATE_HZ, sound_files
from benchmarks.measures.praat import STEP_SECONDS, heard_notes
from benchmarks.measures.singing_scores import is_in_tune, takes, without_delay
from benchmarks.measures.vowel_scores import Corrector
from stomptune.drivers.audio.sound_card import Block
from testkit.stage import at_level, bleed, convolved, recording, room, sung_at_level
from testkit.vowels import decibels, rms

VOICE_SEMITONES = 7
_SINGER_DB = -28
_ECHO_DB = -20
_REST_SECONDS = 3
_FRAME_SAMPLES = RATE_HZ // 10
_RESTING_FRAMES = 24  # at the end of each rest, when the singer's echo has gone
_LEAST_LIKENESS = 0.99
_HELD_STEPS = round(0.1 / STEP_SECONDS) + 1


class Song(NamedTuple):
    singer: Block  # with the room's echo
    band: Block  # as loud as the singer
    notes: NDArray[np.float64]  # of the dry recording

    def mixed(self, band_db: float) -> Block:
        return self.singer + self.band * np.float32(10 ** (band_db / 20))


@functools.cache
def _songs() -> list[Song]:
    """Each singer with another band, in another room."""
    bands, rooms, songs = sound_files("bands")[::-1], sound_files("rooms"), []
    for index, take in enumerate(takes()):
        dry = sung_at_level(np.pad(take, (0, _REST_SECONDS * RATE_HZ)), _SINGER_DB)
        response = room(rooms[index % len(rooms)])
        late = np.where(np.arange(len(response)) < RATE_HZ // 100, 0, response)
        echo = at_level(convolved(dry, late), decibels(rms(dry)) + _ECHO_DB)
        band = bleed(recording(bands[index % len(bands)], 40), response, len(dry) / RATE_HZ, _SINGER_DB)
        songs.append(Song(dry + echo, band, heard_notes(dry, RATE_HZ)))
    return songs


def _show(correct: Corrector, band_db: float) -> list[tuple[Song, Block, Block]]:
    """Each song with its input and output. They are played without a stop, as on one night."""
    inputs = [song.mixed(band_db) for song in _songs()]
    outputs = np.split(correct(np.concatenate(inputs)), np.cumsum([len(each) for each in inputs[:-1]], dtype=int))
    return list(zip(_songs(), inputs, outputs, strict=True))


def _rest_starts(sound: Block) -> range:
    return range(len(sound) - _RESTING_FRAMES * _FRAME_SAMPLES, len(sound), _FRAME_SAMPLES)


def likeness(heard: Block, played: Block, start: int) -> float:
    """The best correlation of one frame of the output with the input, at any delay up to a frame."""
    frame = played[start : start + _FRAME_SAMPLES].astype(float)
    recent = heard[start - _FRAME_SAMPLES : start + _FRAME_SAMPLES].astype(float)
    products = convolved(recent, frame[::-1])[_FRAME_SAMPLES - 1 :]
    energies = convolved(recent**2, np.ones(_FRAME_SAMPLES))[_FRAME_SAMPLES - 1 :]
    return float(np.max(products / np.sqrt(np.maximum(energies * (frame @ frame), 1e-24))))


def score_lead(correct: Corrector, band_db: float) -> tuple[float, float]:
    """Percent of the sung frames in tune, and of the rests in which the band is bent."""
    tuned, bent = [], []
    for song, heard, played in _show(correct, band_db):
        notes = heard_notes(without_delay(heard, played), RATE_HZ)
        tuned += list(is_in_tune(song.notes, notes)[~np.isnan(song.notes)])
        bent += [likeness(heard, played, start) < _LEAST_LIKENESS for start in _rest_starts(heard)]
    return 100 * float(np.mean(tuned)), 100 * float(np.mean(bent))


def score_voice(sing_a_fifth: Corrector, band_db: float) -> tuple[float, float]:
    """Percent of the held frames with the voice on its note, and of the rests in which it sings."""
    right, ghosts = [], []
    for song, heard, played in _show(sing_a_fifth, band_db):
        nearby = sliding_window_view(np.pad(song.notes, _HELD_STEPS // 2, constant_values=np.nan), _HELD_STEPS)
        is_held = (np.abs(nearby - song.notes.round()[:, None]) < 0.35).all(axis=1)
        right += list((np.abs(heard_notes(played, RATE_HZ) - song.notes.round() - VOICE_SEMITONES) < 0.5)[is_held])
        frames = [slice(start, start + _FRAME_SAMPLES) for start in _rest_starts(heard)]
        ghosts += [rms(played[frame]) > 0.1 * rms(heard[frame]) for frame in frames]
    return 100 * float(np.mean(right)), 100 * float(np.mean(ghosts))
