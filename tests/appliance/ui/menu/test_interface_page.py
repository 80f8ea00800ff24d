"""From the knobs to the card and the flash, through the real loop."""

import contextlib

import numpy as np
import pytest

from stomptune.appliance.daemon.audio import buffer_chooser
from stomptune.appliance.daemon.control import card_keeper
from stomptune.appliance.storage.card_memory import CardMemory
from stomptune.appliance.ui.views import Message, Notice
from stomptune.drivers.audio.sound_card import MixerSetting
from stomptune.drivers.system.flash import FolderFlash
from testkit.card_player import CardPlayer
from testkit.card_profiles import headset_dongle, high_speed, pcm2902
from testkit.player import player_fixture  # noqa: F401


@pytest.fixture
def power_on(tmp_path):
    return lambda card, **wanted: contextlib.closing(CardPlayer(tmp_path, card, **wanted))


def singer_on_input_2():
    return high_speed(microphone=lambda seconds: 0.1 * np.sin(5000 * seconds), microphone_input=2)


def labels(player):
    return [row.label for row in player.screen.rows]


def faults(player):
    return " ".join(line for page in player.controller._faults.messages for line in page.lines)


def test_the_inputs_show_their_levels_and_the_chosen_one_lasts_for_that_card(power_on):
    with power_on(card := singer_on_input_2()) as player:
        rows = player.menu("Interface", "Input").wait(0.2).screen.rows
        assert [(row.value, row.level) for row in rows] == [("in use", 0), ("", 13), ("", None)]
        assert not card.played[-1][1].any()
        assert player.choose("2").wait(0.2).screen.rows[1].value == "in use"
        assert card.played[-1][1].any()
        assert not player.push(seconds=2).wait(0.1).rig.control_side.card_orders.latest.measures_inputs
    with power_on(singer_on_input_2()) as player:
        assert player.midi("C0 02").wait(0.1).status.input_channel == 2
    with power_on(pcm2902()) as player:
        assert player.status.input_channel == 1


def test_the_gain_follows_the_knob_and_returns_after_a_plugging_in_and_a_power_cut(power_on, tmp_path):
    with power_on(card := headset_dongle()) as player:
        assert player.menu("Interface", "Gain").screen.value == "+8 dB"
        assert player.turn(2, 20).turn(2, -3).wait(0.1).screen.value == "+20 dB"
        assert card.control("Mic").capture_volume.db == 20
        player.rig.alsa.plugged[:] = [card := headset_dongle()]
        assert player.wait(card_keeper.SYNC_SECONDS).screen.value == "+20 dB"
        assert card.control("Mic").capture_volume.db == 20
        (after_a_cut := CardMemory(FolderFlash(tmp_path))).sync()
        assert after_a_cut.gain_db(card.name, "Mic") == 20


def test_only_a_card_with_a_gain_shows_one(power_on):
    with power_on(pcm2902()) as player:
        assert labels(player.menu("Interface")) == ["Input", "Shorten buffer", "Back"]


def test_with_no_card_there_is_no_page(player):
    with pytest.raises(AssertionError, match="no row"):
        player.menu("Interface")


@pytest.mark.parametrize("path", [("Input", "1"), ("Gain",), ("Shorten buffer",)])
def test_what_the_owner_set_stays_and_the_menu_says_where(power_on, path):
    gain = MixerSetting("mic capture", "3 dB", "hardware.toml, line 20")
    with power_on(card := headset_dongle(), input_channel=1, periods=4, mixer=(gain,)) as player:
        screen = player.menu("Interface").highlight("Gain").turn(2, 2).choose(*path).screen
        assert isinstance(screen, Message) and "hardware.toml" in " ".join(screen.lines)
        assert (card.control("Mic").capture_volume.db, player.memory.choices) == (3, {})


def test_the_shortest_buffer_is_found_shown_and_kept(power_on, monkeypatch):
    monkeypatch.setattr(buffer_chooser, "TRIAL_SECONDS", 0.5)
    with power_on(high_speed()) as player:
        player.menu("Interface", "Shorten buffer").agree()
        assert player.wait(0.2).screen.notice == Notice("Keep singing. Trying", "2.2 ms")
        assert player.wait(0.6).screen.notice == Notice("Shortest buffer", "2.2 ms")
    with power_on(high_speed()) as player:
        assert (player.rig.report.delay_frames, player.rig.opens, player.screen.notice) == (96, 1, None)


@pytest.mark.parametrize(("played_seconds", "frames"), [(0.2, 192), (1.2, 256)])
def test_a_longer_buffer_is_told_at_once_and_remembered_once_it_holds(power_on, monkeypatch, played_seconds, frames):
    monkeypatch.setattr(card_keeper, "HOLD_SECONDS", 1.0)
    with power_on(high_speed()) as player:
        for _ in range(5):
            player.rig.stall(0.01)
            player.wait(0.12)
        assert player.screen.notice == Notice("Buffer lengthened to", "5.8 ms")
        assert "Buffer now: 5.8 ms" in faults(player.wait(played_seconds))
    with power_on(high_speed()) as player:
        assert (player.rig.report.delay_frames, faults(player)) == (frames, "")


@pytest.mark.parametrize(("wanted", "words"), [({}, "Check its power"), ({"periods": 3}, "raise period")])
def test_xruns_without_end_get_a_word_on_the_display(power_on, wanted, words):
    with power_on(high_speed(refused_starts=10**9), **wanted) as player:
        assert words in faults(player.wait(8))


def test_a_control_that_the_card_lacks_is_on_the_display_while_the_pedal_plays(power_on):
    with power_on(pcm2902(), mixer=(MixerSetting("master", "0", "hardware.toml, line 20"),)) as player:
        assert "line 20: USB Audio CODEC has no control 'master'. It has PCM." in faults(player)
        assert player.status.frames > 0


def test_with_no_data_partition_a_choice_works_and_is_said_not_to_last(tmp_path):
    (tmp_path / "state").touch()
    with contextlib.closing(CardPlayer(tmp_path / "state", singer_on_input_2())) as player:
        player.menu("Interface", "Input", "2").wait(card_keeper.SYNC_SECONDS + 0.1)
        assert player.status.input_channel == 2
        assert "Cannot save the interface's settings" in faults(player)
