"""How far to shift: the pull towards the target, its decay, the amount and the added vibrato."""

import math

from stomptune.dsp.compiled import inlined, kernel
from stomptune.dsp.patch import Patch
from stomptune.dsp.ramps import glide
from stomptune.dsp.target import FURTHEST_KEY_SEMITONES, NO_NOTE, Target

_FURTHEST_SEMITONES = FURTHEST_KEY_SEMITONES + 1
_KNOB_SECONDS = 0.008  # amount and vibrato depth glide, so a switch is not a jolt
_VIBRATO_RISE_SECONDS = 0.15
_RELEASE_SECONDS = 0.004


class Correction:
    shift_semitones: float
    pull_semitones: float
    amount: float
    vibrato_semitones: float
    vibrato_turns: float
    retune_seconds: float
    retune_step: float  # the share of the remaining distance that one hop covers


def set_up_correction(correction: Correction) -> None:
    correction.retune_step = 1.0


@kernel
def correct(
    correction: Correction, patch: Patch, target: Target, sung_note: float, note_seconds: float, hop_seconds: float
) -> None:
    """One hop of a pitched sound."""
    if patch.retune_seconds != correction.retune_seconds:
        correction.retune_seconds = patch.retune_seconds
        correction.retune_step = 1 - math.exp(-hop_seconds / max(patch.retune_seconds, 1e-9))
    if note_seconds == 0:
        correction.pull_semitones = correction.vibrato_semitones = 0.0
    tuning = target.note != NO_NOTE and not target.left_alone
    wanted = target.note - sung_note if tuning else 0.0
    correction.pull_semitones = glide(correction.pull_semitones, wanted, correction.retune_step)
    correction.amount = glide(correction.amount, patch.amount, hop_seconds / _KNOB_SECONDS)
    vibrato = _vibrato(correction, patch, target.held_seconds if tuning else 0.0, hop_seconds)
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
def _vibrato(correction: Correction, patch: Patch, held_seconds: float, hop_seconds: float) -> float:
    risen = min(max((held_seconds - patch.vibrato_delay_seconds) / _VIBRATO_RISE_SECONDS, 0.0), 1.0)
    depth = risen * patch.vibrato_cents / 100
    correction.vibrato_semitones = glide(correction.vibrato_semitones, depth, hop_seconds / _KNOB_SECONDS)
    if correction.vibrato_semitones == 0:
        correction.vibrato_turns = 0.0
        return 0.0
    correction.vibrato_turns = (correction.vibrato_turns + patch.vibrato_hz * hop_seconds) % 1.0
    return correction.vibrato_semitones * math.sin(2 * math.pi * correction.vibrato_turns)
