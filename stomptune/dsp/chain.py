"""The compiled path, joined up: hear, detect, choose a target, correct, shift."""

import math

from stomptune.dsp.compiled import Floats, entry_point, inlined, kernel
from stomptune.dsp.correction import Correction, correct, release, set_up_correction
from stomptune.dsp.cycle_shifter import CycleShifter, play, return_to_rest, set_up_cycle_shifter, steer
from stomptune.dsp.detector import Detector, detect
from stomptune.dsp.history import History, finish_hop, hear, set_up_history
from stomptune.dsp.patch import Meters, Patch
from stomptune.dsp.pitch import NEW_NOTE_GAP_SECONDS, Contour, Pitch, follow_contour, note_at
from stomptune.dsp.sinc import Sinc, set_up_sinc
from stomptune.dsp.target import NO_NOTE, Target, choose_target
from stomptune.dsp.trace import Trace, cell_at, record, set_up_trace

_HOLD_SECONDS = 0.008  # the shift rides out so short a loss of pitch
_PEAK_FALL_SECONDS = 0.145


class Chain:
    patch: Patch
    meters: Meters
    pitch: Pitch
    contour: Contour
    target: Target
    correction: Correction
    shifter: CycleShifter
    detector: Detector
    sinc: Sinc
    pitch_trace: Trace
    history: History


def set_up_chain(chain: Chain, rate_hz: int) -> None:
    """Prepare a zeroed chain."""
    set_up_history(chain.history, rate_hz)
    set_up_correction(chain.correction)
    set_up_cycle_shifter(chain.shifter, rate_hz)
    set_up_sinc(chain.sinc)
    set_up_trace(chain.pitch_trace, chain.history)
    chain.contour.gap_seconds = math.inf


@entry_point
def run_chain(chains: list[Chain], block: Floats, out: Floats) -> None:
    """Decisions fall on whole hops of the sample count, never on block edges, so any block size sounds the same."""
    chain = chains[0]
    history = chain.history
    done = 0
    while done < len(block):
        left_in_hop = history.hop_samples - (history.count & (history.hop_samples - 1))
        count = min(left_in_hop, len(block) - done)
        hear(history, block, done, count)
        play(chain.shifter, history, chain.sinc, out[done : done + count])
        if count == left_in_hop:
            _decide(chain)
        done += count


@kernel
def _decide(chain: Chain) -> None:
    history, patch, pitch, contour, shifter = chain.history, chain.patch, chain.pitch, chain.contour, chain.shifter
    hop_seconds = history.hop_samples / history.rate_hz
    finish_hop(history)
    detect(chain.detector, history, patch, pitch)
    follow_contour(contour, pitch, history, patch)
    if pitch.period_samples > 0:
        choose_target(chain.target, patch, contour.note, contour.note_seconds, hop_seconds)
        correct(chain.correction, patch, chain.target, _played_note(chain), contour.note_seconds, hop_seconds)
    elif contour.gap_seconds > _HOLD_SECONDS:
        release(chain.correction, patch, hop_seconds)
        if contour.gap_seconds > NEW_NOTE_GAP_SECONDS:
            return_to_rest(shifter, history)
    steer(shifter, history, chain.correction.shift_semitones, pitch.period_samples)
    _report(chain, hop_seconds)


@inlined
def _played_note(chain: Chain) -> float:
    """The sung note where the shifter will be reading at the end of the next hop."""
    return note_at(chain.contour, chain.pitch, chain.shifter.delay_samples - chain.history.hop_samples)


@inlined
def _report(chain: Chain, hop_seconds: float) -> None:
    history, meters = chain.history, chain.meters
    pitched = chain.pitch.period_samples > 0
    aimed = pitched and chain.target.note != NO_NOTE
    meters.sung_note = chain.contour.note if pitched else 0.0
    meters.target_note = chain.target.note if aimed else 0.0
    meters.shift_semitones = chain.correction.shift_semitones
    fallen_peak = meters.input_peak * (1 - hop_seconds / _PEAK_FALL_SECONDS) if meters.input_peak > 1e-9 else 0.0
    meters.input_peak = max(history.hop_peak, fallen_peak)
    meters.delay_seconds = chain.shifter.delay_samples / history.rate_hz
    cell = cell_at(chain.pitch_trace, history, chain.pitch.age_samples)
    if cell != chain.pitch_trace.next_cell - 1:
        tuning = 12 * math.log2(chain.patch.a4_hz / 440)
        sung = meters.sung_note + tuning if pitched else math.nan
        target = meters.target_note + tuning if aimed else math.nan
        corrected = _played_note(chain) + chain.correction.shift_semitones + tuning if pitched else math.nan
        record(chain.pitch_trace, cell, sung, target, corrected)
