"""Lists a card's mixer controls as hardware.toml would set them."""

from collections.abc import Iterable, Iterator
from typing import Any

from stomptune.doctor.findings import Finding, Verdict
from stomptune.drivers.audio.mixer.controls import opened_controls
from stomptune.drivers.audio.mixer.overrides import describe
from stomptune.drivers.audio.sound_card import CardUnavailable


def list_controls(alsa: Any, card_numbers: Iterable[int]) -> Iterator[Finding]:
    for number in dict.fromkeys(card_numbers):
        try:
            with opened_controls(alsa, number) as controls:
                lines = [line for control in controls for line in describe(control)]
        except CardUnavailable as reason:
            yield Finding(Verdict.WARN, f"cannot read the mixer ({reason}); check the levels in alsamixer")
        else:
            yield from (Finding(Verdict.OK, f"[mixer] {line}") for line in lines)
