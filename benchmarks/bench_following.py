"""Finding the key and the chords: from songs' piano parts, strummed guitars, a real guitarist and sung melodies."""

import functools
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import soundfile

from benchmarks.figure import Figure
from benchmarks.measures import praat
from benchmarks.measures.material import RATE_HZ, at_standard_peak, sound_files
from benchmarks.measures.songs import LabelledSong, Span, labelled_songs, major_of, read_chords
from benchmarks.page_table import cell, rewrite_table
from stomptune.appliance.following import Followed
from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.offline.singer import sing
from testkit import guitar
from testkit.following import Heard, hear
from testkit.vowels import corrected, held
from testkit.vowels import sing as sing_vowel

_LEARNING_SECONDS = 10
_TAKE_SECONDS = 60
_MELODY_SECONDS = 45
_TRIADS = {"maj": "maj", "7": "maj", "maj7": "maj", "maj6": "maj", "min": "min", "min7": "min", "min6": "min", "5": "5"}
_NEAR_SEMITONES = 0.25


def _keys(heard: Heard, from_seconds: float) -> np.ndarray:
    later = heard.followed[heard.step_at(from_seconds) :]
    majors = {each: major_of(each.key, each.scale == "minor") if each.key else -1 for each in set(later)}
    return np.array([majors[each] for each in later])


def _is_right(followed: Followed, label: str, by_root: bool = False) -> bool:
    root, kind = guitar.split_chord(label)
    is_chord = followed.chord is not None and followed.chord_root == root
    return is_chord and (by_root or _TRIADS.get(followed.chord.harte) == _TRIADS[kind])


def _chords_right(heard: Heard, spans: list[Span], by_root: bool = False) -> list[np.ndarray]:
    """For each span, at each step."""
    steps = ((heard.followed[heard.step_at(start) : heard.step_at(end)], label) for start, end, label in spans)
    return [np.array([_is_right(each, label, by_root) for each in followed], bool) for followed, label in steps]


def _triad_spans(song: LabelledSong, until_seconds: float = np.inf) -> list[Span]:
    return [span for span in song.chords if span[1] < until_seconds and span[2].partition(":")[2] in _TRIADS]


def _keyboard() -> Iterator[Figure]:
    right, changes, chords, modes, steps_up = [], [], [], [], []
    for song in labelled_songs():
        part, major = song.part("PIANO"), major_of(*song.key)
        first_seconds = next(seconds for seconds, raw in part if raw[0] >> 4 == 9)
        heard = hear(events=part, seconds=part[-1][0], step_frames=1024, follow="keyboard")
        keys = _keys(heard, first_seconds + _LEARNING_SECONDS)
        right.append(np.mean(keys == major))
        changes.append(np.count_nonzero(np.diff(keys)))
        chords += _chords_right(heard, _triad_spans(song))
        modes.append((heard.at(heard.seconds[-1] / 2).scale == "minor") == song.key[1])
        before = [event for event in part if event[0] < _TAKE_SECONDS] + [
            (_TAKE_SECONDS, bytes([0xB0 | part[0][1][0] & 15, 120, 0]))
        ]
        after = [(_TAKE_SECONDS + max(0, seconds - first_seconds), raw) for seconds, raw in song.part("PIANO", 2)]
        heard = hear(events=before + after, seconds=_TAKE_SECONDS + 30, step_frames=1024, follow="keyboard")
        steps_up.append(np.flatnonzero(_keys(heard, _TAKE_SECONDS) != (major + 2) % 12)[-1] * 1024 / RATE_HZ)
    yield Figure("Keyboard: the key is right, %", 100 * np.mean(right), "", at_least=97)
    yield Figure("Keyboard: changes of key in a song", np.mean(changes), "", 0.5, 2)
    yield Figure("Keyboard: seconds to follow a step up, median", np.median(steps_up), "", 8)
    yield Figure("Keyboard: major or minor is right in mid-song, %", 100 * np.mean(modes), "", decimals=0)
    yield Figure("Keyboard: the triad is right, %", 100 * np.concatenate(chords).mean(), "")


def _load(path: object) -> np.ndarray:
    sound, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return at_standard_peak(praat.resampled(sound.mean(axis=1), rate_hz, RATE_HZ).astype(np.float32))


@functools.cache
def _recorded_string(note: float) -> np.ndarray:
    """The nearest recorded note, played faster or slower."""
    paths = {
        12 * (int(path.stem[-1]) + 1) + guitar.split_chord(path.stem[:-1].replace("S", "#") + ":")[0]: path
        for path in sound_files("guitar/notes")
    }
    nearest = min(paths, key=lambda each: abs(each - note))
    sound = _load(paths[nearest])
    sound = sound[np.argmax(np.abs(sound) > 0.02) :][: 3 * RATE_HZ]
    return 2 * np.interp(np.arange(0, len(sound) - 1, 2 ** ((note - nearest) / 12)), np.arange(len(sound)), sound)


def _strummed(
    name: str, shape: Callable[[str], list[int]], kinds: dict[str, str], drive: Callable = np.asarray, **how
) -> Iterator[Figure]:
    keys, chords, delays = [], [], []
    for song in labelled_songs()[::2]:
        spans = [
            (start, end, f"{label.split(':')[0]}:{kinds[label.split(':')[1]]}")
            for start, end, label in _triad_spans(song, _TAKE_SECONDS)
        ]
        sound = drive(guitar.strum([(start, end, shape(label)) for start, end, label in spans], **how))
        heard = hear(guitar=sound, follow="guitar")
        keys.append(np.mean(_keys(heard, spans[0][0] + _LEARNING_SECONDS) == major_of(*song.key)))
        chords += _chords_right(heard, spans)
        delays += _voice_delays(sound, spans)
    yield Figure(f"{name}: the key is right, %", 100 * np.mean(keys), "")
    yield Figure(f"{name}: the triad is right, %", 100 * np.concatenate(chords).mean(), "")
    yield Figure(f"{name}: ms from a new chord to the voice, median", 1000 * np.median(delays), "", 150, 0)


def _voice_delays(sound: np.ndarray, spans: list[Span]) -> Iterator[float]:
    """Until a chord voice over a held C first has its new note, where the new chord calls for one."""
    heard = hear(np.resize(_held_c(), len(sound)), sound, follow="guitar", voice1="+chord1", note_c="tune")
    for (_, _, before), (start, end, label) in pairwise(spans):
        old, new = (min((note - 61) % 12 for note in guitar.barre(each)) + 61 for each in (before, label))
        if old != new and ":5" not in label:
            arrived = heard.voice_notes[heard.step_at(start) : heard.step_at(end)] == new
            yield heard.seconds[heard.step_at(start) + np.argmax(arrived)] - start if arrived.any() else np.inf
        elif before != label and ":5" in label:  # its third depends on the key, so only its arrival is timed
            (arrived,) = _chords_right(heard, [(start, end, label)])
            yield heard.seconds[heard.step_at(start) + np.argmax(arrived)] - start if arrived.any() else np.inf


@functools.cache
def _held_c() -> np.ndarray:
    return sing_vowel(held(69 + 12 * np.log2(262 / 440), 3))[RATE_HZ : 2 * RATE_HZ]  # whole cycles, so it loops


def _guitars() -> Iterator[Figure]:
    sevenths = _TRIADS | {kind: kind for kind in ("7", "maj7", "min7")}
    yield from _strummed("Open chords", guitar.open_shape, _TRIADS, string=_recorded_string)
    yield from _strummed("Barred sevenths", guitar.barre, sevenths, string=_recorded_string)
    yield from _strummed("30 cents flat", guitar.open_shape, _TRIADS, string=_recorded_string, cents=-30)
    yield from _strummed("Capo 5, fast", functools.partial(guitar.open_shape, capo=5), _TRIADS, stroke_seconds=0.16)
    yield from _strummed("Overdriven fifths", guitar.barre, dict.fromkeys(_TRIADS, "5"), guitar.overdriven)
    for path in sound_files("guitar"):
        if (labels := path.with_suffix(".lab")).exists():  # GuitarSet's names hold the key
            heard, spans = hear(guitar=_load(path), follow="guitar"), read_chords(labels)
            is_right = _keys(heard, _LEARNING_SECONDS) == major_of(path.stem.split("-")[2].partition("_")[0], False)
            yield Figure("Real guitarist: the key is right, %", 100 * is_right.mean(), "", at_least=100)
            for name, by_root in (("triad", False), ("root", True)):
                share = np.concatenate(_chords_right(heard, spans, by_root)).mean()
                yield Figure(f"Real guitarist: the {name} is the lead sheet's, %", 100 * share, "")


def _melodies(most_cents: int) -> Iterator[Figure]:
    errors: dict[str, list[float]] = {}
    for seed, song in enumerate(labelled_songs()[::2]):
        tune, spans = song.melody(_MELODY_SECONDS, most_cents, np.random.default_rng(seed))
        sound, key = sing(RATE_HZ // 2, tune), NOTE_NAMES[major_of(*song.key)]
        for name, texts in (
            ("`follow=voice`", {"follow": "voice"}),
            ("`chromatic`", {}),
            ("the labelled key", {"key": key, "scale": "major"}),
        ):
            notes = praat.heard_notes(corrected(sound, RATE_HZ // 2, **texts), RATE_HZ // 2)
            for start, end, meant in spans:
                middle = notes[
                    round((start + 0.3 * (end - start)) / praat.STEP_SECONDS) : round(
                        (end - 0.15 * (end - start)) / praat.STEP_SECONDS
                    )
                    + 1
                ]
                errors.setdefault(name, []).append(abs(np.median(np.nan_to_num(middle)) - meant))
    for name, semitones in errors.items():
        label, least = (
            f"Sung up to {most_cents} cents off, {name}",
            97 if (most_cents, "voice" in name) == (35, True) else None,
        )
        yield Figure(f"{label}: notes on the note meant, %", 100 * np.mean(np.less(semitones, 0.5)), "", at_least=least)
        yield Figure(f"{label}: within 25 cents of it, %", 100 * np.mean(np.less(semitones, _NEAR_SEMITONES)), "")


@functools.cache
def _figures() -> list[Figure]:
    return [*_keyboard(), *_guitars(), *_melodies(35), *_melodies(70)]


def measure() -> Iterator[Figure]:
    yield from _figures()


def write_page() -> None:
    rewrite_table("contributor/following.md", ["Figure", "Value"], [[each.label, cell(each)] for each in _figures()])
