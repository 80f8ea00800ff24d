"""From the audio and mixer sections of hardware.toml to what the pedal asks of a card."""

from collections.abc import Mapping, Sequence
from typing import Any

from stomptune.drivers.audio.sound_card import CardRequest, MixerSetting
from stomptune.support.errors import UserError
from stomptune.support.typed_toml import Entry

_FIELDS = {
    "rate": "rate_hz",
    "format": "format_name",
    "period": "period_frames",
    "periods": "periods",
    "input_channel": "input_channel",
}
_FIRST_TEMPLATE_KEYS = {"card", "capture", "playback", "rate", "period", "periods", "input_channel"}
_LATER_KEYS = {"format", "levels"}  # an owner may add one of these, but both mean a later template
_FIRST_TEMPLATE_VALUES = ({"rate": 44100}, {"period": 64, "periods": 3}, {"input_channel": 1})
_MOST_MIXER_SETTINGS, _LONGEST_MIXER_TEXT = 64, 64  # they travel on a command line


def card_request(audio: Mapping[str, Any], origins: Mapping[str, str], mixer: Sequence[MixerSetting]) -> CardRequest:
    """`origins` has the file and line of each key that was written. A value of None is automatic."""
    chosen = {key: audio[key] for key in _FIELDS if audio[key] is not None}
    # Every pedal of the first release got a template that spells out its defaults. Those are nobody's choice.
    if origins.keys() >= _FIRST_TEMPLATE_KEYS and not origins.keys() >= _LATER_KEYS:
        for untouched in _FIRST_TEMPLATE_VALUES:
            if untouched.items() <= chosen.items():
                chosen = {key: value for key, value in chosen.items() if key not in untouched}
    return CardRequest(
        capture=audio["capture"] or audio["card"],
        playback=audio["playback"] or audio["card"],
        keeps_levels=bool(audio["levels"]),
        mixer=tuple(mixer),
        origins={_FIELDS[key]: origins[key] for key in chosen},
        **{_FIELDS[key]: value for key, value in chosen.items()},
    )


def mixer_setting(entry: Entry, origin: str, earlier: Sequence[MixerSetting]) -> MixerSetting:
    """Only the card can say whether it is right."""
    control = ".".join(entry.names[1:]).replace("_", " ")
    if len(earlier) >= _MOST_MIXER_SETTINGS:
        raise UserError(f"There are over {_MOST_MIXER_SETTINGS} mixer settings. Remove some.")
    if max(len(control), len(entry.text)) > _LONGEST_MIXER_TEXT:
        raise UserError("No mixer has so long a name. Copy it from the doctor's list.")
    return MixerSetting(control, entry.text, origin)
