import pytest

from stomptune.drivers.system.thermal import read_chip_celsius


def add_zone(folder, number, kind, millidegrees):
    (zone := folder / f"thermal_zone{number}").mkdir()
    (zone / "type").write_text(f"{kind}\n")
    if millidegrees is None:
        (zone / "temp").mkdir()  # fails on reading, as a sensor with no valid sample does
    else:
        (zone / "temp").write_text(f"{millidegrees}\n")


def test_only_a_pis_chip_is_read(tmp_path):
    assert read_chip_celsius(tmp_path / "absent") is None
    add_zone(tmp_path, 0, "x86_pkg_temp", 95000)
    assert read_chip_celsius(tmp_path) is None
    add_zone(tmp_path, 1, "cpu-thermal", 61348)
    assert read_chip_celsius(tmp_path) == 61.348


@pytest.mark.parametrize("millidegrees", [None, ""])
def test_a_sensor_that_fails_gives_no_reading(tmp_path, millidegrees):
    add_zone(tmp_path, 0, "cpu-thermal", millidegrees)
    assert read_chip_celsius(tmp_path) is None
