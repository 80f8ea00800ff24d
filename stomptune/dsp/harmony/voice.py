"""One harmony voice: its glide from note to note, its entry and exit, and its lateness."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.low_cut import LowCut, cut_lows, pass_through, tune_low_cut
from stomptune.dsp.blocks.ramps import eased_lanes, glide, ramp
from stomptune.dsp.blocks.sinc import Sinc
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, Lanes, larger, load, splat, store
from stomptune.dsp.patch import LONGEST_LATENESS_SECONDS
from stomptune.dsp.shift.grains.stream import Source, Stream, centre_on_pulse, play_stream, start_stream
from stomptune.dsp.tune.target import NO_NOTE

_GLIDE_SECONDS = 0.003
_ENTRY_SECONDS = 0.01
_EXIT_SECONDS = 0.005
_LEAST_DELAY_SECONDS = 0.004  # time to leave before a consonant gets here
_BASS_CUT_SHARE = 0.65  # of the voice's pitch
_HIGHEST_BASS_CUT_HZ = 500.0
_LEAST_MASKING = 0.3  # under this the filter fades out, since one with a corner near 0 would leave with a step
_RETUNE_SHARE = 0.02
_RETIMING_SECONDS = 0.02
_RING_SAMPLES = 16384  # holds the longest lateness at the highest rate


class Voice:
    note: float
    presence: float  # 0 to 1
    tail_samples: int  # until the ring has nothing left to play
    lateness_samples: int
    old_lateness_samples: int
    old_share: float
    bass_cut_cycles: float  # a sample; 0 in a quiet room
    bass_cut_share: float
    bass_cut: LowCut
    stream: Stream
    hop: Annotated[Floats, LONGEST_HOP_SAMPLES]
    ring: Annotated[Floats, _RING_SAMPLES + LANES]  # its start is repeated at its end, so no read is split


@kernel
def render_voice(
    voice: Voice, source: Source, history: History, sinc: Sinc, note: float, lateness_seconds: float, masking: float
) -> bool:
    """Fill `voice.hop` with the next hop, leaving if `note` is NO_NOTE. False, with no work done, once it has left."""
    if note == NO_NOTE and voice.tail_samples <= 0:
        return False
    hop_seconds = history.hop_samples / history.rate_hz
    lateness_samples = round(min(max(lateness_seconds, 0.0), LONGEST_LATENESS_SECONDS) * history.rate_hz)
    if voice.tail_samples <= 0:
        voice.lateness_samples, voice.old_share = lateness_samples, 0.0
    before = voice.presence
    if note == NO_NOTE:
        voice.presence = max(0.0, before - hop_seconds / _EXIT_SECONDS)
    else:
        if before == 0:
            voice.note = note
            pass_through(voice.bass_cut, 0.0, 0.0)
            start_stream(voice.stream, source, 0.0)
            centre_on_pulse(voice.stream, source, history)
        voice.note = glide(voice.note, note, hop_seconds / (hop_seconds + _GLIDE_SECONDS))
        voice.presence = min(1.0, before + hop_seconds / _ENTRY_SECONDS)
    if before > 0 or voice.presence > 0:
        # A cycle behind, the length of each cycle is known and need not be guessed.
        voice.stream.least_delay_samples = max(source.period_samples, _LEAST_DELAY_SECONDS * history.rate_hz)
        play_stream(voice.stream, source, history, sinc, voice.note)
        _cut_bass(voice, source, history, masking)
    _write_ring(voice, history, before)
    _read_ring(voice, history, lateness_samples)
    return True


@inlined
def _cut_bass(voice: Voice, source: Source, history: History, masking: float) -> None:
    """On a stage the grains hold the band's bass too, and nothing of the voice lies below its own note."""
    hop = voice.stream.hop[: history.hop_samples]
    share_before, voice.bass_cut_share = voice.bass_cut_share, min(1.0, masking / _LEAST_MASKING)
    if masking == 0 and share_before == 0:
        pass_through(voice.bass_cut, hop[-1], hop[-2])
        return
    corner_share = max(masking, _LEAST_MASKING) * _BASS_CUT_SHARE
    corner_cycles = corner_share * math.exp2((voice.note - source.note) / 12) / source.period_samples
    if abs(corner_cycles - voice.bass_cut_cycles) > _RETUNE_SHARE * corner_cycles:
        voice.bass_cut_cycles = corner_cycles
        tune_low_cut(voice.bass_cut, min(corner_cycles, _HIGHEST_BASS_CUT_HZ / history.rate_hz))
    cut_lows(voice.bass_cut, hop, voice.hop)  # which is free until the ring is read
    step = (voice.bass_cut_share - share_before) / history.hop_samples
    for first in range(0, history.hop_samples, LANES):
        whole = load(hop, first)
        store(hop, first, whole + ramp(share_before, step, first) * (load(voice.hop, first) - whole))


@inlined
def _write_ring(voice: Voice, history: History, presence_before: float) -> None:
    longest_samples = round(LONGEST_LATENESS_SECONDS * history.rate_hz) + history.hop_samples
    if voice.tail_samples <= 0:
        for age in range(LANES, longest_samples + LANES, LANES):
            store(voice.ring, (history.count - age) & (_RING_SAMPLES - 1), splat(0.0))
    voice.tail_samples = longest_samples if voice.presence > 0 else voice.tail_samples - history.hop_samples
    start = history.count & (_RING_SAMPLES - 1)
    step = (voice.presence - presence_before) / history.hop_samples
    for first in range(0, history.hop_samples, LANES):
        store(
            voice.ring, start + first, eased_lanes(ramp(presence_before, step, first)) * load(voice.stream.hop, first)
        )
    store(voice.ring, _RING_SAMPLES, load(voice.ring, 0))


@inlined
def _read_ring(voice: Voice, history: History, lateness_samples: int) -> None:
    """A new lateness is faded to, since sliding there would bend the note."""
    if voice.old_share == 0 and lateness_samples != voice.lateness_samples:
        voice.old_lateness_samples, voice.lateness_samples = voice.lateness_samples, lateness_samples
        voice.old_share = 1.0
    step = 1 / (_RETIMING_SECONDS * history.rate_hz)
    for first in range(0, history.hop_samples, LANES):
        sound = _ring_at(voice, history.count + first - voice.lateness_samples)
        if voice.old_share > 0:
            old = _ring_at(voice, history.count + first - voice.old_lateness_samples)
            sound = sound + eased_lanes(larger(ramp(voice.old_share, -step, first), splat(0.0))) * (old - sound)
        store(voice.hop, first, sound)
    voice.old_share = max(0.0, voice.old_share - step * history.hop_samples)


@inlined
def _ring_at(voice: Voice, time_samples: int) -> Lanes:
    return load(voice.ring, time_samples & (_RING_SAMPLES - 1))
