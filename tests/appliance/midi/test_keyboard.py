import random

import pytest

from stomptune.appliance.midi.keyboard import Keyboard
from testkit.keys import play

THREE_KEYS = "903C64 904064 904364"
BEND_RANGE = "B06500 B06400"
FULL_BEND = "E07F7F"


@pytest.mark.parametrize(
    ("messages", "held"),
    [
        pytest.param(THREE_KEYS, [67, 64, 60], id="newest first"),
        pytest.param("903C64 903C00", [], id="velocity 0"),
        pytest.param("903C64 903C64 803C40", [], id="doubled note-on"),
        pytest.param("803C40", [], id="stray note-off"),
        pytest.param("903C64 913C64", [60], id="layered channels"),
        pytest.param("903C64 913C64 813C00", [60], id="one layer released"),
        pytest.param("B0403F 903C64 803C00", [], id="sustain at 63"),
        pytest.param("B1407F 903C64 803C00", [], id="sustain on another channel"),
        pytest.param("B0407F 903C64 803C00 903C64 B04000", [60], id="struck again under sustain"),
        pytest.param("B0407F 903C64 B07B00", [60], id="sustain outlasts All Notes Off"),
        pytest.param("B0407F 903C64 B07B00 B04000", [], id="until it lifts"),
        pytest.param(f"B0407F {FULL_BEND} 903C64 B07800 903E64 803E00 904064", [64], id="All Sound Off"),
        pytest.param(f"B0407F {FULL_BEND} 903C64 803C00 903E64 B07900", [62], id="Reset All Controllers"),
        pytest.param(f"{BEND_RANGE} B0060C B07900 B00601 {FULL_BEND} 903C64", [72], id="which keeps the bend range"),
        pytest.param("903C64 E00000", [58], id="full bend down"),
        pytest.param("903C64 E00000 E00040", [60], id="bend centred"),
        pytest.param("903C64 E17F7F", [60], id="bend on another channel"),
        pytest.param("903C64 953C64 FF", [], id="System Reset"),
    ],
)
def test_held_notes(messages, held):
    assert play(messages).held_notes() == held


@pytest.mark.parametrize("channel", range(16))
def test_sustain_on_each_channel(channel):
    keyboard = play(f"B{channel:X}4040 9{channel:X}3C64 8{channel:X}3C00")
    assert keyboard.held_notes() == keyboard.held_notes(channel + 1) == [60]
    assert play(f"B{channel:X}4000", keyboard).held_notes() == []


@pytest.mark.parametrize("controller", [120, 123, 124, 125, 126, 127])
def test_a_new_key_holds_as_usual_after_all_are_cleared(controller):
    keyboard = play(f"{THREE_KEYS} B0{controller:X}00")
    assert keyboard.held_notes() == []
    assert play("904564", keyboard).held_notes() == [69]
    assert play("804500", keyboard).held_notes() == []


@pytest.mark.parametrize(
    ("setup", "hertz"),
    [
        ("", 246.9),
        (f"{BEND_RANGE} B0060C", 440.0),
        (f"{BEND_RANGE} B00600 B02632", 226.4),
        (f"{BEND_RANGE} B02632 B0060C", 440.0),
        ("B0060C", 246.9),
        ("B06500 B06401 B0060C", 246.9),
        (f"{BEND_RANGE} B06301 B06208 B0060C", 246.9),
    ],
)
def test_only_rpn_0_sets_the_bend_range(setup, hertz):
    (note,) = play(f"{setup} 903964 {FULL_BEND}").held_notes()
    assert 440 * 2 ** ((note - 69) / 12) == pytest.approx(hertz, abs=0.05)


def test_unplugging_forgets_keys_sustain_and_bend():
    keyboard = play(f"B0407F {FULL_BEND} {THREE_KEYS} 9F3064")
    keyboard.release_all()
    assert play("903C64 803C00 903E64", keyboard).held_notes() == [62]


def test_a_flood_of_other_and_malformed_messages_is_ignored():
    flood = "F8 FE F07E7F0601F7 F07EF7 F23C64 A03E64 D040 C005 90 903E 90FF64 903EFF 3E6464 " * 100
    keyboard = play(f"903C64 {flood} 904064")
    keyboard.feed(b"")
    assert keyboard.held_notes() == [64, 60]


def test_all_sound_off_clears_whatever_came_before():
    chance = random.Random(1)
    keyboard = Keyboard()
    for _ in range(20000):
        keyboard.feed(chance.randbytes(chance.choice((1, 2, 3, 3, 3))).replace(b"\xff", b"\xfe"))
    assert keyboard.held_notes()
    assert play(" ".join(f"B{channel:X}7800" for channel in range(16)), keyboard).held_notes() == []
