"""Set lists in the presets file: as typed, as exported, and with mistakes."""

import random
import re
import tomllib
from pathlib import Path

import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, SLOT_COUNT, Preset, factory_bank
from stomptune.appliance.settings.set_lists import DEFAULT_SOUND, SONG_SETTINGS, STEP_SETTINGS, SetList, Song, Step
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.storage.preset_file import read_preset_file
from stomptune.appliance.storage.store import Store, open_store
from stomptune.cli.main import main
from stomptune.drivers.system.fake_flash import FakeFlash
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder

GUIDE = Path(__file__).parents[3] / "docs" / "player" / "set-list-files.md"
START = '[list.2]\nname = "Gig"\n[[song]]\nname = "One"\n'
NATURAL, TRIO, FIRST_EMPTY = 1, 8, len(FACTORY_PRESETS)
MINE = Preset("Mine", {"retune_ms": "7"})
ODD_NAMES = ["", " ", "verse", "Verse", "verse_2", "step_2", "key", "name", "later", "default", "natural", "7", "a.b"]
ODD_NAMES += ['a"\n[[song]]\\', "\x1b[2J\0", "\u2028🎤", "{a = 1} #", "x" * 100, "\U000e0001" * 100, "a\xa0b"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "presets.toml"


def imported_song(path, text, store=None):
    path.write_text(START + text, "utf-8")
    store = store or Store(FakeFlash())
    store.import_presets(path)
    (song,) = store.set_lists[1].songs
    return song


@pytest.mark.parametrize(
    ("text", "texts"),
    [
        ('key = "G"', {"key": "G", "scale": "major"}),
        ("Key = f#m # up", {"key": "F#", "scale": "minor"}),
        ('scale = "Blues"\nkey = "B♭"', {"key": "Bb", "scale": "blues"}),
        ('key = "D dorian"', {"key": "D", "scale": "dorian"}),
        ('key = "D"\nscale = "same"', {"key": "D"}),
        ("tempo = 96 bpm", {"tempo_bpm": "96"}),
        ("", {}),
    ],
)
def test_a_song_with_no_steps_has_one_and_its_key_is_read_as_musicians_write_it(path, text, texts):
    assert imported_song(path, text) == Song("One", texts)


@pytest.mark.parametrize(
    "text",
    [
        'sound = "natural"\nVerse = {}\nMid-8 = { sound = "trio", harmony = "on" }\nVerse = {}',
        "Verse = {sound=Natural},\nMid-8 = { Sound = “trio”, harmony = on, }  # big\nVerse = { }",
        'Verse = { sound = 2 }\n"Mid-8" = { sound = "9", harmony = true }\nagain = { name = "Verse" }\nsound = 2',
        'sound = 2\n[[step]]\nname = "Verse"\n[Step]\nname = "Mid-8"\npreset = trio\nharmony = on\nVerse = {}',
    ],
)
def test_steps_keep_their_order_and_their_names_may_repeat(path, text):
    steps = (Step("Verse", NATURAL), Step("Mid-8", TRIO, {"harmony": "on"}), Step("Verse"))
    assert imported_song(path, text).steps == steps


def test_the_guides_examples_import(path):
    path.write_text("\n".join(re.findall(r"```toml\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)), "utf-8")
    assert [len(song.steps) for song in read_preset_file(path).set_lists[0].songs] == [4, 1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('sound = "natrual"', "line 5: There is no preset 'natrual'. Did you mean 'natural'?"),
        ('a = {}\nb = { sound = "zzz" }', "line 6: There is no preset 'zzz'. Add it to this file"),
        ("sound = 99", "line 5: There is no preset '99'"),
        ("deleted_sound = 129", "line 5: deleted_sound is a number from 1 to 128"),
        ('sound = "a"\n[preset.20]\nname = "a"\n[preset.21]\nname = "a"\namount = 1', "line 5: Presets 20 and 21"),
        ('[list.17]\nname = "x"', "line 5: The pedal holds 16 set lists"),
        ('[list.2]\nname = "x"', "line 5: List 2 already starts on line 1"),
        ('[[song]]\nname = "x"\n' * 100, "line 203: A list holds 100 songs. Start another"),
        ("verse = {}\n" * 17, "line 21: A song holds 16 steps. Remove one"),
        ("[[step]]\n" * 17, "line 21: A song holds 16 steps"),
        ("[[song]]", "line 5: This song has no name"),
        ("[list.3]", "line 5: This list has no name"),
        ('name = "Two"', "line 5: name is already set on line 4. Remove one, or put [[song]] above this"),
        ('[list.3]\nname = "x"\nkey = "G"', "line 7: A list has only a name"),
        ('[list.3]\nname = "x"\nverse = {}', "line 7: This is in no song"),
        ("[step.later]", "line 5: This is in no step"),
        ("[song.2]", "line 5: 'song.2' is not a heading of a set list"),
        ("[[song]", "line 5: '[[song]' is not a heading. Put it alone"),
        ("[[snog]]", "line 5: '[[snog]]' is not a known heading"),
        ("[[song]]\nname = Song #2", "line 6: Put the name in straight quotes"),
        ('key = "H"', "line 5: key cannot be 'H'. Write it like"),
        ('key = "Em"\nscale = "major"', "line 6: The scale is both minor and major"),
        ("tempo = 900", "line 5: tempo_bpm cannot be '900'"),
        ("tmepo = 90", "line 5: A song has no 'tmepo'. Did you mean tempo?"),
        ('chorus = "trio"', "A step is written chorus = {"),
        ('chorus.sound = "trio"', "line 5: Cannot read"),
        ('chorus = { sound = "trio" harmony = "on" }', "with a comma before the next"),
        ('chorus = {\nsound = "trio"\n}', "line 5: Cannot read 'chorus = {'. Write it on one line"),
        ("verse = { a4_hz = 442 }", "line 5: A step never changes a4_hz"),
        ("harmony = on\nverse = {}", "line 5: This song has steps. Move harmony"),
        ("sound = pop\nverse = { sound = trio }", "line 5: A song's sound is its first step's, and line 6"),
        ("x" * 101 + " = {}", "line 5: The name is too long"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_names_its_line_and_its_mend_and_nothing_changes(path, capsys, text, message):
    path.write_text(f'{START}{text}\n[preset.30]\nname = "new"', "utf-8")
    assert main(["presets", "import", str(path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not state_folder().exists()


def test_a_song_above_every_list_is_refused(path):
    path.write_text('[[song]]\nname = "x"\n' + START, "utf-8")
    with pytest.raises(UserError, match="line 1: This is in no set list"):
        read_preset_file(path)


def test_a_sound_is_looked_for_in_the_file_and_then_in_the_store(path):
    store, other = open_store(), open_store()
    other.save_preset(40, MINE)
    other.close()
    assert imported_song(path, "sound = mine", store).steps[0].slot == 40
    assert imported_song(path, 'sound = mine\n[preset.50]\nname = "Mine"', store).steps[0].slot == 49
    with pytest.raises(UserError, match="no preset 'mine'"):
        imported_song(path, 'sound = mine\n[preset.41]\nname = "a"\n[preset.50]\nname = "b"', store)


def test_a_factory_sound_that_was_saved_over_comes_back_once_in_a_slot_that_no_song_uses(path):
    store = Store(FakeFlash())
    store.save_preset(NATURAL, MINE)
    store.save_set_list(5, SetList("Old", (Song("Orphan", steps=(Step(slot=FIRST_EMPTY),)),)))
    for _ in range(2):
        assert imported_song(path, "sound = natural", store).steps[0].slot == FIRST_EMPTY + 1
    assert (store.presets[NATURAL], store.presets[FIRST_EMPTY + 1]) == (MINE, FACTORY_PRESETS[NATURAL])
    assert len(store.presets) == len(factory_bank()) + 1


def test_an_import_replaces_only_its_own_lists_and_says_so(path, capsys):
    store = open_store()
    store.save_set_list(0, SetList("Kept"))
    store.save_set_list(1, SetList("Old", (Song("a"), Song("b"))))
    store.close()
    path.write_text(START + 'key = "Em"\ntempo = 96\nverse = { sound = 2 }\nend = { deleted_sound = 90 }', "utf-8")
    assert main(["presets", "import", str(path)]) == main(["presets", "list"]) == 0
    out = capsys.readouterr().out
    assert out.startswith('List 2: "Gig" (1 song) replaces "Old" (2 songs)\nImported 1 set list into')
    assert 'List 1: "Kept" (0 songs)' in out
    assert out.endswith("E minor  96 bpm  verse: natural, end: deleted preset 90\n")


def test_an_export_is_version_1_until_it_has_set_lists_and_names_its_sounds(path):
    store = Store(FakeFlash())
    store.export_presets(path)
    assert tomllib.loads(path.read_text("utf-8"))["version"] == 1
    typed = 'key = "Em"\nverse = { sound = "natural" }\nchorus = { sound = "trio", harmony = "on" }\n'
    imported_song(path, typed, store)
    store.export_presets(path)
    assert "version = 2\n" in path.read_text("utf-8") and typed in path.read_text("utf-8")


@pytest.mark.parametrize("seed", range(12))
def test_any_export_is_valid_toml_and_imports_as_it_was(path, seed):
    chance = random.Random(seed)

    def texts(names):
        chosen = chance.sample(names, chance.choice((0, 0, 1, 2, len(names))))
        chosen += chance.sample(("key", "scale"), chance.choice((0, 0, 1, 2)))
        return {
            name: SETTINGS[name].kind.format(SETTINGS[name].kind.from_controller(chance.randrange(128)))
            for name in chosen
        }

    def later():
        return chance.choice(({},) * 8 + ({"warmth": "3", "name": "x"}, {"range": "whistle"}, {"talk.a": "b"}))

    def step():
        slot = chance.choice((None, DEFAULT_SOUND, chance.randrange(40), SLOT_COUNT - 1))
        return Step(chance.choice(ODD_NAMES + [""] * 8), slot, texts(STEP_SETTINGS), later())

    def song():
        steps = tuple(step() for _ in range(chance.choice((1, 1, 2, 3, 16))))
        return Song(chance.choice(ODD_NAMES), texts(SONG_SETTINGS), steps, later())

    store, other = Store(FakeFlash()), Store(FakeFlash())
    for slot in chance.sample(range(40), 15):
        store.save_preset(slot, Preset(chance.choice(ODD_NAMES), {"amount": str(slot)}))
    for slot, count in ((0, 20), (7, 0), (15, 5)):
        store.save_set_list(slot, SetList(chance.choice(ODD_NAMES), tuple(song() for _ in range(count))))
    store.export_presets(path)
    assert len(tomllib.loads(path.read_text("utf-8"))["song"]) == 25
    other.import_presets(path)
    assert (other.set_lists, other.presets) == (store.set_lists, store.presets)


def test_what_an_import_would_refuse_is_exported_in_a_form_that_it_takes(path):
    store = Store(FakeFlash())
    song = Song("x" * 200, {"harmony": "on"}, (Step("\udce9", texts={"a4_hz": "442"}),))
    store.save_set_list(0, SetList("Later", (song,)))
    store.export_presets(path)
    (read,) = read_preset_file(path).set_lists[0].songs
    assert read == Song("x" * 100, {"harmony": "on"}, (Step("?", texts={"a4_hz": "442"}),))
