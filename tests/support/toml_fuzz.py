"""Feeds spoilt TOML to both of its users under caps: `python -m tests.support.toml_fuzz FIRST_SEED LAST_SEED`."""

import contextlib
import random
import resource
import signal
import sys
import tempfile
from pathlib import Path

from stomptune.appliance.settings.hardware_config import load_hardware_config
from stomptune.appliance.storage.preset_file import read_preset_file
from stomptune.support.errors import UserError
from stomptune.support.small_file import LARGEST_FILE_BYTES

_MOST_MEMORY_BYTES = 400 << 20
_MOST_PROCESSOR_SECONDS = 10  # for one file. Not a measure of speed: it only ends a runaway
_MOST_FAULT_CHARACTERS = 1000
_RELEASED = Path(__file__).parents[1] / "released"
_SAMPLES = [_RELEASED / name for name in ("format1/presets.toml", "format2/typed.toml", "recorded/hardware.toml")]
_PIECES = (
    *"[]{}=.,#\"'\\ \t\r\n\0-_+0a9é\xa0\ufeff\u0301\ufdfa²٣",
    *('"""', "'''", '\\"', "a.", "{a=", "= [", "\\u0000", "0x", "1e999", "nan", "inf", "1979-05-27T", "\r\n"),
    *("[mixer]\n", "[rig]\n", "[preset.1.later]\n", "[audio]\n", "key = ", "name = ", "tracking = ", "rate = "),
    *("[cc.1]\n", "[device.1]\n", "sets = amount\n", "from = ", "channel = ", "rule = "),
    *("[list.1]\n", "[[song]]\n", "[[step]]\n", "[step.later]\n", "a = {}\n", "sound = ", "deleted_sound = ", "a=b,"),
)


def spoilt(seed):
    chance = random.Random(seed)
    lines = chance.choice(_SAMPLES).read_text("utf-8").splitlines()
    for _ in range(chance.randint(1, 4)):
        index = chance.randrange(len(lines))
        line = lines[index][:4000]
        run = "".join(chance.choices(_PIECES, k=chance.randint(1, 2))) * chance.choice((1, 1, 1, 3, 900, 200_000))
        cut = chance.choice((0, len(line), line.find("=") + 1, chance.randint(0, len(line))))
        lines[index] = line = line[:cut] + run + chance.choice((line[cut:], line[cut:], ""))
        if chance.random() < 0.05:
            lines[index:index] = (f"k{number}{line}" for number in range(LARGEST_FILE_BYTES // (len(line) + 8)))
    encoding = chance.choice(("utf-8",) * 6 + ("utf-16", "utf-32", "cp1252"))
    return "\n".join(lines).encode(encoding, "replace")[:LARGEST_FILE_BYTES]


def _give_up(*_):
    raise SystemExit("over the cap on time")


def read_under_caps(content):
    """Raises unless each reader answers, or refuses in a few short lines. The caps stay on the process."""
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    signal.signal(signal.SIGPROF, _give_up)
    with tempfile.NamedTemporaryFile() as file:
        file.write(content)
        file.flush()
        signal.setitimer(signal.ITIMER_PROF, _MOST_PROCESSOR_SECONDS)
        faults = list(load_hardware_config(Path(file.name)).faults)
        try:
            read_preset_file(Path(file.name))
        except UserError as error:
            faults.append(str(error))
    assert len(faults) < 1000
    assert all(len(fault) < _MOST_FAULT_CHARACTERS and fault.isprintable() for fault in faults)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(print, f"Seed {seed} failed.", file=sys.stderr)
            read_under_caps(spoilt(seed))
            on_failure.pop_all()
