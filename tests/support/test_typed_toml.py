"""No file, however odd, costs the TOML reader a traceback or much time or memory."""

import subprocess
import sys
from pathlib import Path

import pytest

from stomptune.appliance.settings.hardware_config import HardwareConfig, load_hardware_config
from stomptune.appliance.settings.presets import SLOT_COUNT, Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_file import PresetFile, read_preset_file, write_preset_file

ROOT = Path(__file__).parents[2]
READ_STDIN = "import sys, tests.support.toml_fuzz as fuzz; fuzz.read_under_caps(sys.stdin.buffer.read())"


def numbered(line, count):
    return "".join(f"k{number}{line}\n" for number in range(count))


ODD_FILES = {
    "997 dotted parts": ("a." * 996 + "a = 1", "line 1: This name has too many parts"),
    "deep inline tables": ("a=" + "{a=" * 100 + "1" + "}" * 100, "line 1: This name has too many parts"),
    "bare carriage returns": ("\r" * 1_000_000 + "?", "line 1000001: Cannot read"),
    "a huge heading": ("[" + "a." * 200_000 + "a]\n" + numbered("=1", 400), "line 1: The heading is too long"),
    "a huge second line": ("a = [\n{" + "a." * 200_000 + "a = 1}]", "line 1: Cannot read"),
    "countless keys": (numbered("=1", 100_000), "too many lines"),
    "countless headings": ("[a]\n" * 250_000, "too many lines"),
    "countless inline keys": (numbered("={" + numbered("=1,", 200).replace("\n", "") + "z=1}", 400), "too many lines"),
    "names that swell when normalised": (numbered("\ufdfa" * 600 + "=1", 490), "line 1: The name is too long"),
    "runs of spaces": (numbered(" " * 1980 + "= a", 490), "There is no key"),
    "unclosed quotes": (numbered('=1 # "' + '\\"' * 980, 490), "There is no key"),
}


@pytest.mark.parametrize(("text", "words"), ODD_FILES.values(), ids=ODD_FILES)
def test_an_odd_file_is_refused_within_the_caps_and_the_defaults_apply(tmp_path, text, words):
    subprocess.run([sys.executable, "-c", READ_STDIN], input=text.encode(), cwd=ROOT, check=True)
    (tmp_path / "hardware.toml").write_bytes(text.encode())
    config = load_hardware_config(tmp_path / "hardware.toml")
    assert words in config.faults[0]
    assert config == HardwareConfig(faults=config.faults)


def test_spoilt_files_are_read_or_refused_within_the_caps():
    subprocess.run([sys.executable, "-m", "tests.support.toml_fuzz", "0", "79"], cwd=ROOT, check=True)


def test_a_full_bank_is_within_the_limits(tmp_path):
    bank = PresetFile(dict.fromkeys(range(SLOT_COUNT), Preset.from_settings("x" * 100, Settings(), with_scale=True)))
    write_preset_file(tmp_path / "presets.toml", bank)
    assert read_preset_file(tmp_path / "presets.toml") == bank
