"""Pairs each take of `render IN... OUT` with its output."""

import os
from pathlib import Path
from typing import NamedTuple

from stomptune.support.errors import UserError
from stomptune.support.sound_formats import WRITTEN_FORMATS
from stomptune.support.standard_streams import file_argument


class Take(NamedTuple):
    input_path: Path
    output_path: Path


def names_a_folder(text: str, take_count: int) -> bool:
    if text.endswith(os.sep):
        return True
    could_be_the_result = take_count == 1 and Path(text).suffix.lower() in WRITTEN_FORMATS
    return text != "-" and os.path.isdir(text) and not could_be_the_result  # noqa: PTH112 (Path("") is a folder)


def _output_name(path: Path, ending: str | None) -> str:
    if ending is None and path.suffix.lower() in WRITTEN_FORMATS:
        return path.name
    is_an_ending = any(letter.isalpha() for letter in path.suffix) and " " not in path.suffix  # not "take 1.2"
    return (path.stem if is_an_ending else path.name) + (ending or ".wav")


def takes_into(folder: Path, inputs: list[str], ending: str | None) -> list[Take]:
    """Each keeps its name. Refuses before any work if one's output would land on another's input or output."""
    paths = dict.fromkeys(map(file_argument, inputs))  # overlapping wildcards name a take twice
    takes = [Take(path, folder / _output_name(path, ending)) for path in paths]
    readers = {os.path.realpath(path): path for path in paths}
    writers: dict[str, Path] = {}
    for path, output in takes:
        place = os.path.realpath(output)
        # Memory cards ignore letter case.
        for other in (writers.setdefault(place.casefold(), path), readers.get(place, path)):
            if other != path:
                raise UserError(f"{other} and {path} would both use {output}; rename one, or use two folders")
    return takes
