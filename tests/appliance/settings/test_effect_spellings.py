"""The words that singers bring from other pedals."""

import pytest

from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.support.errors import UserError


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("echo_note", "dotted eighth", "1/8d"),
        ("echo_note", "Dotted-Eighth", "1/8d"),
        ("echo_note", "dotted-1/8", "1/8d"),
        ("echo_note", "dotted 8th", "1/8d"),
        ("echo_note", "quarter triplet", "1/4t"),
        ("echo_note", "sixteenth", "1/16"),
        ("echo_note", "half", "1/2"),
        ("compress", "off", 0),
        ("de_ess", "Off", 0),
    ],
)
def test_a_value_may_be_typed_as_it_is_said(name, typed, value):
    assert SETTINGS[name].kind.parse(typed) == value


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("treble_db", "air_db"),
        ("delay_ms", "echo_ms"),
        ("delay", "echo_db"),
        ("hpf", "low_cut_hz"),
        ("bpm", "tempo_bpm"),
    ],
)
def test_another_pedals_name_leads_to_ours(typed, meant):
    with pytest.raises(UserError, match=f"Did you mean {meant}"):
        find_setting(typed)
