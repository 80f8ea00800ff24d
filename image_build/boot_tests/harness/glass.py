"""What the OLED shows, worked out from the writes that the guest's kernel saw on its I²C bus."""

import re
from pathlib import Path

import numpy as np
from PIL import Image

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.machine import Machine
from stomptune.appliance.ui.screens.lettering import lettering
from stomptune.drivers.display.fake_oled import FakeOled

# The first byte between the brackets is the block's length.
_WRITE = re.compile(r"smbus_write: i2c-\d+ a=(\w+) f=\w+ c=(\w+) I2C_BLOCK_DATA l=\d+ \[\w\w-([\w-]+)\]")
_LOOKS, _SECONDS_BETWEEN_LOOKS = 60, 0.3


class Glass:
    def __init__(self, machine: Machine, folder: Path) -> None:
        self._machine, self._folder = machine, folder
        self._controller = FakeOled()  # on the host, only to decode; the guest runs the real driver
        self._lines_read = 0

    def look(self) -> Image.Image:
        self._machine.run(f"sleep {_SECONDS_BETWEEN_LOOKS}; tail -n +{self._lines_read + 1} i2c-writes > i2c-news")
        *lines, _unfinished = self._machine.fetch("i2c-news").decode().split("\n")
        self._lines_read += len(lines)
        self._replay("\n".join(lines))
        return self._controller.picture()

    def check_shows(self, text: str, claim: str, size: int = 1, is_highlighted: bool = False) -> None:
        """Waits for the text, and keeps the picture."""
        for _ in range(_LOOKS):
            if found := has_text(picture := self.look(), text, size, is_highlighted):
                break
        path = self._folder / f"display-{re.sub(r'[^a-z0-9]+', '-', text.lower())}.png"
        picture.resize((4 * picture.width, 4 * picture.height)).save(path)
        check(found, claim, f"{text!r} is not in {path}")

    def _replay(self, trace: str) -> None:
        for address, register, block in _WRITE.findall(trace):
            data = list(bytes.fromhex(block.replace("-", "")))
            self._controller.write_i2c_block_data(int(address, 16), int(register, 16), data)


def has_text(picture: Image.Image, text: str, size: int = 1, is_highlighted: bool = False) -> bool:
    wanted = np.array(lettering(text, size)) != is_highlighted
    places = np.lib.stride_tricks.sliding_window_view(np.array(picture), wanted.shape)
    return bool((places == wanted).all(axis=(2, 3)).any())
