"""The panel test, on the real GPIO decoder and OLED driver over modelled parts."""

import errno
from dataclasses import replace

import pytest

pytest.importorskip("gpiod", reason="install the pedal extra")
pytest.importorskip("luma.oled", reason="install the pedal extra")

from stomptune.doctor.panel_trial import IDLE_SECONDS, try_panel
from stomptune.drivers.display.fake_oled import FakeOled
from stomptune.drivers.panel.fake_board import FakeBoard
from stomptune.drivers.panel.fake_gpiod import FakeChip, open_fake_panel
from stomptune.drivers.panel.interface import PanelRequest, Switch
from stomptune.drivers.system.fake_clock import FakeClock

DEFAULT = PanelRequest()


def with_first_knob(**changes):
    return replace(DEFAULT, encoders=(replace(DEFAULT.encoders[0], **changes), *DEFAULT.encoders[1:]))


class Bench:
    def __init__(self, wiring=DEFAULT, configured=DEFAULT):
        self.clock, self.oled, self.lines = FakeClock(), FakeOled(), []
        self.board = FakeBoard(wiring, self.clock)
        self.chip = FakeChip(self.board)
        self._configured = configured
        self._panel = open_fake_panel(configured, self.chip)
        self._display = self.oled.open_display()

    def follow_instructions(self, knobs=range(3), switches=None):
        for knob in knobs:
            self.board.turn(knob, 4)
            self.board.turn(knob, -4)
        for switch in self.board.wiring.switch_pins if switches is None else switches:
            self.board.tap(switch)
        return self

    def run(self, should_stop=lambda: False):
        devices = (self._panel, self._configured, self._display)
        return try_panel(*devices, self.lines.append, should_stop, self.clock.monotonic)

    def said(self, words):
        return [line for line in self.lines if words in line]


def test_a_sound_panel_passes_with_no_hint_and_ends_by_itself():
    bench = Bench().follow_instructions()
    assert bench.run()
    assert bench.said("knob 2 clockwise, now at +4")
    assert len(bench.said("right footswitch")) == 2
    assert not bench.said("If you turned")
    assert bench.clock.monotonic() < IDLE_SECONDS


def test_it_ends_with_what_was_never_seen_and_its_pins():
    bench = Bench().follow_instructions(knobs=[0], switches=[Switch.KNOB1, Switch.KNOB2, Switch.KNOB3])
    bench.board.turn(1, 4)
    bench.board.press(Switch.LEFT)
    assert not bench.run()
    one_way, dead, unpressed = bench.said("Never seen")
    assert "knob 2 turning back; check GPIO 17 and 22" in one_way
    assert "knob 3 turning; check GPIO 9 and 10" in dead
    assert "right footswitch; check that it joins GPIO 26" in unpressed
    assert bench.said("Still down: left footswitch (GPIO 16)")


@pytest.mark.parametrize(("built", "configured"), [(1, 4), (2, 4), (4, 2), (4, 1), (1, 2), (2, 1)])
def test_the_hint_names_the_true_steps_per_detent(built, configured):
    bench = Bench(with_first_knob(steps_per_detent=built), with_first_knob(steps_per_detent=configured))
    bench.follow_instructions().run()
    (hint,) = bench.said("If you turned")
    assert hint.startswith("Knob 1") and f"steps_per_detent = {built}" in hint


@pytest.mark.parametrize(
    ("wiring", "configured", "mend"),
    [(with_first_knob(a=6, b=5), DEFAULT, "true"), (DEFAULT, with_first_knob(reverse=True), "false")],
)
def test_a_knob_that_counts_backwards_gets_the_other_direction(wiring, configured, mend):
    bench = Bench(wiring, configured)
    bench.follow_instructions().run()
    (hint,) = bench.said("If you turned")
    assert f"reverse = {mend}" in hint


def test_the_leds_take_turns_until_a_footswitch_holds_its_own_and_the_oled_shows_it():
    bench, lit = Bench(), set()

    def watch_until(seconds):
        lit.clear()
        bench.run(lambda: lit.add(bench.board.leds) or bench.clock.monotonic() > seconds)
        return bench.oled.picture().getpixel((72, 50))  # inside the right footswitch

    assert not watch_until(2)
    assert lit >= {(True, False), (False, True)}
    bench.board.press(Switch.RIGHT)
    assert watch_until(4.2)
    assert bench.board.leds == (False, True)


@pytest.mark.parametrize(
    ("pins", "names"), [((23, None), ["third"]), ((None, 24), ["fourth"]), ((23, 24), ["third", "fourth"])]
)
def test_it_asks_for_the_extra_footswitches_that_are_fitted(pins, names):
    fitted = PanelRequest(extra_footswitches=pins)
    bench = Bench(fitted, fitted).follow_instructions(switches=DEFAULT.switch_pins)
    assert not bench.run()
    assert bench.said(f"each footswitch: left, right, {', '.join(names)}.")
    assert bench.said("Never seen") == [
        f"Never seen: {name} footswitch; check that it joins GPIO {pin} to ground."
        for name, pin in zip(names, filter(None, pins), strict=True)
    ]
    assert Bench(fitted, fitted).follow_instructions().run()


def test_the_oled_shows_a_fourth_footswitch_down():
    fitted = PanelRequest(extra_footswitches=(23, 24))
    bench = Bench(fitted, fitted)
    bench.board.press(Switch.FOURTH)
    bench.run(lambda: bench.clock.monotonic() > 1)
    assert [bool(bench.oled.picture().getpixel((12 + 30 * at, 50))) for at in range(4)] == [False, False, False, True]


def test_it_goes_on_when_the_display_fails():
    bench = Bench().follow_instructions()
    bench.oled.unplug(after_writes=5)
    assert bench.run()
    assert len(bench.said("without the display")) == 1


def test_a_lost_chip_ends_it_with_the_cause():
    bench = Bench()
    bench.chip.failure = errno.ENODEV
    assert not bench.run()
    assert bench.said("The panel was lost")
