"""Records syncs and renames. No test can cut the power, so their order is the evidence that a file would survive."""

import os
import stat
from pathlib import Path


def record_disk_steps(monkeypatch, root):
    """A list that grows by a line for each step, with paths relative to `root`. Renames happen; syncs do not."""
    steps = []

    def name(path):
        return os.path.relpath(path, root.resolve())

    def fsync(descriptor):
        path, status = name(Path(f"/proc/self/fd/{descriptor}").readlink()), os.fstat(descriptor)
        is_folder = stat.S_ISDIR(status.st_mode)
        steps.append(f"sync folder {path}" if is_folder else f"sync {status.st_size} bytes of {path}")

    def recorded(rename):
        def rename_and_record(old, new):
            rename(old, new)
            steps.append(f"rename {name(old)} to {name(new)}")

        return rename_and_record

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(os, "sync", lambda: steps.append("sync everything"))
    monkeypatch.setattr(os, "rename", recorded(os.rename))
    monkeypatch.setattr(os, "replace", recorded(os.replace))
    return steps
