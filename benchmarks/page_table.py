"""Rewrites the generated table of a page under docs/."""

import os
import platform
import re
import sys
from collections.abc import Callable
from pathlib import Path

from benchmarks.figure import Figure
from testkit.rigs import RigError

_DOCS = Path(__file__).resolve().parents[1] / "docs"


def cell(figure: Figure) -> str:
    return f"{figure.value:.{figure.decimals}f}{'' if figure.is_met else ' (missed)'}"


def rewrite_table(
    page_name: str, headings: list[str], rows: list[list[str]], remark: str = "", mark: str = "generated"
) -> None:
    """The first column names the rows. The hardware and the remark go under the table. `mark` is in its comments."""
    marked = re.compile(f"(<!-- {mark}: begin -->\\n).*(<!-- {mark}: end -->)", re.DOTALL)
    rule = ["---", *["--:"] * (len(headings) - 1)]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in (headings, rule, *rows))
    caption = f"Measured on {_hardware()} with Python {platform.python_version()}. {remark}".rstrip()
    table = f"\n{lines}\n{caption}\n\n"
    page = _DOCS / page_name
    text, count = marked.subn(lambda found: found[1] + table + found[2], page.read_text(encoding="utf-8"))
    if not count:
        raise RigError(f"{page} has lost the comments that mark its generated table")
    page.write_text(text, encoding="utf-8")
    print(f"{table}Wrote docs/{page_name}")


def write_or_exit(write_page: Callable[[], None]) -> None:
    try:
        write_page()
    except RigError as error:
        sys.exit(f"not written: {error}")


def _hardware() -> str:
    model = re.search(r"^(?:model name|Model)\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    cores = len(os.sched_getaffinity(0))
    return f"{model[1] if model else 'an unnamed processor'} ({platform.machine()}, {cores} cores in use)"
