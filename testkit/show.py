"""A set list of three songs, for tests and pictures."""

from stomptune.appliance.settings.presets import FACTORY_PRESETS
from stomptune.appliance.settings.set_lists import SetList, Song, Step

HARD, THIRD_ABOVE = ([preset.name for preset in FACTORY_PRESETS].index(name) for name in ("hard", "third above"))

THREE_SONGS = SetList(
    "Friday",
    (
        Song(
            "Daylight",
            {"key": "C", "scale": "major", "tempo_bpm": "96"},
            (Step("verse", THIRD_ABOVE, {"harmony": "off"}), Step("chorus")),
        ),
        Song(
            "Slow train home",
            {"key": "E", "scale": "major", "tempo_bpm": "72"},
            (Step("verse", HARD), Step("bridge"), Step("last chorus", texts={"key": "F"})),
        ),
        Song("Encore", {"key": "F", "scale": "minor_pentatonic"}, (Step(slot=HARD),)),
    ),
)
