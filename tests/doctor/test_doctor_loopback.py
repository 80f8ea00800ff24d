"""The round trip, through a modelled cable of known delay and through real ALSA on JACK."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from stomptune.doctor.loopback import TRIPS, measure_round_trip
from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.fake_alsa import FakeAlsa, FakeCard
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.support.errors import UserError
from testkit.command_line import COMMAND, run_process
from testkit.rigs import alsa_environment, jack_server, wait_until


def hiss_and_hum(level):
    generator = np.random.default_rng(99)
    return lambda seconds: level * (generator.standard_normal(len(seconds)) + np.sin(2 * np.pi * 50 * seconds))


def measure(card, **request):
    return measure_round_trip(open_card(FakeAlsa(card), CardRequest(**request)))


@pytest.mark.parametrize(
    ("rate_hz", "period", "periods", "cable_frames", "gain", "noise"),
    [
        (44100, 64, 3, 0, 1.0, 0.0),
        (48000, 32, 4, 147, -0.5, 0.01),
        (8000, 100, 2, 1500, 0.01, 1e-5),
        (192000, 8192, 2, 1, 8.0, 0.0),
    ],
)
def test_the_round_trip_is_the_buffers_plus_the_cable(rate_hz, period, periods, cable_frames, gain, noise):
    card = FakeCard(rates_hz=(rate_hz,), microphone=hiss_and_hum(noise))
    card.plug_cable(cable_frames / rate_hz, gain)
    trip = measure(card, period_frames=period, periods=periods)
    assert [echo.delay_frames for echo in trip.echoes] == [period * periods + cable_frames] * TRIPS
    assert trip.echoes[0].gain == pytest.approx(gain, rel=0.05)
    assert f"{1000 * (period * periods + cable_frames) / rate_hz:.2f} ms" in trip.lines()[0]
    assert max(np.abs(block).max() for _, block in card.played) == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize(
    ("gain", "noise", "words"),
    [(0, 0, "run a cable"), (0, 0.1, "run a cable"), (1e-4, 0, "run a cable"), (20, 0, "clips")],
    ids=["silence", "a loud room", "crosstalk", "too much gain"],
)
def test_a_bad_path_gets_its_mend_and_no_figure(gain, noise, words):
    card = FakeCard(microphone=hiss_and_hum(noise))
    card.plug_cable(0.002, gain)
    with pytest.raises(UserError, match=words):
        measure(card, period_frames=256)


def stalling_card(stalls_at_read):
    card = FakeCard()
    alsa = FakeAlsa(card)
    reads = iter(range(10**9))

    def room(seconds):
        if stalls_at_read(next(reads)):
            alsa.sleep(0.02)
        return np.zeros_like(seconds)

    card.microphone = room
    card.plug_cable(4410 / 44100)
    return open_card(alsa, CardRequest())


def test_a_trip_with_an_xrun_is_repeated_and_its_late_echo_is_not_believed():
    trip = measure_round_trip(stalling_card(lambda read: read == 80))
    assert [echo.delay_frames for echo in trip.echoes] == [192 + 4410] * TRIPS
    assert "xrun and repeated: 1." in trip.lines()[-1]


def test_endless_xruns_end_with_a_mend():
    with pytest.raises(UserError, match=r"xruns.*periods"):
        measure_round_trip(stalling_card(lambda read: read % 10 == 0))


LOOPED_PORTS = """
    pcm.microphone { type jack; capture_ports { 0 "latent:output" } }
    pcm.speaker { type jack; playback_ports { 0 "latent:input"; 1 system:playback_2 } }
"""


def frames_on_jack(environment, config, cable_frames):
    """The cable is JACK's own example of a delay line."""
    cable = subprocess.Popen(["jack_latent_client", str(cable_frames)], env=environment, stdout=subprocess.DEVNULL)
    try:
        wait_until(lambda: "latent:output" in run_process("jack_lsp", env=environment).stdout, "the cable")
        flags = ("--loopback", "--capture=microphone", "--playback=speaker", "--config", config)
        done = run_process(*COMMAND, "doctor", *flags, env=environment)
    finally:
        cable.terminate()
        cable.wait()
    assert done.returncode == 0, done.stderr
    print(done.stdout)
    return int(re.search(r"Round trip: .*?\((\d+) frames", done.stdout)[1])


@pytest.mark.skipif(not shutil.which("jack_latent_client"), reason="install jackd2 and libasound2-plugins")
@pytest.mark.parametrize("cable_frames", [1000, 5000])
def test_real_alsa_with_its_ports_looped_on_jack(tmp_path, cable_frames):
    pytest.importorskip("alsaaudio", reason="install the pedal extra")
    (tmp_path / "hardware.toml").write_text("[audio]\nperiods = 32\n")  # room for a busy machine
    with jack_server(tmp_path) as environment:
        alsa_environment(tmp_path, LOOPED_PORTS)
        frames = frames_on_jack(environment, tmp_path / "hardware.toml", cable_frames)
    # The two directions are two JACK clients, which start some periods apart.
    assert frames == pytest.approx(32 * 64 + cable_frames, abs=1000)
