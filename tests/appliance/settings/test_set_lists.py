"""A song made from the present sound brings that sound back."""

import random

import pytest

from stomptune.appliance.settings.presets import Preset, with_factory_presets
from stomptune.appliance.settings.set_lists import STEP_SETTINGS, Song, Step, song_from, step_from
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings

PRESETS = with_factory_presets({40: Preset("in D", {"key": "D", "scale": "custom", "note_d": "tune"})})


def any_sound(chance):
    names = chance.sample(STEP_SETTINGS, 5) + chance.sample(["key", "scale", "note_c", "note_d"], 2)
    kinds = {name: SETTINGS[name].kind for name in names}
    return Settings().changed(
        {name: kind.format(kind.from_controller(chance.randrange(128))) for name, kind in kinds.items()}
    )


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("slot", [None, 1, 8, 40, 99])
def test_a_song_and_its_steps_sound_as_when_they_were_added_whatever_came_before(seed, slot):
    chance = random.Random(f"{seed} {slot}")
    first, second, before = (any_sound(chance) for _ in range(3))
    song = song_from("Song", first, slot, PRESETS)
    song = Song(song.name, song.texts, (*song.steps, step_from("chorus", song, second, slot, PRESETS)))
    assert [song.applied_to(before, step, PRESETS) for step in (0, 1)] == [first, second]


def test_a_step_holds_only_what_differs_from_its_preset():
    playing = PRESETS[8].applied_to(Settings()).changed({"amount": "70"})
    assert song_from("Song", playing, 8, PRESETS).steps == (Step("", 8, {"harmony": "on", "amount": "70"}),)


def test_a_steps_own_key_takes_a_drawn_scale_along():
    song = Song("Song", {"key": "C", "scale": "custom", "note_e": "tune"}, (Step(texts={"key": "D"}),))
    heard = song.applied_to(Settings(), 0, PRESETS)
    assert (heard["note_e"], heard["note_fs"]) == ("scale", "tune")
