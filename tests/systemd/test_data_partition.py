"""The boot-time check, on real ext4 images with the real e2fsck and mkfs. Only `mount` is a stand-in."""

import os
import random
import subprocess

import pytest

from testkit.system_tools import SCRIPTS, needs, with_stand_ins

pytestmark = needs("debugfs", "e2fsprogs")

PRESETS = "the owner's presets\n"
MOUNTS_IF_READABLE = 'debugfs -R "ls /" "$5" 2>/dev/null | grep -q "lost+found"'


class Partition:
    def __init__(self, folder, block_bytes=1024):
        self.folder, self.image = folder, folder / "data.img"
        self.environment = with_stand_ins(folder, mount=MOUNTS_IF_READABLE)
        (folder / "mounted").mkdir()
        (folder / "seed").mkdir()
        (folder / "seed/store-a").write_text(PRESETS)
        size = "16M" if block_bytes == 1024 else "160M"
        self.run("mkfs.ext4", "-q", "-b", block_bytes, "-d", folder / "seed", self.image, size)

    def run(self, *command, check=True):
        return subprocess.run(
            list(map(str, command)), env=self.environment, capture_output=True, text=True, check=check
        )

    def overwrite(self, content):
        with self.image.open("r+b") as file:
            file.write(content)

    def boot(self):
        outcome_file = self.folder / "outcome"
        result = self.run(
            SCRIPTS / "prepare-data", self.image, self.folder / "mounted", os.getuid(), outcome_file, check=False
        )
        outcome = outcome_file.read_text().strip()
        assert (result.returncode != 0) == (outcome == "unavailable")
        return outcome

    @property
    def presets(self):
        return self.run("debugfs", "-R", "cat /store-a", self.image).stdout


@pytest.fixture
def partition(tmp_path):
    return Partition(tmp_path)


@pytest.mark.parametrize(
    ("damage", "outcome"),
    [
        ("stats", "ok"),
        ("feature needs_recovery", "ok"),  # as a pulled plug leaves it
        ("ssv mtime 20990101", "ok"),  # a Pi has no clock
        ("ssv volume_name lost", "ok"),
        ("sif /store-a links_count 7", "ok"),
        ("clri /lost+found", "ok"),
        ("sif /lost+found block[0] 0", "repaired"),
        ("clri <8>", "ok"),  # the journal
    ],
)
def test_what_can_be_repaired_keeps_the_presets(partition, damage, outcome):
    partition.run("debugfs", "-w", "-R", damage, partition.image)
    assert partition.boot() == outcome
    assert partition.presets == PRESETS
    partition.run("e2fsck", "-fn", partition.image)


@pytest.mark.parametrize("block_bytes", [1024, 4096])
def test_a_lost_superblock_comes_back_from_a_spare(tmp_path, block_bytes):
    partition = Partition(tmp_path, block_bytes)
    partition.overwrite(bytes(4096))
    assert partition.boot() == "repaired"
    assert partition.presets == PRESETS


@pytest.mark.parametrize("fill", [bytes, random.Random(1).randbytes], ids=["zeros", "noise"])
def test_a_ruin_is_remade_once(partition, fill):
    partition.overwrite(fill(16 << 20))
    assert partition.boot() == "remade"
    assert partition.run("e2label", partition.image).stdout == "stomptune-data\n"
    assert partition.boot() == "ok"


def test_one_that_passes_the_check_but_will_not_mount_is_remade(partition):
    with_stand_ins(partition.folder, mount='[ "$(e2label "$5")" = stomptune-data ]')
    assert partition.boot() == "remade"


def test_one_that_fails_the_check_but_mounts_is_kept(partition):
    with_stand_ins(partition.folder, e2fsck="exit 4")
    assert partition.boot() == "repaired"
    assert partition.presets == PRESETS


def test_a_missing_partition_is_reported(partition):
    partition.image.unlink()
    assert partition.boot() == "unavailable"
    assert not partition.image.exists()


def test_a_missing_mount_point_costs_no_presets(partition):
    (partition.folder / "mounted").rmdir()
    with_stand_ins(partition.folder, mount="exit 32")
    assert partition.boot() == "unavailable"
    assert partition.presets == PRESETS


def test_a_mounted_partition_is_left_alone(partition):
    with_stand_ins(partition.folder, mountpoint="true", mount="exit 32")
    before = partition.image.read_bytes()
    assert partition.boot() == "ok"
    assert partition.image.read_bytes() == before
