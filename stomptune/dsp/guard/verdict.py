"""Whether the pitch of this moment is the singer's. Each cue is weighed in decibels, and their sum over time."""

from stomptune.dsp.guard.background import Background, background_db, bound_background, doubt_peaks, learn_background
from stomptune.dsp.guard.echo import Echo, fade_echo, is_echo
from stomptune.dsp.guard.singer import Singer, familiarity, is_far_below, learn_singer, semitones_outside_range
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import GUARD_FIXED, Patch

# The level that is surely the singer's lies this far along from the background's to theirs, within limits.
_MARGIN_SHARE = 0.75
_LEAST_MARGIN_DB = 7.0
_MOST_MARGIN_DB = 16.0  # also the margin until a singer has been heard
_DOUBTFUL_DB = 9.0  # the threshold is this much lower, and between the two the other cues decide

_CLARITY_WEIGHT = 0.3
_USUAL_CLARITY_DB = 15.0
_PURE_CLARITY_DB = 35.0  # no band's bleed repeats this well
_PURITY_WEIGHT = 2.5
_DB_PER_SEMITONE = 2.0  # outside the singer's range
_MOST_RANGE_DB = 6.0
_HELD_DB = 7.5  # a note that is under way may fade
_FIXED_HELD_DB = 3.0
_PHRASE_DB = 3.0  # and the next is expected, less and less
_PHRASE_SECONDS = 0.9
_TRUSTED_SECONDS = 0.015  # only a note that has been surely the singer's for this long earns those two
_SAME_NOTE_SEMITONES = 4.0
_UNPITCHED_DB = 10.0

_OPEN_DB_SECONDS = 0.003  # one hop of a note 4 dB over the threshold
_MOST_DB_SECONDS = 0.1

# Which sound each level is learnt from.
_CLEAR_DB = 6.5
_SINGER_OVER_DB = 7.5  # the background
_FORGET_DB = 5.5  # a "singer" no further over the background is forgotten
_FAR_UNDER_DB = 7.5  # the singer
_RESTED_SECONDS = 0.03
_BASS_NOTE = 44.0  # under G♯2 a bass guitar is likelier than a singer
_FAINT_DB = 15.0  # under the singer
_SOLO_CLARITY_DB = 22.0  # clearer than the period that a chord shares
_LINE_SECONDS = 0.5
_LINE_GAP_SECONDS = 0.04  # a gap this long ends a line


class Verdict:
    is_singer: bool
    evidence_db_seconds: float
    threshold_db: float
    trust: float  # 0 to 1, that what was last admitted was the singer
    last_note: float  # that was admitted
    rest_seconds: float  # since then
    line_note: float  # the last pitch, admitted or not
    line_seconds: float  # for which the pitch has gone on with no leap or gap
    background: Background
    singer: Singer
    echo: Echo


@kernel
def weigh_pitch(
    verdict: Verdict, patch: Patch, level_db: float, clarity_db: float, note: float, seconds: float
) -> None:
    """`clarity_db` is how far the part of the sound that repeats stands above the rest."""
    verdict.threshold_db = _threshold_db(verdict, patch)
    is_same_note = abs(note - verdict.last_note) < _SAME_NOTE_SEMITONES
    if not is_same_note:
        verdict.is_singer, verdict.evidence_db_seconds = False, min(verdict.evidence_db_seconds, _OPEN_DB_SECONDS)
    score_db, is_foreign = level_db - verdict.threshold_db, _is_foreign(verdict.singer, level_db, clarity_db, note)
    if patch.guard == GUARD_FIXED:
        score_db += _FIXED_HELD_DB * verdict.is_singer
    else:
        score_db += -_MOST_RANGE_DB if is_foreign else _other_cues_db(verdict, clarity_db, note)
        if is_echo(verdict.echo, level_db, clarity_db, note):
            score_db = min(score_db, -_UNPITCHED_DB)
    _add_evidence(verdict, score_db, seconds)
    if verdict.is_singer:
        verdict.last_note, verdict.rest_seconds = note, 0.0
        if level_db > verdict.threshold_db + _DOUBTFUL_DB:
            verdict.trust = min(1.0, verdict.trust + seconds / _TRUSTED_SECONDS)
    else:
        _rest(verdict, seconds)
    _learn_from_pitch(verdict, level_db, clarity_db, is_foreign, note, seconds)


@kernel
def weigh_gap(verdict: Verdict, patch: Patch, level_db: float, seconds: float) -> None:
    """A stretch with no pitch."""
    verdict.threshold_db = _threshold_db(verdict, patch)
    _add_evidence(verdict, -_UNPITCHED_DB, seconds)
    verdict.line_seconds = max(0.0, verdict.line_seconds - seconds * 2 * _LINE_SECONDS / _LINE_GAP_SECONDS)
    _rest(verdict, seconds)
    learn_background(verdict.background, level_db, verdict.rest_seconds > _RESTED_SECONDS, seconds)
    if verdict.singer.level_db < background_db(verdict.background) + _FORGET_DB:
        verdict.singer.heard_seconds = 0.0  # that was the band, or the gain has been raised


@inlined
def _threshold_db(verdict: Verdict, patch: Patch) -> float:
    if patch.guard == GUARD_FIXED:
        return float(patch.guard_db)
    base_db = background_db(verdict.background)
    margin_db = min(max(_MARGIN_SHARE * (verdict.singer.level_db - base_db), _LEAST_MARGIN_DB), _MOST_MARGIN_DB)
    margin_db += (1 - familiarity(verdict.singer)) * (_MOST_MARGIN_DB - margin_db)
    return base_db + margin_db - _DOUBTFUL_DB


@inlined
def _other_cues_db(verdict: Verdict, clarity_db: float, note: float) -> float:
    clear_db = _CLARITY_WEIGHT * (clarity_db - _USUAL_CLARITY_DB)
    pure_db = _PURITY_WEIGHT * max(0.0, clarity_db - _PURE_CLARITY_DB)
    range_db = min(_DB_PER_SEMITONE * semitones_outside_range(verdict.singer, note), _MOST_RANGE_DB)
    expected_db = _HELD_DB * verdict.is_singer + _PHRASE_DB * max(0.0, 1 - verdict.rest_seconds / _PHRASE_SECONDS)
    return clear_db + pure_db - range_db + verdict.trust * expected_db


@inlined
def _add_evidence(verdict: Verdict, score_db: float, seconds: float) -> None:
    verdict.evidence_db_seconds = min(max(verdict.evidence_db_seconds + score_db * seconds, 0.0), _MOST_DB_SECONDS)
    fade_echo(verdict.echo, seconds)
    verdict.is_singer = verdict.evidence_db_seconds > (0.0 if verdict.is_singer else _OPEN_DB_SECONDS)


@inlined
def _rest(verdict: Verdict, seconds: float) -> None:
    verdict.rest_seconds += seconds
    if verdict.rest_seconds > _PHRASE_SECONDS:
        verdict.trust = 0.0


@inlined
def _is_foreign(singer: Singer, level_db: float, clarity_db: float, note: float) -> bool:
    """A bass, or the period that a chord shares: far below the singer, and softer. A low voice may be a little so."""
    under_db = singer.level_db - level_db
    is_faint = under_db > _FAINT_DB and clarity_db < _SOLO_CLARITY_DB
    return is_far_below(singer, note) and (is_faint or (note < _BASS_NOTE and under_db > _FAR_UNDER_DB))


@inlined
def _learn_from_pitch(
    verdict: Verdict, level_db: float, clarity_db: float, is_foreign: bool, note: float, seconds: float
) -> None:
    """A clear sound in the singer's range is never learnt as background, or a soft verse could shut itself out."""
    background, singer, is_clear = verdict.background, verdict.singer, clarity_db > _CLEAR_DB
    is_unbroken = not is_foreign and abs(note - verdict.line_note) < _SAME_NOTE_SEMITONES
    verdict.line_seconds = min(verdict.line_seconds + seconds, 2 * _LINE_SECONDS) if is_unbroken else 0.0
    verdict.line_note = note
    is_line = verdict.line_seconds > _LINE_SECONDS
    is_far_under = singer.heard_seconds > 0 and level_db < singer.level_db - _FAR_UNDER_DB
    is_alone = is_foreign or (not (is_clear or is_line) and (is_far_under or verdict.rest_seconds > _RESTED_SECONDS))
    learn_background(background, level_db, is_alone, seconds)
    if not is_alone:
        bound_background(background, level_db - clarity_db, seconds)
    if is_line and not verdict.is_singer and semitones_outside_range(singer, note) == 0:
        doubt_peaks(background, level_db - clarity_db, seconds)
    if is_clear and not is_alone and note >= _BASS_NOTE and level_db > background_db(background) + _SINGER_OVER_DB:
        learn_singer(singer, level_db, note, seconds)
