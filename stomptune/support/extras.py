"""Libraries that only some commands need, and the line that installs them."""

import importlib
import json
import os
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any
from urllib.parse import unquote, urlsplit

from stomptune.support.errors import UserError

# pyalsaaudio has no wheel, so pip compiles it.
_DEBIAN_PACKAGES = {"pedal": "gcc libc6-dev python3-dev libasound2-dev"}


def require(module: str, extra: str) -> ModuleType:
    """Imports `module`, which the extra named `extra` provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        fault = "is not installed" if isinstance(error, ModuleNotFoundError) else f"does not load ({error})"
        raise UserError(f"{module} {fault}; run: {install_line(extra)}") from None


def install_line(extra: str) -> str:
    """The shell line that adds an extra to this very copy. The project is not on PyPI."""
    if find_spec("pip"):
        installer = [sys.executable, "-m", "pip", "install"]
    else:  # uv makes environments without pip
        installer = ["uv", "pip", "install", "--python", sys.executable]
    line = shlex.join([*installer, *_requirements(extra)])
    if packages := _DEBIAN_PACKAGES.get(extra):
        return f"{'sudo ' if os.geteuid() else ''}apt-get install {packages} && {line}"
    return line


def _requirements(extra: str) -> list[str]:
    from importlib import metadata  # slow to import, and needed only on failure

    package_parent = Path(__file__).resolve().parents[2]
    if (package_parent / "pyproject.toml").exists():  # an editable install, or a bare checkout
        return ["-e", f"{package_parent}[{extra}]"]
    distribution = metadata.distribution("stomptune")
    if url := _origin_url(json.loads(distribution.read_text("direct_url.json") or "{}")):
        return [f"stomptune[{extra}] @ {url}"]
    # With no usable origin, name the libraries themselves.
    marker = f'extra == "{extra}"'
    return [line.partition(";")[0].strip() for line in distribution.requires or [] if marker in line]


def _origin_url(origin: dict[str, Any]) -> str | None:
    """Where pip took this copy from, if pip can take it from there again."""
    url: str = origin.get("url", "")
    parts = urlsplit(url)
    if not url or (parts.scheme == "file" and not Path(unquote(parts.path)).exists()):
        return None
    if vcs := origin.get("vcs_info"):
        # Debian 12's pip refuses "name @ git+file:///path".
        return None if parts.scheme == "file" else f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
    return url
