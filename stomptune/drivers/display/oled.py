"""An SSD1306 or SH1106 on I²C, through luma.oled."""

import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stomptune.drivers.display.interface import CONTROLLERS, HEIGHT, WIDTH, Display, DisplayRequest, DisplayUnavailable
from stomptune.drivers.system.clock import Clock
from stomptune.support.errors import UserError
from stomptune.support.extras import require

if TYPE_CHECKING:
    from PIL.Image import Image

_BOARD_MODEL = Path("/proc/device-tree/model")
_PI_HEADER_BUS = 1
_PAGES = HEIGHT // 8  # a page is a strip 8 pixels high, with a byte to each column
_RENEW_SECONDS = 2.0  # two renewals fit in 5 s, since the power may fail during one

_NO_OPERATION, _DISPLAY_OFF = 0xE3, 0xAE
_SSD1306_COLUMN_RANGE, _SSD1306_PAGE_RANGE = 0x21, 0x22
_SH1106_PAGE, _SH1106_COLUMN_LOW, _SH1106_COLUMN_HIGH = 0xB0, 0x00, 0x10
_SH1106_MARGIN_COLUMNS = 2  # its memory is 132 columns wide, and the glass shows the middle


def display_bus(request: DisplayRequest, board_model: Path = _BOARD_MODEL) -> int | None:
    """The I²C bus that the display is on, or None if there is to be no display."""
    if request.controller == "none":
        return None
    if request.bus is not None:
        return request.bus
    with contextlib.suppress(OSError):
        if board_model.read_bytes().startswith(b"Raspberry Pi"):
            return _PI_HEADER_BUS
    return None


def open_display(request: DisplayRequest, open_bus: Callable[[int], Any] | None = None, clock: Clock = time) -> Display:
    if request.controller not in CONTROLLERS:
        raise DisplayUnavailable(f"No display is named {request.controller!r}; use one of {', '.join(CONTROLLERS)}")
    if (number := display_bus(request)) is None:
        return NoDisplay()
    try:
        require("luma.oled.device", "pedal")
        bus = (open_bus or require("smbus2", "pedal").SMBus)(number)
    except UserError as missing_library:
        raise DisplayUnavailable(str(missing_library)) from None
    except PermissionError:
        raise DisplayUnavailable(f"No right to use /dev/i2c-{number}; add this user to the i2c group") from None
    except OSError as error:
        mend = "put dtparam=i2c_arm=on in config.txt and load the i2c-dev module"
        raise DisplayUnavailable(f"Cannot open /dev/i2c-{number} ({error.strerror}); {mend}") from None
    return Oled(request, bus, number, clock)


class Oled:
    """luma sets the controller up. Frames are packed here, so that only the columns that changed cross the bus.

    A dip in the supply resets the controller, and a module cannot be relied on to say so over I²C.
    So the set-up and the whole picture are sent again every few seconds, which a healthy display does not show.
    """

    def __init__(self, request: DisplayRequest, bus: Any, bus_number: int, clock: Clock) -> None:
        self._request = request
        self._bus = bus
        self._bus_number = bus_number
        self._clock = clock
        self._renewed_seconds = clock.monotonic()
        self._luma_error = require("luma.core.error", "pedal").Error
        self._shown: list[bytes | None] = [bytes(WIDTH)] * _PAGES  # luma clears the screen; None is unknown
        self._brightness: int | None = None
        device_class = getattr(require("luma.oled.device", "pedal"), request.controller)
        self._device = device_class.__new__(device_class)  # in two steps, so that `close` can empty a half-made one
        # Given a bus, luma keeps to SMBus block writes, which every adapter has, i2c-stub included.
        serial = require("luma.core.interface.serial", "pedal").i2c(bus=bus, address=request.address)
        self._wire = _Wire(serial)
        try:
            with self._reporting_silence():
                serial.command(_NO_OPERATION)  # makes it cheap to keep trying an absent display
                self._device.__init__(self._wire, width=WIDTH, height=HEIGHT, rotate=2 if request.upside_down else 0)
        except DisplayUnavailable:
            self._release()
            raise

    def show(self, image: "Image") -> None:
        if (image.mode, image.size) != ("1", (WIDTH, HEIGHT)):
            raise ValueError(f"the display takes mode 1 at {WIDTH} × {HEIGHT}, not {image.mode} at {image.size}")
        # After a quarter turn each row of bytes is one column of the screen, bottom page first.
        packed = self._device.preprocess(image).rotate(-90, expand=True).tobytes()
        is_renewal = self._clock.monotonic() - self._renewed_seconds >= _RENEW_SECONDS
        with self._reporting_silence():
            if is_renewal:
                self._set_up_again()
            for page in range(_PAGES):
                self._update_page(page, packed[_PAGES - 1 - page :: _PAGES])
            if is_renewal:
                self._device.show()  # last, so that the rubbish in a reset memory is never lit

    def set_brightness(self, level: int) -> None:
        if (level := min(max(level, 0), 255)) != self._brightness:
            with self._reporting_silence():
                self._device.contrast(level)
            self._brightness = level

    def close(self) -> None:
        if vars(self._device):
            with contextlib.suppress(OSError, self._luma_error):
                self._device.hide()  # a picture left standing would burn in
            self._release()

    def _set_up_again(self) -> None:
        self._renewed_seconds = self._clock.monotonic()
        self._shown = [None] * _PAGES
        self._device.command(*self._wire.set_up)
        if self._brightness is not None:
            self._device.contrast(self._brightness)

    def _update_page(self, page: int, columns: bytes) -> None:
        if columns == (shown := self._shown[page]):
            return
        changed = [x for x in range(WIDTH) if shown is None or shown[x] != columns[x]]
        first, last = changed[0], changed[-1]
        self._shown[page] = None
        if self._request.controller == "ssd1306":
            self._device.command(_SSD1306_COLUMN_RANGE, first, last, _SSD1306_PAGE_RANGE, page, page)
        else:
            high, low = divmod(first + _SH1106_MARGIN_COLUMNS, 16)
            self._device.command(_SH1106_PAGE | page, _SH1106_COLUMN_LOW | low, _SH1106_COLUMN_HIGH | high)
        self._device.data(list(columns[first : last + 1]))
        self._shown[page] = columns

    def _release(self) -> None:
        # luma's exit hook keeps each device for ever, with its pixel tables. A loose wire would fill the memory.
        vars(self._device).clear()
        self._bus.close()

    @contextlib.contextmanager
    def _reporting_silence(self) -> Iterator[None]:
        try:
            yield
        except (OSError, self._luma_error):
            place = f"0x{self._request.address:02X} on I2C bus {self._bus_number}"
            mend = "check its wires, and its address in hardware.toml"
            raise DisplayUnavailable(f"No display answers at {place}; {mend}") from None


class _Wire:
    """luma's serial interface, with a note of the set-up: its first command, less the switching off that opens it."""

    def __init__(self, serial: Any) -> None:
        self.set_up: tuple[int, ...] = ()
        self._serial = serial

    def command(self, *codes: int) -> None:
        if not self.set_up and codes[0] == _DISPLAY_OFF:
            self.set_up = codes[1:]
        self._serial.command(*codes)

    def data(self, columns: list[int]) -> None:
        self._serial.data(columns)

    def cleanup(self) -> None:
        self._serial.cleanup()


class NoDisplay:
    """A pedal built without a display."""

    def show(self, image: "Image") -> None:
        pass

    def set_brightness(self, level: int) -> None:
        pass

    def close(self) -> None:
        pass
