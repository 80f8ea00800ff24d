import errno
import os
from pathlib import Path

import pytest

from stomptune.support.errors import UserError
from stomptune.support.safe_output import safe_output
from testkit.disk_steps import record_disk_steps


def test_replacing_a_file_keeps_its_mode_and_links(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o600)
    link.symlink_to(real)
    with safe_output(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_failed_flush_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)
    path = tmp_path / "take"
    path.write_bytes(b"old")
    with pytest.raises(UserError, match="free some space"), safe_output(path) as file:
        file.write(b"new")
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == [b"old"]


def test_the_new_bytes_are_synced_before_they_replace_the_old(tmp_path, monkeypatch):
    (tmp_path / "take").write_bytes(b"old")
    steps = record_disk_steps(monkeypatch, tmp_path)
    with safe_output(tmp_path / "take") as file:
        file.write(b"12345")
        draft = Path(file.name).name
    assert steps == [f"sync 5 bytes of {draft}", f"rename {draft} to take"]
