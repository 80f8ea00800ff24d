"""Runs the listening once a hop. A frame's work is spread over its hops, so that no block gets much of it."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.chords import NO_CHORD
from stomptune.dsp.detect.pitch import Contour
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.listen.chord_finder import ChordFinder, Chroma, forget_chord, set_up_chord_finder, weigh_chroma
from stomptune.dsp.listen.guitar_chroma import GuitarChroma, fold_peaks
from stomptune.dsp.listen.guitar_input import GuitarInput, finish_guitar_hop, look_for_strum
from stomptune.dsp.listen.guitar_peaks import GuitarPeaks, cut_frame, find_peaks, forget_guitar, transform_frame
from stomptune.dsp.listen.key_finder import (
    KeyFinder,
    choose_key,
    expect_new_song,
    forget_key,
    key_note,
    weigh_chord,
    weigh_notes,
)
from stomptune.dsp.listen.keyboard import Accompaniment, follow_keys, forget_keys
from stomptune.dsp.listen.melody import Melody, follow_melody, forget_melody
from stomptune.dsp.listen.steering import steer_patch
from stomptune.dsp.patch import FOLLOW_GUITAR, FOLLOW_KEYBOARD, FOLLOW_VOICE, Meters, Patch

_FRAME_SECONDS = 0.0116
_CUT, _TRANSFORM, _PEAKS, _FOLD, _WEIGH, _STEPS = range(6)
_BREAK_SECONDS = 0.3
_NEW_SONG_SECONDS = 4.0
_NEVER_HEARD_SECONDS = 8.0
_GONE_SECONDS = 30.0
_SINGER_GONE_SECONDS = 60.0  # a solo can be long


class Listener:
    is_steered: bool  # the engine's patch has what was found; a new patch clears this
    follows: int
    frame_hops: int
    hop: int  # within the frame
    silent_seconds: float
    has_heard: bool
    has_chroma: bool
    steered_for: int
    chroma: Chroma
    keys: KeyFinder
    chords: ChordFinder
    accompaniment: Accompaniment
    melody: Melody
    guitar: GuitarInput
    guitar_chroma: GuitarChroma
    peaks: GuitarPeaks


def set_up_listener(listener: Listener, history: History) -> None:
    listener.frame_hops = max(_STEPS, round(_FRAME_SECONDS * history.rate_hz / history.hop_samples))
    set_up_chord_finder(listener.chords)


@inlined
def has_listening(listener: Listener, asked: Patch) -> bool:
    return bool(asked.follows | listener.follows)


@kernel
def listen(listener: Listener, history: History, contour: Contour, asked: Patch, patch: Patch, meters: Meters) -> None:
    """`patch` becomes `asked`, with the key and the chord that have been found."""
    hop_seconds = history.hop_samples / history.rate_hz
    if asked.follows != listener.follows or asked.follow_epoch != meters.follow_epoch:
        listener.follows, meters.follow_epoch = asked.follows, asked.follow_epoch
        listener.hop, listener.silent_seconds, listener.has_heard, listener.is_steered = 0, 0.0, False, False
        _forget(listener)
        meters.source_is_silent = False
    listener.silent_seconds += hop_seconds
    if asked.follows & FOLLOW_VOICE and follow_melody(listener.melody, listener.keys, contour, hop_seconds):
        listener.silent_seconds, listener.has_heard = 0.0, True
    if asked.follows & FOLLOW_GUITAR:
        finish_guitar_hop(listener.guitar, history)
    step, wait = divmod(listener.hop, listener.frame_hops // _STEPS)
    listener.hop = (listener.hop + 1) % listener.frame_hops
    if wait == 0:
        _take_step(listener, history, asked, step, listener.frame_hops * hop_seconds)
        if step == _WEIGH:
            meters.source_is_silent = _heed_silence(listener)
    keys, chords = listener.keys, listener.chords
    found = (((keys.sure_notes << 12 | keys.possible_notes) << 4 | keys.key) << 4 | keys.fitting_count) << 1
    found = ((found | keys.is_minor) << 4 | chords.root) << 4 | chords.kind
    if found != listener.steered_for or not listener.is_steered:
        listener.steered_for, listener.is_steered = found, True
        steer_patch(patch, asked, keys, chords)
        meters.key_count, meters.key_note, meters.key_is_minor = keys.fitting_count, key_note(keys), keys.is_minor
        meters.chord_root, meters.chord_kind = chords.root, chords.kind


@kernel
def _forget(listener: Listener) -> None:
    listener.has_chroma = False
    forget_key(listener.keys)
    forget_chord(listener.chords)
    forget_keys(listener.accompaniment)
    forget_melody(listener.melody)
    forget_guitar(listener.peaks)


@inlined
def _take_step(listener: Listener, history: History, asked: Patch, step: int, seconds: float) -> None:
    """With both to listen to, the keyboard is heard while it plays."""
    peaks = listener.peaks
    if step == _WEIGH:
        if asked.follows & FOLLOW_KEYBOARD and follow_keys(listener.accompaniment, asked, seconds, listener.chroma):
            _weigh(listener, seconds, True)
        elif listener.has_chroma:
            _weigh(listener, seconds, False)
    elif asked.follows & FOLLOW_GUITAR:
        if step == _CUT:
            look_for_strum(listener.guitar, seconds)
            cut_frame(peaks, listener.guitar, history)
        elif step == _TRANSFORM:
            transform_frame(peaks)
        elif step == _PEAKS:
            find_peaks(peaks)
        elif step == _FOLD:
            listener.has_chroma = fold_peaks(listener.guitar_chroma, peaks, asked.a4_hz, seconds, listener.chroma)


@kernel
def _weigh(listener: Listener, seconds: float, trusts_notes: bool) -> None:
    """A guitar's notes count only as a chord, since a drum can pass for a note."""
    is_doubted = not trusts_notes and (listener.silent_seconds > _BREAK_SECONDS or listener.chords.kind == NO_CHORD)
    is_chord = weigh_chroma(listener.chords, listener.chroma, seconds, is_doubted)
    if is_chord:
        weigh_chord(listener.keys, listener.chords, seconds)
    if is_chord or trusts_notes:
        listener.silent_seconds, listener.has_heard = 0.0, True
        weigh_notes(listener.keys, listener.chroma, seconds)
        choose_key(listener.keys, seconds)


@inlined
def _heed_silence(listener: Listener) -> bool:
    """Whether the source has been silent for too long."""
    gone_seconds = _SINGER_GONE_SECONDS if listener.follows & FOLLOW_VOICE else _GONE_SECONDS
    if listener.has_heard and listener.silent_seconds > gone_seconds:
        listener.has_heard = False
        _forget(listener)
    elif listener.silent_seconds > _NEW_SONG_SECONDS:
        expect_new_song(listener.keys)
    return not listener.has_heard and listener.silent_seconds > _NEVER_HEARD_SECONDS
