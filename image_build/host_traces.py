"""Keeps the build host's identity and addresses out of the image, and checks that none got in."""

import mmap
import os
import re
import socket
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

from image_build.commands import run
from image_build.host import PUBLIC_MIRROR
from image_build.layout import BUILD

HOST_NAME = "stomptune"
_FIXED_FILES = {
    "etc/hostname": f"{HOST_NAME}\n",
    "etc/hosts": f"127.0.0.1 localhost {HOST_NAME}\n",
    "etc/machine-id": "",  # systemd then makes one up at each boot
    "etc/resolv.conf": "",
    "etc/apt/sources.list": "",
}
_REMOVED = ("etc/apt/apt.conf.d/99mmdebstrap", "var/lib/dbus/machine-id", "var/lib/systemd/random-seed", "var/log/*")
_FORBIDDEN = ("etc/ssh/ssh_host_*", "root/.ssh/*", "home/*", "etc/pip.conf", "root/.netrc", "etc/apt/auth.conf.d/*")
_SETTINGS_FOLDERS = ("etc", "var/lib/apt", "var/cache", "var/log", "root", "usr/local")
_PRIVATE_KEY = re.compile(rb"PRIVATE KEY-----\s+[A-Za-z0-9+/]{40}")
_ADDRESS = re.compile(r"\b(?:https?|ftp|socks\w*)://[^\s'\"]+")
# Programs and their notes name these whoever builds them.
_COMMON_HOSTS = {urlsplit(PUBLIC_MIRROR).hostname, "ftp.debian.org", "pypi.org", "localhost", "127.0.0.1"}
# A shorter string turns up by chance in a gigabyte of programs.
_SHORTEST_TELLING = 12

Traces = dict[str, str]  # the text to look for, and what it is


def scrub(root: Path) -> None:
    for name, content in _FIXED_FILES.items():
        (root / name).unlink(missing_ok=True)  # it may be a link that leads out of the root
        (root / name).write_text(content)
    for pattern in _REMOVED:
        for path in root.glob(pattern):
            run("rm", "--recursive", path)


def traces_of_this_host(mirror: str) -> Traces:
    traces = {str(BUILD / "stages"): "the build folder", socket.gethostname(): "the host's name"}
    traces |= dict.fromkeys(_read(Path("/etc/machine-id")).split(), "the host's machine id")
    for address in re.findall(r"^nameserver\s+(\S+)", _read(Path("/etc/resolv.conf")), re.MULTILINE):
        if not address.startswith("127."):
            traces[f"nameserver {address}"] = "the host's resolver"
    proxies = " ".join(value for name, value in os.environ.items() if name.lower().endswith("_proxy"))
    pip_settings = run(sys.executable, "-m", "pip", "config", "list")
    for text, kind in ((mirror, "the mirror"), (proxies, "a proxy"), (pip_settings, "a pip index")):
        for address in map(urlsplit, _ADDRESS.findall(text)):
            if address.hostname not in _COMMON_HOSTS:
                traces[f"//{address.netloc}"] = kind
    return {text: kind for text, kind in traces.items() if len(text) >= _SHORTEST_TELLING}


def faults_in_root(root: Path, traces: Traces) -> Iterator[str]:
    """Names what was found and where, but never quotes it: a proxy's address can hold a password."""
    for name, content in _FIXED_FILES.items():
        if _read(root / name) != content:
            yield f"/{name} is not as the build wrote it"
    for pattern in _FORBIDDEN:
        yield from (f"/{path.relative_to(root)} must not be there" for path in root.glob(pattern))
    for user, password, *_ in (line.split(":") for line in _read(root / "etc/shadow").splitlines()):
        if not password.startswith(("*", "!")):
            yield f"the user {user} can log in"
    for path in (path for folder in _SETTINGS_FOLDERS for path in (root / folder).rglob("*")):
        if path.is_file() and not path.is_symlink():
            yield from (f"/{path.relative_to(root)} holds {kind}" for kind in _found_in(path.read_bytes(), traces))


def faults_in_disk(disk: Path, traces: Traces) -> list[str]:
    """Every byte counts here: other folders, the initramfs, and the file systems' own records."""
    with disk.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as content:
        return [f"the disk holds {kind}" for kind in _found_in(content, traces)]


def _found_in(content: bytes | mmap.mmap, traces: Traces) -> list[str]:
    found = [kind for text, kind in traces.items() if content.find(text.encode()) >= 0]
    return [*found, "a private key"] if _PRIVATE_KEY.search(content) else found


def _read(path: Path) -> str:
    return path.read_text() if path.exists() else ""
