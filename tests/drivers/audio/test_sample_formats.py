import struct

import numpy as np
import pytest

from stomptune.drivers.audio.sample_formats import FORMATS, Decoder, Encoder

# -1, -0.5, 0.25 and the largest sample, as ALSA lays them out.
LAYOUTS = {
    "S16_LE": ["0080", "00c0", "0020", "ff7f"],
    "S24_3LE": ["000080", "0000c0", "000020", "ffff7f"],
    "S24_LE": ["000080ff", "0000c0ff", "00002000", "ffff7f00"],
    "S32_LE": ["00000080", "000000c0", "00000020", "ffffff7f"],
    "FLOAT_LE": [struct.pack("<f", value).hex() for value in (-1, -0.5, 0.25, 1)],
}


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("channels", [1, 2, 10])
def test_output_is_clipped_and_goes_to_the_first_two_channels(name, channels):
    encoded = Encoder(FORMATS[name], channels, 4).encode(np.array([-3, -0.5, 0.25, 3], np.float32))
    silent = "00" * FORMATS[name].stored_bytes * max(channels - 2, 0)
    assert encoded.hex() == "".join(sample * min(channels, 2) + silent for sample in LAYOUTS[name])


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("channels", [2, 10])
def test_left_and_right_go_to_their_own_channels(name, channels):
    left = np.array([-3, -0.5, 0.25, 3], np.float32)
    encoded = Encoder(FORMATS[name], channels, 4).encode(np.array([left, left[::-1]]))
    silent = "00" * FORMATS[name].stored_bytes * (channels - 2)
    pairs = zip(LAYOUTS[name], LAYOUTS[name][::-1], strict=True)
    assert encoded.hex() == "".join(first + second + silent for first, second in pairs)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(("channels", "index"), [(1, 0), (2, 1), (10, 6)])
def test_input_is_one_channel(name, channels, index):
    other = "55" * FORMATS[name].stored_bytes
    period = "".join(other * index + sample + other * (channels - index - 1) for sample in LAYOUTS[name])
    block = np.empty(4, np.float32)
    Decoder(FORMATS[name], channels, 4, index).decode(bytes.fromhex(period), block)
    assert block[:3].tolist() == [-1, -0.5, 0.25]
    assert block[3] == pytest.approx(1, abs=2**-15)


def test_the_spare_byte_of_s24_le_is_ignored():
    block = np.empty(2, np.float32)
    Decoder(FORMATS["S24_LE"], 1, 2, 0).decode(bytes.fromhex("0000c000 000020aa"), block)
    assert block.tolist() == [-0.5, 0.25]
