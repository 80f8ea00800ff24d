"""Tempo by foot and by MIDI clock."""

import numpy as np
import pytest

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.ui.foot.tap_tempo import TapTempo
from stomptune.appliance.ui.views import Asleep
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401


@pytest.mark.parametrize(
    ("gaps_seconds", "tempos"),
    [
        pytest.param([0.52, 0.48, 0.52, 0.48], [115, 120, 119, 120], id="averaged"),
        pytest.param([0.5, 0.5, 1, 0.5], [120] * 4, id="missed"),
        pytest.param([0.5, 0.5, 1, 1], [120, 120, 120, 60], id="halved"),
        pytest.param([0.5, 0.5, 0.05, 0.45], [120, 120, None, 120], id="bounced"),
        pytest.param([0.5, 0.5, 0.75, 0.75], [120, 120, None, 80], id="changed"),
        pytest.param([0.5, 10, 0.6], [120, None, 100], id="paused"),
        pytest.param([2.2, 10, 0.18], [30, None, 300], id="limits"),
    ],
)
def test_taps(gaps_seconds, tempos):
    taps = TapTempo()
    assert [taps.tap(seconds) for seconds in np.cumsum([100, *gaps_seconds])] == [None, *tempos]


def echo_bpm(player):
    return 60 / player.patches[-1].effects.echo_seconds


@pytest.mark.parametrize("hold", ["off", "harmony"])
def test_a_tap_is_timed_at_the_press_and_is_heard(player, hold):
    player.set(right_tap="tap_tempo", right_hold=hold, echo_db="-6")
    for held_seconds in (0.05, 0.4, 0.2):
        player.push(Switch.RIGHT, held_seconds).wait(0.6 - held_seconds)
    assert (echo_bpm(player), player.screen.notice.text) == (pytest.approx(100), "100 bpm")


def test_a_learnt_switch_taps_and_keeps_the_note_value(player):
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "tap_tempo"),)))
    player.set(echo_note="1/8d")
    for _ in range(3):
        player.midi("B0 50 7F").wait(0.1).midi("B0 50 00").wait(0.65)
    assert (player.settings["tempo_bpm"], player.settings["echo_note"]) == (80, "1/8d")


def run_clocks(player, seconds, jitter_seconds=0.0, lost=(), **bpm_by_port):
    """Returns each tempo that reached the engine."""
    random, first = np.random.default_rng(1), len(player.patches)
    ticks = [
        (player.seconds + due + random.uniform(0, jitter_seconds), port)
        for port, bpm in bpm_by_port.items()
        for number, due in enumerate(np.arange(1, seconds * bpm * 24 / 60) * 60 / 24 / bpm)
        if number not in lost
    ]
    for arrival, port in sorted(ticks):
        player.wait(arrival - player.seconds).midi("F8", port)
    return [round(60 / patch.effects.echo_seconds, 1) for patch in player.patches[first:]]


@pytest.fixture
def echoing(player):
    return player.set(echo_db="-6", echo_note="1/4", tempo_bpm="70")


@pytest.mark.parametrize("bpm", [40, 97.5, 174])
def test_a_jittery_clock_changes_the_patch_once_for_each_tempo(echoing, bpm):
    for tempo in (bpm, 1.1 * bpm):
        assert run_clocks(echoing, 20, 0.004, lost=(200,), drums=tempo) == [pytest.approx(tempo, rel=0.003)]


def test_a_clock_is_not_stored_wakes_nothing_and_gives_the_tempo_back(echoing):
    state = echoing.wait(31 * 60).controller.state
    assert run_clocks(echoing, 4, drums=100) == [100]
    assert isinstance(echoing.screen, Asleep)
    assert echoing.controller.lasting_state == state
    assert echo_bpm(echoing.wait(2.1)) == pytest.approx(70)


def test_the_first_clock_is_obeyed_until_it_goes(echoing):
    assert run_clocks(echoing, 3, drums=100) + run_clocks(echoing, 5, drums=100, laptop=140) == [100]
    echoing.controller.unplugged("drums")
    assert echo_bpm(echoing.wait(0.04)) == pytest.approx(140)


def test_a_tap_says_that_the_clock_has_the_tempo(echoing):
    run_clocks(echoing.set(third_tap="tap_tempo"), 3, drums=100)
    echoing.push(Switch.THIRD).wait(0.4).push(Switch.THIRD)
    assert ("clock" in echoing.screen.notice.caption, echoing.settings["tempo_bpm"]) == (True, 70)


@pytest.mark.parametrize("refusal", ["midi_clock", "midi_control", "ignore", "keys_only"])
def test_a_clock_can_be_shut_out(echoing, refusal):
    if refusal in echoing.settings:
        echoing.set(**{refusal: "off"})
    else:
        echoing.store.change_midi_setup(lambda setup: setup.with_rule("drums", refusal))
    assert run_clocks(echoing, 4, drums=100) == []
