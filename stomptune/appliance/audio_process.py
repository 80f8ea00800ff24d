"""The audio process: wires the loop to ALSA and the engine. The supervisor starts it with `python -m`."""

import functools
import json
import logging
import sys
from typing import TYPE_CHECKING

from stomptune.appliance.audio_loop import AudioLoop
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.processes import EXIT_USER_ERROR, StopSignal, log_to_stderr
from stomptune.appliance.realtime import enter_real_time
from stomptune.appliance.shared_memory import SharedMemory
from stomptune.drivers.alsa_discovery import open_card, silence_alsa_messages
from stomptune.drivers.sound_card import CardRequest
from stomptune.errors import UserError
from stomptune.extras import require

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

log = logging.getLogger(__name__)


@functools.lru_cache(maxsize=1)
def _warm_engine(rate_hz: int) -> "Engine":
    engine = load_engine(rate_hz, announce=log.info)
    engine.warm_up()
    return engine


def main(descriptor: str, request_json: str) -> int:
    log_to_stderr()
    request = CardRequest(**json.loads(request_json))
    try:
        alsa = require("alsaaudio", "pedal")
        silence_alsa_messages()
        # Compile before taking real-time priority, and before a card is there to be kept waiting.
        _warm_engine(request.rate_hz)
        loop = AudioLoop(lambda: open_card(alsa, request), _warm_engine, SharedMemory(int(descriptor)))
        enter_real_time()
        with StopSignal() as stop:
            loop.run(stop.received)
    except UserError as error:
        log.error("%s", error)
        return EXIT_USER_ERROR
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
