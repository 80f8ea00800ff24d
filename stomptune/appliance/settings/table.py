"""Every setting, declared once. The command line, the menu, stored files and the reference page come from here."""

import re
from collections.abc import Mapping

from stomptune.appliance.settings.groups import effects, engine, follow, harmony, midi, scale, show, tuning
from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.notes import parse_pitch_class
from stomptune.appliance.settings.setting import Setting
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, did_you_mean, quoted

_ROWS = (
    *scale.ROWS,
    *follow.ROWS,
    *tuning.ROWS,
    *harmony.ROWS,
    *effects.ROWS,
    *show.ROWS,
    *midi.ROWS,
    *engine.ROWS,
)  # in the order of the menu

SETTINGS: Mapping[str, Setting] = {setting.name: setting for setting in _ROWS}
# What other pedals call them. By spelling alone, treble_db would lead to reverb_db.
_OTHER_NAMES = {
    "bpm": "tempo_bpm",
    "delay": "echo_db",
    "delay_db": "echo_db",
    "delay_feedback": "echo_feedback",
    "delay_ms": "echo_ms",
    "high_pass": "low_cut_hz",
    "hpf": "low_cut_hz",
    "treble_db": "air_db",
    "volume": "output_db",
}


def find_setting(text: str) -> Setting:
    """The setting with this name, however it is typed. `note_bb` and `note_a#` both find `note_as`."""
    name = re.sub(r"^voice_(?=\d)", "voice", as_name(text))  # the menu writes "Voice 1"
    if name in SETTINGS:
        return SETTINGS[name]
    if name.startswith("note_") and (pitch_class := parse_pitch_class(name.removeprefix("note_"))) is not None:
        return SETTINGS[NOTE_SETTINGS[pitch_class]]
    mend = (
        did_you_mean(text, {known: known for known in SETTINGS} | _OTHER_NAMES) or " `stomptune settings` lists them."
    )
    raise UserError(f"There is no setting {quoted(text)}.{mend}")
