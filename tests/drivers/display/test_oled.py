"""The real luma code on a bus whose traffic is decoded back to a picture."""

import contextlib
import gc
import itertools
import random
import tracemalloc

import pytest
from PIL import Image

pytest.importorskip("luma.oled.device", reason="install the pedal extra")

from luma.core.interface.serial import i2c
from luma.oled import device as luma_device

from stomptune.drivers.display.fake_oled import FakeOled
from stomptune.drivers.display.interface import SHOW_AGAIN_SECONDS, DisplayRequest, DisplayUnavailable
from stomptune.drivers.display.oled import display_bus, open_display
from stomptune.drivers.system.fake_clock import FakeClock

pytestmark = pytest.mark.filterwarnings("ignore:.*getdata:DeprecationWarning")
either_controller = pytest.mark.parametrize("controller", ["ssd1306", "sh1106"])


def noise(seed):
    return Image.frombytes("1", (128, 64), random.Random(seed).randbytes(1024))


def shows(glass, image):
    return glass.picture().tobytes() == image.tobytes()


@either_controller
def test_the_decoder_reads_lumas_own_frames(controller):
    glass = FakeOled(controller)
    getattr(luma_device, controller)(i2c(bus=glass)).display(noise(0))
    assert shows(glass, noise(0))


@either_controller
@pytest.mark.parametrize("upside_down", [False, True])
def test_the_glass_follows_every_change(controller, upside_down):
    glass = FakeOled(controller)
    display = glass.open_display(DisplayRequest(controller, upside_down=upside_down))
    image, dice = Image.new("1", (128, 64)), random.Random(1)
    assert shows(glass, image)
    for seed, corner in enumerate([(127, 63), (0, 0), *((dice.randrange(128), dice.randrange(64)) for _ in range(20))]):
        image.paste(noise(seed).crop((0, 0, 40, 20)), corner)
        image.putpixel(corner, 1)  # any value but 0 is lit
        display.show(image)
        assert shows(glass, image.rotate(180 * upside_down))


@either_controller
def test_only_what_changed_is_sent(controller):
    glass = FakeOled(controller, clock=FakeClock())
    display, image = glass.open_display(), noise(0)
    display.show(image)
    display.set_brightness(9)
    glass.bytes_sent = 0
    display.show(image)
    display.set_brightness(9)
    assert (glass.bytes_sent, glass.brightness) == (0, 9)
    image.putpixel((70, 30), not image.getpixel((70, 30)))
    display.show(image)
    assert 0 < glass.bytes_sent < 12


@either_controller
def test_a_whole_frame_needs_under_30_ms_of_a_400_khz_bus(controller):
    clock = FakeClock()
    display = FakeOled(controller, bus_hz=400_000, clock=clock).open_display()
    start = clock.monotonic()
    display.show(noise(0))
    assert 0.023 < clock.monotonic() - start < 0.030


@either_controller
def test_a_frame_cut_short_is_reported_and_the_display_comes_back(controller):
    glass = FakeOled(controller)
    display = glass.open_display()
    glass.unplug(after_writes=12)
    with pytest.raises(DisplayUnavailable, match="0x3C on I2C bus 1"):
        display.show(noise(0))
    with pytest.raises(DisplayUnavailable):
        display.set_brightness(1)
    display.close()
    glass.plug()
    display = glass.open_display()
    display.show(noise(1))
    assert shows(glass, noise(1))
    display.close()
    display.close()
    assert (glass.is_lit, glass.open_handles) == (False, 0)


def show_for(seconds, display, clock, pictures):
    """As the display's worker does, while the picture stands still or not."""
    for picture in itertools.islice(pictures, round(seconds / SHOW_AGAIN_SECONDS)):
        clock.sleep(SHOW_AGAIN_SECONDS)
        display.show(picture)
    return picture


@either_controller
@pytest.mark.parametrize("upside_down", [False, True])
@pytest.mark.parametrize("is_still", [True, False], ids=["still", "moving"])
def test_the_picture_is_back_within_5_s_of_a_dip_in_the_supply(controller, upside_down, is_still):
    clock = FakeClock()
    glass = FakeOled(controller, clock=clock)
    display = glass.open_display(DisplayRequest(controller, upside_down=upside_down))
    pictures = itertools.repeat(noise(0)) if is_still else map(noise, itertools.count())
    display.set_brightness(9)
    for seconds_before in (0.5, 1, 1.5, 2):
        show_for(seconds_before, display, clock, pictures)
        glass.plug()
        assert not glass.picture().getbbox()
        last = show_for(5, display, clock, pictures)
        assert shows(glass, last.rotate(180 * upside_down))
        assert glass.brightness == 9


def watching(glass, after_each_write):
    write = glass.write_i2c_block_data
    glass.write_i2c_block_data = lambda *block: (write(*block), after_each_write())


@either_controller
@pytest.mark.parametrize("writes_before", [1, 2, 20, 42])
def test_it_is_as_soon_back_from_a_dip_in_the_middle_of_a_renewal(controller, writes_before):
    clock, writes = FakeClock(), itertools.count(1)
    glass = FakeOled(controller, clock=clock)
    display = glass.open_display()
    display.show(noise(0))
    watching(glass, lambda: next(writes) == writes_before and glass.plug())
    clock.sleep(60)
    display.show(noise(0))
    assert not shows(glass, noise(0))
    show_for(5, display, clock, itertools.repeat(noise(0)))
    assert shows(glass, noise(0))


@either_controller
def test_renewing_never_blinks_and_takes_under_a_fiftieth_of_the_bus(controller):
    clock, looks = FakeClock(), set()
    glass = FakeOled(controller, clock=clock)
    display = glass.open_display()
    display.show(noise(0))
    display.set_brightness(9)
    glass.bytes_sent = 0
    watching(glass, lambda: looks.add((shows(glass, noise(0)), glass.brightness)))
    show_for(10, display, clock, itertools.repeat(noise(0)))
    assert looks == {(True, 9)}
    assert glass.bytes_sent * 9 / 400_000 < 10 / 50


def test_a_loose_wire_leaks_neither_handles_nor_lumas_tables():
    glass = FakeOled()
    glass.open_display().close()
    tracemalloc.start()
    for writes in (0, 1, 10, 1000) * 2:
        glass.unplug(after_writes=writes)
        with contextlib.suppress(DisplayUnavailable):
            glass.open_display().close()
    gc.collect()
    kept_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert glass.open_handles == 0
    assert kept_bytes < 100_000  # one device holds over 300 kB


def test_the_address_is_the_one_asked_for():
    glass = FakeOled(address=0x3D)
    with pytest.raises(DisplayUnavailable, match="0x3C"):
        glass.open_display()
    glass.open_display(DisplayRequest(address=0x3D))
    assert glass.is_lit


def test_a_bus_that_cannot_be_opened_names_the_mend():
    def forbidden(number):
        raise PermissionError

    with pytest.raises(DisplayUnavailable, match=r"/dev/i2c-99999.*dtparam=i2c_arm=on"):
        open_display(DisplayRequest(bus=99999))
    with pytest.raises(DisplayUnavailable, match="i2c group"):
        open_display(DisplayRequest(bus=1), forbidden)


def test_only_a_pi_has_a_bus_by_default(tmp_path):
    model = tmp_path / "model"
    assert display_bus(DisplayRequest(), model) is None
    assert display_bus(DisplayRequest(bus=0), model) == 0
    model.write_bytes(b"Pine64 RockPro64\0")
    assert display_bus(DisplayRequest(), model) is None
    model.write_bytes(b"Raspberry Pi 4 Model B Rev 1.4\0")
    assert display_bus(DisplayRequest(), model) == 1
    assert display_bus(DisplayRequest("none", bus=1), model) is None
