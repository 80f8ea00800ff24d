"""The real loop on fake interfaces of the kinds that people own: starting, storms and the search for a buffer."""

import numpy as np
import pytest

from stomptune.appliance.card_messages import BufferReason, CardOrders
from stomptune.appliance.daemon.audio import buffer_chooser
from stomptune.appliance.daemon.audio_reporter import AudioReporter
from stomptune.appliance.shared_memory import CardState
from stomptune.drivers.audio.buffers import Buffer
from stomptune.drivers.audio.fake_alsa import FakeAlsa
from stomptune.drivers.audio.sound_card import CardChoices
from testkit.card_profiles import PROFILES, headset_dongle, high_speed, implicit_feedback, pcm2902, seeded, solo_4th_gen
from testkit.loop_rig import RATE_HZ, Listener, Rig, Wire, rig_for


def order(rig, **orders):
    return lambda: rig.shared.card_orders.post(CardOrders(**orders))


def reports_of(rig, seconds, *events, meanwhile=lambda: None):
    """Each different report, after the time at which it was first seen."""
    seen = []

    def watch():
        meanwhile()
        if rig.control_side.card_report.poll():
            seen.append((rig.alsa.monotonic(), rig.report))

    rig.play(seconds, *events, meanwhile=watch)
    return seen


def stalling(rig, stall_seconds, until_seconds=1e9):
    """Inside the engine's output, every tenth block."""
    card, blocks = rig.alsa.plugged[0], iter(range(10**9))

    def microphone(seconds):
        if next(blocks) % 10 == 9 and rig.alsa.monotonic() < until_seconds:
            rig.alsa.sleep(stall_seconds)
        return np.zeros_like(seconds)

    card.microphone = microphone
    return rig


@pytest.mark.parametrize("profile", PROFILES)
def test_a_hundred_starts_give_clean_sound_at_one_delay_through_stalls_of_1_ms(profile):
    delays_ms = []
    for seed in range(100):
        cards = seeded(profile, seed)
        listener = Listener(cards[0], cards[-1])
        rig = rig_for(cards, ("0.10", "0.11")[seed % 2], seed).keep_stalling(0.001, cards[0].lock_seconds + 0.08)
        assert (rig.status.xruns, rig.opens, listener.finish().clicks) == (0, 1, 0), seed
        assert listener.heard_frames > 0.04 * RATE_HZ
        delays_ms.append(listener.delays_ms(rig.report.delay_ms + 1.3 * cards[0].timing.has_implicit_feedback)[0])
    assert rig.report.delay_ms - 0.03 <= min(delays_ms)
    assert np.ptp(delays_ms) < 0.3


@pytest.mark.parametrize(("make_card", "frames"), [(high_speed, 192), (implicit_feedback, 192), (headset_dongle, 205)])
def test_only_a_full_speed_card_gets_more_than_three_periods(make_card, frames):
    assert rig_for([make_card()]).play(0.3).report.delay_frames == frames


@pytest.mark.parametrize("make_card", [high_speed, implicit_feedback, headset_dongle])
def test_the_reported_delay_is_the_one_heard(make_card):
    card = make_card()
    listener = Listener(card, card)
    reported_ms = 1000 * rig_for([card]).play(0.7).status.buffer_delay_frames / RATE_HZ
    assert listener.finish().delays_ms(reported_ms)[-1] == pytest.approx(reported_ms, abs=0.15)


@pytest.mark.parametrize("late_seconds", [0.002, 0.02])
def test_capture_that_starts_late_costs_a_set_buffer_nothing(late_seconds):
    card = pcm2902(capture_late_seconds=late_seconds, capture_error_ppm=0)
    listener = Listener(card, card)
    rig = rig_for([card], period_frames=64, periods=3).play(0.5)
    assert (rig.status.xruns, listener.finish().clicks) == (0, 0)
    assert listener.delays_ms(4.35) == pytest.approx(1000 * 192 / RATE_HZ, abs=0.03)


def test_a_stall_during_the_start_does_not_stay_in_the_delay():
    card = high_speed()
    rig, listener = rig_for([card]), Listener(card, card)
    sing, stalls = card.microphone, [0.002]

    def stall_once(seconds):
        rig.stall(stalls.pop() if stalls else 0)
        return sing(seconds)

    card.microphone = stall_once
    assert rig.play(0.6).status.buffer_delay_frames == pytest.approx(192, abs=15)
    assert (rig.status.xruns, listener.finish().clicks) == (0, 0)


def test_a_card_that_never_records_is_given_up_within_the_supervisors_patience():
    rig, beats = rig_for([high_speed(lock_seconds=1e6)]), []
    rig.play(8, meanwhile=lambda: beats.append(rig.status.heartbeat_seconds))
    assert rig.opens > 1
    assert np.diff(beats).max() < 3


def test_a_storm_brings_a_longer_buffer_within_a_second_and_no_longer_than_it_needs():
    rig = stalling(rig_for([headset_dongle()]), 0.0035)
    xruns = []
    reports = reports_of(rig, 3, (2, lambda: xruns.append(rig.status.xruns)))
    assert [report.delay_frames for _, report in reports] == [205, 256, 320]
    assert reports[1][0] < 1
    assert reports[-1][1].buffer_reason == BufferReason.LENGTHENED
    assert xruns == [rig.status.xruns]


@pytest.mark.parametrize(("every_seconds", "frames"), [(1, 256), (0.02, 192)], ids=["now and then", "one burst"])
def test_three_separate_dropouts_lengthen_the_buffer(every_seconds, frames):
    rig = rig_for([high_speed()])
    rig.play(2.5, *((0.1 + turn * every_seconds, lambda: rig.stall(0.01)) for turn in range(3)))
    assert (rig.status.xruns, rig.report.delay_frames) == (3, frames)


def test_stalls_that_no_buffer_could_ride_out_leave_no_delay_behind():
    rig = rig_for([high_speed()])
    rig.play(6.5, *((0.1 + turn, lambda: rig.stall(0.08)) for turn in range(6)))
    assert (rig.status.xruns, rig.report.delay_frames) == (6, 192)


def test_the_supervisor_logs_a_longer_buffer_and_a_second_clock_once_each(caplog):
    caplog.set_level("INFO")
    rig = stalling(rig_for([pcm2902(capture_error_ppm=200)]), 0.0025)
    rig.play(2.5, meanwhile=AudioReporter(rig.control_side, rig.alsa.monotonic).tick)
    lines = ("the buffer is longer: 5.8 ms (256 frames)", "two clocks", "Playing")
    assert [caplog.text.count(line) for line in lines] == [1, 1, 1]


def test_a_storm_that_no_length_ends_gets_fresh_openings_and_leaves_no_delay_behind():
    card = high_speed(refused_starts=10**9)
    rig, states = rig_for([card]), set()
    reports = reports_of(
        rig, 10, (9, lambda: setattr(card, "refused_starts", 0)), meanwhile=lambda: states.add(rig.status.card_state)
    )
    frames = [report.delay_frames for _, report in reports]
    assert frames[frames.index(2048) + 1 :][:2] == [192, 192]
    assert (frames[-1], rig.report.buffer_reason) == (192, BufferReason.USUAL)
    assert rig.status.frames > 0.9 * RATE_HZ
    assert CardState.WAITING not in states


def test_a_set_buffer_is_never_changed_but_its_card_is_opened_afresh():
    rig = stalling(rig_for([high_speed()], periods=3), 0.004)
    reports = reports_of(rig, 3, (0.1, order(rig, searches=1)))
    assert {(report.delay_frames, report.buffer_reason) for _, report in reports} == {(192, BufferReason.SET)}
    assert rig.opens == 3


def test_an_engine_slower_than_the_sound_gets_no_longer_buffer():
    alsa = FakeAlsa(high_speed())

    class Slow(Wire):
        def process(self, block, out, right, guitar):
            alsa.sleep(1.3 * len(block) / RATE_HZ)

    rig = Rig(alsa, Slow).play(2)
    assert rig.status.xruns > 20
    assert rig.report.delay_frames == 192


@pytest.mark.parametrize(("stall_seconds", "frames"), [(0, 96), (0.0015, 160), (0.1, 192)])
def test_the_search_ends_at_the_shortest_buffer_that_holds(monkeypatch, stall_seconds, frames):
    monkeypatch.setattr(buffer_chooser, "TRIAL_SECONDS", 0.3)
    rig = stalling(rig_for([high_speed()]), stall_seconds)
    order(rig, searches=1)()
    ends = (BufferReason.SHORTEST, BufferReason.NONE_HELD)
    found = next(report for _, report in reports_of(rig, 0.6 + 25 * stall_seconds) if report.buffer_reason in ends)
    assert (found.delay_frames, found.buffer_reason) == (frames, ends[stall_seconds == 0.1])


def test_a_search_cut_short_by_unplugging_leaves_the_usual_buffer():
    card = high_speed()
    rig = rig_for([card])
    rig.play(
        1, (0.05, order(rig, searches=1)), (0.2, rig.alsa.plugged.clear), (0.3, lambda: rig.alsa.plugged.append(card))
    )
    assert (rig.report.delay_frames, rig.report.buffer_reason) == (192, BufferReason.USUAL)


@pytest.mark.parametrize(("wanted", "frames", "channel"), [({}, 320, 3), ({"periods": 3, "input_channel": 1}, 192, 1)])
@pytest.mark.parametrize("known_at_seconds", [0, 0.1], ids=["at the start", "late"])
def test_what_is_remembered_for_the_card_counts_unless_the_owner_set_it(wanted, frames, channel, known_at_seconds):
    rig = rig_for([solo_4th_gen()], **wanted)
    cards = {"Another": CardChoices(Buffer(32, 96), 4), "Scarlett Solo 4th Gen": CardChoices(Buffer(64, 320), 3)}
    rig.play(0.2, (known_at_seconds, lambda: rig.shared.card_orders.post(CardOrders.of(cards))))
    assert (rig.report.delay_frames, rig.status.input_channel) == (frames, channel)


def test_another_input_is_taken_without_a_click_and_every_input_is_metered():
    card = solo_4th_gen(microphone=lambda seconds: np.full_like(seconds, 0.5))
    rig, orders = rig_for([card]), CardOrders.of({card.name: CardChoices(input_channel=1)})
    orders.measures_inputs = True
    rig.play(0.1, (0.05, lambda: rig.shared.card_orders.post(orders)))
    sound = np.trim_zeros(np.concatenate([block for _, block in card.played]), "f")
    assert (sound[0], sound[-1], rig.opens) == (0.5, 0, 1)
    assert np.abs(np.diff(sound)).max() < 0.01
    assert rig.status.input_peaks[:4] == [0, 0.5, 0, 0]
