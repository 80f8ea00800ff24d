import numpy as np
import pytest

from stomptune.offline.band.streams import Stream, at_rate


def sine(hertz, rate_hz):
    return np.sin(2 * np.pi * hertz * np.arange(rate_hz // 4) / rate_hz).astype(np.float32)


def converted(sound, from_hz, to_hz, block_count=1):
    return np.concatenate(list(at_rate(np.array_split(sound, block_count), from_hz, to_hz)))


@pytest.mark.parametrize("block_count", [1, 700])
@pytest.mark.parametrize(
    ("from_hz", "to_hz"), [(44100, 48000), (48000, 44100), (8000, 192000), (192000, 8000), (44100, 47996)]
)
def test_another_rate_keeps_the_pitch_timing_and_length(from_hz, to_hz, block_count):
    sound, wanted = converted(sine(2500, from_hz), from_hz, to_hz, block_count), sine(2500, to_hz)
    assert len(sound) == len(wanted)
    assert np.abs(sound - wanted)[to_hz // 100 : -to_hz // 100].max() < 1e-3


@pytest.mark.parametrize("hertz", [4200, 7000, 20000])
def test_what_a_lower_rate_cannot_hold_does_not_fold_into_false_notes(hertz):
    assert np.abs(converted(sine(hertz, 48000), 48000, 8000)[100:-100]).max() < 1e-3


def test_a_stream_survives_a_reused_buffer_and_ends_in_silence():
    def blocks():
        buffer = np.zeros(3, np.float32)
        for number in (1, 2, 3):
            buffer[:] = number
            yield buffer

    stream = Stream(blocks())
    assert [stream.read_padded(4).tolist() for _ in range(4)] == [[1, 1, 1, 2], [2, 2, 3, 3], [3, 0, 0, 0], [0] * 4]
