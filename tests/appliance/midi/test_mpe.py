import pytest

from testkit.keys import patch_for, play


def zone(manager, members):
    """The MPE Configuration Message."""
    return f"B{manager - 1:X}6500 B{manager - 1:X}6406 B{manager - 1:X}06{members:02X}"


LOWER = zone(1, 15)
TWO_OF_48_UP = "5542"


@pytest.mark.parametrize(
    ("messages", "held"),
    [
        pytest.param(f"{LOWER} 913C64 924064 E1{TWO_OF_48_UP}", [64, 62], id="a slide moves one note, of 48"),
        pytest.param(f"{LOWER} E1{TWO_OF_48_UP} 913C64", [62], id="bend before the note"),
        pytest.param(f"{LOWER} 913C64 924064 E1{TWO_OF_48_UP} E07F7F", [66, 64], id="the manager's bend adds"),
        pytest.param(f"{LOWER} 903C64 E07F7F", [62], id="a note on the manager bends once"),
        pytest.param(f"{LOWER} B16500 B16400 B10618 933C64 E37F7F", [84], id="one member's range is for all"),
        pytest.param(f"{LOWER} B06400 B0060C 913C64 E07F7F E10000", [24], id="the manager's range is its own"),
        pytest.param(f"{LOWER} B0407F 913C64 813C00", [60], id="the manager sustains"),
        pytest.param(f"{LOWER} B0407F 913C64 813C00 924064 B04000", [64], id="until it lifts"),
        pytest.param(
            f"{LOWER} B0407F 913C64 E1{TWO_OF_48_UP} 813C00 E10040 914364", [67, 62], id="a lifted key keeps its slide"
        ),
        pytest.param(f"{LOWER} B0407F 913C64 813C00 E07F7F", [62], id="but follows the manager"),
        pytest.param(f"{LOWER} 913C64 B07B00", [], id="All Notes Off"),
        pytest.param(f"{LOWER} B0407F 913C64 B07800", [], id="All Sound Off"),
        pytest.param(f"{LOWER} B0407F 913C64 813C00 924064 E27F7F B07900", [64], id="Reset All Controllers"),
        pytest.param(f"{zone(16, 3)} 9C3C64 9B3064 EF7F7F", [48, 62], id="the upper zone counts down"),
        pytest.param(f"{zone(1, 2)} 933C64 E37F7F E07F7F", [62], id="outside the zone"),
        pytest.param(f"{LOWER} {zone(16, 3)} 9B3064 9C3C64 E07F7F", [60, 50], id="the newer zone takes channels"),
        pytest.param(f"{zone(16, 3)} {LOWER} 9F3C64 EF0000", [12], id="or all of them"),
        pytest.param(f"{LOWER} {zone(1, 0)} 913C64 E17F7F E07F7F", [62], id="turned off"),
        pytest.param(f"{LOWER} FF 913C64 E17F7F", [62], id="System Reset"),
        pytest.param(f"913C64 9A4064 {zone(1, 3)}", [64], id="a change of zone ends its notes"),
        pytest.param(f"{zone(5, 3)} 953C64 E57F7F", [62], id="only channels 1 and 16 manage"),
        pytest.param(f"{zone(1, 127)} 9F3C64 EF0000", [12], id="too many members"),
    ],
)
def test_held_notes(messages, held):
    assert play(messages).held_notes() == pytest.approx(held, abs=0.01)


def test_the_managers_channel_stands_for_its_zone():
    keyboard = play(f"{zone(1, 3)} 913C64 934064 944364")
    assert [keyboard.held_notes(channel) for channel in (1, 2, 5)] == [[64, 60], [60], [67]]
    assert patch_for("midi_channel=1", keyboard).key_count == 2


def test_releasing_all_keeps_the_zone():
    keyboard = play(f"{LOWER} B0407F 913C64")
    keyboard.release_all()
    assert play(f"924064 E2{TWO_OF_48_UP}", keyboard).held_notes() == pytest.approx([66], abs=0.01)
