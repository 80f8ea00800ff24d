"""Libraries that only some commands need, and the line that installs them."""

import importlib
import json
import shlex
import sys
from pathlib import Path
from types import ModuleType
from urllib.parse import unquote, urlsplit

from stomptune.errors import UserError

# pyalsaaudio has no wheel, so pip compiles it.
_DEBIAN_PACKAGES = {"pedal": "gcc python3-dev libasound2-dev"}


def require(module: str, extra: str) -> ModuleType:
    """Imports `module`, which the extra named `extra` provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        fault = "is not installed" if isinstance(error, ModuleNotFoundError) else f"does not load ({error})"
        raise UserError(f"{module} {fault}; run: {install_line(extra)}") from None


def install_line(extra: str) -> str:
    """The shell line that adds an extra to this very copy. The project is not on PyPI."""
    pip = shlex.join([sys.executable, "-m", "pip", "install", *_pip_arguments(extra)])
    packages = _DEBIAN_PACKAGES.get(extra)
    return f"sudo apt-get install {packages} && {pip}" if packages else pip


def _pip_arguments(extra: str) -> list[str]:
    from importlib import metadata  # slow to import, and needed only on failure

    try:
        origin = json.loads(metadata.distribution("stomptune").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        origin = {}
    if origin.get("dir_info", {}).get("editable"):
        return ["-e", f"{unquote(urlsplit(origin['url']).path)}[{extra}]"]
    package_parent = Path(__file__).resolve().parent.parent
    if (package_parent / "pyproject.toml").exists():  # run straight from a checkout
        return ["-e", f"{package_parent}[{extra}]"]
    # pip finds the name already satisfied and fetches only the extra's libraries, as the installed
    # metadata lists them. Unlike the original URL, this works after the wheel or the clone is gone.
    return [f"stomptune[{extra}]"]
