"""Both GPIO back ends and the decoder, on contacts that bounce."""

import errno
import sys
from dataclasses import replace

import pytest

pytest.importorskip("gpiod", reason="install the pedal extra")

from stomptune.drivers.panel.decoder import PanelDecoder, Reading
from stomptune.drivers.panel.fake_board import FakeBoard
from stomptune.drivers.panel.fake_gpiod import FakeChip, open_fake_panel
from stomptune.drivers.panel.fake_rpi_gpio import FakeRpiGpio
from stomptune.drivers.panel.gpio_panel import GpioPanel, open_panel
from stomptune.drivers.panel.gpiod_pins import PI_CHIP_LABELS, GpiodPins
from stomptune.drivers.panel.interface import EncoderPins, PanelRequest, PanelUnavailable, Press, Switch, Turn
from stomptune.drivers.panel.rpi_gpio_pins import RpiGpioPins
from stomptune.drivers.system.fake_clock import FakeClock

DEFAULT = PanelRequest()


@pytest.fixture
def board():
    return FakeBoard(clock=FakeClock())


@pytest.fixture(params=["gpiod", "rpi.gpio"])
def connect(request, monkeypatch):
    def connect(board):
        if request.param == "gpiod":
            return open_fake_panel(board.wiring, FakeChip(board))
        monkeypatch.setitem(sys.modules, "RPi.GPIO", FakeRpiGpio(board))
        return GpioPanel(board.wiring, RpiGpioPins(board.wiring, board.clock), board.clock)

    return connect


def play_out(board, panel):
    events = []
    while (batch := panel.read_events(0.05)) or board.clock.monotonic() < board.busy_until_seconds:
        events += batch
    return events


def presses(events):
    return [(event.switch, event.down) for event in events]


def one_knob(**options):
    return PanelRequest(encoders=(EncoderPins(5, 6, 13, **options),))


@pytest.mark.parametrize("steps", [1, 2, 4])
def test_24_bouncing_detents_in_a_quarter_second_and_back(connect, steps):
    for seed in range(5):
        board = FakeBoard(one_knob(steps_per_detent=steps), FakeClock(), seed)
        panel = connect(board)
        board.turn(0, +24, seconds=0.25, bounce_seconds=0.001)
        board.turn(0, -24, seconds=0.25, bounce_seconds=0.001)
        assert [turn.detents for turn in play_out(board, panel)] == [+1] * 24 + [-1] * 24


def test_each_knob_has_its_number(connect, board):
    panel = connect(board)
    for knob in (2, 0, 1):
        board.turn(knob, -1)
    assert [(turn.knob, turn.detents) for turn in play_out(board, panel)] == [(2, -1), (0, -1), (1, -1)]


@pytest.mark.parametrize(
    ("states", "reverse", "detents"),
    [
        ("01 00 10 11", False, [+1]),
        ("01 00 10 11", True, [-1]),
        ("01 00 01 11", False, []),  # a nudge that falls back
        ("01 10 11 01 00 11", False, [+1, +1]),  # states that went unseen
        ("10 01 11 01 00 10 11", False, [-1, +1]),
    ],
)
def test_a_closes_first_when_turned_clockwise(states, reverse, detents):
    request = one_knob(reverse=reverse)
    decoder = PanelDecoder(request, dict.fromkeys(request.input_pins, True))
    readings = [Reading({5: a == "1", 6: b == "1"}, at) for at, (a, b) in enumerate(states.split())]
    assert [turn.detents for turn in decoder.decode(readings, 10)] == detents


@pytest.mark.parametrize("switch", Switch)
def test_a_switch_that_bounces_for_20_ms_is_one_press(connect, switch):
    board = FakeBoard(PanelRequest(extra_footswitches=(23, 24)), FakeClock())
    panel = connect(board)
    for _ in range(10):
        board.tap(switch, bounce_seconds=0.020)
    assert presses(play_out(board, panel)) == [(switch, True), (switch, False)] * 10


@pytest.mark.parametrize(
    ("pins", "heard"), [((None, None), []), ((23, None), [Switch.THIRD]), ((None, 24), [Switch.FOURTH])]
)
def test_only_the_extra_footswitches_that_are_fitted_are_read(connect, pins, heard):
    board = FakeBoard(PanelRequest(extra_footswitches=pins), FakeClock())
    panel = connect(board)
    board.wiring = PanelRequest(extra_footswitches=(23, 24))
    board.press(Switch.THIRD)
    board.press(Switch.FOURTH)
    assert presses(play_out(board, panel)) == [(switch, True) for switch in heard]


def test_a_clean_press_arrives_within_5_ms_and_a_short_one_is_released(connect, board):
    panel = connect(board)
    start = board.clock.monotonic()
    board.tap(Switch.LEFT, hold_seconds=0.010, bounce_seconds=0)
    assert presses(panel.read_events(1.0)) == [(Switch.LEFT, True)]
    assert board.clock.monotonic() - start < 0.005
    assert presses(panel.read_events(1.0)) == [(Switch.LEFT, False)]


def test_a_spike_of_interference_is_no_press(connect, board):
    panel = connect(board)
    board.tap(Switch.LEFT, hold_seconds=0.0005, bounce_seconds=0)
    assert play_out(board, panel) == []


def test_a_switch_held_at_start_counts_from_its_next_press(connect, board):
    board.press(Switch.RIGHT)
    board.clock.sleep(1)
    panel = connect(board)
    board.release(Switch.RIGHT)
    board.press(Switch.RIGHT)
    assert presses(play_out(board, panel)) == [(Switch.RIGHT, True)]


def test_leds_light_and_go_out_on_close(connect, board):
    panel = connect(board)
    panel.set_led(1, True)
    assert board.leds == (False, True)
    panel.close()
    panel.close()
    assert board.leds == (False, False)


def test_parts_may_be_left_out(connect):
    board = FakeBoard(PanelRequest(encoders=(), footswitches=(16,), leds=()), FakeClock())
    panel = connect(board)
    panel.set_led(0, True)
    board.press(Switch.LEFT)
    assert presses(play_out(board, panel)) == [(Switch.LEFT, True)]


def test_a_pin_that_does_not_exist_is_named(connect):
    with pytest.raises(PanelUnavailable, match="no GPIO 99"):
        connect(FakeBoard(PanelRequest(leds=(12, 99)), FakeClock()))


def test_a_late_reader_gets_the_kernels_times(board):
    panel = open_fake_panel(DEFAULT, FakeChip(board))
    board.tap(Switch.LEFT, hold_seconds=0.7, bounce_seconds=0)
    board.turn(1, 1, bounce_seconds=0)
    board.clock.sleep(5)
    assert panel.read_events(0) == [
        Press(Switch.LEFT, True, pytest.approx(0.002)),
        Press(Switch.LEFT, False, pytest.approx(0.702)),
        Turn(1, 1, pytest.approx(0.93)),
    ]


def test_a_release_lost_from_a_full_queue_leaves_no_switch_stuck(board):
    panel = open_fake_panel(DEFAULT, FakeChip(board))
    board.tap(Switch.LEFT)
    assert presses(panel.read_events(1)) == [(Switch.LEFT, True)]
    board.turn(0, 200, seconds=3)
    board.clock.sleep(5)
    assert presses(event for event in play_out(board, panel) if isinstance(event, Press)) == [(Switch.LEFT, False)]


@pytest.mark.parametrize(("asked", "label"), [*(("", label) for label in PI_CHIP_LABELS), ("GPIO-sim", "gpio-sim")])
@pytest.mark.parametrize("number", [0, 4])
def test_the_chip_is_found_by_its_label(board, asked, label, number):
    chips = [FakeChip(board, "raspberrypi-exp-gpio") for _ in range(4)]
    chips[0].failure = errno.EACCES
    chips.insert(number, FakeChip(board, label))
    panel = open_fake_panel(replace(DEFAULT, chip=asked), *chips)
    assert [len(chip.consumers) for chip in chips] == [13 * (index == number) for index in range(5)]
    panel.close()
    assert not chips[number].consumers


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"label": "INT34C5:00"}, "No Raspberry Pi GPIO chip.*INT34C5:00"),
        ({"failure": errno.EACCES}, "gpiochip0.*gpio group"),
        ({"consumers": {9: "spi0"}}, "GPIO 9 is in use by spi0"),
    ],
)
def test_a_refusal_names_its_cause(board, fault, words):
    with pytest.raises(PanelUnavailable, match=words):
        open_fake_panel(DEFAULT, FakeChip(board, **fault))


def test_the_real_gpiod_passes_over_what_is_no_chip(tmp_path):
    (tmp_path / "gpiochip0").touch()
    with pytest.raises(PanelUnavailable, match='backend = "none"'):
        GpiodPins(DEFAULT, [str(tmp_path / "gpiochip0"), str(tmp_path / "gpiochip1")])


def test_a_chip_that_goes_away_is_reported_and_can_be_closed(board):
    chip = FakeChip(board)
    panel = open_fake_panel(DEFAULT, chip)
    chip.failure = errno.ENODEV
    for call in (lambda: panel.read_events(0.1), lambda: panel.set_led(0, True)):
        with pytest.raises(PanelUnavailable, match="No such device"):
            call()
    panel.close()
    assert not chip.consumers


def test_rpi_gpio_on_a_pi_5_points_to_gpiod(board, monkeypatch):
    monkeypatch.setitem(sys.modules, "RPi.GPIO", FakeRpiGpio(board, "Cannot determine SOC peripheral base address"))
    with pytest.raises(PanelUnavailable, match=r"SOC.*gpiod"):
        open_panel(PanelRequest("rpi.gpio"))


@pytest.mark.parametrize(("backend", "module"), [("gpiod", "gpiod"), ("rpi.gpio", "RPi.GPIO")])
def test_a_missing_library_gets_its_install_line(backend, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(PanelUnavailable, match=f"{module} is not installed; run: "):
        open_panel(PanelRequest(backend))
    assert open_panel(PanelRequest("none")).read_events(0) == []
