import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset, factory_bank
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.menu import tree
from stomptune.appliance.ui.views import Home
from stomptune.appliance.ui.wording import current_text, label_text
from stomptune.drivers.panel.interface import Switch
from stomptune.dsp.patch import NOTE_LEFT_ALONE, NOTE_REMOVED, NOTE_TUNED
from testkit.player import player_fixture  # noqa: F401


def roles(player):
    marks = {NOTE_TUNED: "x", NOTE_LEFT_ALONE: "~", NOTE_REMOVED: "."}
    return "".join(marks[role] for role in player.patches[-1].note_roles)


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_every_setting_is_on_its_page(player, setting):
    outer = [page for page, inner in tree._INNER_PAGES.items() if setting.group in inner]
    player.menu(*outer, setting.group, label_text(setting))
    expected = setting.default
    for detents in (1, -1, -1):
        expected = setting.kind.step(expected, detents)
        assert player.turn(2, detents).settings[setting.name] == expected
        assert player.screen.value == current_text(player.settings, setting.name)
    assert player.push().screen.title == setting.group


def test_a_new_setting_in_a_new_group_needs_no_menu_code(player, monkeypatch):
    monkeypatch.setitem(tree.SETTINGS, "voices", Setting("voices", SETTINGS["amount"].kind, 0.0, "Choir", "Voices", ""))
    player.controller._editor.change({"voices": "7"})
    assert player.menu("Choir", "Voices").turn(2, 1).settings["voices"] == 8


def test_a_row_can_be_changed_without_opening_it(player):
    assert player.menu("Tuning").highlight("A4").turn(2, 2).patches[-1].a4_hz == 442


@pytest.mark.parametrize(
    "leave",
    [
        pytest.param(lambda player: player.choose("Back", "Exit"), id="rows"),
        pytest.param(lambda player: player.push(Switch.KNOB3).push(Switch.KNOB3), id="knob 3"),
        pytest.param(lambda player: player.push(seconds=2), id="hold"),
        pytest.param(lambda player: player.wait(61), id="time"),
    ],
)
def test_ways_out(player, leave):
    screen = leave(player.menu("Tuning")).screen
    assert isinstance(screen, Home)
    assert not screen.locked


def test_feet_work_while_the_menu_is_open(player):
    player.menu("Tuning").push(Switch.LEFT).push(Switch.RIGHT)
    assert [row.value for row in player.screen.rows[:2]] == ["off", "0 ms"]


def test_the_menu_locks_the_panel(player):
    assert player.menu("Lock panel").turn(1, 1).settings["key"] == "C"


def test_a_drawn_scale_starts_from_the_one_in_use_and_follows_the_key(player):
    player.turn(2, 1).menu("Draw a scale").turn(1, 5).turn(2, -1).turn(1, 5).push()
    assert (player.settings["scale"], roles(player)) == ("custom", "x.x.x~.x.xxx")
    assert roles(player.push(seconds=2).turn(1, 1)) == "xx.x.x~.x.xx"
    assert roles(player.turn(2, -13)) == "x" * 12
    assert roles(player.turn(2, 13)) == "xx.x.x~.x.xx"


def test_every_note_can_be_removed(player):
    player.menu("Draw a scale")
    for _ in range(12):
        player.push().turn(1, 1)
    assert roles(player) == "." * 12


@pytest.mark.parametrize(("what", "key"), [("Sound only", "E"), ("Sound, key and scale", "D")])
def test_save_goes_to_the_first_empty_slot(player, what, key):
    slot = len(FACTORY_PRESETS)
    player.turn(1, 2).turn(3, 1).menu("Presets", "Save").push().turn(2, -9).push().choose(what)
    assert player.stored().presets[slot].name == player.screen.preset == f"greset {slot + 1}"
    player.turn(1, 2).turn(3, 5).menu("Presets", "Load", f"{slot + 1}  greset {slot + 1}")
    assert (player.settings["key"], player.settings["retune_ms"]) == (key, 22)


def test_replacing_and_resetting_ask_first_and_start_on_no(player):
    player.turn(3, 1).menu("Presets", "Save", "1  hard").push().choose("Sound only").push()
    assert player.stored().presets[0] == FACTORY_PRESETS[0]
    assert player.push().agree().stored().presets[0].texts["retune_ms"] == "22"
    assert player.menu("Presets", "Reset one", "1  hard").push().stored().presets[0] != FACTORY_PRESETS[0]
    assert player.push().agree().stored().presets[0] == FACTORY_PRESETS[0]


def test_rename_erases_and_inserts_but_keeps_the_sound(player):
    player.menu("Presets", "Rename", "2  natural").turn(3, -2).turn(1, 2).turn(3, 1).push()
    assert player.stored().presets[1] == Preset("tu ral", FACTORY_PRESETS[1].texts)


def test_an_erased_name_and_letters_off_the_wheel_are_kept(player):
    player.store.save_preset(20, Preset("Né 歌", {}))
    assert player.menu("Presets", "Rename", "21  Né 歌").push().stored().presets[20].name == "Né 歌"
    assert player.menu("Presets", "Rename", "21  Né 歌").turn(3, -9).push().stored().presets[20].name == "Né 歌"


def test_factory_reset(player):
    player.store.save_preset(20, Preset("mine", {}))
    assert 20 in player.turn(1, 2).menu("Presets", "Factory reset").push().stored().presets
    stored = player.push().agree().wait(1).wait(5).stored()
    assert stored.presets == factory_bank()
    assert player.settings == stored.state.settings == Settings()
