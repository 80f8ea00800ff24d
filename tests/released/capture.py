"""Writes the files in `recorded/` from the code as it stands. They hold release 20b460d.

Run it only on a release, to add what that release promises, and never to make a failing test pass:
a failure means that someone's rig or sound would change. What is already recorded must come out the same.
"""

import itertools
import os
import shutil
import tempfile
from pathlib import Path

from stomptune.appliance.settings.hardware_config import TEMPLATE_PATH
from stomptune.appliance.settings.intervals import IntervalChoice
from stomptune.appliance.settings.kinds import Choice, Note, NumberOrWord
from stomptune.appliance.settings.notes import SCALES
from stomptune.appliance.settings.presets import FACTORY_PRESETS
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from tests.released.flags import describe_commands
from tests.released.recall import recall_rule
from tests.released.records import FOLDER, write_record
from tests.released.takes import TAKES, Studio
from tests.released.wiring import describe_wiring

# Spellings that patterns accept, and so no table lists. Each setting keeps those that it takes.
_WORDS = ("mute", "muted", "false", "no", "none", "automatic", "-inf", "-inf dB", "-∞")
_NUMBERS = ("0,25", ".25", "+5", "−5", "2e1", "0.02s", "0.02 sec", "0.02 seconds", "5 dB", "5Hz", "440 hertz")
_NUMBERS += tuple(f"20 {unit}" for unit in ("ms", "msec", "milliseconds", "%", "percent", "c", "ct", "cent", "cents"))
_CHOICES = ("Harmonic Minor", "harmonic-minor", "harmonicminor", "keys only", "keys-only", "ON")
_NOTES = (*(letter + sign for letter in "ABCDEFG" for sign in "#b"), "bb", "B♭", "F♯", "F sharp", "e-flat", "B♮")
_NOTES += ("B natural",)
_INTERVALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "octave", "8th", "8va", "oct", "1oct")
_INTERVALS += ("1 octave", "3rd", "up 3rd", "down 4th", "third above", "sixth below", "−5th", "7st", "7 semi")
_INTERVALS += ("7 semis", "1 semitone", "-5 semitones", "chord", "-chord", "chord 2")


def _spellings(kind):
    if isinstance(kind, IntervalChoice):
        return (*kind.names, *_INTERVALS, *_WORDS)
    if isinstance(kind, Note):
        return (*kind.names, *_NOTES)
    if isinstance(kind, Choice):
        return (*kind.names, *kind.aliases, *_CHOICES)
    if isinstance(kind, NumberOrWord):
        return (*kind.words, *_WORDS, *_spellings(kind.number))
    return (kind.format(kind.stops[0]), kind.format(kind.stops[-1]), *_NUMBERS)


def _describe_setting(setting):
    kind = setting.kind
    reads = {text: kind.format(value) for text in _spellings(kind) if (value := kind.parse(text)) is not None}
    return {
        "default": Settings().text(setting.name),
        "recall": recall_rule(setting.name, reads.values()),
        "values": [text for text, value in reads.items() if text == value],
        "spellings": {text: value for text, value in reads.items() if text != value},
    }


def _bands(setting):
    """Each band's first position, with its value. A spare band has None."""
    bands = {}
    for value, positions in itertools.groupby(range(128), setting.from_cc):
        bands[next(positions)] = None if value is None else setting.kind.format(value)
    return bands


def _grouped(descriptions):
    """Names with equal descriptions share one entry."""
    return {
        " ".join(name for name, other in descriptions.items() if other == description): description
        for description in descriptions.values()
    }


def _describe_preset(slot, preset):
    settings = preset.applied_to(Settings())
    changes = {name: text for name, text in settings.as_text().items() if text != Settings().text(name)}
    return {"program": slot, "changes": changes}


def capture(folder):
    os.environ["STOMPTUNE_STATE_DIR"] = str(folder)  # the owner's presets would come before the factory's
    (folder / "empty.toml").write_text("# Nothing is changed.\n")
    studio = Studio(folder)
    controllers = {f"{each.cc}:{name}": _bands(each) for name, each in SETTINGS.items() if each.cc is not None}
    write_record("commands", describe_commands(), 2)
    write_record("settings", _grouped({name: _describe_setting(each) for name, each in SETTINGS.items()}), 2)
    write_record("scales", SCALES, 1)
    write_record("presets", {each.name: _describe_preset(slot, each) for slot, each in enumerate(FACTORY_PRESETS)}, 1)
    write_record("controllers", _grouped(controllers), 1)
    write_record("wiring", describe_wiring(folder / "empty.toml"), 1)
    shutil.copyfile(TEMPLATE_PATH, FOLDER / "hardware.toml")
    write_record("sound", {name: studio.measure(take) for name, take in TAKES.items()}, 2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        capture(Path(scratch))
