"""The computer being installed on: its files and its commands."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from stomptune.support.errors import UserError

PROGRAM = "/opt/stomptune"
BOOT = "/boot/firmware"
HARDWARE = f"{BOOT}/hardware.toml"
STATE = "/var/lib/stomptune"
RECORDS = "/var/lib/stomptune-installer"
LOG = "/var/log/stomptune-install.log"
SERVICE = "stomptune.service"
USER = "stomptune"


@dataclass
class Machine:
    root: Path = Path("/")

    def path(self, absolute: str) -> Path:
        return self.root / absolute.lstrip("/")

    @property
    def booted(self) -> bool:
        """False in a chroot, where there is no systemd to talk to."""
        return self.path("/run/systemd/system").is_dir()

    def run(self, *command: str | Path, failure: str) -> str:
        """The command's output, which is also logged. If it fails, a UserError starts with `failure`."""
        status, output = self._logged([str(word) for word in command])
        if status:
            raise UserError(f"{failure}: {_cause(output) or f'exit status {status}'} (more in {LOG}).")
        return output

    def succeeds(self, *command: str | Path) -> bool:
        return self._logged([str(word) for word in command])[0] == 0

    def execute(self, command: list[str]) -> tuple[int, str]:
        # /tmp may be in RAM, which a small board cannot spare for pip.
        settings = {"DEBIAN_FRONTEND": "noninteractive", "LC_ALL": "C.UTF-8", "TMPDIR": "/var/tmp"}
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA_"))}
        try:
            done = subprocess.run(
                command,
                env=inherited | settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                check=False,
            )
        except OSError as error:
            return 127, f"{command[0]}: {error.strerror}"
        return done.returncode, done.stdout.decode(errors="replace")

    def _logged(self, command: list[str]) -> tuple[int, str]:
        status, output = self.execute(command)
        try:
            with self.path(LOG).open("a", encoding="utf-8") as log:
                log.write(f"$ {' '.join(command)}\n{output}[exit status {status}]\n")
        except OSError:  # a full disk must not stop a rollback or an uninstall
            pass
        return status, output


def replace_file(path: Path, content: bytes) -> None:
    """All or nothing: half a config.txt may not boot."""
    draft = path.with_name(f"{path.name}.stomptune-new")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if draft.exists():
            draft.unlink()
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _cause(output: str) -> str:
    """apt's or pip's last error line, or else the last line."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    errors = [line for line in lines if line.startswith(("E: ", "ERROR: "))]
    return (errors or lines or [""])[-1].rstrip(".")
