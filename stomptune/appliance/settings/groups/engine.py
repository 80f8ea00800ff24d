"""The Engine page."""

from stomptune.appliance.settings.kinds import SWITCH, Choice, Number, NumberOrWord, stops
from stomptune.appliance.settings.notes import VOICE_RANGES_HZ
from stomptune.appliance.settings.setting import Recall, Setting
from stomptune.dsp.methods import DETECTORS, SHIFTERS, Methods

_METHOD_BANDS = 8


def _method_setting(methods: Methods, purpose: str, cc: int) -> Setting:
    return Setting(
        methods.kind,
        Choice(methods.names),
        default=methods.default,
        group="Engine",
        label=methods.kind.title(),
        help=" ".join([purpose, *(f"`{method.name}` {method.help}." for method in methods.methods)]),
        kept_by="keep_methods",
        cc=cc,
        cc_bands=(*methods.names, *[None] * (_METHOD_BANDS - len(methods.names))),
    )


ROWS = (
    Setting(
        "range",
        Choice(tuple(VOICE_RANGES_HZ), {"mezzo_soprano": "mezzo", "contralto": "alto"}),
        default="full",
        group="Engine",
        label="Voice",
        help="Where to look for the pitch. A voice type rules out pitches that the singer cannot reach.",
        recall=Recall.IF_SAVED,
        cc=113,
    ),
    Setting(
        "bleed_guard",
        NumberOrWord(
            Number(stops(-80, (-60, 5), (-10, 1), (0, 5)), "dBFS"),
            {"off": "none|no|false", "auto": "automatic|on|yes|true"},
        ),
        default="auto",
        group="Engine",
        label="Guard",
        help="Sound that is not the singer passes uncorrected and gets no harmony. `auto` learns the singer and the "
        "band. A number is a fixed threshold on the RMS level above 200 Hz. `off` corrects whatever has a pitch.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "tracking",
        Number(stops(0.01, (0.4, 0.01))),
        default=0.35,
        group="Engine",
        label="Tracking",
        help="How much one cycle may differ from the next and still count as a pitch (the Hildebrand patent's eps). "
        "A note that is under way may differ more. "
        "Raise it for a breathy or rough voice; lower it if noise gets tuned.",
        recall=Recall.IF_SAVED,
        cc=114,
    ),
    _method_setting(DETECTORS, "How the pitch is found.", cc=116),
    _method_setting(SHIFTERS, "How the pitch is moved.", cc=117),
    Setting(
        "keep_methods",
        SWITCH,
        default="off",
        group="Engine",
        label="Keep both",
        help="`on`: presets leave `detector` and `shifter` alone.",
        recall=Recall.IF_SAVED,
    ),
)
