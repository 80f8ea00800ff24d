"""Runs the guard once a hop, and tells the detectors what it has learnt."""

import math

from stomptune.dsp.blocks.history import History, move_bass_cut
from stomptune.dsp.blocks.ramps import slew
from stomptune.dsp.detect.pitch import Expectation, Pitch
from stomptune.dsp.guard.background import set_up_background
from stomptune.dsp.guard.echo import feed_echo, set_up_echo
from stomptune.dsp.guard.singer import familiarity
from stomptune.dsp.guard.verdict import Verdict, weigh_gap, weigh_pitch
from stomptune.dsp.guard.voice_level import SILENCE_DB, VoiceLevel, decibels, follow_level
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import GUARD_OFF, Meters, Patch

_REVIEW_HOPS = 4  # a new pitch is weighed at once, and all else this often
_NOTE_AT_1_HZ = 69 - 12 * math.log2(440)
_LEAST_MISMATCH = 1e-6
# How far the background's floor is under the singer when masking begins, and when it is whole.
_UNMASKED_DB = 38.0
_MASKED_DB = 28.0
_MASKING_SECONDS = 0.3
_BASS_CUT_SHARE = 0.7  # of the singer's usual pitch
_HIGHEST_BASS_CUT_HZ = 260.0
_BASS_CUT_HZ_PER_SECOND = 300.0


class Guard:
    unweighed_hops: int
    level: VoiceLevel
    verdict: Verdict


def set_up_guard(guard: Guard) -> None:
    set_up_background(guard.verdict.background)
    set_up_echo(guard.verdict.echo)
    guard.verdict.threshold_db = SILENCE_DB
    guard.verdict.rest_seconds = math.inf


@inlined
def guard_pitch(
    guard: Guard, history: History, patch: Patch, found: Pitch, sung: Pitch, expectation: Expectation, has_voices: bool
) -> None:
    """Make `sung` the detector's estimate if that is the singer's, and otherwise no pitch."""
    follow_level(guard.level, history)
    guard.unweighed_hops += 1
    sung.continues = found.continues and sung.period_samples > 0
    if guard.unweighed_hops >= _REVIEW_HOPS or (found.period_samples > 0 and not sung.continues):
        _weigh(guard, history, patch, found, expectation, has_voices)
    is_admitted = guard.verdict.is_singer or patch.guard == GUARD_OFF
    sung.period_samples = found.period_samples if is_admitted else 0.0
    sung.continues = sung.continues and is_admitted
    sung.mismatch, sung.rms, sung.age_samples = found.mismatch, found.rms, found.age_samples


@inlined
def report_guard(guard: Guard, patch: Patch, meters: Meters) -> None:
    meters.voice_rms = math.sqrt(guard.level.energy)
    meters.threshold_rms = 0.0 if patch.guard == GUARD_OFF else math.exp(guard.verdict.threshold_db * math.log(10) / 20)


@kernel
def _weigh(
    guard: Guard, history: History, patch: Patch, found: Pitch, expectation: Expectation, has_voices: bool
) -> None:
    """It goes on learning while it is off, so that it is ready when turned on."""
    seconds = guard.unweighed_hops * history.hop_samples / history.rate_hz
    guard.unweighed_hops, level_db = 0, decibels(guard.level.energy)
    if found.period_samples > 0:
        clarity_db, note = (
            -decibels(found.mismatch + _LEAST_MISMATCH),
            _NOTE_AT_1_HZ + 12 * math.log2(history.rate_hz / found.period_samples),
        )
        weigh_pitch(guard.verdict, patch, level_db, clarity_db, note, seconds)
        if has_voices and guard.verdict.is_singer:
            feed_echo(guard.verdict.echo, level_db, note)
    else:
        weigh_gap(guard.verdict, patch, level_db, seconds)
    _expect(guard.verdict, history, patch, expectation, seconds)


@inlined
def _expect(verdict: Verdict, history: History, patch: Patch, expectation: Expectation, seconds: float) -> None:
    gap_db = verdict.singer.level_db - verdict.background.floor_db
    masking = familiarity(verdict.singer) * min(max((_UNMASKED_DB - gap_db) / (_UNMASKED_DB - _MASKED_DB), 0.0), 1.0)
    expectation.masking = slew(expectation.masking, masking * (patch.guard != GUARD_OFF), seconds / _MASKING_SECONDS)
    if expectation.masking > 0 or history.bass_cut_hz > 0:
        expectation.period_samples = history.rate_hz * math.exp2((_NOTE_AT_1_HZ - verdict.singer.note) / 12)
        corner_hz = min(_BASS_CUT_SHARE * history.rate_hz / expectation.period_samples, _HIGHEST_BASS_CUT_HZ)
        corner_hz = slew(history.bass_cut_hz, expectation.masking * corner_hz, _BASS_CUT_HZ_PER_SECOND * seconds)
        if corner_hz != history.bass_cut_hz:
            move_bass_cut(history, corner_hz)
