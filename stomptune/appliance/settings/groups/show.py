"""The Show and Footswitches pages."""

from stomptune.appliance.settings.kinds import SWITCH, Choice, Number, stops
from stomptune.appliance.settings.setting import Recall, Setting

MOVES = ("next", "previous", "next_song", "previous_song")
TOGGLED_SETTINGS = {"bypass": "correction", "harmony": "harmony", "talk": "talk", "effects": "effects"}  # by action
HELD_ACTIONS = ("harmony_held", "talk_held", "effects_held", "first_note")  # these end when the foot lifts
SLOWEST_BPM, FASTEST_BPM = 30, 300

_ALIASES = {"none": "off", "correction": "bypass", "prev": "previous", "back": "previous"}
_TAP = Choice(("off", *TOGGLED_SETTINGS, *MOVES, "find_key", "tap_tempo"), _ALIASES)
_HOLD = Choice(("off", "momentary", *TOGGLED_SETTINGS, *MOVES, *HELD_ACTIONS, "find_key"), _ALIASES)


def _gesture_settings(switch: str, label: str, tap: str, hold: str) -> tuple[Setting, ...]:
    gestures = (
        ("tap", _TAP, tap, "What a tap does."),
        ("hold", _HOLD, hold, "What a hold does. `momentary` takes the tap back when you let go."),
    )
    return tuple(
        Setting(f"{switch}_{gesture}", kind, default, "Footswitches", f"{label} {gesture}", help, Recall.NEVER)
        for gesture, kind, default, help in gestures
    )


ROWS = (
    Setting(
        "talk",
        SWITCH,
        default="off",
        group="Show",
        label="Talk",
        help="`on` gives the plain voice, for speaking between songs. Tone and level stay, and no setting changes.",
        recall=Recall.NEVER,
    ),
    Setting(
        "tempo_bpm",
        Number(stops(SLOWEST_BPM, (60, 5), (160, 1), (200, 4), (FASTEST_BPM, 10)), "bpm"),
        default=120.0,
        group="Show",
        label="Tempo",
        help="The song's tempo, in quarter notes a minute, for `echo_note`.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "first_note_db",
        Number(stops(-50, (-10, 1)), "dBFS"),
        default=-30.0,
        group="Show",
        label="First note",
        help="The level at which the `first_note` action plays the key's root.",
        recall=Recall.NEVER,
    ),
    Setting(
        "step_through",
        Choice(("all", "own"), {"mine": "own"}),
        default="all",
        group="Footswitches",
        label="Presets",
        help="The presets that `next` and `previous` walk while no set list is chosen. `own` skips the factory's.",
        recall=Recall.NEVER,
    ),
    *_gesture_settings("left", "Left", tap="bypass", hold="momentary"),
    *_gesture_settings("right", "Right", tap="next", hold="harmony"),
    *_gesture_settings("both", "Both", tap="previous", hold="talk"),
    *_gesture_settings("third", "3rd", tap="previous", hold="previous_song"),
    *_gesture_settings("fourth", "4th", tap="talk", hold="first_note"),
)
