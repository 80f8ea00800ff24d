import pytest

from stomptune.appliance.midi.midi_map import SETTING_BY_CC
from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Choice, Number, NumberOrWord
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.setting import USABLE_CCS
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.views import Notice
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401
from tools import midi_page

RELEASED_FROM_102 = (
    "key scale correction retune_ms amount a4_hz vibrato_cents vibrato_hz vibrato_delay_ms midi_mode midi_octave "
    "range tracking harmony detector shifter lead_db"
)
RELEASED_BANDS = {
    35: "instant centre",
    102: "C C# D Eb E F F# G Ab A Bb B",
    103: "chromatic major minor harmonic_minor melodic_minor dorian phrygian lydian mixolydian locrian "
    "major_pentatonic minor_pentatonic blues custom",
    104: "off on",
    111: "target keys_only harmony off",
    112: "nearest played",
    113: "full bass baritone tenor alto mezzo soprano",
    115: "off on",
    116: "autocorr spare gibson spare spare spare spare spare",
    117: "cycle psola vocoder bernsee spare spare spare spare",
} | dict.fromkeys(range(52, 64), "scale tune leave remove")
RELEASED_BANDS |= dict.fromkeys(
    (85, 86, 87, 89),
    "off -8ve -7th -6th -5th -4th -3rd -2nd unison +2nd +3rd +4th +5th +6th +7th +8ve -chord2 -chord1 +chord1 +chord2 "
    + " ".join(f"{count:+}st" if count else "0st" for count in range(-12, 13)),
)
RELEASED_VOICE_CCS = {
    "": (85, 86, 87, 89),
    "_db": (20, 21, 22, 23),
    "_pan": (24, 25, 26, 27),
    "_detune_cents": (28, 29, 30, 31),
    "_delay_ms": (3, 9, 14, 15),
}


def test_keys_bend_and_sustain_reach_the_patch_with_no_tick(player):
    assert player.midi("90 3C 64").midi("90 40 64").keys == [64, 60]
    assert player.midi("90 3C 00").midi("E0 7F 7F").keys == [66]
    assert player.midi("B0 40 7F").midi("80 40 00").keys == [66]
    assert player.midi("B0 40 00").keys == []


@pytest.mark.parametrize(("row", "detents"), [("Mode", 2), ("Channel", 5)])
def test_no_note_sticks_when_mode_or_channel_changes_under_it(player, row, detents):
    assert player.midi("90 3C 64").midi("90 40 64").menu("MIDI", row).turn(2, detents).keys == []
    assert player.midi("80 3C 00").turn(2, -detents).keys == [64]


def test_unplugging_releases_that_keyboard_alone(player):
    player.controller.set_keyboards(["keys 20:0", "pads"])
    for message in ("B0 40 7F", "B0 01 7F", "90 3C 64"):
        player.midi(message, "keys 20:0")
    player.midi("90 40 64", "pads").controller.unplugged("keys 20:0")
    assert (player.keys, player.patches[-1].vibrato_cents, player.screen.keyboard) == ([64], 0, True)
    player.controller.unplugged("pads")
    assert (player.keys, player.screen.keyboard) == ([], False)
    assert player.midi("90 3E 64", "keys 24:0").keys == [62]


def test_floods_and_malformed_messages_post_nothing(player):
    for message in ["F8", "FE", "F07E7F0601F7", "A03E64", "D040", "", "C0", "C080", "B066", "B066FF", "667F"] * 200:
        player.midi(message)
    assert len(player.patches) == 1
    assert player.midi("90 3C 64").keys == [60]


def test_program_change_picks_a_preset_and_keeps_held_keys(player):
    player.store.save_preset(127, Preset("last", {"retune_ms": "300"}))
    player.midi("90 3C 64").midi("C5 7F")
    assert (player.screen.preset, player.patches[-1].retune_seconds, player.keys) == ("last", 0.3, [60])
    before = player.controller.state
    assert player.midi("C0 40").screen.notice == Notice("Preset 65", "(empty)")
    assert player.controller.state == before


def test_the_mod_wheel_adds_vibrato_and_is_not_stored(player):
    assert player.midi("B0 6C 20").midi("B0 01 7F").patches[-1].vibrato_cents == 80
    assert player.wait(1).wait(5).stored().state.settings["vibrato_cents"] == 30
    assert player.midi("B0 79 00").patches[-1].vibrato_cents == 30


@pytest.mark.parametrize("cc", SETTING_BY_CC)
def test_each_cc_covers_its_whole_setting(player, cc):
    setting = SETTING_BY_CC[cc]
    seen = [player.midi(f"B0 {cc:02X} {at:02X}").settings[setting.name] for at in range(128)]
    if isinstance(setting.kind, Number):
        assert (seen[0], seen[-1]) == (setting.kind.stops[0], setting.kind.stops[-1])
        assert seen == sorted(seen)
    elif isinstance(setting.kind, NumberOrWord):
        assert list(dict.fromkeys(seen)) == [*setting.kind.words, *setting.kind.number.stops]
    else:
        assert set(seen) == set(setting.kind.names)


def test_other_ccs_change_no_setting(player):
    for cc in set(range(128)) - set(SETTING_BY_CC):
        assert player.midi(f"B0 {cc:02X} 7F").midi(f"B0 {cc:02X} 00").settings == Settings()


@pytest.mark.parametrize(("row", "detents"), [("Channel", 2), ("Control", -1)])
def test_programs_and_ccs_can_be_shut_out(player, row, detents):
    before = player.menu("MIDI", row).turn(2, detents).controller.state
    assert player.midi("C0 00").midi("B0 66 7F").controller.state == before
    assert player.midi("91 3C 64").keys == [60]


def test_a_cc_during_a_held_stomp_has_the_last_word(player):
    player.switch(Switch.LEFT, True).midi("B0 68 00").wait(1).switch(Switch.LEFT, False)
    assert player.settings["correction"] == "off"


def test_cc_numbers_are_free_in_midi_distinct_and_never_move():
    numbers = [setting.cc for setting in SETTINGS.values() if setting.cc is not None]
    assert len(numbers) == len(USABLE_CCS.intersection(numbers))
    released = dict(enumerate(NOTE_SETTINGS, 52)) | dict(enumerate(RELEASED_FROM_102.split(), 102))
    released |= {cc: f"voice{at}{end}" for end, ccs in RELEASED_VOICE_CCS.items() for at, cc in enumerate(ccs, 1)}
    released |= {35: "targeting", 41: "vibrato_keep", 46: "humanize", 47: "capture_cents"}
    assert {cc: SETTING_BY_CC[cc].name for cc in released} == released
    assert len(USABLE_CCS - set(released)) >= 2


@pytest.mark.parametrize("cc", [cc for cc, each in SETTING_BY_CC.items() if isinstance(each.kind, Choice)])
def test_a_released_cc_value_keeps_its_choice(cc):
    """Foot controllers hold these values. To add a choice, give the setting `cc_bands` that leave them alone."""
    bands = RELEASED_BANDS[cc].split()
    released = {at: name for at in range(128) if (name := bands[at * len(bands) // 128]) != "spare"}
    assert {at: SETTING_BY_CC[cc].from_cc(at) for at in released} == released


def test_system_reset_releases_that_keyboard_alone(player):
    assert player.midi("B0 40 7F").midi("90 3C 64").midi("90 40 64", "pads").midi("FF").keys == [64]


def test_the_midi_page_is_current():
    assert midi_page.PAGE_PATH.read_text(encoding="utf-8") == midi_page.render_page()
