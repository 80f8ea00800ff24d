"""What a corrector does to synthetic vowels, judged by its output alone."""

import itertools
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from benchmarks.measures.material import RATE_HZ
from stomptune.drivers.audio.sound_card import Block
from testkit.vowels import FORMANTS_HZ, between, cents_from, held, hertz, noise, purity_db, rms, sing, times

Corrector = Callable[[Block], Block]

IN_TUNE_CENTS = 10
LOCK_WATCH_SECONDS = 0.3
_REST = np.zeros(RATE_HZ // 4, np.float32)
_SUNG_OFF_CENTS = (35, -20, 27, -38, 16, -30)
_TREMOLO_HZ = 7
_TRIED_CENTS = np.arange(-69, 70, 3)
_LEAST_LIKENESS = 0.9
_NO_PITCH_CENTS = 100


def held_notes(correct: Corrector) -> tuple[list[float], list[float]]:
    """The error in cents and the purity in dB of each of twelve notes, E2 to C6."""
    errors, purities = [], []
    for note, sound in _off_key(correct, range(40, 85, 4), 1.5):
        settled = between(sound, 0.5, 1.4)
        cents = cents_from(settled, note)
        error = np.average(cents, weights=np.hanning(len(cents)))
        errors.append(abs(error))
        purities.append(purity_db(settled, note + error / 100))
    return errors, purities


def lock_ms(correct: Corrector) -> list[float]:
    """For each of thirteen notes, A2 to A5: from its start to the first cycle from which it stays in tune."""
    locks = []
    for note, sound in _off_key(correct, range(45, 82, 3), LOCK_WATCH_SECONDS + 0.1):
        wrong = np.abs(between(_cycle_cents(sound, note), 0, LOCK_WATCH_SECONDS)) > IN_TUNE_CENTS
        locks.append(1000 * len(np.trim_zeros(wrong, "b")) / RATE_HZ)
    return locks


def vibrato_left_cents(correct: Corrector) -> float:
    """The RMS distance from the note, when a vibrato of ±35 cents is sung on seven notes, A2 to A5."""
    notes = range(45, 82, 6)
    swings = [0.35 * np.sin(2 * np.pi * rate_hz * times(1)) for rate_hz in np.linspace(5, 6.5, len(notes))]
    sung = [sing(note + swing, vowel) for note, swing, vowel in zip(notes, swings, itertools.cycle(FORMANTS_HZ))]
    played = zip(notes, _in_one_take(correct, sung), strict=True)
    return float(rms([between(_cycle_cents(sound, note), 0.3, 0.9) for note, sound in played]))


def delay_ms(correct: Corrector, note: int) -> float:
    """By the lag of a tremolo, so that it owes nothing to the corrector's own account. Sharp and flat, averaged."""
    tremolo = 2 * np.pi * _TREMOLO_HZ * times(5)
    sung = [sing(held(note + off, 5)) * (1 + 0.3 * np.sin(tremolo)) for off in (0.3, -0.3)]
    before, after = (
        np.array([between(np.square(s) * np.exp(-1j * tremolo), 0.5, 4.5) @ np.hanning(4 * RATE_HZ) for s in sounds])
        for sounds in (sung, _in_one_take(correct, sung))
    )
    return float(1000 * np.angle(before / after).mean() / (2 * np.pi * _TREMOLO_HZ))


def noise_delay_ms(correct: Corrector) -> float:
    """The lag at which noise after a low note best matches the output. NaN if the output is not like it at all."""
    hiss = noise(1, -26)
    played = _in_one_take(correct, [sing(held(45.3, 0.7)), hiss])[1]
    match = np.abs(np.fft.irfft(np.fft.rfft(played) * np.fft.rfft(hiss).conj()))
    likeness = match.max() / (np.linalg.norm(played) * np.linalg.norm(hiss))
    return 1000 * match.argmax() / RATE_HZ if likeness > 0.2 else np.nan


def _in_one_take(correct: Corrector, sounds: list[Block]) -> list[Block]:
    """With a rest before each, so that a note meets whatever the last one left behind."""
    pieces = list(itertools.chain.from_iterable((_REST, sound) for sound in sounds))
    played = correct(np.concatenate(pieces, dtype=np.float32))
    return np.split(played, np.cumsum([len(piece) for piece in pieces]))[1::2]


def _off_key(correct: Corrector, notes: range, seconds: float) -> Iterable[tuple[int, Block]]:
    ways = zip(notes, itertools.cycle(_SUNG_OFF_CENTS), itertools.cycle(FORMANTS_HZ))
    sung = [sing(held(note + cents / 100, seconds), vowel) for note, cents, vowel in ways]
    return zip(notes, _in_one_take(correct, sung), strict=True)


def _cycle_cents(sound: Block, note: int) -> NDArray[np.float64]:
    """For the cycle that starts at each sample: the pitch, in cents from `note`, at which it best repeats."""
    periods = RATE_HZ / hertz(note + _TRIED_CENTS / 100)
    cycle_samples = round(RATE_HZ / hertz(note))
    size = 1 << len(sound).bit_length()
    now = sound.astype(float)
    advances = np.exp(2j * np.pi * np.outer(periods, np.fft.rfftfreq(size)))
    later = np.fft.irfft(np.fft.rfft(now, size) * advances)[:, : len(now)]

    def over_a_cycle(values: NDArray[np.float64]) -> NDArray[np.float64]:
        total = np.cumsum(values, axis=-1)
        return total[..., cycle_samples:] - total[..., :-cycle_samples]

    likeness = over_a_cycle(now * later) / np.sqrt(over_a_cycle(now**2) * over_a_cycle(later**2) + 1e-12)
    best = 1 + likeness[1:-1].argmax(axis=0)
    below, peak, above = np.take_along_axis(likeness, best + np.array([[-1], [0], [1]]), axis=0)
    is_pitched = (peak > _LEAST_LIKENESS) & (peak > below) & (peak > above)
    steps = (above - below) / np.where(is_pitched, 2 * (2 * peak - below - above), 1)
    return np.where(is_pitched, _TRIED_CENTS[best] + steps * (_TRIED_CENTS[1] - _TRIED_CENTS[0]), _NO_PITCH_CENTS)
