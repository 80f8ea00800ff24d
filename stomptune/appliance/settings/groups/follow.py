"""The Follow page."""

from stomptune.appliance.settings.kinds import Choice
from stomptune.appliance.settings.setting import Recall, Setting

_INPUTS = 8

ROWS = (
    Setting(
        "follow",
        Choice(
            ("off", "keyboard", "guitar", "voice"),
            {"none": "off", "no": "off", "false": "off", "keys": "keyboard", "midi": "keyboard", "piano": "keyboard"},
        ),
        default="off",
        group="Follow",
        label="Follow",
        help="Where the key comes from, and from a keyboard or guitar the chord. "
        "The knobs' key applies until one is found.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "guitar_input",
        Choice(("auto", *map(str, range(1, _INPUTS + 1))), summary=f"auto or 1 to {_INPUTS}"),
        default="auto",
        group="Follow",
        label="Guitar in",
        help="The interface's input for the guitar. `auto` is the first that the microphone is not on.",
        recall=Recall.NEVER,
    ),
    Setting(
        "guitar_out",
        Choice(("off", "right"), {"none": "off", "no": "off", "false": "off", "2": "right"}),
        default="off",
        group="Follow",
        label="Guitar out",
        help="`right` passes the guitar untouched to the right output, and puts the voice on the left in mono. "
        "`off` leaves the guitar out.",
        recall=Recall.NEVER,
    ),
)
