import os
import threading
import tracemalloc

import numpy as np
import pytest
import soundfile

from stomptune.offline.audio_reader import open_recording
from stomptune.offline.audio_writer import choose_encoding, write_audio
from testkit.command_line import tone

ENDINGS = ["wav", "flac", "ogg", "mp3", "aiff", "rf64", "w64", "au"]
SOUND = tone(220, 4) + np.random.default_rng(0).normal(0, 0.01, 4 * 44100).astype(np.float32)


def read(path):
    with open_recording(path) as recording:
        return np.concatenate([block.copy() for block in recording.blocks()])


def convert(source, target):
    with open_recording(source) as recording, write_audio(target, recording) as write:
        for block in recording.blocks():
            write(block)


def saved(path, sound=SOUND, rate_hz=44100, **options):
    soundfile.write(path, sound, rate_hz, **options)
    return path


@pytest.mark.parametrize("ending", ENDINGS)
def test_blocks_join_up_to_the_whole_file(tmp_path, capfd, ending):
    path = saved(tmp_path / f"in.{ending}")
    np.testing.assert_allclose(read(path), soundfile.read(path)[0], atol=1e-6)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_cut_recording_is_read_as_far_as_it_goes(tmp_path, capfd, ending):
    path = saved(tmp_path / f"in.{ending}")
    whole = read(path)
    os.truncate(path, path.stat().st_size * 6 // 10)
    part = read(path)
    assert 0.45 < len(part) / len(whole) < 0.65
    np.testing.assert_allclose(part, whole[: len(part)], atol=1e-6)
    (line,) = capfd.readouterr().err.splitlines()
    assert "cut short" in line


@pytest.mark.parametrize(
    ("riff_size", "data_size", "warns"),
    [(0, 0, True), (8, 0, True), (36, 0, True), (2**32 - 1, 2**32 - 1, False), (0x7FFFF024, 0x7FFFF000, False)],
)
def test_a_wav_whose_header_was_never_finished_is_read_whole(tmp_path, capfd, riff_size, data_size, warns):
    path = saved(tmp_path / "in.wav")
    whole = read(path)
    content = bytearray(path.read_bytes())
    content[4:8], content[40:44] = riff_size.to_bytes(4, "little"), data_size.to_bytes(4, "little")
    path.write_bytes(content)
    np.testing.assert_array_equal(read(path), whole)
    assert ("cut short" in capfd.readouterr().err) == warns
    assert path.read_bytes() == content


def test_a_pipe_is_read(tmp_path):
    source, pipe = saved(tmp_path / "in.flac"), tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[source.read_bytes()], daemon=True).start()
    np.testing.assert_array_equal(read(pipe), read(source))


def test_channels_are_averaged_and_a_bad_sample_counts_as_zero(tmp_path, capfd):
    frames = np.array([[0.3, 0.6, 0], [np.nan, 0.3, 0.3], [np.inf, -np.inf, 0.9]])
    np.testing.assert_allclose(read(saved(tmp_path / "in.wav", frames, subtype="FLOAT")), [0.3, 0.2, 0.3], rtol=1e-6)
    assert "NaN or infinite samples (3)" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("subtype", "ending", "expected"),
    [
        ("FLOAT", "wav", "FLOAT"),
        ("PCM_16", "WAV", "PCM_16"),
        ("PCM_24", "aif", "PCM_24"),
        ("FLOAT", "flac", "PCM_24"),
        ("ULAW", "wav", "PCM_16"),
        ("PCM_U8", "flac", "PCM_16"),
    ],
)
def test_the_output_keeps_the_inputs_precision(tmp_path, subtype, ending, expected):
    source, target = saved(tmp_path / "in.wav", subtype=subtype), tmp_path / f"out.{ending}"
    convert(source, target)
    assert soundfile.info(target).subtype == expected
    np.testing.assert_allclose(read(target), read(source), atol=2**-23, rtol=0)


@pytest.mark.parametrize("ending", ["ogg", "mp3", "opus"])
def test_lossy_outputs_keep_length_and_title(tmp_path, ending):
    with soundfile.SoundFile(tmp_path / "in.flac", "w", 48000, 1) as file:
        file.title = "Take 1"
        file.write(SOUND)
    convert(tmp_path / "in.flac", tmp_path / f"out.{ending}")
    with soundfile.SoundFile(tmp_path / f"out.{ending}") as file:
        assert (file.frames, file.title) == (len(SOUND), "Take 1")


@pytest.mark.parametrize(("subtype", "peak"), [("PCM_16", 1), ("PCM_24", 1), ("PCM_32", 1), ("FLOAT", 1.5)])
def test_integer_outputs_clip_and_do_not_wrap(tmp_path, subtype, peak):
    with (
        open_recording(saved(tmp_path / "in.wav", subtype=subtype)) as recording,
        write_audio(tmp_path / "out.wav", recording) as write,
    ):
        write(np.array([1.5, -1.5, 1], np.float32))
    np.testing.assert_allclose(read(tmp_path / "out.wav"), [peak, -peak, 1], atol=1e-4)


def test_a_wav_over_4_gb_becomes_rf64(tmp_path):
    assert choose_encoding(tmp_path / "out.wav", "FLOAT", 2**29) == ("WAV", "FLOAT")
    assert choose_encoding(tmp_path / "out.wav", "FLOAT", 2**30) == ("RF64", "FLOAT")


def test_memory_does_not_grow_with_length(tmp_path):
    source = saved(tmp_path / "in.wav", np.zeros((4_000_000, 2), np.int16))
    tracemalloc.start()
    convert(source, tmp_path / "out.wav")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 2_000_000
