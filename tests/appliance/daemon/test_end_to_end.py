"""The real daemon, with all its processes, on fake devices: what a player hears and sees."""

import contextlib
import os
import signal
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.ui.faults import Faults
from stomptune.appliance.ui.screens.draw import draw
from stomptune.appliance.ui.views import Home, Tuner, View
from stomptune.drivers.panel.interface import Turn
from stomptune.offline.singer import sing
from testkit.faked_pedal import FakedPedal
from testkit.player import Player
from testkit.rigs import wait_until
from testkit.vowels import RATE, corrected

pytest.importorskip("gpiod", reason="install the pedal extra")

HARD_C_MAJOR = ("--set", "key=C", "--set", "scale=major", "--set", "retune_ms=0")
HOME = Home("C", "major", "0 ms")
MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
ABOVE_TUNER, TARGET, WHOLE = (0, 0, 128, 46), (98, 47, 128, 58), (0, 0, 128, 64)
SETTLE_FRAMES = RATE // 10


@pytest.fixture(scope="module")
def song():
    if folder := os.environ.get("STOMPTUNE_SHARED"):
        sound, rate_hz = soundfile.read(Path(folder, "audio/singing/vignesh.wav"), dtype="float32")
        assert rate_hz == RATE
    else:
        sound = sing(RATE)
    return sound[RATE // 2 : 3 * RATE // 2]


def running(folder, song, *arguments):
    return contextlib.closing(FakedPedal(folder, song, *arguments))


def notes_of(sound):
    """The pitch of each clearly periodic 30 ms, by plain autocorrelation, which shares nothing with the engine."""
    notes, size, lags = [], 1024, np.arange(60, 400)
    for start in range(0, len(sound) - size - lags[-1], 256):
        windows = np.lib.stride_tricks.sliding_window_view(sound[start : start + size + lags[-1]], size)
        likeness = windows[lags] @ windows[0] / np.sqrt((windows[lags] ** 2).sum(1) * (windows[0] ** 2).sum() + 1e-12)
        before, middle, after = likeness[:-2], likeness[1:-1], likeness[2:]
        for at in np.flatnonzero((middle > 0.9) & (middle > before) & (middle >= after))[:1]:
            lag = lags[at + 1] + (before[at] - after[at]) / (2 * (before[at] - 2 * middle[at] + after[at]))
            notes.append(69 + 12 * np.log2(RATE / lag / 440))
    assert len(notes) > 40
    return np.array(notes)


def share_on(sound, pitch_classes):
    distances = (notes_of(sound)[:, None] - np.array(pitch_classes) + 6) % 12 - 6
    return np.mean(np.abs(distances).min(axis=1) < 0.2)


def hear(pedal):
    return pedal.listen(RATE, pedal.frames + SETTLE_FRAMES)


def assert_tuned_to(pedal, pitch_classes):
    sung, played = hear(pedal)
    assert share_on(sung, pitch_classes) < 0.65 < 0.75 < share_on(played, pitch_classes)


def assert_untuned(pedal):
    sung, played = hear(pedal)
    quartiles = [np.percentile(notes_of(sound), (25, 50, 75)) for sound in (sung, played)]
    np.testing.assert_allclose(*quartiles, atol=0.05)


def see(pedal, screen, box=ABOVE_TUNER):
    wanted = draw(View(screen)).crop(box).tobytes()
    wait_until(lambda: pedal.picture().crop(box).tobytes() == wanted, f"the display to show {screen}")


def turn_key_to_d(pedal):
    pedal.do("turn", 0, 2)
    see(pedal, replace(HOME, key="D"))


def test_a_gig_from_power_on_to_the_next_power_on(tmp_path, song):
    in_d = replace(HOME, key="D")
    with running(tmp_path, song, *HARD_C_MAJOR) as pedal:
        see(pedal, HOME)
        assert_tuned_to(pedal, MAJOR)

        turn_key_to_d(pedal)
        assert_tuned_to(pedal, MAJOR + 2)

        port = pedal.plug_keyboard()
        pedal.do("send", port, [0x90, 56, 100])
        see(pedal, replace(in_d, keyboard=True))
        see(pedal, replace(in_d, tuner=Tuner(target="G♯3")), TARGET)
        assert_tuned_to(pedal, [8])

        pedal.do("unplug_keyboard", port)  # with the key still down
        see(pedal, in_d)
        assert_tuned_to(pedal, MAJOR + 2)

        assert pedal.do("leds") == [True, True]
        pedal.do("tap", "LEFT")
        see(pedal, replace(in_d, bypassed=True))
        assert_untuned(pedal)
        assert pedal.do("leds") == [False, True]
        pedal.do("tap", "LEFT")
        see(pedal, in_d)

        save_as_first_free_preset(pedal)
        slot = len(FACTORY_PRESETS)
        wait_until(lambda: slot in open_store(tmp_path / "state").presets, "the preset to be saved")
        in_d = replace(in_d, preset=open_store(tmp_path / "state").presets[slot].name)
        see(pedal, in_d)
        assert_tuned_to(pedal, MAJOR + 2)
    assert pedal.process.returncode == 0
    assert "Starting it again" not in pedal.log

    with running(tmp_path, song) as pedal:
        see(pedal, in_d)
        assert_tuned_to(pedal, MAJOR + 2)


def save_as_first_free_preset(pedal):
    """Rehearses the way through the menu on a controller of its own, and makes each move on the real panel."""
    with tempfile.TemporaryDirectory() as folder:
        player = Player(Path(folder))
        handle = player.controller.handle

        def move(event):
            handle(event)
            if isinstance(event, Turn):
                pedal.do("turn", event.knob, event.detents)
            elif event.down:
                pedal.do("tap", event.switch.name)

        player.controller.handle = move
        player.menu("Presets", "Save")
        see(pedal, player.screen, WHOLE)
        player.push().push().push()
        player.store.close()


def test_killing_the_control_process_leaves_every_sample_as_it_was(tmp_path, song):
    with running(tmp_path, song, *HARD_C_MAJOR) as pedal:
        see(pedal, HOME)
        pedal.listen(SETTLE_FRAMES)
        audio_pid, control_pid = pedal.audio_pid, pedal.control_pid
        assert "numpy" not in Path(f"/proc/{control_pid}/maps").read_text()
        os.kill(control_pid, signal.SIGKILL)
        pedal.wait_for_log("The control process ended")
        see(pedal, HOME)
        sung, played = pedal.listen(pedal.frames + SETTLE_FRAMES, first=0)
        assert pedal.audio_pid == audio_pid
        turn_key_to_d(pedal)
    np.testing.assert_allclose(played, corrected(sung, key="C", scale="major"), rtol=0, atol=1e-6)
    assert pedal.totals()[1] == 0


@pytest.mark.parametrize(
    ("name", "number"),
    [("audio", signal.SIGKILL), ("audio", signal.SIGSTOP), ("control", signal.SIGKILL)],
    ids=["dead audio", "hung audio", "dead control"],
)
def test_a_process_comes_back_with_the_live_settings(tmp_path, song, name, number):
    with running(tmp_path, song, *HARD_C_MAJOR) as pedal:
        pedal.listen(SETTLE_FRAMES)
        turn_key_to_d(pedal)
        os.kill(getattr(pedal, f"{name}_pid"), number)
        pedal.wait_for_log(f"The {name} process ended")
        see(pedal, replace(HOME, key="D"))
        assert_tuned_to(pedal, MAJOR + 2)
    assert open_store(tmp_path / "state").state.settings.text("key") == "D"


@pytest.mark.parametrize("part", ["panel", "MIDI", "hub's lock", "interpreter's lock"])
def test_a_hung_thread_is_replaced_and_its_held_key_let_go_while_the_sound_goes_on(tmp_path, song, part):
    with running(tmp_path, song, *HARD_C_MAJOR) as pedal:
        pedal.listen(SETTLE_FRAMES)
        turn_key_to_d(pedal)
        audio_pid = pedal.audio_pid
        pedal.do("send", pedal.plug_keyboard(), [0x90, 56, 100])
        assert_tuned_to(pedal, [8])
        pedal.do("hang", part)
        if "lock" in part:
            pedal.do("turn", 2, 1)  # the panel's thread takes the lock, and keeps it
        pedal.wait_for_log("The control process ended")
        assert f"The {'control process' if 'lock' in part else part} has stopped answering" in pedal.log
        see(pedal, replace(HOME, key="D"))
        assert_tuned_to(pedal, MAJOR + 2)
        pedal.do("turn", 0, -2)
        see(pedal, HOME)
        pedal.do("send", pedal.plug_keyboard(), [0x90, 56, 100])
        assert_tuned_to(pedal, [8])
        assert pedal.audio_pid == audio_pid
    assert pedal.totals()[1] == 0


def test_the_display_shows_heat_to_a_singer_and_comes_back_from_a_dip_in_its_supply(tmp_path, song):
    with running(tmp_path, song, *HARD_C_MAJOR) as pedal:
        see(pedal, HOME)
        pedal.do("set_celsius", 81)
        see(pedal, replace(HOME, hot=True, fault=True))
        pedal.do("set_celsius", 60)
        see(pedal, HOME)
        pedal.do("plug_display")
        see(pedal, HOME)
    assert "The board is hot: 81 °C" in pedal.log


def test_a_configuration_mistake_is_shown_and_logged_and_an_untouched_run_saves_nothing(tmp_path, song):
    path = tmp_path / "mine.toml"
    path.write_text("[audio]\nperiod = 128\nperods = 4\n")
    pause = np.zeros(60 * RATE, np.float32)  # a fault waits until the singer rests
    with running(tmp_path, np.concatenate([song, pause]), "--config", str(path), *HARD_C_MAJOR) as pedal:
        assert share_on(pedal.listen(RATE, first=0)[1], MAJOR) > 0.75
        (line,) = (line for line in pedal.log.splitlines() if "perods" in line)
        assert str(path) in line and "line 3" in line and "periods" in line
        faults = Faults()
        faults.set("configuration", line.removeprefix(f"stomptune: {tmp_path}/"))
        see(pedal, faults.messages[0], WHOLE)
    assert "periods of 128 frames" in pedal.log
    assert not list(tmp_path.glob("state/*"))


def test_an_absent_failing_or_slow_display_costs_nothing_else_and_is_tried_again(tmp_path, song):
    (tmp_path / "no-display").touch()
    with running(tmp_path, song, *HARD_C_MAJOR) as pedal:

        def stomp_and_expect_light(lit):
            pedal.do("tap", "LEFT")
            wait_until(lambda: pedal.do("leds")[0] == lit, "the LED")

        pedal.wait_for_log("No display answers")
        assert_tuned_to(pedal, MAJOR)
        stomp_and_expect_light(False)
        pedal.do("plug_display")
        see(pedal, replace(HOME, bypassed=True))

        pedal.do("unplug_display", 3)  # in mid-frame
        stomp_and_expect_light(True)
        assert_tuned_to(pedal, MAJOR)
        pedal.do("plug_display")
        see(pedal, HOME)

        pedal.do("set_bus_hz", 0.01)  # one write now outlasts the test
        pedal.do("turn", 0, 2)
        stomp_and_expect_light(False)
        stomp_and_expect_light(True)
        assert_tuned_to(pedal, MAJOR + 2)
    assert pedal.process.returncode == 0
    assert "Starting it again" not in pedal.log
    assert pedal.totals()[1] == 0
    assert open_store(tmp_path / "state").state.settings.text("key") == "D"


def test_it_starts_on_a_stored_preset_despite_a_configuration_full_of_mistakes(tmp_path, song):
    with contextlib.closing(open_store(tmp_path / "state")) as store:
        store.save_preset(20, Preset("encore", {"key": "D", "scale": "major", "retune_ms": "0"}))
    (tmp_path / "hardware.toml").write_text("".join(f"{'x' * 40}{number} = 1\n" for number in range(2000)))
    with running(tmp_path, song, "--preset", "Encore") as pedal:
        see(pedal, replace(HOME, key="D", preset="encore", fault=True))
        assert_tuned_to(pedal, MAJOR + 2)
