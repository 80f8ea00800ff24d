"""The Harmony page, and a page for each voice."""

from stomptune.appliance.settings.groups.effects import FORMANT
from stomptune.appliance.settings.intervals import IntervalChoice
from stomptune.appliance.settings.kinds import LEVEL, SWITCH, Number, stops
from stomptune.appliance.settings.setting import Recall, Setting
from stomptune.dsp.patch import LONGEST_LATENESS_SECONDS, VOICE_COUNT

# The setting for each harmony voice's interval. Its other settings start with the same name.
VOICE_SETTINGS = tuple(f"voice{number}" for number in range(1, VOICE_COUNT + 1))


def _voice_settings(index: int) -> tuple[Setting, ...]:
    name, group = VOICE_SETTINGS[index], f"Voice {index + 1}"
    return (
        Setting(
            name,
            IntervalChoice(),
            default="off",
            group=group,
            label="Interval",
            help="The voice's note, counted from the note that the singer is aiming at.",
            cc=(85, 86, 87, 89)[index],
        ),
        Setting(
            f"{name}_db",
            LEVEL,
            default=0.0,
            group=group,
            label="Level",
            help="0 is the singer's own loudness.",
            cc=20 + index,
        ),
        Setting(
            f"{name}_pan",
            Number(stops(-100, (100, 5)), "%"),
            default=0.0,
            group=group,
            label="Pan",
            help="From left (-100) to right (100), where the output is stereo.",
            cc=24 + index,
        ),
        Setting(
            f"{name}_detune_cents",
            Number(stops(-50, (50, 1)), "cents"),
            default=0.0,
            group=group,
            label="Detune",
            help="A few cents make the voice sound like another singer.",
            cc=28 + index,
        ),
        Setting(
            f"{name}_delay_ms",
            Number(stops(0, (1000 * LONGEST_LATENESS_SECONDS, 1)), "ms"),
            default=0.0,
            group=group,
            label="Delay",
            help="How far the voice sings behind the lead.",
            cc=(3, 9, 14, 15)[index],
        ),
        Setting(f"{name}_formant_st", FORMANT, 0.0, group, "Formant", "Moves the voice's vowel, and not its pitch."),
    )


ROWS = (
    Setting(
        "harmony",
        SWITCH,
        default="on",
        group="Harmony",
        label="Harmony",
        help="`off` silences the voices and puts the lead back at its own level.",
        recall=Recall.NEVER,
        cc=115,
    ),
    Setting(
        "lead_db",
        LEVEL,
        default=0.0,
        group="Harmony",
        label="Lead",
        help="The level of the singer's own line while `harmony` is on. `off` leaves only the voices. "
        "With no voice set, `off` and levels under -20 dB count as 0.",
        cc=118,
    ),
    *(setting for index in range(VOICE_COUNT) for setting in _voice_settings(index)),
)
