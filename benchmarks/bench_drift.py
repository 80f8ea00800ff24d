"""A 997 Hz tone between two clocks 200 ppm apart, on fake interfaces and their clock."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ
from stomptune.appliance.engine_loader import load_engine
from testkit.card_profiles import high_speed, pcm2902, usb_microphone
from testkit.loop_rig import Listener, rig_for

_KINDS = {
    "PCM2902": lambda ppm: [pcm2902(capture_error_ppm=ppm)],
    "two cards": lambda ppm: [usb_microphone(capture_error_ppm=ppm), high_speed(playback_error_ppm=0)],
}
# An hour takes minutes, so each kind and each sign gets one.
_RUNS = (("PCM2902", -200, 60), ("two cards", 200, 60), ("PCM2902", 200, 5), ("two cards", -200, 5))


def measure() -> Iterator[Figure]:
    load_engine(RATE_HZ)
    for kind, ppm, minutes in _RUNS:
        cards = _KINDS[kind](ppm)
        listener, rig = Listener(cards[0], cards[-1]), rig_for(cards)
        rig.play(60 * minutes)
        delays_ms = listener.finish().delays_ms(rig.report.delay_ms)
        settled_ms = delays_ms[len(delays_ms) // minutes :]
        yield Figure(f"{kind}, capture {ppm:+d} ppm, {minutes} min: xruns", rig.status.xruns, "", 0, decimals=0)
        yield Figure("  clicks", listener.clicks, "", 0, decimals=0)
        yield Figure("  purity, the worst 1.5 s", min(listener.purities_db), "dB", at_least=90)
        yield Figure("  delay, furthest from the start's", np.abs(delays_ms - delays_ms[0]).max(), "ms", 0.5, 2)
        yield Figure("  delay, range after the first minute", np.ptp(settled_ms), "ms", decimals=2)
        yield Figure("  delay beyond the buffer's", np.median(settled_ms) - rig.report.delay_ms, "ms", 0.4, 2)
