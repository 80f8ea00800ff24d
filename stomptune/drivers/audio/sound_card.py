"""What the audio loop needs from a sound card. Importing this module does not load numpy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from stomptune.drivers.audio.buffers import Buffer
from stomptune.support.errors import UserError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Block: TypeAlias = "NDArray[np.float32]"

MAX_CHANNELS = 64
LONGEST_CARD_NAME = 100
MOST_REMEMBERED_CARDS = 32
FORMAT_NAMES = ("S32_LE", "S24_3LE", "S24_LE", "FLOAT_LE", "S16_LE")  # best first
BY_FLAG = "the command line"


class Xrun(Exception):
    """Sound was lost because we were late. `start` recovers."""


class CardUnavailable(Exception):
    """The card is absent, busy or was unplugged. It may come back."""


class CardLacks(UserError):
    """The card has no such input or format."""

    def __init__(self, field_name: str, message: str) -> None:
        super().__init__(message)
        self.field_name = field_name  # of the request


class MixerSetting(NamedTuple):
    control: str
    value: str
    origin: str  # the file and line


@dataclass(frozen=True)
class CardRequest:
    """What to ask for. The card may grant another rate, period or period count."""

    capture: str | None = None
    playback: str | None = None
    rate_hz: int = 44100
    period_frames: int = 64
    periods: int = 3
    input_channel: int = 1  # counted from 1, as on the interface's front
    format_name: str | None = None
    keeps_levels: bool = False  # of the mixer, apart from the settings below
    mixer: tuple[MixerSetting, ...] = ()
    origins: Mapping[str, str] = field(default_factory=dict, compare=False)  # where the owner set each field

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> "CardRequest":
        """As they come back from JSON."""
        return cls(**{**fields, "mixer": tuple(MixerSetting(*setting) for setting in fields["mixer"])})

    def sets(self, *names: str) -> bool:
        """Whether the owner chose any of these fields. What the owner leaves, the pedal chooses for each card."""
        return any(name in self.origins or getattr(self, name) != getattr(CardRequest, name) for name in names)

    @property
    def buffer(self) -> Buffer | None:
        is_set = self.sets("period_frames", "periods")
        return Buffer(self.period_frames, self.period_frames * self.periods) if is_set else None

    def with_flags(self, flags: Mapping[str, Any]) -> "CardRequest":
        return replace(self, **flags, origins={**self.origins, **dict.fromkeys(flags, BY_FLAG)})

    def without(self, name: str) -> "CardRequest":
        origins = {other: origin for other, origin in self.origins.items() if other != name}
        return replace(self, **{name: getattr(CardRequest, name)}, origins=origins)


@dataclass(frozen=True)
class CardChoices:
    """What was chosen earlier for one card. It counts only where the request is silent."""

    buffer: Buffer | None = None
    input_channel: int | None = None
    least_inputs: int = 1  # to open if the card has them, for a guitar


Recall = Callable[[str], CardChoices]  # by the card's name


@dataclass(frozen=True)
class CardGrant:
    """What the card agreed to."""

    description: str
    name: str  # the model's, which unlike ALSA's identifier tells one Scarlett from another
    capture_card: int  # ALSA's number, or -1 for a plugin
    playback_card: int
    rate_hz: int
    period_frames: int
    delay_frames: int  # from capture to playback, in the buffers alone
    buffer: Buffer  # as asked for
    usual_buffer: Buffer  # for this kind of card
    buffer_is_set: bool  # by the owner
    inputs: int
    input_is_set: bool
    is_stereo: bool  # it has two outputs or more
    expects_drift: bool  # capture and playback probably have a clock each
    faults: tuple[str, ...] = ()  # settings that it lacks, and plays without

    @property
    def longest_write_frames(self) -> int:
        """A resampled period can be a little longer."""
        return self.period_frames + 2 + self.period_frames // 256


class SoundCard(Protocol):
    """Capture and playback, a period at a time. All that moves or counts sound raises Xrun or CardUnavailable."""

    grant: CardGrant

    @property
    def input_channel(self) -> int: ...

    def choose_input(self, channel: int | None) -> None:
        """None, or one that it lacks, stands for the card's usual microphone. An input set by the owner stays."""

    @property
    def lacks_guitar_input(self) -> bool:
        """One is chosen, and it is not open or the microphone is on it."""

    def choose_guitar(self, channel: int | None) -> None:
        """0 is the first input that the microphone is not on, and None is no guitar."""

    def might_open(self, inputs: int) -> bool:
        """Whether it has fewer inputs open, and opening it again might give so many."""

    def start(self) -> None:
        """Throw away whatever is buffered and begin at the granted delay."""

    def read(self, block: Block) -> None:
        """Wait for a period of the input channel."""

    def read_guitar(self, block: Block) -> bool:
        """The guitar in the period just read. False if there is none, and then `block` is left as it was."""

    def measure_delay_frames(self) -> int | None:
        """The buffers' delay, right after a read, in steps as coarse as 1 ms. None for a PCM with no card's clock."""

    def measure_inputs(self) -> Sequence[float]:
        """Each input's peak in the period just read."""

    def write(self, block: Block) -> None:
        """Queue a period for the outputs: mono, or a row each for left and right if the grant is stereo."""

    def write_resampled(self, block: Block, frames: int) -> None:
        """Queue the start of a block that has the grant's `longest_write_frames`."""

    def close(self) -> None: ...
