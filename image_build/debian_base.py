"""The base stage: a plain Debian root, held to the pinned versions as far as the mirror still has them."""

import tempfile
from email.parser import HeaderParser
from pathlib import Path

from image_build.commands import EMULATED_CPU, PRIVATE, run
from image_build.layout import PACKAGE, Architecture

_BOOTSTRAP = PACKAGE / "scripts/bootstrap"

Versions = dict[str, str]


def pin_file(architecture: Architecture) -> Path:
    return PACKAGE / f"pins/debian-{architecture.name}.txt"


def inputs(architecture: Architecture) -> list[str | Path]:
    return [_BOOTSTRAP, pin_file(architecture)]


def bootstrap(root: Path, architecture: Architecture, mirror: str, pins: Versions) -> None:
    with tempfile.NamedTemporaryFile("w") as preferences:
        for name, version in pins.items():
            preferences.write(f"Package: {name}\nPin: version {version}\nPin-Priority: 1001\n\n")
        preferences.flush()
        run(*PRIVATE, _BOOTSTRAP, architecture.name, root, mirror, preferences.name, environment=EMULATED_CPU)


def pinned_versions(architecture: Architecture) -> Versions:
    return dict(line.split("=", 1) for line in pin_file(architecture).read_text().split())


def installed_versions(root: Path) -> Versions:
    stanzas = map(HeaderParser().parsestr, (root / "var/lib/dpkg/status").read_text().strip().split("\n\n"))
    return {stanza["Package"]: stanza["Version"] for stanza in stanzas if stanza["Status"].endswith(" installed")}


def departures(installed: Versions, pinned: Versions) -> list[str]:
    return [
        f"{name} {version} (pinned: {pinned.get(name, 'none')})"
        for name, version in installed.items()
        if pinned.get(name) != version
    ]


def as_text(versions: Versions) -> str:
    return "".join(f"{name}={version}\n" for name, version in sorted(versions.items()))
