"""The installer's decisions, on a folder that stands for a Pi. image_build/boot_tests runs it on a real Debian."""

import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from image_build.installer import checks, steps
from image_build.installer.config_txt import with_block, without_block
from image_build.installer.machine import LOG, Machine, replace_file
from stomptune.support.errors import UserError
from testkit.disk_steps import record_disk_steps

SCRIPT = Path(__file__).parents[2] / "image_build/installer/install"
CONFIG = b"dtparam=audio=on\n\n[cm5]\ndtoverlay=dwc2,dr_mode=host\n"
ACCOUNT = "stomptune:x:999:999::/var/lib/stomptune:/usr/sbin/nologin\n"
FOLDERS = ("opt", "boot/firmware", "etc/systemd/system", "run/systemd/system", "usr/local/bin", "var/lib", "var/log")
UNIT = "/etc/systemd/system/stomptune.service"


@dataclass
class FakePi(Machine):
    """Commands act on the folder. `fail_once` is part of a command that will fail."""

    packages: set[str] = field(default_factory=lambda: {"python3", "alsa-utils"})
    still_needed: set[str] = field(default_factory=set)
    architecture: str = "arm64"
    fail_once: str = ""
    running: str | None = None
    starts: int = 0

    def execute(self, command):
        if self.fail_once and self.fail_once in " ".join(command):
            self.fail_once = ""
            return 1, "Working\nE: the cause\nGiving up\n"
        names = [word for word in command if word.startswith(("python3-", "lib", "alsa-"))]
        match command:
            case ["dpkg", "--print-architecture"]:
                return 0, f"{self.architecture}\n"
            case ["dpkg-query", *_]:
                return 0, "".join(f"installed {name}\n" for name in self.packages)
            case ["apt-get", "--simulate", *request]:
                unused = self.packages - self.still_needed if "autoremove" in request else names
                return 0, "".join(f"Remv {name} [1.0]\n" for name in unused)
            case ["apt-get", *request] if "install" in request:
                self.packages |= {*names, "libdependency"}
            case ["apt-get", *request] if "purge" in request:
                self.packages -= set(names)
            case [script, "/"]:
                shutil.copyfile(self.path(script).with_name("unit"), self.path(UNIT))
                self.path("/var/lib/stomptune").mkdir(exist_ok=True)
                self.path("/etc/passwd").write_text(ACCOUNT)
            case [_, "/", "--remove"]:
                self.path(UNIT).unlink(missing_ok=True)
            case ["userdel", _]:
                self.path("/etc/passwd").write_text("")
            case ["systemctl", "start", _] if self.running is None:
                self.running, self.starts = self.path(UNIT).read_text(), self.starts + 1
            case ["systemctl", "stop", _]:
                self.running = None
        return 0, ""

    def files(self):
        found = [path for path in self.root.rglob("*") if path != self.path(LOG)]
        return {str(path.relative_to(self.root)): path.is_file() and path.read_bytes() for path in found}


@pytest.fixture
def pi(tmp_path, monkeypatch):
    monkeypatch.setattr("os.sync", lambda: None)
    monkeypatch.setattr(checks, "_FREE_MEGABYTES", 1)
    pi = FakePi(tmp_path / "pi")
    for folder in FOLDERS:
        pi.path(folder).mkdir(parents=True)
    pi.path("/etc/os-release").write_text('NAME="Debian"\nVERSION_CODENAME=trixie\n')
    pi.path("/etc/passwd").write_text("")
    pi.path("/boot/firmware/config.txt").write_bytes(CONFIG)
    return pi


@pytest.fixture
def release(tmp_path):
    def write(version):
        source = tmp_path / version
        names = "systemd/install-files systemd/unit image_build/installer/wrapper"
        for name in (*names.split(), "stomptune/appliance/settings/hardware.toml"):
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_text(version)
        return source

    return write


@pytest.mark.parametrize("config", [b"", CONFIG, CONFIG.replace(b"\n", b"\r\n"), b"\xef\xbb\xbf# caf\xe9\n" + CONFIG])
def test_the_block_applies_to_every_board_and_comes_out_cleanly(config):
    changed = with_block(config)
    assert changed.startswith(config)
    assert changed.splitlines()[-4:-1] == [b"[all]", b"dtparam=i2c_arm=on", b"dtparam=i2c_arm_baudrate=400000"]
    assert changed.count(b"\r\n") == (changed.count(b"\n") if b"\r\n" in config else 0)
    assert with_block(changed) == changed
    assert without_block(changed) == without_block(config) == config


def test_the_block_does_not_join_an_unfinished_line():
    assert with_block(b"arm_boost=1").splitlines()[0] == b"arm_boost=1"


def test_lines_below_the_block_stay_last_and_keep_their_meaning():
    config = with_block(CONFIG) + b"dtoverlay=a-sound-hat\n"
    assert with_block(config) == config
    assert without_block(config) == CONFIG + b"[all]\ndtoverlay=a-sound-hat\n"


def test_a_second_run_changes_nothing_and_lets_the_pedal_play(pi, release):
    steps.install(pi, release("one"))
    installed = pi.files()
    pi.fail_once = "pip install"
    steps.install(pi, release("one"))
    assert (pi.files(), pi.running, pi.starts) == (installed, "one", 1)


def test_an_update_keeps_what_is_the_owners(pi, release):
    steps.install(pi, release("one"))
    owned = [pi.path("/boot/firmware/hardware.toml"), pi.path("/var/lib/stomptune/store-a")]
    for path in owned:
        path.write_text("mine")
    steps.install(pi, release("two"))
    assert pi.running == "two"
    assert [path.name for path in pi.path("/opt").iterdir()] == ["stomptune"]
    steps.uninstall(pi, purge=False)
    assert [path.read_text() for path in owned] == ["mine", "mine"]
    assert pi.path("/etc/passwd").read_text() == ACCOUNT
    steps.uninstall(pi, purge=True)
    assert not any(path.exists() for path in owned)
    assert pi.path("/etc/passwd").read_text() == ""


def test_a_program_that_no_longer_runs_is_rebuilt(pi, release):
    steps.install(pi, release("one"))
    pi.fail_once = "load_engine"
    steps.install(pi, release("one"))
    assert pi.starts == 2


BEFORE_THE_SWAP = ["-m venv", "pip install", "load_engine"]
AFTER_THE_SWAP = ["install-files /", "systemd-tmpfiles", "daemon-reload", "systemctl start"]


@pytest.mark.parametrize("step", BEFORE_THE_SWAP + AFTER_THE_SWAP)
def test_a_failed_update_leaves_the_earlier_install_playing(pi, release, step):
    steps.install(pi, release("one"))
    installed = pi.files()
    pi.fail_once = step
    with pytest.raises(UserError, match=r"^[^\n]+: E: the cause \(more in /var/log/"):
        steps.install(pi, release("two"))
    assert (pi.files(), pi.running) == (installed, "one")
    assert pi.starts == (1 if step in BEFORE_THE_SWAP else 2)


@pytest.mark.parametrize("step", BEFORE_THE_SWAP + AFTER_THE_SWAP)
def test_a_failed_first_install_leaves_only_debian_packages(pi, release, step):
    before = pi.files()
    pi.fail_once = step
    with pytest.raises(UserError):
        steps.install(pi, release("one"))
    assert {name: content for name, content in pi.files().items() if "stomptune-installer" not in name} == before


def test_an_update_ended_by_a_power_cut_is_undone_by_the_next_run(pi, release, monkeypatch):
    steps.install(pi, release("one"))
    installed = pi.files()
    pi.fail_once = "systemctl start"
    with monkeypatch.context() as power_cut, pytest.raises(UserError):
        power_cut.setattr(steps, "_roll_back", lambda machine: None)
        steps.install(pi, release("two"))
    steps.install(pi, release("one"))
    assert (pi.files(), pi.running) == (installed, "one")


def test_a_replaced_file_is_synced_before_its_rename_and_its_folder_after(tmp_path, monkeypatch):
    done = record_disk_steps(monkeypatch, tmp_path)
    replace_file(tmp_path / "config.txt", b"12345")
    draft = "config.txt.stomptune-new"
    assert done == [f"sync 5 bytes of {draft}", f"rename {draft} to config.txt", "sync folder ."]


def test_an_update_is_synced_before_the_swap_and_at_its_end(pi, release, monkeypatch):
    steps.install(pi, release("one"))
    done = record_disk_steps(monkeypatch, pi.root)
    steps.install(pi, release("two"))
    swap = done.index("rename opt/stomptune to opt/.stomptune-previous")
    assert done[swap - 1] == done[-1] == "sync everything"


def test_an_uninstall_is_synced_at_its_end(pi, release, monkeypatch):
    steps.install(pi, release("one"))
    done = record_disk_steps(monkeypatch, pi.root)
    steps.uninstall(pi, purge=False)
    assert done[-1] == "sync everything"


def test_an_uninstall_takes_back_everything_and_can_be_repeated(pi, release):
    before = pi.files(), set(pi.packages)
    steps.install(pi, release("one"))
    assert {"python3-venv", "libdependency"} <= pi.packages
    for _ in range(2):
        steps.uninstall(pi, purge=False)
        assert (pi.files(), pi.packages, pi.running) == (*before, None)


def test_an_uninstall_spares_packages_in_use_and_a_login_of_the_same_name(pi, release, capsys):
    steps.install(pi, release("one"))
    pi.still_needed = {"libdependency"}
    pi.path("/etc/passwd").write_text(login := "stomptune:x:1000:1000::/home/stomptune:/bin/bash\n")
    steps.uninstall(pi, purge=True)
    assert pi.packages == {"python3", "alsa-utils", "libdependency"}
    assert "libdependency" in capsys.readouterr().out
    assert pi.path("/etc/passwd").read_text() == login


def test_the_configuration_of_a_manual_install_is_carried_over(pi, release):
    pi.path("/etc/stomptune").mkdir()
    pi.path("/etc/stomptune/hardware.toml").write_text("mine")
    steps.install(pi, release("one"))
    assert pi.path("/boot/firmware/hardware.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda pi: setattr(pi, "architecture", "armhf"), "64-bit"),
        (lambda pi: setattr(pi, "fail_once", "--no-remove"), "Check the network"),
        (lambda pi: setattr(checks, "_FREE_MEGABYTES", 10**12), "MB free"),
        (lambda pi: pi.path("/etc/os-release").write_text("VERSION_CODENAME=bullseye"), "bullseye.*bookworm or trixie"),
        (lambda pi: pi.path("/boot/firmware/config.txt").unlink(), "no /boot/firmware/config.txt"),
        (lambda pi: pi.path("/boot/firmware/config.txt").write_text("a=1\n# END stomptune\n"), "line 2"),
        (lambda pi: pi.path("/boot/firmware/config.txt").write_text("a=1\n", encoding="utf-16"), "UTF-8"),
        (lambda pi: pi.path("/usr/local/bin/stomptune").write_text("pip's"), "another install"),
    ],
)
def test_an_unfit_system_is_refused_untouched(pi, release, spoil, complaint):
    spoil(pi)
    before = pi.files()
    with pytest.raises(UserError, match=complaint):
        steps.install(pi, release("one"))
    assert pi.files() == before


def test_a_clone_where_the_program_goes_is_never_deleted(pi, release):
    clone = shutil.copytree(release("one"), pi.path("/opt/stomptune"))
    before = pi.files()
    for attempt in (lambda: steps.install(pi, clone), lambda: steps.uninstall(pi, purge=True)):
        with pytest.raises(UserError, match="not made by this installer"):
            attempt()
    assert pi.files() == before


def test_a_real_commands_failure_is_one_line_and_its_output_is_logged(pi):
    with pytest.raises(UserError, match=r"^It broke: last \(more in"):
        Machine(pi.root).run("sh", "-c", "echo fir''st; echo last. >&2; exit 3", failure="It broke")
    assert "first" in pi.path(LOG).read_text()


def has_fit_system_python():
    command = ["/usr/bin/python3", "-c", "import tomllib"]  # new in 3.11
    return Path(command[0]).exists() and subprocess.run(command, capture_output=True).returncode == 0


@pytest.mark.skipif(not has_fit_system_python(), reason="the installer needs 3.11 or later as /usr/bin/python3")
def test_the_script_starts_from_any_folder(tmp_path):
    done = subprocess.run([SCRIPT, "--help"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "--uninstall" in done.stdout


def test_the_script_names_the_releases_where_the_systems_python_is_unfit(tmp_path):
    script = tmp_path / "image_build/installer/install"
    script.parent.mkdir(parents=True)
    script.write_text(SCRIPT.read_text().replace("/usr/bin/python3", "false"))
    done = subprocess.run(["sh", script, "--help"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert "bookworm or trixie" in done.stderr
