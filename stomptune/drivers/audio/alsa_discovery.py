"""Finding the audio interface among ALSA's cards, by name, since the numbers change from boot to boot."""

import contextlib
import ctypes
import re
from dataclasses import dataclass, replace
from typing import Any

from stomptune.drivers.audio.alsa_card import AlsaCard
from stomptune.drivers.audio.sound_card import BY_FLAG, CardChoices, CardLacks, CardRequest, CardUnavailable, Recall
from stomptune.support.errors import UserError

_BUILT_IN_OUTPUT = re.compile(r"hdmi|bcm2835", re.IGNORECASE)
_IGNORE_ALSA_MESSAGE = ctypes.CFUNCTYPE(None)(lambda: None)


@dataclass(frozen=True)
class _Card:
    identifier: str
    name: str
    long_name: str

    @property
    def device(self) -> str:
        return f"hw:CARD={self.identifier},DEV=0"


def open_card(alsa: Any, request: CardRequest, recall: Recall = lambda name: CardChoices()) -> AlsaCard:
    """Open what the request names, or else the first interface that both records and plays as asked.

    If none has the input or format that a file asks for, one plays without that, and its grant says so.
    """
    faults: list[str] = []
    while True:
        try:
            card = _open_first(alsa, request, recall)
        except CardLacks as lack:
            if (origin := request.origins.get(lack.field_name, BY_FLAG)) == BY_FLAG:
                raise
            faults.append(f"{origin}: {lack}")
            request = request.without(lack.field_name)
        else:
            card.grant = replace(card.grant, faults=tuple(faults))
            return card


def _open_first(alsa: Any, request: CardRequest, recall: Recall) -> AlsaCard:
    cards = _list_cards(alsa)
    interfaces = [card.device for card in cards if not _BUILT_IN_OUTPUT.search(f"{card.identifier} {card.name}")]
    capture = _resolve(alsa, request.capture, cards)
    playback = _resolve(alsa, request.playback, cards)
    if capture and playback:
        pairs = [(capture, playback)]
    elif named := capture or playback:
        pairs = [(capture or other, playback or other) for other in (named, *interfaces)]
    else:
        pairs = [(device, device) for device in interfaces]

    # Keyboards and webcams are cards too. Trying to open both directions is what tells them apart.
    reasons, refusals = [], []
    for pair in pairs:
        try:
            return AlsaCard(alsa, *pair, request, recall)
        except CardUnavailable as error:
            reasons.append(str(error))
        except UserError as refusal:
            refusals.append(refusal)
    if refusals:
        raise refusals[0]
    present = ", ".join(f"{card.identifier} ({card.name})" for card in cards) or "none"
    raise CardUnavailable("; ".join([*dict.fromkeys(reasons), f"cards present: {present}"]))


def silence_alsa_messages() -> None:
    """Stop libasound printing at every failed open, which would fill the log while we wait for a card."""
    with contextlib.suppress(OSError):
        ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(_IGNORE_ALSA_MESSAGE)


def _list_cards(alsa: Any) -> list[_Card]:
    """USB cards come first, ahead of a computer's own sound chip."""
    try:
        numbered = zip(alsa.card_indexes(), alsa.cards(), strict=True)
        cards = [_Card(identifier, *alsa.card_name(number)) for number, identifier in numbered]
    except (alsa.ALSAAudioError, ValueError) as error:  # one came or went while we listed them
        raise CardUnavailable(f"cannot list the cards: {error}") from None
    return sorted(cards, key=lambda card: "usb" not in card.long_name.lower())


def _resolve(alsa: Any, name: str | None, cards: list[_Card]) -> str | None:
    """Turn a card's name, or part of it, into its hw: device. Anything else is taken as an ALSA PCM."""
    if not name:
        return None
    wanted = name.casefold()
    matches = [card for card in cards if wanted == card.identifier.casefold()]
    matches += [card for card in cards if wanted in card.name.casefold()]
    return matches[0].device if matches and name not in alsa.pcms() else name
