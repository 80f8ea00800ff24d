"""The real drivers follow a card whose two clocks differ: snd-aloop, with its rate shifted one way and the other."""

import json
import statistics
from pathlib import Path

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import INSIDE_FOLDER
from image_build.boot_tests.harness.listening import PYTHON
from image_build.boot_tests.harness.pedal import HARDWARE_TOML, WIRING, Pedal, pedal_disk, switch_on

MINUTES = 6

_DRIFTS_PPM = (200, -200)  # of playback against capture
_SETTLING_SECONDS, _SECONDS = 30, 120
# So short that a pedal which does not follow the faster clock runs dry within that time.
_HARDWARE_TOML = HARDWARE_TOML.replace(b"periods = 8", b"periods = 4")
_LARGEST_CLICK = 0.001  # one lost frame gives 0.05 at the tone's steepest, and 0.002 at its crest
# By default an idle guest's clock follows the host's, and a late wake-up of QEMU would outlast this buffer.
_OWN_CLOCK = ("-icount", "shift=0,sleep=off")
_STRETCH_TOLERANCE_PPM = 50  # snd-aloop moves in steps of 4 ms, and one step in the settled 90 s is 44 ppm
_LEVELS = (0.99, 1.01)


def run(folder: Path) -> None:
    with pedal_disk(folder) as disk:
        disk.write_fat("hardware.toml", _HARDWARE_TOML)
        with switch_on(disk, folder, ["panel", "card"], _OWN_CLOCK) as pedal:
            pedal.rig("tap", WIRING.footswitches[0])  # in bypass, the tone must come back as it went in
            for drift_ppm in _DRIFTS_PPM:
                _check_follows(pedal, drift_ppm)
            (folder / "journal.log").write_text(pedal.journal())


def _check_follows(pedal: Pedal, drift_ppm: int) -> None:
    machine = pedal.machine
    pedal.rig("drift", drift_ppm)
    machine.run("systemctl restart stomptune")  # a real card drifts from the moment that it is opened
    machine.wait_until("grep -qs RUNNING /proc/asound/Loopback/pcm0c/sub0/status")
    seconds = json.loads(machine.run(f"{PYTHON} {INSIDE_FOLDER}/hold_tone.py {_SECONDS}"))
    xruns = pedal.state()["xruns"]
    claim = f"with playback at {drift_ppm:+} ppm, {_SECONDS} s pass with no xrun"
    check(xruns == 0, claim, f"xruns: {xruns}; spoilt seconds: {spoilt_seconds(seconds)}\n{pedal.journal()}")
    worst = max(second["click"] for second in seconds)
    claim = f"  and the tone comes back with no click or gap (the worst sample is off by {worst:.1e} of its peak)"
    check(len(seconds) == _SECONDS and not spoilt_seconds(seconds), claim, spoilt_seconds(seconds))
    stretches_ppm = [round(second["stretch_ppm"]) for second in seconds]
    settled_ppm = statistics.mean(stretches_ppm[_SETTLING_SECONDS:])
    claim = f"  and stretched to the other clock ({settled_ppm:+.0f} ppm)"
    check(abs(settled_ppm - drift_ppm) < _STRETCH_TOLERANCE_PPM, claim, stretches_ppm)


def spoilt_seconds(seconds: list[dict[str, float]]) -> dict[int, dict[str, float]]:
    return {
        number: second
        for number, second in enumerate(seconds)
        if second["click"] > _LARGEST_CLICK or not _LEVELS[0] < second["level"] < _LEVELS[1]
    }
