"""What the audio loop needs from a sound card. Importing this module does not load numpy."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Block: TypeAlias = "NDArray[np.float32]"

MAX_CHANNELS = 64


class Xrun(Exception):
    """Sound was lost because we were late. `start` recovers."""


class CardUnavailable(Exception):
    """The card is absent, busy or was unplugged. It may come back."""


@dataclass(frozen=True)
class CardRequest:
    """What to ask for. The card may grant another rate, period or period count."""

    capture: str | None = None
    playback: str | None = None
    rate_hz: int = 44100
    period_frames: int = 64
    periods: int = 3
    input_channel: int = 1  # counted from 1, as on the interface's front


@dataclass(frozen=True)
class CardGrant:
    """What the card agreed to."""

    description: str
    rate_hz: int
    period_frames: int
    delay_frames: int  # from capture to playback, in the buffers alone
    shares_clock: bool
    is_stereo: bool  # it has two outputs or more


class SoundCard(Protocol):
    """Capture and playback, a period at a time. `start`, `read` and `write` raise Xrun or CardUnavailable."""

    grant: CardGrant

    def start(self) -> None:
        """Throw away whatever is buffered and begin at exactly the granted delay."""

    def read(self, block: Block) -> None:
        """Wait for a period of the input channel."""

    def write(self, block: Block) -> None:
        """Queue a period for the outputs: mono, or a row each for left and right if the grant is stereo."""

    def close(self) -> None: ...
