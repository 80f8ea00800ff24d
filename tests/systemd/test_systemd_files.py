import subprocess

import pytest

from stomptune.appliance.daemon import supervisor
from stomptune.appliance.daemon.audio import realtime
from stomptune.support import paths
from testkit.system_tools import SCRIPTS, SYSTEMD, needs

UNITS = "etc/systemd/system"


def install(*arguments):
    return subprocess.run([SYSTEMD / "install-files", *arguments], capture_output=True, text=True)


def contents(root):
    files = (path for path in root.rglob("*") if path.is_symlink() or path.is_file())
    return {str(path.relative_to(root)): path.readlink() if path.is_symlink() else path.read_bytes() for path in files}


def unit_value(key):
    lines = (SYSTEMD / "common" / UNITS / "stomptune.service").read_text().splitlines()
    return next(line.partition("=")[2] for line in lines if line.startswith(f"{key}="))


@needs("shellcheck", "shellcheck")
def test_shellcheck_passes():
    subprocess.run(["shellcheck", SYSTEMD / "install-files", *SCRIPTS.iterdir()], check=True)


@needs("systemd-analyze", "systemd")
@pytest.mark.parametrize("flags", [[], ["--image"]])
def test_systemd_finds_nothing_wrong(tmp_path, flags):
    assert install(tmp_path, *flags).returncode == 0
    for program in ("opt/stomptune/bin/stomptune", "bin/bash", "usr/bin/mount"):
        (tmp_path / program).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / program).touch(0o755)
    for target in ("sysinit", "basic", "sockets", "multi-user", "shutdown"):
        (tmp_path / UNITS / f"{target}.target").write_text("[Unit]\nDefaultDependencies=no\n")
    units = [path for path in (tmp_path / UNITS).glob("stomptune*") if path.is_file()]
    assert len(units) == (7 if flags else 1)
    command = ["systemd-analyze", "verify", "--man=no", f"--root={tmp_path}", *units]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")  # a misspelt key is only a warning


@pytest.mark.parametrize("flags", [[], ["--image"]])
def test_installing_twice_changes_nothing(tmp_path, flags):
    assert install(tmp_path, *flags).returncode == 0
    first = contents(tmp_path)
    assert (tmp_path / UNITS / "multi-user.target.wants/stomptune.service").is_file()
    assert install(tmp_path, *flags).returncode == 0
    assert contents(tmp_path) == first


def test_an_ordinary_system_keeps_its_logins_and_is_left_with_only_the_presets(tmp_path):
    install(tmp_path)
    assert not [name for name in contents(tmp_path) if "stomptune" not in name and name.count("/") > 1]
    assert not (tmp_path / "etc/fstab").exists()
    (tmp_path / "var/lib/stomptune/store-a").touch()
    assert install(tmp_path, "--remove").returncode == 0
    assert [name for name in contents(tmp_path) if "stomptune" in name] == ["var/lib/stomptune/store-a"]


def test_the_image_has_no_logins(tmp_path):
    install(tmp_path, "--image")
    for unit in ("getty@.service", "serial-getty@.service", "ssh.service", "ssh.socket"):
        assert str((tmp_path / UNITS / unit).readlink()) == "/dev/null"


@pytest.mark.parametrize("arguments", [["missing"], [".", "--imag"], [".", "--image", "--remove"], []])
def test_a_wrong_call_gets_one_line_and_writes_nothing(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    result = install(*arguments)
    assert result.returncode != 0
    assert result.stderr.count("\n") == 1
    assert not contents(tmp_path)


def test_the_units_agree_with_the_code(monkeypatch):
    assert int(unit_value("LimitRTPRIO")) >= realtime.PRIORITY
    assert int(unit_value("WatchdogSec")) >= 4 * supervisor.STALE_SECONDS
    assert paths.image_paths() is None
    for line in (SYSTEMD / "image" / UNITS / "stomptune.service.d/20-image.conf").read_text().splitlines():
        if line.startswith("Environment="):
            monkeypatch.setenv(*line.split("=")[1:])
    image = paths.image_paths()
    assert (
        f"ListenStream={image.export_socket}\n" in (SYSTEMD / "image" / UNITS / "stomptune-export.socket").read_text()
    )
    assert f" {image.data_outcome_file}\n" in (SCRIPTS / "mount-partition").read_text()
