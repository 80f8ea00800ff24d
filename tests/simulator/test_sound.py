"""The simulator's sound with no window: its sources, and the path from them to the speakers."""

import os
import tracemalloc

import numpy as np
import pytest
import soundfile

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.offline.band.guitar import Guitar
from stomptune.simulator.sound_path import SoundPath
from stomptune.simulator.sound_sources import Microphone, demo_singer, looped_recording


def test_a_panned_voice_comes_out_of_its_own_speaker():
    singer = demo_singer()
    singer.read_ahead()
    path = SoundPath(singer, load_engine(singer.rate_hz))
    hard_left = ["harmony=on", "lead_db=off", "voice1=+7st", "voice1_pan=-100"]
    path.post_patch(build_patch(settings_from_arguments(None, hard_left)))
    out = np.zeros((singer.rate_hz, 2), np.float32)
    path.play(out)
    left, right = out.std(axis=0)
    assert left > 0.02
    assert right < 1e-4


@pytest.mark.parametrize("frames", [1, 50, 3000, 65537, 300001])
def test_a_recording_of_any_length_loops_without_a_click(tmp_path, frames):
    soundfile.write(tmp_path / "level.wav", np.full((frames, 2), 0.5), 8000)
    voice, blocks = looped_recording(tmp_path / "level.wav"), []
    for _ in range(2 + 3 * frames // 5000):
        voice.read_ahead()
        blocks.append(voice.read(5000))
    sound = np.concatenate(blocks)
    assert np.array_equal(sound[frames:], sound[:-frames])
    assert np.abs(np.diff(sound, prepend=0)).max() < 0.03
    assert np.count_nonzero(sound[:frames] == 0.5) >= frames - 80


@pytest.mark.parametrize(("voice_frames", "guitar_frames"), [(3000, 9000), (9000, 3000), (300001, 100000)])
def test_the_guitar_starts_again_with_the_voice_even_after_a_stall(tmp_path, voice_frames, guitar_frames):
    soundfile.write(tmp_path / "voice.wav", np.full(voice_frames, 0.5), 8000)
    soundfile.write(tmp_path / "guitar.wav", np.full(2 * guitar_frames, 0.25), 16000)
    duet, blocks = looped_recording(tmp_path / "voice.wav", Guitar(tmp_path / "guitar.wav")), []
    for _ in range(2):
        blocks.append(duet.read_inputs(1_000_000))  # more than is read ahead
        duet.read_ahead()
    sung, guitar = np.concatenate(blocks, axis=1)
    sung, guitar = sung[sung > 0], guitar[sung > 0]
    period = voice_frames - 2  # less the seam's two zeros
    assert np.array_equal(guitar[period:], guitar[:-period])
    assert np.count_nonzero(guitar[:period] > 0.24) == pytest.approx(min(voice_frames, guitar_frames), abs=100)
    assert np.abs(np.diff(guitar)).max() < 0.03


def test_a_guitar_that_is_wanted_and_not_given_is_reported():
    singer = demo_singer()
    path, lacks = SoundPath(singer, load_engine(singer.rate_hz)), []
    for singer.backing, follow in ((None, "guitar"), (None, "off"), (demo_singer(), "guitar")):
        path.post_patch(build_patch(settings_from_arguments(None, [f"follow={follow}"])))
        path.play(np.zeros((64, 2), np.float32))
        lacks.append(path.status.lacks_guitar_input)
    assert lacks == [True, False, False]


def test_a_long_damaged_recording_is_streamed_and_mentioned_once(tmp_path, capsys):
    soundfile.write(tmp_path / "long.wav", np.zeros(5_000_000, np.int16), 8000)
    os.truncate(tmp_path / "long.wav", 8_000_000)
    tracemalloc.start()
    voice = looped_recording(tmp_path / "long.wav")
    for _ in range(200):
        voice.read_ahead()
        voice.read(65536)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 8_000_000  # half of the recording as floats
    assert capsys.readouterr().err.count("cut short") == 1


def test_a_microphone_that_runs_ahead_adds_no_lasting_delay():
    microphone = Microphone()
    for number in range(1, 101):
        microphone.feed(np.full(2, number, np.float32))
    assert list(microphone.read(10)) == [97, 97, 98, 98, 99, 99, 100, 100, 0, 0]
