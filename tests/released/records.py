"""The JSON files that hold what a release did."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("recorded")


def read_record(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def write_record(name, record, levels):
    """What lies deeper than `levels` stays on one line."""
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{name}.json").write_text(_laid_out(record, levels) + "\n", encoding="utf-8")


def _laid_out(value, levels, indent=""):
    if not (levels and value and isinstance(value, dict)):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    lines = (f"{inner}{_laid_out(key, 0)}: {_laid_out(item, levels - 1, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def released_part(now, released):
    """`now` without the keys that were added since the release, at any depth."""
    if isinstance(now, dict) and isinstance(released, dict):
        return {key: released_part(now[key], released[key]) for key in released if key in now}
    return now
