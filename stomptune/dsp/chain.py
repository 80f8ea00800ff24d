"""The compiled path, joined up: record, detect, choose a target, correct, shift, add voices, mix."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History, append_input, finish_hop, set_up_history
from stomptune.dsp.blocks.sinc import Sinc, set_up_sinc
from stomptune.dsp.detect.pitch import HOLD_SECONDS, Contour, Expectation, Pitch, follow_contour, note_at
from stomptune.dsp.detect.selector import Detectors, find_pitch, set_up_detectors
from stomptune.dsp.fx.channel import Channel, plan_channel, play_channel, set_up_channel
from stomptune.dsp.fx.doubler import Doubler, record_lead, render_doubler
from stomptune.dsp.fx.first_note import FirstNote, add_first_note, has_first_note
from stomptune.dsp.fx.lead_limiter import LeadLimiter, limit_lead, plan_lead_limit, set_up_lead_limiter
from stomptune.dsp.fx.limiter import Limiter, set_up_limiter
from stomptune.dsp.guard.guard import Guard, guard_pitch, report_guard, set_up_guard
from stomptune.dsp.harmony.mixer import Mixer, add_voice, begin_hop, end_hop, has_work, mix, set_up_mixer
from stomptune.dsp.harmony.note_choice import Harmony, choose_voice_notes, has_voices, rest_harmony
from stomptune.dsp.harmony.sibilance import Sibilance, is_sibilant
from stomptune.dsp.harmony.voice import Voice, render_voice
from stomptune.dsp.jit.compiled import Floats, entry_point, inlined, kernel
from stomptune.dsp.listen.guitar_input import append_guitar, pass_guitar
from stomptune.dsp.listen.listener import Listener, has_listening, listen, set_up_listener
from stomptune.dsp.patch import FOLLOW_GUITAR, VOICE_COUNT, VOICE_ON_KEY, Meters, Patch
from stomptune.dsp.shift.grains.stream import Source, follow_source, set_up_source
from stomptune.dsp.shift.lead import (
    Lead,
    begin_lead,
    change_shifter,
    choose_reshaping_shifter,
    choose_shifter,
    cycle_share,
    is_reshaped,
    is_touched,
    needs_source,
    others_peak,
    play_lead,
    played_age_samples,
    set_up_lead,
    steer_lead,
    update_delay,
)
from stomptune.dsp.trace import Trace, cell_at, record, set_up_trace
from stomptune.dsp.tune.correction import Correction, correct, release, set_up_correction
from stomptune.dsp.tune.target import NO_NOTE, Target, choose_target

_PEAK_FALL_SECONDS = 0.145


class Chain:
    asked: Patch
    patch: Patch  # the same, but for a key and chord that are followed
    meters: Meters
    found: Pitch
    expectation: Expectation
    guard: Guard
    pitch: Pitch
    contour: Contour
    target: Target
    correction: Correction
    lead: Lead
    lead_sibilance: Sibilance
    lead_limiter: LeadLimiter
    harmony: Harmony
    mixer: Mixer
    limiter: Limiter
    first_note: FirstNote
    detectors: Detectors
    listener: Listener
    sinc: Sinc
    source: Source
    pitch_trace: Trace
    doubler: Doubler
    history: History
    voices: Annotated[list[Voice], VOICE_COUNT]
    channel: Channel


def set_up_chain(chain: Chain, rate_hz: int) -> None:
    """Prepare a zeroed chain."""
    set_up_history(chain.history, rate_hz)
    set_up_detectors(chain.detectors, chain.history)
    set_up_guard(chain.guard)
    set_up_correction(chain.correction)
    set_up_lead(chain.lead, chain.history)
    set_up_lead_limiter(chain.lead_limiter, rate_hz)
    set_up_listener(chain.listener, chain.history)
    set_up_mixer(chain.mixer)
    set_up_limiter(chain.limiter)
    set_up_channel(chain.channel, chain.history)
    set_up_sinc(chain.sinc)
    set_up_source(chain.source, rate_hz)
    set_up_trace(chain.pitch_trace, chain.history)
    chain.contour.gap_seconds = math.inf


@entry_point
def run_chain(chains: list[Chain], block: Floats, out: Floats, right: Floats, guitar: Floats) -> None:
    """Decisions fall on whole hops of the sample count, never on block edges, so any block size sounds the same."""
    chain = chains[0]
    history = chain.history
    chain.mixer.is_stereo = len(right) > 0
    if history.count == 0 and len(block):
        begin_lead(chain.lead, chain.patch)
        chain.listener.guitar.passed_share = chain.patch.passes_guitar
        _harmonise(chain)  # a lead that is turned off must not sound for one hop
        _plan_effects(chain)
    done = 0
    while done < len(block):
        first = history.count & (history.hop_samples - 1)
        end = min(done + history.hop_samples - first, len(block))
        if chain.patch.follows & FOLLOW_GUITAR:
            append_guitar(chain.listener.guitar, history, guitar, done, end - done)
        append_input(history, block, done, end - done)
        play_lead(chain.lead, history, chain.sinc, first, out[done:end])
        limit_lead(chain.lead_limiter, history, first, out[done:end])
        if chain.doubler.is_on:
            record_lead(chain.doubler, history, out[done:end])
        if chain.mixer.is_mixing or chain.mixer.is_stereo:
            mix(chain.mixer, first, out[done:end], right[done:end])
        if chain.channel.is_working:
            play_channel(chain.channel, history, first, out[done:end], right[done:end])
        if history.count & (history.hop_samples - 1) == 0:
            _decide(chain)
            _plan_effects(chain)
        done = end
    if has_first_note(chain.first_note, chain.patch):
        add_first_note(chain.first_note, chain.patch, history.rate_hz, out, right)
    if chain.patch.passes_guitar or chain.listener.guitar.passed_share > 0:
        pass_guitar(chain.listener.guitar, history, chain.patch.passes_guitar != 0, guitar, out, right)


@inlined
def _plan_effects(chain: Chain) -> None:
    channel = chain.channel
    if channel.is_wanted or channel.is_working:
        rest_seconds, is_stereo = chain.contour.gap_seconds, chain.mixer.is_stereo
        plan_channel(channel, chain.patch.effects, chain.history, rest_seconds, is_stereo, chain.meters)


@kernel
def _decide(chain: Chain) -> None:
    history, patch, pitch, contour = chain.history, chain.patch, chain.pitch, chain.contour
    hop_seconds = history.hop_samples / history.rate_hz
    finish_hop(history)
    update_delay(chain.lead)
    find_pitch(chain.detectors, history, patch, chain.expectation, chain.found)
    guard_pitch(chain.guard, history, patch, chain.found, pitch, chain.expectation, chain.harmony.is_listening)
    follow_contour(contour, pitch, history, patch)
    if has_listening(chain.listener, chain.asked):
        listen(chain.listener, history, contour, chain.asked, patch, chain.meters)
    if pitch.period_samples > 0:
        choose_target(
            chain.target,
            patch,
            contour.note,
            contour.note_seconds,
            hop_seconds,
        )
        correct(chain.correction, patch, chain.target, _played_note(chain), contour.note_seconds, hop_seconds)
    elif contour.gap_seconds > HOLD_SECONDS:
        release(chain.correction, patch, hop_seconds)
    _shift(chain)
    if chain.mixer.is_mixing or patch.lead_cut != 0 or patch.double_gain != 0 or has_voices(patch):
        _harmonise(chain)
    _report(chain, hop_seconds)


@inlined
def _shift(chain: Chain) -> None:
    lead, patch, contour, shift_semitones = chain.lead, chain.patch, chain.contour, chain.correction.shift_semitones
    is_aimed = chain.pitch.period_samples > 0 and chain.target.note != NO_NOTE
    goal_semitones = patch.amount * (chain.target.note - contour.note) if is_aimed else 0.0
    lead.transpose_semitones, lead.psola.formant_semitones = patch.transpose_semitones, patch.formant_semitones
    if is_reshaped(patch):
        lead.wanted = choose_reshaping_shifter(lead, contour, is_sibilant(chain.lead_sibilance, chain.history))
    else:
        lead.wanted = choose_shifter(lead, patch, contour, shift_semitones, goal_semitones)
    if needs_source(lead, lead.wanted):
        follow_source(chain.source, chain.history, chain.pitch, contour)
    if lead.wanted != lead.shifter:
        change_shifter(lead, chain.source, chain.history, contour, shift_semitones)
    steer_lead(
        lead, chain.source, chain.history, chain.sinc, chain.pitch, contour, _played_note(chain), shift_semitones
    )
    rendered_peak = others_peak(lead, chain.source, chain.history) if lead.is_blending else 0.0
    plan_lead_limit(chain.lead_limiter, chain.history, is_touched(lead), cycle_share(lead), rendered_peak)


@kernel
def _harmonise(chain: Chain) -> None:
    history, patch, harmony, mixer = chain.history, chain.patch, chain.harmony, chain.mixer
    is_heard, masking = has_voices(patch), chain.expectation.masking
    if is_heard:
        choose_voice_notes(harmony, chain.source, history, patch, chain.pitch, chain.contour, chain.target)
    else:
        rest_harmony(harmony)
    begin_hop(mixer, history)
    for index in range(VOICE_COUNT):
        voice, wanted, note = chain.voices[index], patch.voices[index], harmony.notes[index]
        if note != NO_NOTE:
            voice.stream.formant_semitones = wanted.formant_semitones
            note += 0.0 if wanted.rule == VOICE_ON_KEY else patch.transpose_semitones
        chain.meters.voice_notes[index] = 0.0 if note == NO_NOTE else note
        detuned_note = NO_NOTE if note == NO_NOTE else note + wanted.detune_cents / 100
        is_entering = voice.tail_samples <= 0
        if render_voice(voice, chain.source, history, chain.sinc, detuned_note, wanted.lateness_seconds, masking):
            add_voice(mixer, history, patch, index, voice.hop, is_entering)
            is_heard = True
    if patch.double_gain != 0 or chain.doubler.is_on:
        render_doubler(chain.doubler, history, chain.sinc, patch.double_gain, mixer.is_stereo, mixer.left, mixer.right)
        is_heard = True
    mixer.is_mixing = is_heard or has_work(mixer, chain.limiter, patch)
    end_hop(
        mixer, chain.limiter, history, patch, is_heard, _peak_rise(chain.lead_limiter) if is_reshaped(patch) else 1.0
    )


@inlined
def _peak_rise(limiter: LeadLimiter) -> float:
    """A lead that is moved down keeps its loudness with fewer, taller pulses than the input has."""
    lead_peak = limiter.gain * max(limiter.lead_peak.this_span, limiter.lead_peak.last_span)
    return max(1.0, lead_peak / max(limiter.input_peak.this_span, limiter.input_peak.last_span, 1e-9))


@inlined
def _played_note(chain: Chain) -> float:
    """The sung note in the sound that the next shift will be applied to."""
    return note_at(chain.contour, chain.pitch, played_age_samples(chain.lead, chain.history, chain.pitch))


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
    if chain.guard.unweighed_hops == 0:
        report_guard(chain.guard, chain.patch, meters)
    meters.delay_seconds = chain.lead.delay_samples / history.rate_hz
    cell = cell_at(chain.pitch_trace, history, chain.pitch.age_samples)
    if cell != chain.pitch_trace.next_cell - 1:
        tuning = 12 * math.log2(chain.patch.a4_hz / 440)
        sung = meters.sung_note + tuning if pitched else math.nan
        target = meters.target_note + tuning if aimed else math.nan
        shift_semitones = chain.correction.shift_semitones + chain.patch.transpose_semitones
        corrected = _played_note(chain) + shift_semitones + tuning if pitched else math.nan
        record(chain.pitch_trace, cell, sung, target, corrected)
