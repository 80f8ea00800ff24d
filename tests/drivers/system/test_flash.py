"""What the real flash does to outlast a power cut. The store's tests cut the power of a fake one."""

import errno
import os
import stat

import pytest

from stomptune.drivers.system.flash import FolderFlash
from testkit.disk_steps import record_disk_steps


def fail_syncs(monkeypatch, is_of_kind, code):
    def fsync(descriptor):
        if is_of_kind(os.fstat(descriptor).st_mode):
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fsync)


def test_a_write_syncs_all_its_bytes_then_renames_then_syncs_the_folder(tmp_path, monkeypatch):
    steps = record_disk_steps(monkeypatch, tmp_path)
    FolderFlash(tmp_path).write("store", b"12345")
    assert steps == ["sync 5 bytes of store.part", "rename store.part to store", "sync folder ."]


def test_setting_aside_syncs_the_new_name(tmp_path, monkeypatch):
    (tmp_path / "store").touch()
    steps = record_disk_steps(monkeypatch, tmp_path)
    FolderFlash(tmp_path).set_aside("store")
    assert steps == ["rename store to store.damaged-1", "sync folder ."]


def test_each_new_folder_is_synced_into_its_parent_once(tmp_path, monkeypatch):
    steps = record_disk_steps(monkeypatch, tmp_path)
    for _ in range(2):
        with FolderFlash(tmp_path / "lib/state").locked():
            assert sorted(steps) == ["sync folder .", "sync folder lib"]


def test_a_file_that_cannot_be_synced_replaces_nothing(tmp_path, monkeypatch):
    (tmp_path / "store").write_bytes(b"old")
    fail_syncs(monkeypatch, stat.S_ISREG, errno.EIO)
    with pytest.raises(OSError, match="Input/output"):
        FolderFlash(tmp_path).write("store", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_failed_sync_of_the_folder_is_an_error(tmp_path, monkeypatch):
    fail_syncs(monkeypatch, stat.S_ISDIR, errno.EIO)
    with pytest.raises(OSError, match="Input/output"):
        FolderFlash(tmp_path).write("store", b"new")


def test_a_file_system_that_cannot_sync_folders_still_saves(tmp_path, monkeypatch):
    fail_syncs(monkeypatch, stat.S_ISDIR, errno.EINVAL)
    FolderFlash(tmp_path).write("store", b"new")
    assert (tmp_path / "store").read_bytes() == b"new"
