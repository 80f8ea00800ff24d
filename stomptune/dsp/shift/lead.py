"""The corrected lead: which shifter plays it, and the crossfade from one to the next. A silent one does no work."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, LOWEST_HZ, History
from stomptune.dsp.blocks.ramps import eased, eased_lanes, ramp
from stomptune.dsp.blocks.sinc import Sinc
from stomptune.dsp.detect.pitch import HOLD_SECONDS, NEW_NOTE_GAP_SECONDS, Contour, Pitch
from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, larger, largest, load, magnitude, splat, store
from stomptune.dsp.methods import SHIFTER_COUNT, SHIFTER_CYCLE, SHIFTER_PSOLA, SHIFTER_VOCODER
from stomptune.dsp.patch import Patch
from stomptune.dsp.shift.grains.stream import Source, Stream, foreseen_peak, play_stream, slide_to_pulse, start_stream
from stomptune.dsp.shift.handover import Handover, lag_in_phase, remember
from stomptune.dsp.shift.spectral.frame_shifter import (
    FrameShifter,
    play_frames,
    set_up_frame_shifter,
    shift_age_samples,
    sounding_samples,
)
from stomptune.dsp.shift.splice.cycle_shifter import (
    CycleShifter,
    is_copying,
    play,
    resume_at,
    return_to_rest,
    set_up_cycle_shifter,
    steer,
)

_CROSSFADE_SECONDS = 0.008
# Resampling by a minor third moves the formants by a fifth of their frequency, which is another vowel.
_FAR_SEMITONES = 2.9
_NEAR_SEMITONES = 2.2


class Lead:
    shifter: int  # the one that is playing, or fading in
    wanted: int  # the same, or a frame shifter that has no output yet
    is_blending: bool  # some shifter other than the cycle shifter works in the next hop
    delay_samples: float
    transpose_semitones: float
    shares: Annotated[Doubles, SHIFTER_COUNT]
    cycle: CycleShifter
    psola: Stream
    cycle_gains: Annotated[Floats, LONGEST_HOP_SAMPLES]
    others: Annotated[Floats, LONGEST_HOP_SAMPLES]  # they render a hop ahead
    handover: Handover
    framed: Annotated[list[FrameShifter], SHIFTER_COUNT - SHIFTER_VOCODER]


def set_up_lead(lead: Lead, history: History) -> None:
    set_up_cycle_shifter(lead.cycle, int(history.rate_hz))
    for shifter, framed in enumerate(lead.framed, SHIFTER_VOCODER):
        set_up_frame_shifter(framed, history, stretches=shifter == SHIFTER_VOCODER)
    lead.shares[SHIFTER_CYCLE], lead.delay_samples = 1.0, lead.cycle.delay_samples


@inlined
def _is_framed(shifter: int) -> bool:
    return bool(SHIFTER_VOCODER <= shifter < SHIFTER_COUNT)


@inlined
def _framed(lead: Lead, shifter: int) -> FrameShifter:
    return lead.framed[shifter - SHIFTER_VOCODER]


@inlined
def is_reshaped(patch: Patch) -> bool:
    """Whether pitch and vowel are moved apart, which only the grains can do."""
    return bool(patch.formant_semitones != 0 or patch.transpose_semitones != 0)


@inlined
def begin_lead(lead: Lead, patch: Patch) -> None:
    """Before the first sample there is nothing to take over from, and a stand-in would play the opening twice."""
    if _is_framed(patch.shifter) and patch.amount != 0 and not is_reshaped(patch):
        lead.shifter = lead.wanted = patch.shifter
        lead.shares[SHIFTER_CYCLE], lead.shares[patch.shifter], lead.is_blending = 0.0, 1.0, True


@inlined
def choose_shifter(lead: Lead, patch: Patch, contour: Contour, shift_semitones: float, goal_semitones: float) -> int:
    """Bypass and unpitched sound go through the cycle shifter, which passes them bit for bit.

    A frame shifter keeps unpitched sound and far keys, since leaving it would skip its whole delay.
    """
    if _is_framed(patch.shifter) and patch.amount != 0:
        return int(patch.shifter)
    distance = max(abs(shift_semitones), abs(goal_semitones))
    if lead.shifter == SHIFTER_PSOLA and distance > _NEAR_SEMITONES:
        return SHIFTER_PSOLA
    if patch.amount == 0 or contour.gap_seconds > HOLD_SECONDS:
        return SHIFTER_CYCLE
    if contour.gap_seconds > 0:
        return lead.shifter
    is_far = patch.key_count > 0 and distance > _FAR_SEMITONES
    return SHIFTER_PSOLA if is_far or patch.shifter == SHIFTER_PSOLA else SHIFTER_CYCLE


@inlined
def choose_reshaping_shifter(lead: Lead, contour: Contour, is_hiss: bool) -> int:
    """The grains ride out a flaw within a note, since the singer's own pitch would stand out there."""
    if contour.gap_seconds == 0:
        return SHIFTER_PSOLA
    return SHIFTER_CYCLE if contour.gap_seconds > (HOLD_SECONDS if is_hiss else NEW_NOTE_GAP_SECONDS) else lead.shifter


@inlined
def needs_source(lead: Lead, shifter: int) -> bool:
    return bool(shifter == SHIFTER_PSOLA or lead.shares[SHIFTER_PSOLA] > 0)


@kernel
def change_shifter(lead: Lead, source: Source, history: History, contour: Contour, shift_semitones: float) -> None:
    """Go over to the wanted shifter once it has output. One that was silent starts in phase with the other."""
    if lead.shares[lead.wanted] == 0:
        period_samples = contour.period_samples if contour.gap_seconds <= NEW_NOTE_GAP_SECONDS else 0.0
        ratio = math.exp2(shift_semitones / 12)
        if _is_framed(lead.wanted):
            framed, count = _framed(lead, lead.wanted), history.count
            played_period_samples = min(period_samples / ratio, history.rate_hz / LOWEST_HZ)
            if sounding_samples(framed, history) <= 2 * played_period_samples:
                return
            framed.lag_samples = lag_in_phase(lead.handover, count, framed.recent[:], count, played_period_samples, 1.0)
        elif lead.wanted == SHIFTER_CYCLE:
            resume_at(lead.cycle, _short_delay_in_phase(lead, history, period_samples, ratio))
        else:
            start_stream(lead.psola, source, _short_delay_in_phase(lead, history, period_samples, ratio))
            if lead.transpose_semitones != 0 or lead.psola.formant_semitones != 0:
                slide_to_pulse(lead.psola, source, history)  # a grain with two pulses would keep the sung pitch
    lead.shifter = lead.wanted


@kernel
def _short_delay_in_phase(lead: Lead, history: History, period_samples: float, ratio: float) -> float:
    if not _is_framed(lead.shifter):
        return lead.delay_samples
    least, sound = int(lead.cycle.rest_delay_samples), history.sound[: history.ring_samples]
    return least + lag_in_phase(lead.handover, history.count, sound, history.count - least, period_samples, ratio)


@inlined
def played_age_samples(lead: Lead, history: History, pitch: Pitch) -> float:
    """How old the sound is that the next shift will be applied to."""
    if _is_framed(lead.shifter):
        return shift_age_samples(_framed(lead, lead.shifter), pitch)
    return lead.delay_samples - history.hop_samples


@inlined
def steer_lead(
    lead: Lead,
    source: Source,
    history: History,
    sinc: Sinc,
    pitch: Pitch,
    contour: Contour,
    played_note: float,
    shift_semitones: float,
) -> None:
    """Plan the next hop."""
    if lead.shifter == SHIFTER_CYCLE or lead.shares[SHIFTER_CYCLE] > 0:
        if contour.gap_seconds > NEW_NOTE_GAP_SECONDS:
            return_to_rest(lead.cycle, history)
        steer(lead.cycle, history, shift_semitones, pitch.period_samples)
    lead.is_blending = lead.shifter != SHIFTER_CYCLE or lead.wanted != SHIFTER_CYCLE or lead.shares[SHIFTER_CYCLE] < 1
    if lead.is_blending:
        if needs_source(lead, lead.shifter):
            play_stream(lead.psola, source, history, sinc, played_note + shift_semitones + lead.transpose_semitones)
        for shifter in range(SHIFTER_VOCODER, SHIFTER_COUNT):
            if shifter == lead.wanted or lead.shares[shifter] > 0:
                play_frames(_framed(lead, shifter), history, sinc, pitch, contour, shift_semitones)
        _blend(lead, history)


@kernel
def _blend(lead: Lead, history: History) -> None:
    """The others fade out, and the chosen shifter takes up what they leave."""
    step = history.hop_samples / (history.rate_hz * _CROSSFADE_SECONDS)
    left_over = 1.0
    for shifter in range(SHIFTER_COUNT):
        if shifter != lead.shifter:
            left_over -= max(0.0, lead.shares[shifter] - step)
    for first in range(0, history.hop_samples, LANES):
        store(lead.others, first, splat(0.0))
    for shifter in range(SHIFTER_COUNT):
        before = lead.shares[shifter]
        lead.shares[shifter] = left_over if shifter == lead.shifter else max(0.0, before - step)
        slope = (lead.shares[shifter] - before) / history.hop_samples
        if shifter == SHIFTER_CYCLE:
            for first in range(0, history.hop_samples, LANES):
                store(lead.cycle_gains, first, eased_lanes(ramp(before, slope, first)))
        elif before > 0 or slope > 0:
            hop = lead.psola.hop if shifter == SHIFTER_PSOLA else _framed(lead, shifter).hop
            for first in range(0, history.hop_samples, LANES):
                gains = eased_lanes(ramp(before, slope, first))
                store(lead.others, first, load(lead.others, first) + gains * load(hop, first))


@inlined
def is_touched(lead: Lead) -> bool:
    """Whether the next hop is anything but a copy of the input."""
    return lead.is_blending or not is_copying(lead.cycle)


@inlined
def cycle_share(lead: Lead) -> float:
    return eased(lead.shares[SHIFTER_CYCLE]) if lead.is_blending else 1.0


@kernel
def others_peak(lead: Lead, source: Source, history: History) -> float:
    """Of the shifters that render ahead, as far as it can be seen. Ask while blending, straight after `steer_lead`."""
    peaks = splat(0.0)
    for first in range(0, history.hop_samples, LANES):
        peaks = larger(peaks, magnitude(load(lead.others, first)))
    grains_peak = eased(lead.shares[SHIFTER_PSOLA]) * foreseen_peak(lead.psola, source, history)
    return max(float(largest(peaks)), grains_peak)


@inlined
def update_delay(lead: Lead) -> None:
    if _is_framed(lead.shifter):
        framed = _framed(lead, lead.shifter)
        lead.delay_samples = framed.least_delay_samples + framed.lag_samples
    else:
        lead.delay_samples = lead.cycle.delay_samples if lead.shifter == SHIFTER_CYCLE else lead.psola.delay_samples


@inlined
def play_lead(lead: Lead, history: History, sinc: Sinc, first: int, out: Floats) -> None:
    """Fill `out`, from sample `first` of the hop on."""
    if not lead.is_blending or lead.cycle_gains[0] > 0:
        play(lead.cycle, history, sinc, out)
    else:
        out[:] = 0
    if lead.is_blending:
        gains, others = lead.cycle_gains[first:], lead.others[first:]
        for index in range(len(out)):
            out[index] = out[index] * gains[index] + others[index]
        remember(lead.handover, history.count, out)
