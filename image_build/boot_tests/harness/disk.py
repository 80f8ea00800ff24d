"""A throw-away copy of a disk, with the tests' files added. Nothing here mounts anything."""

import contextlib
import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from image_build.boot_tests.harness.checks import Failure

BOOT, ROOT, DATA = 1, 2, 3  # partition numbers
WHOLE_DISK = 0  # a file system with no partition table around it
SECTOR_BYTES = 512
INSIDE = Path(__file__).parents[1] / "inside"
INSIDE_FOLDER = "/boot-test"  # where the guest sees those files


@dataclass(frozen=True)
class Disk:
    """Change it only while no machine is running on it."""

    path: Path

    def span_bytes(self, partition: int) -> range:
        if partition == WHOLE_DISK:
            return range(self.path.stat().st_size)
        entry = json.loads(run_tool("sfdisk", "--json", self.path))["partitiontable"]["partitions"][partition - 1]
        return range(entry["start"] * SECTOR_BYTES, (entry["start"] + entry["size"]) * SECTOR_BYTES)

    def ext4(self, partition: int) -> str:
        """The partition as e2fsprogs names it."""
        return f"{self.path}?offset={self.span_bytes(partition).start}"

    def debugfs(self, partition: int, *requests: str) -> None:
        run_tool("debugfs", "-w", "-f", "-", self.ext4(partition), stdin="\n".join(requests).encode())

    def read(self, name: str, partition: int = ROOT) -> bytes:
        """Empty if there is no such file."""
        return run_tool("debugfs", "-R", f'cat "{name}"', self.ext4(partition))

    def add(self, files: Mapping[str, bytes], partition: int = ROOT) -> None:
        """Adds or replaces files, by absolute path, on an ext4 partition. Scripts become executable."""
        with tempfile.TemporaryDirectory(dir=self.path.parent) as staging:
            requests = []
            for number, (name, content) in enumerate(files.items()):
                source, target = Path(staging, str(number)), PurePosixPath(name)
                source.write_bytes(content)
                source.chmod(0o755 if content.startswith(b"#!") else 0o644)
                self._make_folder(target.parent, partition)
                requests += [f'cd "{target.parent}"', f'rm "{target.name}"', f'write "{source}" "{target.name}"']
            self.debugfs(partition, *requests)
        for name, content in files.items():
            if self.read(name, partition) != content:  # debugfs exits with 0 whatever happens
                raise Failure(f"{name} could not be added to {self.path}; is partition {partition} full?")

    def add_agent(self, partition: int = ROOT) -> None:
        """Adds inside/, which `Machine.run` needs."""
        files = {f"{INSIDE_FOLDER}/{path.name}": path.read_bytes() for path in INSIDE.iterdir() if path.is_file()}
        unit = (INSIDE / "boot-test-agent.service").read_bytes()
        self.add(files | {"/etc/systemd/system/boot-test-agent.service": unit}, partition)

    def read_fat(self, name: str) -> bytes:
        return run_tool("mtype", "-i", self._fat(), f"::{name}")

    def write_fat(self, name: str, content: bytes) -> None:
        run_tool("mcopy", "-o", "-i", self._fat(), "-", f"::{name}", stdin=content)

    def delete_fat(self, name: str) -> None:
        run_tool("mdel", "-i", self._fat(), f"::{name}")

    def _fat(self) -> str:
        return f"{self.path}@@{self.span_bytes(BOOT).start}"

    def _make_folder(self, folder: PurePosixPath, partition: int) -> None:
        # debugfs leaks an inode when asked to make a folder that exists.
        if not run_tool("debugfs", "-R", f'stat "{folder}"', self.ext4(partition)):
            self._make_folder(folder.parent, partition)
            self.debugfs(partition, f'mkdir "{folder}"')


@contextlib.contextmanager
def scratch_disk(source: Path, folder: Path) -> Iterator[Disk]:
    """A sparse copy of a raw or xz-compressed disk. It outlasts any number of boots, and is deleted on leaving."""
    if not source.is_file():
        raise Failure(f"{source} is missing; run: make image-test")
    with tempfile.TemporaryDirectory(prefix="disk-", dir=folder) as scratch:
        copy = Path(scratch, "disk.img")
        if source.suffix == ".xz":
            run_tool("xz", "--decompress", shutil.copyfile(source, f"{copy}.xz"))
        else:
            run_tool("cp", "--sparse=always", "--reflink=auto", "--no-preserve=mode", source, copy)
        yield Disk(copy)


def run_tool(*command: str | Path, stdin: bytes = b"") -> bytes:
    try:
        done = subprocess.run(command, input=stdin, capture_output=True, check=False)
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed; run: make image-test") from None
    if done.returncode:
        raise Failure(f"{' '.join(map(str, command))} failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
