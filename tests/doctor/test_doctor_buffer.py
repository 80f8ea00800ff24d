"""`stomptune doctor --shortest-buffer`, and what the checks say of a card's mixer."""

import sys

import pytest

from stomptune.appliance.daemon.audio import buffer_chooser
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.settings.hardware_config import load_hardware_config
from stomptune.appliance.storage.card_memory import open_card_memory
from stomptune.cli import doctor_command
from stomptune.cli.main import main
from stomptune.doctor import buffer_search
from stomptune.doctor.card_check import check_card
from stomptune.doctor.findings import Verdict
from stomptune.doctor.holders import Holder
from stomptune.drivers.audio.buffers import Buffer
from stomptune.drivers.audio.fake_alsa import FakeAlsa
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.support.errors import UserError
from testkit.card_profiles import headset_dongle, high_speed, solo_4th_gen
from testkit.vowels import patch_of


@pytest.fixture(autouse=True)
def _short_trials(monkeypatch):
    monkeypatch.setattr(buffer_chooser, "TRIAL_SECONDS", 0.3)


def test_the_flag_stores_the_shortest_buffer_and_plays_only_silence(monkeypatch, capsys):
    card = headset_dongle(microphone=lambda seconds: seconds * 0 + 0.5)
    monkeypatch.setitem(sys.modules, "alsaaudio", FakeAlsa(card))
    for name in ("enter_real_time", "log_to_stderr"):
        monkeypatch.setattr(doctor_command, name, lambda: None)
    search = buffer_search.find_shortest_buffer
    monkeypatch.setattr(buffer_search, "find_shortest_buffer", lambda alsa, *rest: search(alsa, *rest, clock=alsa))
    assert main(["doctor", "--shortest-buffer"]) == 0
    assert capsys.readouterr().out.splitlines()[1:] == [
        "Trying 2.2 ms.",
        "Trying 2.9 ms.",
        "2.9 ms (128 frames, in periods of 32) holds. The pedal will use it for this card.",
    ]
    assert open_card_memory().choices[card.name].buffer == Buffer(32, 128)
    assert not any(block.any() for _, block in card.played)
    assert "the buffers add 2.9 ms" in next(check_card(FakeAlsa(card), CardRequest(), [])).text


@pytest.mark.parametrize(
    ("traits", "request_", "words"),
    [
        ({}, CardRequest(periods=4, origins={"periods": "hardware.toml, line 3"}), "line 3 sets the buffer"),
        ({"refused_starts": 10**9}, CardRequest(), "no buffer held"),
        ({"lock_seconds": 1e6}, CardRequest(), "went away"),
    ],
)
def test_a_search_that_cannot_succeed_says_why(traits, request_, words):
    alsa = FakeAlsa(high_speed(**traits))
    with pytest.raises(UserError, match=words):
        buffer_search.find_shortest_buffer(alsa, request_, load_engine, patch_of(), lambda line: None, alsa)
    assert not alsa.open_pcms


@pytest.mark.parametrize("holders", [[], [Holder(7, "python", "Device", is_pedal=True)]], ids=["idle", "playing"])
def test_the_listed_controls_can_be_pasted_into_the_configuration(tmp_path, holders):
    card = headset_dongle()
    card.controls += solo_4th_gen().controls
    texts = [finding.text for finding in check_card(FakeAlsa(card), CardRequest(), holders)]
    lines = [text.removeprefix("[mixer] ") for text in texts if text.startswith("[mixer]")]
    assert len(lines) == 8
    assert lines[0] == f'"Speaker" = "{"off" if holders else "0 dB"}"  # -37 to 0 dB, or off'
    (tmp_path / "hardware.toml").write_text("\n".join(["[mixer]", *lines, "Master = 0"]))
    config = load_hardware_config(tmp_path / "hardware.toml")
    warnings = [each.text for each in check_card(FakeAlsa(card), config.card, []) if each.verdict is Verdict.WARN]
    assert [text[:22] for text in warnings if "hardware.toml" in text] == ["hardware.toml, line 10"]
