"""The audio interface as the player knows it, and what the player has asked of it."""

from dataclasses import dataclass, field

from stomptune.appliance.card_messages import BufferReason, CardReport
from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.appliance.ui.views import Notice
from stomptune.drivers.audio.mixer.capture_gain import CaptureGain

_SHOWN_FAULTS = 3  # the log has them all
_BUFFER_CAPTIONS = {
    BufferReason.LENGTHENED: "Buffer lengthened to",
    BufferReason.SHORTEST: "Shortest buffer",
    BufferReason.NONE_HELD: "None held. Buffer stays",
    BufferReason.ON_TRIAL: "Keep singing. Trying",
}


@dataclass
class Interface:
    """Whoever runs the controller keeps `card`, `gain` and `save_fault` true, and takes the wishes away."""

    card: CardReport | None = None  # None where the sound is not a card's, as in the simulator
    gain: CaptureGain | None = None
    save_fault: str | None = None
    status: AudioStatus = field(default_factory=AudioStatus)
    shows_levels: bool = False
    wanted_input: int | None = None
    wanted_gain_db: float | None = None
    wants_search: bool = False

    @property
    def playing_card(self) -> CardReport | None:
        return self.card if self.status.card_state == CardState.RUNNING else None

    @property
    def is_searching(self) -> bool:
        return (card := self.playing_card) is not None and card.buffer_reason == BufferReason.ON_TRIAL

    @property
    def delay_text(self) -> str:
        status = self.status
        return f"{1000 * status.buffer_delay_frames / status.rate_hz:.1f} ms" if status.rate_hz else ""

    @property
    def buffer_notice(self) -> Notice | None:
        card = self.playing_card
        caption = card and _BUFFER_CAPTIONS.get(card.buffer_reason)
        return Notice(caption, f"{card.delay_ms:.1f} ms") if card and caption else None

    @property
    def faults(self) -> dict[str, str | None]:
        """By source."""
        card, lengthened = self.playing_card, None
        if card and card.buffer_reason == BufferReason.LENGTHENED:
            lengthened = (
                f"The sound kept dropping out.\nBuffer now: {card.delay_ms:.1f} ms\nTo shorten it, see Menu, Interface."
            )
        settings = card and "\n".join(card.faults.splitlines()[:_SHOWN_FAULTS])
        return {"card": settings or None, "buffer": lengthened, "card memory": self.save_fault}
