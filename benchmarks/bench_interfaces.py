"""The usual buffer on each kind of fake interface. These are a model's figures, with assumed timing."""

import bisect
import statistics
from collections.abc import Iterator

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ
from stomptune.appliance.engine_loader import load_engine
from testkit.card_profiles import PROFILES, seeded
from testkit.loop_rig import Listener, rig_for

_SEEDS = 3
_SETTLED_SECONDS, _SECONDS = 8.0, 10.0
_STALLS_MS = [tenths / 10 for tenths in range(1, 32)]


def _delays_ms(profile: str, seed: int) -> tuple[float, float]:
    """As heard, and as the pedal reports it."""
    cards = seeded(profile, seed)
    listener = Listener(cards[0], cards[-1])
    reported_ms = 1000 * rig_for(cards, seed=seed).play(2 * _SECONDS).status.buffer_delay_frames / RATE_HZ
    return float(listener.finish().delays_ms(reported_ms)[-1]), reported_ms


def _margin_ms(profile: str, from_seconds: float) -> float:
    def breaks(stall_ms: float) -> bool:
        rigs = (rig_for(seeded(profile, seed), seed=seed) for seed in range(_SEEDS))
        return any(rig.keep_stalling(stall_ms / 1000, _SECONDS, from_seconds).status.xruns for rig in rigs)

    return bisect.bisect_left(_STALLS_MS, True, key=breaks) / 10


def measure() -> Iterator[Figure]:
    load_engine(RATE_HZ)
    for profile in PROFILES:
        delays = [_delays_ms(profile, seed) for seed in range(_SEEDS)]
        yield Figure(f"{profile}: delay", statistics.mean(heard for heard, _ in delays), "ms")
        yield Figure("  error of the reported delay", max(abs(a - b) for a, b in delays), "ms", 0.5, decimals=2)
        yield Figure("  longest stall ridden out", _margin_ms(profile, _SETTLED_SECONDS), "ms", at_least=1)
        if cards := [card for card in PROFILES[profile]() if card.capture_error_ppm != card.playback_error_ppm]:
            label = f"  while {cards[0].identifier}'s clock is being measured"
            yield Figure(label, _margin_ms(profile, 0), "ms", at_least=1)
