"""Flash in memory, as bad as a cheap SD card: it stalls, fills up, turns read-only and tears writes."""

import contextlib
import errno
import os
import random
import threading
from collections.abc import Iterator


class FakeFlash:
    def __init__(self, seed: int = 0) -> None:
        self.files: dict[str, bytes] = {}
        self.writes = 0
        self.write_errno: int | None = None  # such as ENOSPC or EROFS
        self.bytes_until_power_cut: int | None = None
        self.powered = True
        self.responsive = threading.Event()  # writes stall while this is clear
        self.responsive.set()
        self._lock = threading.Lock()
        self._random = random.Random(seed)

    def restore_power(self) -> None:
        self.powered, self.bytes_until_power_cut = True, None

    def read(self, name: str) -> bytes | None:
        return self.files.get(name)

    def write(self, name: str, content: bytes) -> None:
        self._begin_change()
        if self.bytes_until_power_cut is not None:
            if self.bytes_until_power_cut < len(content):
                self.files[name] = self._torn(self.files.get(name, b""), content, self.bytes_until_power_cut)
                self.powered = False
                raise OSError(errno.EIO, "the power was cut")
            self.bytes_until_power_cut -= len(content)
        self.files[name] = content
        self.writes += 1

    def set_aside(self, name: str) -> None:
        self._begin_change()
        number = 1 + sum(other.startswith(f"{name}.damaged-") for other in self.files)
        self.files[f"{name}.damaged-{number}"] = self.files.pop(name)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        with self._lock:
            yield

    def _begin_change(self) -> None:
        self.responsive.wait()
        if code := self.write_errno if self.powered else errno.EIO:
            raise OSError(code, os.strerror(code))

    def _torn(self, old: bytes, new: bytes, written: int) -> bytes:
        """The first bytes arrive. The rest is missing, stale, zeroed, erased or noise."""
        rest = len(new) - written
        tails = (b"", old[written:], bytes(rest), b"\xff" * rest, self._random.randbytes(rest))
        return new[:written] + self._random.choice(tails)
