"""The bytes that players' rigs send keep their meanings."""

import itertools

import pytest

from testkit.player import player_fixture  # noqa: F401
from tests.released.records import read_record

BANDS = {control: bands for controls, bands in read_record("controllers").items() for control in controls.split()}


def promised_values(bands):
    """By position. Spare bands are left out, since a later release may fill them."""
    edges = itertools.pairwise([*map(int, bands), 128])
    return {
        position: value
        for value, (first, end) in zip(bands.values(), edges, strict=True)
        if value is not None
        for position in range(first, end)
    }


@pytest.mark.parametrize("control", BANDS)
def test_a_controller_keeps_its_setting_and_every_value(player, control):
    number, name = control.split(":")
    values, before = promised_values(BANDS[control]), player.settings
    # Down and up again, so that an ignored position cannot pass on its neighbour's value.
    for position in (*reversed(values), *values):
        player.midi(f"b0 {int(number):02x} {position:02x}")
        assert player.settings.text(name) == values[position], f"at position {position}"
    assert player.settings == before.changed({name: values[max(values)]})


def test_a_program_change_keeps_its_factory_preset(player):
    for name, released in read_record("presets").items():
        player.midi(f"c0 {released['program']:02x}")
        assert player.screen.preset == name
        assert {setting: player.settings.text(setting) for setting in released["changes"]} == released["changes"]
