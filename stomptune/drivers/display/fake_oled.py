"""An I²C bus with an OLED controller on it, which turns the traffic back into the picture on the glass."""

import errno
import os
import time
from dataclasses import replace
from typing import Self

from PIL import Image

from stomptune.drivers.display.interface import HEIGHT, WIDTH, Display, DisplayRequest
from stomptune.drivers.display.oled import open_display
from stomptune.drivers.system.clock import Clock

_DATA = 0x40
_BLOCK_BYTES = 32
_CLOCKS_PER_BYTE = 9
_SHARED_ARGUMENT_COUNTS = dict.fromkeys((0x81, 0xA8, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB), 1)
_ARGUMENT_COUNTS = {
    "ssd1306": {**_SHARED_ARGUMENT_COUNTS, 0x20: 1, 0x21: 2, 0x22: 2, 0x8D: 1},
    "sh1106": {**_SHARED_ARGUMENT_COUNTS, 0xAD: 1},
}
_MEMORY_COLUMNS = {"ssd1306": 128, "sh1106": 132}


class FakeOled:
    """Stands in for `smbus2.SMBus`. With a `bus_hz`, writes take as long as they would on the wire."""

    def __init__(
        self, controller: str = "ssd1306", address: int = 0x3C, bus_hz: float | None = None, clock: Clock = time
    ) -> None:
        self.bus_hz = bus_hz
        self.bytes_sent = 0
        self.open_handles = 0
        self._controller = controller
        self._address = address
        self._clock = clock
        self.plug()

    def open_display(self, request: DisplayRequest | None = None) -> Display:
        """The real driver and luma, on this bus."""
        return open_display(replace(request or DisplayRequest(self._controller), bus=1), self.open_bus, self._clock)

    def open_bus(self, number: int) -> Self:
        self.open_handles += 1
        return self

    def close(self) -> None:
        self.open_handles -= 1

    def plug(self) -> None:
        """Powers it up: dark, in page mode, turned over, and with rubbish in its memory.

        While it is plugged in, this is a dip in its supply. No write fails, so nothing tells the driver.
        """
        self.is_lit = False
        self._has_glass_voltage = self._controller == "sh1106"  # an SSD1306's charge pump starts off
        self._is_mirrored = self._is_flipped = True
        self.brightness = 0x7F
        self._writes_left: int | None = None
        self._memory = [bytearray(b"\xa5" * _MEMORY_COLUMNS[self._controller]) for _ in range(HEIGHT // 8)]
        self._page = self._column = 0
        self._wraps_to_next_page = False
        self._column_range, self._page_range = (0, WIDTH - 1), (0, HEIGHT // 8 - 1)

    def unplug(self, after_writes: int = 0) -> None:
        self._writes_left = after_writes

    def picture(self) -> Image.Image:
        margin = (_MEMORY_COLUMNS[self._controller] - WIDTH) // 2
        lit = 255 * (self.is_lit and self._has_glass_voltage and self._writes_left != 0)
        rows, columns = range(HEIGHT)[:: -1 if self._is_flipped else 1], range(WIDTH)[:: -1 if self._is_mirrored else 1]
        pixels = bytes(lit * (self._memory[y // 8][margin + x] >> y % 8 & 1) for y in rows for x in columns)
        return Image.frombytes("L", (WIDTH, HEIGHT), pixels).convert("1")

    def write_i2c_block_data(self, address: int, register: int, data: list[int]) -> None:
        if len(data) > _BLOCK_BYTES:
            raise ValueError(f"Data length cannot exceed {_BLOCK_BYTES} bytes")
        if address != self._address or self._writes_left == 0:
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        if self._writes_left:
            self._writes_left -= 1
        wire_bytes = len(data) + 2
        self.bytes_sent += wire_bytes
        if self.bus_hz:
            self._clock.sleep(wire_bytes * _CLOCKS_PER_BYTE / self.bus_hz)
        stream = iter(data)
        for byte in stream:
            if register == _DATA:
                self._store(byte)
            else:
                self._obey(byte, [next(stream) for _ in range(_ARGUMENT_COUNTS[self._controller].get(byte, 0))])

    def _obey(self, command: int, arguments: list[int]) -> None:
        match command, *arguments:
            case [0xAE | 0xAF]:
                self.is_lit = command == 0xAF
            case [0x8D, pump]:
                self._has_glass_voltage = pump == 0x14
            case [0xA0 | 0xA1]:
                self._is_mirrored = command == 0xA0
            case [0xC0 | 0xC8]:
                self._is_flipped = command == 0xC0
            case [0x81, level]:
                self.brightness = level
            case [0x20, mode]:
                self._wraps_to_next_page = mode == 0
            case [0x21, first, last]:
                self._column, self._column_range = first, (first, last)
            case [0x22, first, last]:
                self._page, self._page_range = first, (first, last)
            case [_] if not self._wraps_to_next_page:
                self._move_in_page_mode(command)

    def _move_in_page_mode(self, command: int) -> None:
        kind, value = divmod(command, 16)
        if kind == 0x0:
            self._column = self._column & 0xF0 | value
        elif kind == 0x1:
            self._column = self._column & 0x0F | value << 4
        elif kind == 0xB:
            self._page = value & 7

    def _store(self, byte: int) -> None:
        if self._column < _MEMORY_COLUMNS[self._controller]:
            self._memory[self._page][self._column] = byte
        self._column += 1
        if self._wraps_to_next_page and self._column > self._column_range[1]:
            self._column = self._column_range[0]
            self._page = self._page + 1 if self._page < self._page_range[1] else self._page_range[0]
