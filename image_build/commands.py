"""Running the build's tools, on the host or inside a root."""

import contextlib
import os
import shlex
import signal
import subprocess
import tempfile
import textwrap
from collections.abc import Mapping
from pathlib import Path

from image_build.errors import BuildError

# Debian leaves these out of an ordinary user's PATH, and sfdisk and mke2fs live there.
SEARCH_PATH = f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin"
# Mounts made under this are invisible to the host, and they and every process end with the command.
PRIVATE = ("unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc")
# QEMU's default CPU emulates pointer authentication, which is five times slower.
EMULATED_CPU = {"QEMU_CPU": "cortex-a53"}
_QUOTED_LINES = 15


def run(*words: str | Path, stdin: str = "", environment: Mapping[str, str] | None = None) -> str:
    """Returns what the command printed. A failure quotes the end of it."""
    command = [str(word) for word in words]
    variables = os.environ | {"PATH": SEARCH_PATH, "LC_ALL": "C.UTF-8"} | dict(environment or {})
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, stderr=output, env=variables, process_group=0
            )
        except OSError as error:
            raise BuildError(f"cannot run {command[0]}: {error.strerror}") from None
        try:
            process.communicate(stdin.encode())
        except BaseException:  # nothing may go on writing into a folder that is about to be removed
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            raise
        output.seek(0)
        printed = output.read()
    if process.returncode:
        ending = "".join(f"\n  | {line}" for line in printed.splitlines()[-_QUOTED_LINES:])
        shown = textwrap.shorten(shlex.join(command[len(PRIVATE) :] if words[0] == PRIVATE[0] else command), 300)
        raise BuildError(f"`{shown}` ended with status {process.returncode}{ending}")
    return printed


def run_inside(root: Path, *words: str, environment: Mapping[str, str] | None = None) -> str:
    """Runs a program of `root` with no network, none of the host's variables and a throwaway /tmp."""
    variables = {"PATH": "/usr/sbin:/usr/bin", "HOME": "/tmp", "LC_ALL": "C.UTF-8", **EMULATED_CPU}
    assignments = [f"{name}={value}" for name, value in (variables | dict(environment or {})).items()]
    enter = 'mount -t proc proc "$0/proc" && mount -t tmpfs tmpfs "$0/tmp" && exec chroot "$0" env -i "$@"'
    return run(*PRIVATE, "--net", "sh", "-c", enter, root, *assignments, *words, environment=EMULATED_CPU)


def copy_tree(source: Path, destination: Path) -> None:
    """Keeps owners, times, links and device nodes."""
    run("cp", "--archive", "--reflink=auto", "--no-target-directory", source, destination)
