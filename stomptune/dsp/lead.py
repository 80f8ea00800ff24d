"""The corrected lead: which shifter plays it, and the crossfade from one to the next. A silent one does no work."""

from typing import Annotated

from stomptune.dsp.compiled import Doubles, Floats, inlined, kernel
from stomptune.dsp.cycle_shifter import CycleShifter, play, resume_at, return_to_rest, set_up_cycle_shifter, steer
from stomptune.dsp.grains import Source, Stream, play_stream, start_stream
from stomptune.dsp.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.patch import SHIFTER_COUNT, SHIFTER_CYCLE, SHIFTER_PSOLA, Patch
from stomptune.dsp.pitch import HOLD_SECONDS, NEW_NOTE_GAP_SECONDS, Contour, Pitch
from stomptune.dsp.ramps import eased
from stomptune.dsp.sinc import Sinc

_CROSSFADE_SECONDS = 0.008
# Resampling by a minor third moves the formants by a fifth of their frequency, which is another vowel.
_FAR_SEMITONES = 2.9
_NEAR_SEMITONES = 2.2


class Lead:
    shifter: int  # the one that is playing, or fading in
    is_blending: bool  # some shifter other than the cycle shifter is heard in the next hop
    delay_samples: float
    shares: Annotated[Doubles, SHIFTER_COUNT]
    cycle: CycleShifter
    psola: Stream
    cycle_gains: Annotated[Floats, LONGEST_HOP_SAMPLES]
    others: Annotated[Floats, LONGEST_HOP_SAMPLES]  # they render a hop ahead


def set_up_lead(lead: Lead, rate_hz: int) -> None:
    set_up_cycle_shifter(lead.cycle, rate_hz)
    lead.shares[SHIFTER_CYCLE], lead.delay_samples = 1.0, lead.cycle.delay_samples


@inlined
def choose_shifter(lead: Lead, patch: Patch, contour: Contour, shift_semitones: float, goal_semitones: float) -> int:
    """Bypass and unpitched sound go through the cycle shifter, which passes them bit for bit."""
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
def needs_source(lead: Lead, shifter: int) -> bool:
    return bool(shifter == SHIFTER_PSOLA or lead.shares[SHIFTER_PSOLA] > 0)


@kernel
def change_shifter(lead: Lead, source: Source, shifter: int) -> None:
    """One that was silent starts at the other's delay, so the two are in phase while they cross."""
    if lead.shares[shifter] == 0:
        if shifter == SHIFTER_CYCLE:
            resume_at(lead.cycle, lead.delay_samples)
        else:
            start_stream(lead.psola, source, lead.delay_samples)
    lead.shifter = shifter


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
    lead.is_blending = lead.shifter != SHIFTER_CYCLE or lead.shares[SHIFTER_CYCLE] < 1
    if lead.is_blending:
        if needs_source(lead, lead.shifter):
            play_stream(lead.psola, source, history, sinc, played_note + shift_semitones)
        _blend(lead, history)


@kernel
def _blend(lead: Lead, history: History) -> None:
    """The others fade out, and the chosen shifter takes up what they leave."""
    step = history.hop_samples / (history.rate_hz * _CROSSFADE_SECONDS)
    left_over = 1.0
    for shifter in range(SHIFTER_COUNT):
        if shifter != lead.shifter:
            left_over -= max(0.0, lead.shares[shifter] - step)
    lead.others[: history.hop_samples] = 0
    for shifter in range(SHIFTER_COUNT):
        before = lead.shares[shifter]
        lead.shares[shifter] = left_over if shifter == lead.shifter else max(0.0, before - step)
        slope = (lead.shares[shifter] - before) / history.hop_samples
        if shifter == SHIFTER_CYCLE:
            for index in range(history.hop_samples):
                lead.cycle_gains[index] = eased(before + slope * (index + 1))
        elif before > 0 or slope > 0:
            for index in range(history.hop_samples):
                lead.others[index] += eased(before + slope * (index + 1)) * lead.psola.hop[index]


@inlined
def update_delay(lead: Lead) -> None:
    lead.delay_samples = lead.cycle.delay_samples if lead.shifter == SHIFTER_CYCLE else lead.psola.delay_samples


@inlined
def play_lead(lead: Lead, history: History, sinc: Sinc, first: int, out: Floats) -> None:
    """Fill `out`, from sample `first` of the hop on."""
    if not lead.is_blending or lead.cycle_gains[0] > 0:
        play(lead.cycle, history, sinc, out)
    else:
        out[:] = 0
    if lead.is_blending:
        for index in range(len(out)):
            out[index] = out[index] * lead.cycle_gains[first + index] + lead.others[first + index]
