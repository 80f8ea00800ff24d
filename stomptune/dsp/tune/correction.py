"""How far to shift: the pull towards the target, its decay, the amount, and sung and added vibrato."""

import math

from stomptune.dsp.blocks.ramps import eased, glide
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch
from stomptune.dsp.tune.centre import has_vibrato
from stomptune.dsp.tune.target import FURTHEST_KEY_SEMITONES, NO_NOTE, Target, nearest_target

_FURTHEST_SEMITONES = FURTHEST_KEY_SEMITONES + 1
_KNOB_SECONDS = 0.008  # amount and vibrato depth glide, so a switch is not a jolt
_VIBRATO_RISE_SECONDS = 0.15
_RELEASE_SECONDS = 0.004
# Full humanize adds this much retune time, by degrees, as a short note becomes a held one.
_HUMANIZE_SECONDS = 0.4
_SHORT_NOTE_SECONDS = 0.15
_HELD_NOTE_SECONDS = 0.4
_CAPTURE_EDGE_SEMITONES = 0.15
_BETWEEN_NOTES_SECONDS = 0.12  # the last note's pull fades, so that a scoop or slide keeps its shape
_DEPARTED_SEMITONES = 0.6
_NEARER_SEMITONES = 0.25
_SHAPING_SECONDS = 0.04
_WIDEST_SWING_WIDTHS = 0.7  # anything further from the centre is the start of a new note


class Correction:
    shift_semitones: float
    pull_semitones: float
    amount: float
    vibrato_semitones: float
    vibrato_turns: float
    swing_gain: float  # the share of the sung vibrato that is added
    retune_seconds: float
    retune_step: float  # the share of the remaining distance that one hop covers


def set_up_correction(correction: Correction) -> None:
    correction.retune_step = 1.0


@kernel
def correct(
    correction: Correction, patch: Patch, target: Target, sung_note: float, note_seconds: float, hop_seconds: float
) -> None:
    """One hop of a pitched sound."""
    retune_seconds = _retune_seconds(patch, target.held_seconds)
    if retune_seconds != correction.retune_seconds:
        correction.retune_seconds = retune_seconds
        correction.retune_step = 1 - math.exp(-hop_seconds / max(retune_seconds, 1e-9))
    if note_seconds == 0:
        correction.pull_semitones = correction.vibrato_semitones = correction.swing_gain = 0.0
    tuning = target.note != NO_NOTE and not target.left_alone
    if tuning and _is_between_notes(patch, target, sung_note):
        correction.pull_semitones = glide(correction.pull_semitones, 0.0, hop_seconds / _BETWEEN_NOTES_SECONDS)
    else:
        wanted = _wanted_pull(patch, target, sung_note) if tuning else 0.0
        correction.pull_semitones = glide(correction.pull_semitones, wanted, correction.retune_step)
    correction.amount = glide(correction.amount, patch.amount, hop_seconds / _KNOB_SECONDS)
    vibrato = _vibrato(correction, patch, target.held_seconds if tuning else 0.0, hop_seconds)
    if patch.shapes_vibrato or correction.swing_gain != 0:
        vibrato += _reshaped_swing(correction, patch, target, sung_note, tuning, hop_seconds)
    shift = correction.amount * (correction.pull_semitones + vibrato)
    correction.shift_semitones = min(max(shift, -_FURTHEST_SEMITONES), _FURTHEST_SEMITONES)


@kernel
def release(correction: Correction, patch: Patch, hop_seconds: float) -> None:
    """One hop with no pitch: let go of the shift."""
    step = hop_seconds / _RELEASE_SECONDS
    correction.shift_semitones = glide(correction.shift_semitones, 0.0, step)
    correction.pull_semitones = glide(correction.pull_semitones, 0.0, step)
    correction.vibrato_semitones = glide(correction.vibrato_semitones, 0.0, step)
    correction.amount = patch.amount


@inlined
def _retune_seconds(patch: Patch, held_seconds: float) -> float:
    if patch.humanize == 0:
        return float(patch.retune_seconds)
    held = min(max((held_seconds - _SHORT_NOTE_SECONDS) / (_HELD_NOTE_SECONDS - _SHORT_NOTE_SECONDS), 0.0), 1.0)
    return float(patch.retune_seconds + held * patch.humanize * _HUMANIZE_SECONDS)


@inlined
def _is_between_notes(patch: Patch, target: Target, sung_note: float) -> bool:
    """The centre lags a moving singer, and its target would pull towards the note just left."""
    if not patch.targets_centre or patch.key_count > 0 or has_vibrato(target.centre):
        return False
    if target.centre.is_steady:  # but the end of a slide may have reached the next note before the target has
        nearest = nearest_target(patch, sung_note)
        return bool(
            patch.shapes_vibrato and abs(sung_note - target.note) - abs(sung_note - nearest) > _NEARER_SEMITONES
        )
    return bool(patch.shapes_vibrato or abs(sung_note - target.centre.note) > _DEPARTED_SEMITONES)


@inlined
def _wanted_pull(patch: Patch, target: Target, sung_note: float) -> float:
    off_semitones = target.note - (target.centre.note if target.is_from_centre else sung_note)
    pull = off_semitones if patch.shapes_vibrato else target.note - sung_note
    if patch.capture_semitones == 0 or patch.key_count > 0:
        return pull
    outside = (abs(off_semitones) - patch.capture_semitones) / _CAPTURE_EDGE_SEMITONES
    return pull * eased(min(max(1 - outside, 0.0), 1.0))


@inlined
def _reshaped_swing(
    correction: Correction, patch: Patch, target: Target, sung_note: float, tuning: bool, hop_seconds: float
) -> float:
    gain = patch.vibrato_change if tuning and has_vibrato(target.centre) else 0.0
    correction.swing_gain = glide(correction.swing_gain, gain, hop_seconds / _SHAPING_SECONDS)
    widest = _WIDEST_SWING_WIDTHS * target.centre.swing.width_semitones
    return correction.swing_gain * min(max(sung_note - target.centre.note, -widest), widest)


@inlined
def _vibrato(correction: Correction, patch: Patch, held_seconds: float, hop_seconds: float) -> float:
    risen = min(max((held_seconds - patch.vibrato_delay_seconds) / _VIBRATO_RISE_SECONDS, 0.0), 1.0)
    depth = risen * patch.vibrato_cents / 100
    correction.vibrato_semitones = glide(correction.vibrato_semitones, depth, hop_seconds / _KNOB_SECONDS)
    if correction.vibrato_semitones == 0:
        correction.vibrato_turns = 0.0
        return 0.0
    correction.vibrato_turns = (correction.vibrato_turns + patch.vibrato_hz * hop_seconds) % 1.0
    return correction.vibrato_semitones * math.sin(2 * math.pi * correction.vibrato_turns)
