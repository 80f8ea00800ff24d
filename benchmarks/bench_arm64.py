"""arm64 instructions for each 64-frame block, call included, counted by QEMU in the image. Loads are ESTIMATES."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from benchmarks.bench_block_time import CHANNEL, CHORDS, EVERYTHING_ON, FOUR_VOICES, PERIOD_MICROSECONDS
from benchmarks.figure import Figure
from benchmarks.measures.material import PERIOD_FRAMES, RATE_HZ, singing
from image_build.boot_tests.harness.checks import Failure
from image_build.boot_tests.harness.disk import INSIDE_FOLDER, scratch_disk
from image_build.boot_tests.pi_card import DEVICE_TREE, boot_pi
from image_build.layout import BUILD, ENGINE_CACHE, ENVIRONMENT, PI, PROJECT, SITE_PACKAGES, VENV
from stomptune.appliance.compile_cache import folder_name
from stomptune.drivers.audio.sound_card import Block
from testkit.guitar import strummed
from testkit.rigs import RigError

_CASES = {
    "default lead": (),
    "four voices in stereo": FOUR_VOICES,
    "four voices, tone, echo and reverb": (*FOUR_VOICES, *CHANNEL),
    "everything on": EVERYTHING_ON,
}
_MOST_PI_4_PERCENT = 15
# The clock in MHz, and an assumed number of instructions a cycle: a quarter of the most that the in-order Cortex-A53
# can issue, and a third for the Cortex-A72. QEMU models neither pipelines nor caches.
_BOARDS = {"Pi 3": (1200, 0.5), "Pi 4": (1500, 1.0)}
_EXCERPTS = 10
_EXCERPT_FRAMES = 512 * PERIOD_FRAMES
# It stands in for systemd, so nothing else runs and adds to the count.
_INIT = f"""#!/bin/sh
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /tmp
set -a
. /{ENVIRONMENT}
/{VENV}/bin/python {INSIDE_FOLDER}/arm64_guest.py
echo "@@status $?"
sleep 60
"""


def why_unusable(build: Path) -> str | None:
    if not (build / "disk.img").exists():
        return "there is no arm64 image yet"
    root = build / "root"
    if not (root / ENGINE_CACHE / folder_name(PROJECT / "stomptune" / "dsp", root / SITE_PACKAGES)).is_dir():
        return "the arm64 image holds an engine from other sources"
    return None


def count_instructions(build: Path, sound: Block, cases: Mapping[str, Sequence[str]]) -> dict[str, dict[str, float]]:
    """The mean, median and p99.9 for each case's settings. It boots a copy of the disk."""
    job = {"rate_hz": RATE_HZ, "frames": PERIOD_FRAMES, "cases": cases}
    with tempfile.TemporaryDirectory() as name, scratch_disk(build / "disk.img", Path(name)) as disk:
        disk.add(
            {
                "/usr/sbin/init": _INIT.encode(),
                f"{INSIDE_FOLDER}/arm64_guest.py": Path(__file__).with_name("arm64_guest.py").read_bytes(),
                f"{INSIDE_FOLDER}/job.json": json.dumps(job).encode(),
                f"{INSIDE_FOLDER}/sound.raw": sound.astype("<f4").tobytes(),
                f"{INSIDE_FOLDER}/guitar.raw": np.resize(strummed(CHORDS), len(sound)).astype("<f4").tobytes(),
            }
        )
        files = build / "vmlinuz", build / "initrd.img", build / "boot" / DEVICE_TREE
        with boot_pi(disk, Path(name), *files, (build / "cmdline.txt").read_text().strip()) as machine:
            status = machine.console.wait_for(r"@@status (\d+)\n")[1]
            console = machine.console.text
    if status != "0":
        raise Failure(f"the engine did not run in the image:\n{console[-1000:]}")
    return dict(json.loads(line) for line in re.findall(r"@@counts (.*)\n", console))


def excerpts(sound: Block) -> Block:
    """Evenly spread, since emulating all of the singing would take too long."""
    if len(sound) <= _EXCERPTS * _EXCERPT_FRAMES:
        return sound[: len(sound) // PERIOD_FRAMES * PERIOD_FRAMES]
    starts = np.linspace(0, len(sound) - _EXCERPT_FRAMES, _EXCERPTS).astype(int)
    return np.concatenate([sound[start : start + _EXCERPT_FRAMES] for start in starts])


def figures(counts: Mapping[str, Mapping[str, float]]) -> Iterator[Figure]:
    for label, found in counts.items():
        for statistic, count in found.items():
            yield Figure(f"{label}, {statistic}", count, "instructions", decimals=0)
    for board, (megahertz, per_cycle) in _BOARDS.items():
        yield Figure(f"assumed for a {board} at {megahertz} MHz", per_cycle, "instructions a cycle")
        for label, found in counts.items():
            for statistic in ("mean", "p99.9"):
                share = found[statistic] / (megahertz * per_cycle * PERIOD_MICROSECONDS)
                most = _MOST_PI_4_PERCENT if (board, statistic) == ("Pi 4", "mean") else None
                yield Figure(f"ESTIMATE for a {board}, {label}, {statistic}", 100 * share, "% of a core", most)


def measure() -> Iterator[Figure]:
    build = BUILD / PI.name
    if reason := why_unusable(build):
        raise RigError(f"{reason}; run: make image")
    try:
        yield from figures(count_instructions(build, excerpts(singing()[1]), _CASES))
    except Failure as failure:
        raise RigError(str(failure)) from None
