"""What is on the display, as plain values. Equal views are the same picture, so they need no redraw."""

from dataclasses import dataclass

FULL_BRIGHTNESS = 255
LARGEST_OFFSET = 2  # in pixels; screens leave this much spare to the right and below
LEVEL_STEPS = 20
MESSAGE_COLUMNS = 21
MESSAGE_LINES = 5
LIST_ROWS = 5


@dataclass(frozen=True)
class Tuner:
    sung: str = ""  # a note with its octave, or empty
    cents: int = 0  # of the sung pitch from that note
    target: str = ""
    level: int = 0  # 0 to LEVEL_STEPS
    threshold: int = 0  # the level from which the bleed guard takes a sound for the singer; 0 for none
    clipping: bool = False
    voice_notes: tuple[str, ...] = ()  # one for each harmony voice; empty while it is silent


@dataclass(frozen=True)
class Notice:
    """Stands in for the key and scale for a moment."""

    caption: str
    text: str
    device: str = ""  # the MIDI device that did it. While this shows, a push undoes its changes


@dataclass(frozen=True)
class SongCard:
    """Where the show is in its set list."""

    name: str
    number: str = ""  # such as 3/12
    tempo: str = ""
    following: str = ""  # the next song; empty at the end


@dataclass(frozen=True)
class Following:
    """Where the key comes from, while `follow` is on."""

    source: str
    has_key: bool = False  # until then the key on show is the knobs'
    is_sure: bool = False
    chord: str = ""
    trouble: str = ""  # why nothing can be followed


@dataclass(frozen=True)
class Home:
    key: str
    scale: str
    retune: str
    preset: str = ""
    preset_edited: bool = False
    bypassed: bool = False
    voices: tuple[int, ...] = ()  # the harmony voices in use, counted from 0
    effects: str = ""  # a mark for each that is heard
    cautions: tuple[str, ...] = ()  # surprising settings, the gravest first
    keyboard: bool = False
    locked: bool = False
    fault: bool = False
    hot: bool = False
    tuner: Tuner = Tuner()
    silence_reason: str = ""  # why there is no sound; it takes the tuner's place
    overload_advice: str = ""  # what to change; it also takes the tuner's place
    notice: Notice | None = None
    song: SongCard | None = None
    talking: bool = False
    follow: Following | None = None


@dataclass(frozen=True)
class KeySearch:
    """Find my key. It shows the request until there is a key."""

    request: str = ""
    trouble: str = ""
    key: str = ""
    scale: str = ""
    is_sure: bool = False


@dataclass(frozen=True)
class Row:
    label: str
    value: str = ""
    level: int | None = None  # 0 to LEVEL_STEPS, for a meter between the two


@dataclass(frozen=True)
class Listing:
    title: str
    rows: tuple[Row, ...]  # only the visible ones
    selected: int  # among those
    first: int  # how many rows are above them
    count: int


@dataclass(frozen=True)
class ValueEdit:
    title: str
    value: str
    position: float  # 0 to 1 through the range
    default: str
    level: int | None = None  # 0 to LEVEL_STEPS, for a meter in the default's place


@dataclass(frozen=True)
class ScaleKeyboard:
    roles: tuple[int, ...]  # NOTE_* from C upwards
    cursor: int
    caption: str


@dataclass(frozen=True)
class NameEntry:
    name: str  # padded with spaces
    cursor: int
    wheel: str  # the characters on either side of the chosen one, which is in the middle


@dataclass(frozen=True)
class Confirmation:
    question: str
    subject: str
    yes: bool


@dataclass(frozen=True)
class Message:
    title: str
    lines: tuple[str, ...]
    page: int = 1
    pages: int = 1
    is_warning: bool = True


@dataclass(frozen=True)
class Asleep:
    """One short line that roams the dark display."""

    text: str
    moves: int


Screen = Home | KeySearch | Listing | ValueEdit | ScaleKeyboard | NameEntry | Confirmation | Message | Asleep


@dataclass(frozen=True)
class View:
    screen: Screen
    brightness: int = FULL_BRIGHTNESS
    offset: tuple[int, int] = (0, 0)
