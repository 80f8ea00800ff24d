"""Opens the audio interface as the pedal would, and listens for a moment while playing silence."""

import contextlib
import errno
import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stomptune.appliance.storage.card_memory import open_card_memory
from stomptune.doctor.findings import Finding, Verdict
from stomptune.doctor.holders import STOP_THE_PEDAL, Holder
from stomptune.doctor.loopback import CLIP_LEVEL, play_and_record
from stomptune.doctor.mixer_check import list_controls
from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.mixer.levels import set_mixer
from stomptune.drivers.audio.sound_card import CardChoices, CardRequest, CardUnavailable, SoundCard, Xrun

_LISTENS = 5
_LISTEN_SECONDS = 0.1


def check_card(alsa: Any, request: CardRequest, holders: list[Holder]) -> Iterator[Finding]:
    pedal = next((holder for holder in holders if holder.is_pedal), None)
    in_use = pedal and Finding(Verdict.OK, f"{pedal.card} is in use by the running pedal (process {pedal.pid})")
    if pedal and in_use and not (request.capture or request.playback):
        yield in_use  # a search would pass over the busy card and report on some other
        cards = zip(alsa.card_indexes(), alsa.cards(), strict=False)
        held = {holder.card for holder in holders if holder.is_pedal}
        yield from list_controls(alsa, (number for number, identifier in cards if identifier in held))
        return
    try:
        with opened_as_by_the_pedal(alsa, request) as card:
            findings = [*_listen(card), *list_controls(alsa, (card.grant.capture_card, card.grant.playback_card))]
    except CardUnavailable as reason:
        only_the_pedal = pedal and _is_busy(reason) and f"CARD={pedal.card}," in str(reason)
        findings = [in_use if in_use and only_the_pedal else Finding(Verdict.FAIL, explain(reason, holders))]
    yield from findings


@contextlib.contextmanager
def opened_as_by_the_pedal(alsa: Any, request: CardRequest) -> Iterator[SoundCard]:
    """With its remembered buffer and input, and its mixer set."""
    remembered = open_card_memory().choices
    with contextlib.closing(open_card(alsa, request, lambda name: remembered.get(name, CardChoices()))) as card:
        card.grant = replace(card.grant, faults=(*card.grant.faults, *set_mixer(alsa, card.grant, request)))
        yield card


def explain(reason: CardUnavailable, holders: list[Holder]) -> str:
    """The cause and the mend."""
    if _is_busy(reason):
        holders = [holder for holder in holders if f"CARD={holder.card}," in str(reason)] or holders
        if pedal := next((holder for holder in holders if holder.is_pedal), None):
            return f"the running pedal (process {pedal.pid}) holds {pedal.card}; {STOP_THE_PEDAL}"
        names = ", ".join(f"{holder.name} (process {holder.pid})" for holder in holders) or "another program"
        return f"the audio interface is held by {names} ({reason}); close that, or switch the card off in its settings"
    if os.strerror(errno.EACCES) in str(reason):
        return f"no right to open the audio interface ({reason}); run `sudo adduser $USER audio` and log in again"
    return (
        f"no audio interface ({reason}); plug in one that records and plays, "
        "name it with --capture and --playback, or join the audio group if it is there but not listed"
    )


def _is_busy(reason: CardUnavailable) -> bool:
    return os.strerror(errno.EBUSY) in str(reason)


def _listen(card: SoundCard) -> Iterator[Finding]:
    grant = card.grant
    silence = np.zeros(round(_LISTEN_SECONDS * grant.rate_hz), np.float32)
    peaks = []
    for _ in range(_LISTENS):
        with contextlib.suppress(Xrun):
            peaks.append(float(np.abs(play_and_record(card, silence)).max()))
    delay_ms = 1000 * grant.delay_frames / grant.rate_hz
    yield Finding(Verdict.OK, f"{grant.description} at {grant.rate_hz} Hz; the buffers add {delay_ms:.1f} ms")
    yield from (Finding(Verdict.WARN, fault) for fault in grant.faults)
    if xruns := _LISTENS - len(peaks):
        mend = "raise `periods`" if grant.buffer_is_set else "it will lengthen its buffer"
        yield Finding(Verdict.WARN, f"xruns in {xruns} of {_LISTENS} short trials; if the pedal has them too, {mend}")
    if peaks:
        yield _judge_level(max(peaks))


def _judge_level(peak: float) -> Finding:
    if peak == 0:
        return Finding(Verdict.WARN, "the input is dead silent; check `input_channel`, and the mixer's controls")
    if peak >= CLIP_LEVEL:
        return Finding(Verdict.WARN, "the input clips; turn the input gain down")
    return Finding(Verdict.OK, f"the input peaks at {20 * math.log10(peak):.0f} dBFS")
