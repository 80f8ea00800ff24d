"""The parts of the image build that need neither root nor a network. `make image-test` boots the whole."""

import hashlib
import json
import lzma
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from image_build import __main__ as command
from image_build import boot_files, debian_base, disk, host, host_traces, pins_update, release, runtime
from image_build.boot_tests import pi_files
from image_build.commands import SEARCH_PATH, run
from image_build.errors import BuildError
from image_build.layout import ARCHITECTURES, PROJECT, SITE_PACKAGES
from image_build.stages import Stages, fingerprint


def needs(*tools):
    missing = [tool for tool in tools if not shutil.which(tool, path=SEARCH_PATH)]
    return pytest.mark.skipif(bool(missing), reason=f"{', '.join(missing)} not installed")


def write_tree(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content)
    return root


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_stage_is_made_again_only_when_an_input_changes(tmp_path):
    sources, stages, made = write_tree(tmp_path / "sources", {"a/b.py": "1"}), Stages(tmp_path / "stages"), []
    first = stages.get("engine", [sources], made.append)
    write_tree(sources, {"a/__pycache__/b.pyc": "litter", "a/b.py": "1"})
    assert stages.get("engine", [sources], made.append) == first
    assert len(made) == 1
    write_tree(sources, {"a/b.py": "2"})
    second = stages.get("engine", [sources], made.append)
    assert len(made) == 2
    assert names_in(stages.folder) == [second.name]


def test_a_fingerprint_sees_names_and_execute_bits_but_not_the_place(tmp_path):
    here, there = (write_tree(tmp_path / place / "units", {"a": "1"}) for place in ("here", "there"))
    assert fingerprint([here]) == fingerprint([there])
    (here / "a").chmod(0o755)
    assert fingerprint([here]) != fingerprint([there])
    (here / "a").chmod(0o644)
    (here / "a").rename(here / "b")
    assert fingerprint([here]) != fingerprint([there])


def test_a_failed_stage_quotes_its_tool_and_leaves_only_the_last_good_one(tmp_path):
    stages = Stages(tmp_path)
    good = stages.get("disk", ["old"], lambda folder: None)
    with pytest.raises(BuildError, match=r"(?s)the disk stage failed: .*status 3\n  \| no luck$"):
        stages.get("disk", ["new"], lambda folder: run("sh", "-c", 'touch "$0/half"; echo no luck; exit 3', folder))
    assert names_in(tmp_path) == [good.name]


def test_what_a_killed_build_left_is_cleared(tmp_path):
    write_tree(tmp_path, {"disk-0123456789abcdef.part/disk.img": "half"})
    with Stages(tmp_path).locked():
        assert names_in(tmp_path) == ["lock"]


def test_an_interrupted_stage_ends_its_tool_and_leaves_nothing(tmp_path):
    script = """
import signal
from pathlib import Path
from image_build.commands import run
from image_build.stages import Stages
signal.signal(signal.SIGINT, signal.default_int_handler)
tool = "echo $$ >../new; mv ../new ../pid; exec sleep 600"
Stages(Path.cwd()).get("base", [], lambda folder: run("sh", "-c", tool))
"""
    (folder := tmp_path / "stages").mkdir()
    environment = os.environ | {"PYTHONPATH": str(PROJECT)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=folder, env=environment) as build:
        while build.poll() is None and not (tmp_path / "pid").exists():
            time.sleep(0.02)
        build.send_signal(signal.SIGINT)
    assert names_in(folder) == []
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_missing_tools_are_named_with_their_packages_before_anything_is_made(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(command, "BUILD", tmp_path)
    monkeypatch.setattr(shutil, "which", lambda tool, path: None if tool in ("mcopy", "sfdisk") else tool)
    assert command.main([]) == 1
    expected = "image build: cannot find sfdisk, mcopy; as root, run: apt-get install fdisk mtools\n"
    assert capsys.readouterr().err == expected
    assert names_in(tmp_path) == []


def test_too_little_disk_is_said_before_anything_is_made(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(command, "BUILD", tmp_path)
    monkeypatch.setattr(host, "check_host", lambda architecture: None)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder, usage=shutil.disk_usage: usage(folder)._replace(free=1e9))
    assert command.main([]) == 1
    assert re.fullmatch(r"image build: too little disk: .*5 GB.*1\.0 GB is free\n", capsys.readouterr().err)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["lock"]


def test_set_up_installs_every_tool_that_the_build_looks_for():
    installed = set(re.split(r'[\s"]', (PROJECT / "scripts/set-up").read_text()))
    assert set(host.PACKAGE_OF_TOOL.values()) - installed == {"util-linux"}  # every Debian has that


def test_the_python_pins_have_hashes_and_meet_the_projects_requirements():
    pins = dict(re.findall(r"^(\S+)==(\S+) \\\n +--hash=sha256:", runtime.PYTHON_PINS.read_text(), re.MULTILINE))
    for wanted in map(Requirement, pins_update.wanted_libraries()):
        assert pins[wanted.name.replace(".", "-")] in wanted.specifier


@pytest.mark.parametrize("architecture", ARCHITECTURES.values(), ids=ARCHITECTURES)
def test_the_debian_pins_have_a_real_time_kernel_and_no_server(architecture):
    pins = debian_base.pinned_versions(architecture).keys()
    assert {f"linux-image-rt-{architecture.name}", "python3-alsaaudio", "python3-rtmidi"} <= pins
    assert not pins & {"openssh-server", "avahi-daemon", "wpasupplicant", "bluez", "firmware-brcm80211"}


def test_packages_that_left_their_pins_are_named(tmp_path):
    rows = [("kept", "installed", "1"), ("moved", "installed", "1:3"), ("gone", "config-files", "1")]
    status = "".join(f"Package: {name}\nStatus: install ok {state}\nVersion: {at}\n\n" for name, state, at in rows)
    installed = debian_base.installed_versions(write_tree(tmp_path, {"var/lib/dpkg/status": status}))
    assert debian_base.departures(installed, {"kept": "1", "moved": "1:2"}) == ["moved 1:3 (pinned: 1:2)"]


@needs("sfdisk", "mke2fs", "mkfs.vfat", "mcopy")
def test_the_disk_has_three_sound_partitions_with_their_files(tmp_path):
    image = tmp_path / "my disk.img"
    boot = write_tree(tmp_path / "boot", {"hardware.toml": "wiring"})
    disk.write_disk(image, boot, write_tree(tmp_path / "root", {"etc/hostname": "pedal"}))
    _, root, data = table = json.loads(run("sfdisk", "--json", image))["partitiontable"]["partitions"]
    assert [partition["type"] for partition in table] == ["c", "83", "83"]
    assert run("mtype", "-i", disk.boot_partition(image), "::hardware.toml") == "wiring"
    assert run("debugfs", "-R", "cat etc/hostname", f"{image}?offset={root['start'] * 512}").endswith("pedal")
    for partition, label in ((root, "stomptune-root"), (data, "stomptune-data")):
        assert f"{label}: " in run("e2fsck", "-fn", f"{image}?offset={partition['start'] * 512}")
    assert "Backup superblock at 8193" in run("dumpe2fs", f"{image}?offset={data['start'] * 512}")


@needs("dtc", "fdtput")
def test_a_device_tree_gets_bus_1_at_400_khz(tmp_path):
    tree = tmp_path / "pi.dtb"
    source = "/dts-v1/; / { aliases {}; soc { i2c@7e804000 { clock-frequency = <100000>; }; }; };"
    run("dtc", "-o", tree, stdin=source)
    boot_files.set_up_i2c(tree)
    assert run("fdtget", tree, run("fdtget", tree, "/aliases", "i2c1").strip(), "clock-frequency") == "400000\n"


@needs("dtc", "fdtput")
@pytest.mark.parametrize(("mode", "wanted"), [("otg", "host"), ("host", "host"), ("peripheral", "peripheral")])
def test_a_usb_port_that_would_ask_the_cable_is_made_a_host(tmp_path, mode, wanted):
    source, tree = tmp_path / "board.dts", tmp_path / "board.dtb"
    source.write_text(f'/dts-v1/; / {{ soc {{ usb@7e980000 {{ dr_mode = "{mode}"; }}; }}; }};')
    run("dtc", "--out", tree, source)
    boot_files.force_usb_host(tree)
    assert run("fdtget", tree, boot_files.DWC2_NODE, "dr_mode").strip() == wanted


def test_config_txt_gives_each_board_its_own_device_tree():
    config = boot_files.CONFIG.read_text()
    trees = {pi_files.settings_for(config, sections)["device_tree"] for sections, _, _ in pi_files.BOARDS.values()}
    assert len(trees) == len(pi_files.BOARDS)
    with_overlay = pi_files.settings_for(f"{config}dtoverlay=hat,loud\n", ())
    assert {"vmlinuz", "initrd.img", "overlays/hat.dtbo"} <= set(pi_files.needed_files(with_overlay, ()))


@pytest.mark.parametrize("board", pi_files.BOARDS)
def test_config_txt_starts_each_board_at_full_speed_without_overclocking_it(board):
    config, (sections, _, _) = boot_files.CONFIG.read_text(), pi_files.BOARDS[board]
    assert pi_files.runs_at_full_speed(pi_files.settings_for(config, sections))
    assert not pi_files.runs_at_full_speed(pi_files.settings_for(f"{config}over_voltage=2\n", sections))


MIRROR = "http://mirror.example.test/debian"
PRIVATE_KEY = f"-----BEGIN PRIVATE {'KEY'}-----\n{'A' * 64}\n"


@pytest.fixture
def traces(monkeypatch):
    monkeypatch.setenv("https_proxy", "http://me:secret@proxy.example.test:3128")
    monkeypatch.setattr(host_traces, "run", lambda *words: "global.index-url='https://index.example.test/simple'")
    return host_traces.traces_of_this_host(MIRROR)


@pytest.fixture
def scrubbed(tmp_path):
    from_host = {"etc/hostname": "desk", "etc/apt/sources.list": MIRROR, "var/log/apt/history.log": MIRROR}
    root = write_tree(tmp_path / "root", from_host | {"etc/shadow": "root:*:1::::::\n", "etc/machine-id": "1" * 32})
    host_traces.scrub(root)
    return root


def test_scrubbing_leaves_nothing_to_find(scrubbed, traces):
    assert list(host_traces.faults_in_root(scrubbed, traces)) == []


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("etc/machine-id", "1" * 32, "/etc/machine-id is not as the build wrote it"),
        ("etc/ssh/ssh_host_rsa_key.pub", "", "/etc/ssh/ssh_host_rsa_key.pub must not be there"),
        ("etc/shadow", "root::1::::::\n", "the user root can log in"),
        ("etc/shadow", "pi:$y$hash:1::::::\n", "the user pi can log in"),
        ("etc/apt/sources.list.d/a", f"deb {MIRROR} trixie", "/etc/apt/sources.list.d/a holds the mirror"),
        ("etc/environment", "http://me:secret@proxy.example.test:3128", "/etc/environment holds a proxy"),
        ("root/notes", "https://index.example.test/x", "/root/notes holds a pip index"),
        ("etc/ssl/a.pem", PRIVATE_KEY, "/etc/ssl/a.pem holds a private key"),
    ],
)
def test_a_trace_of_the_host_is_found(scrubbed, traces, name, content, fault):
    assert list(host_traces.faults_in_root(write_tree(scrubbed, {name: content}), traces)) == [fault]


def test_a_trace_anywhere_on_the_raw_disk_is_found(tmp_path, traces):
    (image := tmp_path / "disk.img").write_bytes(bytes(9999) + MIRROR.encode() + bytes(99))
    assert host_traces.faults_in_disk(image, traces) == ["the disk holds the mirror"]


@pytest.fixture
def built(tmp_path):
    files = {
        "disk.img": "the disk",
        "root/var/lib/dpkg/status": "Package: udev\nStatus: install ok installed\nVersion: 257\n",
        f"root/{SITE_PACKAGES}/stomptune-1.2.dist-info/METADATA": "Name: stomptune\nVersion: 1.2\n",
    }
    return write_tree(tmp_path / "built", files)


@needs("xz")
def test_a_release_is_an_image_its_checksum_and_its_package_list(tmp_path, built):
    folder = Stages(tmp_path / "stages").get("release", [], lambda folder: release.make_release(folder, built))
    image = release.publish(folder, tmp_path / "dist")
    assert lzma.decompress(image.read_bytes()) == b"the disk"
    checksum = hashlib.sha256(image.read_bytes()).hexdigest()
    assert Path(f"{image}.sha256").read_text() == f"{checksum}  stomptune-1.2.img.xz\n"
    assert {"udev=257", "stomptune=1.2"} <= set((image.parent / "stomptune-1.2.packages.txt").read_text().split())
    assert len(names_in(image.parent)) == 3


@needs("xz")
def test_an_image_over_the_limit_is_not_released(tmp_path, built, monkeypatch):
    monkeypatch.setattr(release, "LIMIT_MB", 0)
    with pytest.raises(BuildError, match="the limit is 0 MB"):
        Stages(tmp_path / "stages").get("release", [], lambda folder: release.make_release(folder, built))
    assert names_in(tmp_path / "stages") == []
