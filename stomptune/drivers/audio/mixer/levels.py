"""Sets a newly found card's mixer: the usual levels, then the owner's."""

import contextlib
import re
from typing import Any

from stomptune.drivers.audio.card_traits import CardTraits
from stomptune.drivers.audio.mixer.controls import Control, opened_controls
from stomptune.drivers.audio.mixer.overrides import apply_overrides
from stomptune.drivers.audio.sound_card import CardGrant, CardRequest, CardUnavailable

# Only controls known by name are touched. Others include phantom power, and routes that would howl.
_OUTPUT = re.compile(r"\b(pcm|speakers?|headphones?|headset|master|output|line out|clock selector)\b", re.IGNORECASE)
_ROUTE = re.compile(r"\b(mic\w*|monitor\w*|mix\w*|in|input|loopback|side ?tone)\b|->", re.IGNORECASE)
_SIDETONE = re.compile(r"(headset )?(mic|microphone|side ?tone)", re.IGNORECASE)
_INPUT = re.compile(r"(headset )?(mic|microphone)|headset|capture|line|pcm", re.IGNORECASE)
_AUTOMATIC_GAIN = re.compile(r"(mic )?(auto gain control|agc)", re.IGNORECASE)


def set_mixer(alsa: Any, grant: CardGrant, request: CardRequest) -> list[str]:
    """Returns what was wrong with the owner's settings. A mixer that fails never stops the sound."""
    numbers = [number for number in dict.fromkeys((grant.capture_card, grant.playback_card)) if number >= 0]
    for number in () if request.keeps_levels else numbers:
        with contextlib.suppress(CardUnavailable, alsa.ALSAAudioError):
            traits = CardTraits(number, *alsa.card_name(number))
            if traits.is_usb:  # a laptop's own speakers at full level would howl into its microphone
                _set_usual_levels(alsa, traits, number == grant.capture_card, number == grant.playback_card)
    return apply_overrides(alsa, numbers, request.mixer, grant.name)


def _set_usual_levels(alsa: Any, traits: CardTraits, records: bool, plays: bool) -> None:
    def is_output(name: str) -> bool:
        return bool(_OUTPUT.search(name) or name.strip() == traits.name) and not _ROUTE.search(name)

    def is_known(name: str) -> bool:
        return is_output(name) or any(kind.fullmatch(name) for kind in (_SIDETONE, _INPUT, _AUTOMATIC_GAIN))

    with opened_controls(alsa, traits.number, is_known) as controls:
        for control in controls:
            if plays and is_output(control.name):
                _set_to_unity(control)
            may_be_the_input = _INPUT.fullmatch(control.name) and not control.playback.has_direction
            if plays and _SIDETONE.fullmatch(control.name) and not may_be_the_input:
                control.playback.turn(on=False)
            if records and _INPUT.fullmatch(control.name):
                control.capture.turn(on=True)
            if records and _AUTOMATIC_GAIN.fullmatch(control.name):
                for side in control.sides:
                    side.turn(on=False)


def _set_to_unity(control: Control) -> None:
    if range_db := control.playback.range_db:
        control.playback.set_db(min(max(0, range_db[0]), range_db[1]))
    control.playback.turn(on=True)
