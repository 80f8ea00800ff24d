"""The audio process: wires the loop to ALSA and the engine. The supervisor starts it with `python -m`."""

import functools
import json
import logging
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from stomptune.appliance.daemon.audio.audio_loop import AudioLoop
from stomptune.appliance.daemon.audio.realtime import enter_real_time
from stomptune.appliance.daemon.processes import EXIT_USER_ERROR, StopSignal, log_to_stderr
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.shared_memory import SharedMemory
from stomptune.drivers.audio.alsa_discovery import open_card, silence_alsa_messages
from stomptune.drivers.audio.mixer.levels import set_mixer
from stomptune.drivers.audio.sound_card import CardRequest, Recall, SoundCard
from stomptune.support.errors import UserError
from stomptune.support.extras import require

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

log = logging.getLogger(__name__)


@functools.lru_cache(maxsize=1)
def _warm_engine(rate_hz: int) -> "Engine":
    engine = load_engine(rate_hz, announce=log.info)
    engine.warm_up()
    return engine


def _open_card_or_plain(alsa: Any, request: CardRequest, plain: CardRequest, recall: Recall) -> SoundCard:
    """What every card refuses ends the run if a flag asked for it, but not if the configuration did."""
    try:
        return open_card(alsa, request, recall)
    except UserError as error:
        if plain == request:
            raise
        card = open_card(alsa, plain, recall)
        fault = f"The audio settings in the hardware configuration do not suit the card, so they are ignored: {error}"
        card.grant = replace(card.grant, faults=(fault,))
        return card


def main(descriptor: str, request_json: str, plain_request_json: str) -> int:
    log_to_stderr()
    request, plain = (CardRequest.from_fields(json.loads(text)) for text in (request_json, plain_request_json))
    shared = SharedMemory(int(descriptor))
    try:
        alsa = require("alsaaudio", "pedal")
        silence_alsa_messages()
        loop = AudioLoop(
            functools.partial(_open_card_or_plain, alsa, request, plain),
            _warm_engine,
            shared,
            set_mixer=lambda grant: set_mixer(alsa, grant, request),
        )
        # Compile before taking real-time priority, and before a card is there to be kept waiting.
        loop.load_engine(request.rate_hz)
        enter_real_time()
        with StopSignal() as stop:
            loop.run(stop.received)
    except UserError as error:
        log.error("%s", error)
        return EXIT_USER_ERROR
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
