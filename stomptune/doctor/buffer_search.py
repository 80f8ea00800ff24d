"""Finds the shortest buffer that holds, with the pedal's own loop and engine, and plays only silence."""

import contextlib
import functools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from stomptune.appliance.card_messages import BufferReason, CardOrders, CardReport
from stomptune.appliance.daemon.audio.audio_loop import AudioLoop
from stomptune.appliance.daemon.audio.buffer_chooser import TRIAL_SECONDS
from stomptune.appliance.shared_memory import CardState, SharedMemory
from stomptune.appliance.storage.card_memory import CardMemory
from stomptune.doctor.findings import printable
from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.sound_card import Block, CardRequest
from stomptune.drivers.system.clock import Clock
from stomptune.dsp.patch import Patch
from stomptune.support.errors import UserError

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

_NOTE_HZ, _HARMONICS = 226, 8  # between two semitones, and whole cycles in a second


class _Rehearsal:
    """An engine that hears a held note, since silence is no work for it, and is not heard."""

    def __init__(self, engine: "Engine") -> None:
        self._engine, self.meters, self.set_patch = engine, engine.meters, engine.set_patch
        harmonics = np.arange(1, _HARMONICS + 1)
        phases = 2 * np.pi * _NOTE_HZ * np.arange(2 * engine.rate_hz) / engine.rate_hz
        self._note = (np.sin(np.outer(phases, harmonics)) @ (0.1 / harmonics)).astype(np.float32)
        self._frame = 0

    def process(self, block: Block, out: Block, right: "Block | None", guitar: "Block | None") -> None:
        self._engine.process(self._note[self._frame : self._frame + len(block)], out, right, guitar)
        self._frame = (self._frame + len(block)) % self._engine.rate_hz
        out.fill(0)
        if right is not None:
            right.fill(0)


def find_shortest_buffer(
    alsa: Any,
    request: CardRequest,
    engine_for_rate: Callable[[int], "Engine"],
    patch: Patch,
    say: Callable[[str], None],
    clock: Clock = time,
) -> CardReport:
    """Raises UserError or CardUnavailable."""
    if request.buffer:
        origin = request.origins.get("period_frames") or request.origins.get("periods")
        raise UserError(f'{origin} sets the buffer; make `period` and `periods` "auto" first')
    with contextlib.closing(open_card(alsa, request)) as card:
        say(f"{printable(card.grant.name)}: each buffer must play for {TRIAL_SECONDS:g} s without an xrun.")
    shared = SharedMemory.create()
    shared.patch.post(patch)
    loop = AudioLoop(
        functools.partial(open_card, alsa, request),
        lambda rate_hz: cast("Engine", _Rehearsal(engine_for_rate(rate_hz))),
        SharedMemory(shared.descriptor),
        clock,
    )
    shared.card_orders.post(CardOrders(searches=1))
    report = shared.card_report.latest

    def is_over() -> bool:
        if shared.card_report.poll() and report.buffer_reason == BufferReason.ON_TRIAL:
            say(f"Trying {report.delay_ms:.1f} ms.")  # the card is not started yet, so a slow terminal does no harm
        shared.status.poll()
        is_lost = shared.status.latest.card_state == CardState.WAITING
        return is_lost or report.buffer_reason in (BufferReason.SHORTEST, BufferReason.NONE_HELD)

    loop.run(is_over)
    if report.buffer_reason == BufferReason.NONE_HELD:
        raise UserError("no buffer held; get the real-time rights that `stomptune doctor` checks, and check the power")
    if report.buffer_reason != BufferReason.SHORTEST:
        raise UserError("the audio interface went away; check its cable and power, and try again")
    return report


def store_buffer(report: CardReport, memory: CardMemory) -> str:
    memory.remember_buffer(report.name, report.buffer)
    found = f"{report.delay_ms:.1f} ms ({report.delay_frames} frames, in periods of {report.buffer.period_frames})"
    try:
        memory.sync()
    except OSError as error:
        raise UserError(f"{found} holds, but cannot be saved ({error.strerror}); check STOMPTUNE_STATE_DIR") from None
    return f"{found} holds. The pedal will use it for this card."
