"""One clock or two. The hour-long runs are the `drift` benchmark's."""

import gc
from dataclasses import replace

import numpy as np
import pytest

from stomptune.appliance.daemon.audio.drift_follower import DriftFollower
from stomptune.drivers.audio.fake_alsa import FakeAlsa
from stomptune.dsp.resampler import DELAY_FRAMES
from testkit.card_profiles import headset_dongle, high_speed, implicit_feedback, pcm2902, usb_microphone
from testkit.loop_rig import RATE_HZ, Listener, Rig, Wire, rig_for


def one_card(ppm):
    return [pcm2902(capture_error_ppm=ppm)]


def two_cards(ppm):
    return [usb_microphone(capture_error_ppm=ppm), high_speed(playback_error_ppm=0)]


def untold(ppm):
    """Its descriptors give no sign of the second clock."""
    return [pcm2902(capture_error_ppm=ppm, playback_sync="ASYNC")]


@pytest.mark.parametrize(
    ("cards_for", "ppm"), [(one_card, 100), (one_card, -200), (untold, -200), (two_cards, 200), (two_cards, -100)]
)
def test_two_clocks_give_no_xrun_or_click_and_a_steady_delay(cards_for, ppm):
    cards = cards_for(ppm)
    listener, rig = Listener(cards[0], cards[-1]), rig_for(cards)
    status = rig.play(12).status
    delays_ms = listener.finish().delays_ms(rig.report.delay_ms)
    assert (status.xruns, listener.clicks, status.follows_drift) == (0, 0, True)
    assert min(listener.purities_db) > 90
    assert np.abs(delays_ms - delays_ms[0]).max() < 0.5
    assert 1000 * status.buffer_delay_frames / RATE_HZ == pytest.approx(delays_ms[-1], abs=0.2)


@pytest.mark.parametrize("cards_for", [one_card, two_cards])
@pytest.mark.parametrize("ppm", [-200, -30, 200])
def test_a_stall_of_1_ms_is_ridden_out_while_resampling_begins(cards_for, ppm):
    for seed in range(4):
        cards = cards_for(ppm)
        for card in cards:
            card.timing = replace(card.timing, bus_phase_seconds=seed * 0.00037)
        status = rig_for(cards, seed=seed).keep_stalling(0.001, 5 if abs(ppm) > 100 else 12).status
        assert (status.xruns, status.follows_drift) == (0, True), seed


@pytest.mark.parametrize("rate_hz", [44100, 48000])
@pytest.mark.parametrize("make_card", [high_speed, implicit_feedback, headset_dongle])
def test_a_changing_load_does_not_pass_for_a_second_clock(make_card, rate_hz):
    alsa = FakeAlsa(make_card(capture_error_ppm=90, playback_error_ppm=90))

    class Heavier(Wire):
        def process(self, block, out, right, guitar):
            alsa.sleep(0.4 * int(alsa.monotonic()) * len(block) / rate_hz)

    assert not Rig(alsa, Heavier, rate_hz=rate_hz).play(2.9).status.follows_drift


@pytest.mark.parametrize("make_card", [high_speed, implicit_feedback, headset_dongle, pcm2902])
def test_one_clock_is_bit_exact_even_through_stalls(make_card):
    sung, chance = [], np.random.default_rng(1)

    def microphone(seconds):
        sung.append(chance.integers(1, 2**15, len(seconds)) / 2**15)
        return sung[-1]

    card = make_card(microphone=microphone, capture_error_ppm=80, playback_error_ppm=80)
    rig = rig_for([card], "0.10").keep_stalling(0.001, until_seconds=3, from_seconds=1.5)
    played = np.trim_zeros(np.concatenate([block for _, block in card.played]), "f")
    assert len(played) > 2.5 * RATE_HZ
    held_frames = DELAY_FRAMES * (card.playback_sync == "ADAPTIVE")  # the resampler stands by
    assert np.array_equal(played, np.concatenate(sung)[-len(played) - held_frames :][: len(played)])
    assert not rig.status.follows_drift


def test_packets_that_slide_between_two_usb_controllers_cause_no_xrun():
    player = pcm2902(bus="usb-0000:02:00.0-1, full speed", playback_error_ppm=200)
    player.timing = replace(player.timing, bus_error_ppm=200, bus_phase_seconds=0.0001)
    recorder = usb_microphone(capture_error_ppm=0)
    listener = Listener(recorder, player)
    rig = rig_for([recorder, player]).keep_stalling(0.001, 8)
    assert (rig.status.xruns, listener.finish().clicks, rig.status.follows_drift) == (0, 0, True)


def test_the_drift_is_still_known_after_an_xrun_and_following_it_leaves_no_garbage():
    cards, found = one_card(-200), []
    rig = rig_for(cards)

    def begin():
        gc.collect()
        gc.disable()

    try:
        rig.play(2.2, (0.1, begin), (2, lambda: rig.stall(0.01)), (2.15, lambda: found.append(gc.collect())))
    finally:
        gc.enable()
    assert (found, rig.status.xruns, rig.status.follows_drift) == ([0], 1, True)
    assert rig.status.drift_ppm == pytest.approx(200, abs=60)
    assert rig.status.buffer_delay_frames == 205 + 7


@pytest.mark.parametrize("ppm", [0, 5, -200, 1000])
def test_the_follower_settles_on_readings_in_steps_of_1_ms(ppm):
    """As from a loopback card, at 256 × 8 frames."""
    follower, chance, delay_frames, delays = DriftFollower(), np.random.default_rng(2), 2048.0, []
    follower.restart(RATE_HZ, 256, 2048)
    for phase in chance.uniform(0, 44.1, 120 * RATE_HZ // 256).tolist():
        follower.observe(round((delay_frames + phase) // 44.1 * 44.1))
        delay_frames += 256 * (follower.stretch - ppm * 1e-6)
        delays.append(delay_frames)
    assert follower.is_following == bool(ppm)
    assert 1e6 * follower.drift == pytest.approx(ppm, abs=5)
    assert np.abs(np.array(delays[len(delays) // 2 :]) - 2048).max() < 12
