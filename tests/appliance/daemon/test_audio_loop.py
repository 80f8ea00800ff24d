"""The real loop, card code and engine on fake ALSA and its clock."""

import functools
import gc
from unittest import mock

import numpy as np
import pytest

from stomptune.appliance.daemon.audio.audio_loop import RETRY_SECONDS, AudioLoop
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.shared_memory import CardState
from stomptune.drivers.audio.fake_alsa import FakeAlsa, FakeCard
from stomptune.drivers.audio.sound_card import CardUnavailable
from testkit.loop_rig import Rig

PERIOD_SECONDS = 64 / 44100


def clock_card(identifier="USB", **traits):
    """Its microphone sings the time, so each sample played tells when it was sung."""
    return FakeCard(identifier, formats=("S32_LE",), microphone=lambda seconds: (seconds % 1 + 1) / 4, **traits)


def delays_frames(card, since_seconds=0):
    heard = [(seconds, float(block[0])) for seconds, block in card.played if block[0] and seconds >= since_seconds]
    assert heard
    return np.array([(seconds - 4 * sample) % 1 * 44100 for seconds, sample in heard])


def pitch_hz(card, rate_hz, start_seconds, end_seconds):
    sound = np.concatenate([block for seconds, block in card.played if start_seconds <= seconds < end_seconds])
    before = np.flatnonzero((sound[:-1] < 0) & (sound[1:] >= 0))
    crossings = before + sound[before] / (sound[before] - sound[before + 1])
    return rate_hz / np.diff(crossings).mean()


def flat_a4(seconds):
    return 0.3 * np.sin(2 * np.pi * 435 * seconds)


@pytest.mark.parametrize("periods", [2, 3, 6])
def test_the_logged_delay_is_the_true_one(periods, caplog):
    caplog.set_level("INFO")
    card = clock_card()
    Rig(FakeAlsa(card), periods=periods).play(0.1)
    assert delays_frames(card) == pytest.approx(64 * periods, abs=0.1)
    assert f"{1000 * periods * PERIOD_SECONDS:.1f} ms" in caplog.text


@pytest.mark.parametrize("version", ["0.10", "0.11"])
@pytest.mark.parametrize(
    ("place", "stall_seconds", "xruns"),
    [
        ("read", 0.2, 3),
        ("write", 0.2, 3),
        ("between", 0.2, 3),
        ("write", 2.5 * PERIOD_SECONDS, 3),  # playback runs dry, but capture still has room
        ("write", 1.9 * PERIOD_SECONDS, 0),
    ],
)
def test_sound_returns_at_the_same_delay_after_each_stall(version, place, stall_seconds, xruns):
    card = clock_card()
    alsa = FakeAlsa(card, version=version)
    stall = {
        "read": lambda: alsa.stall_seconds.update({alsa.PCM_CAPTURE: stall_seconds}),
        "write": lambda: alsa.stall_seconds.update({alsa.PCM_PLAYBACK: stall_seconds}),
        "between": lambda: alsa.sleep(stall_seconds),
    }[place]
    rig = Rig(alsa)
    rig.play(0.9, (0.05, stall), (0.3, stall), (0.55, stall))
    assert (rig.status.xruns, rig.opens) == (xruns, 1)
    assert delays_frames(card) == pytest.approx(192, abs=0.1)
    assert card.played[-1][0] > 0.89


@pytest.mark.parametrize("present_at_boot", [True, False])
def test_it_waits_idle_for_a_missing_card(present_at_boot, caplog):
    card = clock_card()
    alsa = FakeAlsa(*[card] * present_at_boot)
    rig, seen = Rig(alsa), []
    rig.play(6, (0.1, alsa.plugged.clear), (4, lambda: seen.append(rig.status)), (5, lambda: alsa.plugged.append(card)))
    assert seen[0].card_state == CardState.WAITING
    assert seen[0].heartbeat_seconds >= 4 - RETRY_SECONDS
    assert rig.opens <= 5 / RETRY_SECONDS + 3
    assert 1 <= caplog.text.count("No audio interface") <= 2
    assert rig.status.card_state == CardState.RUNNING
    assert delays_frames(card, since_seconds=5) == pytest.approx(192, abs=0.1)
    assert not alsa.open_pcms


def test_a_card_that_fails_as_soon_as_it_opens_is_logged_once(caplog):
    caplog.set_level("INFO")
    rig = Rig(FakeAlsa(clock_card()))
    with mock.patch.object(AudioLoop, "_stream", side_effect=CardUnavailable("it is broken")):
        rig.play(5)
    assert rig.opens > 5
    assert caplog.text.count("No audio interface") == caplog.text.count("Playing") == 1


def test_a_card_that_grants_48_khz_is_in_tune_and_follows_new_settings():
    card = FakeCard(rates_hz=(48000,), microphone=flat_a4)
    rig = Rig(FakeAlsa(card), load_engine)
    rig.play(1.4, (0.7, functools.partial(rig.set, "retune_ms=0", "a4_hz=430")))
    assert pitch_hz(card, 48000, 0.2, 0.7) == pytest.approx(440, abs=0.2)
    assert pitch_hz(card, 48000, 0.9, 1.4) == pytest.approx(430, abs=0.2)
    assert rig.status.rate_hz == 48000
    assert rig.status.meters.target_note == pytest.approx(69)


def play_a_hard_right_octave(output_counts):
    card = FakeCard(output_counts=output_counts, microphone=flat_a4, played_right=[])
    rig = Rig(FakeAlsa(card), load_engine)
    rig.set("harmony=on", "voice1=-12st", "voice1_pan=100", "lead_db=off")
    rig.play(0.6)
    return card, np.concatenate([block for _, block in card.played])[-8192:]


@pytest.mark.parametrize("output_counts", [(2,), (10,), (1, 4)])
def test_a_voice_is_panned_on_a_card_with_two_outputs_or_more(output_counts):
    card, left = play_a_hard_right_octave(output_counts)
    assert np.concatenate(card.played_right)[-8192:].std() > 0.05
    assert left.std() < 1e-4


def test_pan_loses_no_voice_on_a_card_with_one_output():
    _, mono = play_a_hard_right_octave((1,))
    assert mono.std() > 0.05


def test_the_loop_leaves_nothing_for_the_garbage_collector():
    rig, found = Rig(FakeAlsa(FakeCard(microphone=flat_a4)), load_engine), []
    rig.set("harmony=on", "voice1=+7st", "voice1_pan=50")

    def begin():
        gc.collect()
        gc.disable()

    try:
        rig.play(1, (0.1, begin), (0.3, lambda: rig.alsa.sleep(0.1)), (0.9, lambda: found.append(gc.collect())))
    finally:
        gc.enable()
    assert (found, rig.status.xruns) == ([0], 1)
