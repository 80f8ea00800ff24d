"""The MIDI page."""

from stomptune.appliance.settings.kinds import SWITCH, Choice
from stomptune.appliance.settings.setting import Recall, Setting

_MIDI_CHANNEL = Choice(
    ("omni", *(str(channel) for channel in range(1, 17))),
    {"all": "omni", "any": "omni"} | {f"0{channel}": str(channel) for channel in range(1, 10)},
    summary="omni or 1 to 16",
)

ROWS = (
    Setting(
        "midi_mode",
        Choice(("target", "keys_only", "harmony", "off")),
        default="target",
        group="MIDI",
        label="Mode",
        help="`target`: held keys are the targets, and the scale is when none is held. "
        "`keys_only`: no key, no correction. `harmony`: keys play the voices, and the scale is the target. "
        "`off`: keys and wheels are ignored.",
        kept_by="keep_midi_mode",
        cc=111,
        cc_bands=("target", "keys_only", "harmony", "off"),
    ),
    Setting(
        "keep_midi_mode",
        SWITCH,
        default="off",
        group="MIDI",
        label="Keep mode",
        help="`on`: presets leave `midi_mode` alone, even those that are made for a keyboard.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "midi_channel",
        _MIDI_CHANNEL,
        default="omni",
        group="MIDI",
        label="Channel",
        help="The channel whose keys, controllers and program changes count. `omni` is all of them.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "midi_octave",
        Choice(("nearest", "played")),
        default="nearest",
        group="MIDI",
        label="Octave",
        help="`nearest`: a key stands for its note in the octave nearest the singer. `played`: for that very pitch, "
        "up to two octaves from the singer; a key further off is brought within that by octaves.",
        cc=112,
    ),
    Setting(
        "key_priority",
        Choice(("nearest", "newest")),
        default="nearest",
        group="MIDI",
        label="Priority",
        help="Which held key is the target. `nearest`: the one nearest the singer, for chords. "
        "`newest`: the one pressed last, for a tune played legato or with sustain.",
    ),
    Setting(
        "midi_control",
        SWITCH,
        default="on",
        group="MIDI",
        label="Control",
        help="`off` ignores Program Change, the CC map and clock, for a keyboard that sends them for another "
        "instrument. Learnt CCs still work.",
        recall=Recall.NEVER,
    ),
    Setting(
        "midi_clock",
        SWITCH,
        default="on",
        group="MIDI",
        label="Clock",
        help="`on`: while a device sends MIDI clock, its tempo stands in for `tempo_bpm`.",
        recall=Recall.NEVER,
    ),
)
