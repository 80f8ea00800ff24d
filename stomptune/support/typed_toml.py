"""Reads TOML that people type. Each statement is parsed alone, so it has a line number and spoils no other."""

import codecs
import errno
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stomptune.support.errors import UserError
from stomptune.support.small_file import read_small_file
from stomptune.support.spelling import as_name, quoted
from stomptune.support.standard_streams import input_name

_MOST_MISTAKES = 50  # beyond this it is some other kind of file
_MOST_LINES_IN_A_VALUE = 20
_LONGEST_STATEMENT = 2000  # tomllib's time and memory grow with the square of a dotted key's length
_LONGEST_NAME = 200
_MOST_NAME_PARTS = 16
# Every pattern here must take linear time. This one looks back, so as to scan a run of CRs only once.
_LINE_END = re.compile(r"(?<!\r)\r*+\n|\r")
_CLOSERS = {"[": "]", '"""': '"""', "'''": "'''"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts with UTF-16's mark, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_QUOTED_OR_SPACE = re.compile(r"""("(?:\\.|[^"\\])*+"?|'[^']*')|\s""")
_HEADING = re.compile(r"\[([^\[\]]+)\]\s*(?:#.*)?")
# A # straight after a letter is a sharp, not a comment.
_UNQUOTED = re.compile(r"([\w. -]++)=\s*+([^\s\"'\[{#=](?:[^\s\"=]|\s++(?=[^#\"=]))*+)(?:\s++#.*)?")


@dataclass(frozen=True)
class Entry:
    line: int
    names: tuple[str, ...]  # the section, then the key, in lower case
    text: str
    is_quoted: bool
    heading_line: int  # 0 above the first heading

    @property
    def section(self) -> str:
        return ".".join(self.names[:-1])


@dataclass(frozen=True, order=True)
class Mistake:
    line: int
    mend: str

    def described(self, path: Path) -> str:
        return f"{input_name(path)}, line {self.line}: {self.mend}"


def read_entries(path: Path, most_lines: int) -> tuple[list[Entry], list[Mistake]]:
    """Raises UserError if the file as a whole cannot be read. Blank lines and comments are not counted."""
    lines = _LINE_END.split(_read_text(path))
    entries: dict[tuple[str, ...], Entry] = {}
    mistakes: list[Mistake] = []
    section: tuple[str, ...] | None = ()
    index = heading_line = statements = 0
    while index < len(lines) and len(mistakes) < _MOST_MISTAKES:
        statement = lines[index].strip().lstrip("\ufeff\u200b")
        index += 1
        line = index
        if not statement or statement.startswith("#"):
            continue
        statements += 1
        if max(statements, len(entries)) > most_lines:
            raise UserError(f"{path} has too many lines: over {most_lines}. Check that this is the right file.")
        try:
            if statement.startswith("["):
                section = None  # the keys under a broken heading must not land in the section before it
                section, heading_line = _heading(statement), line
            elif section is not None:
                table, is_toml, extra_lines = _assignment(statement, lines[index : index + _MOST_LINES_IN_A_VALUE])
                index += extra_lines
                for names, value in _flattened(section, table):
                    if names in entries:
                        raise UserError(
                            f"{quoted(names[-1])} is already set on line {entries[names].line}. Remove one."
                        )
                    is_quoted = is_toml and isinstance(value, str)
                    entries[names] = Entry(line, names, _as_text(value), is_quoted, heading_line)
        except UserError as error:
            mistakes.append(Mistake(line, str(error)))
    return list(entries.values()), mistakes


def toml_string(text: str) -> str:
    """Escaped so that no editor or terminal acts on any of it."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(char if char.isprintable() else _escape(ord(char)) for char in escaped) + '"'


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _read_text(path: Path) -> str:
    try:
        content = read_small_file(path)
    except OSError as error:
        mend = "Make it readable" if error.errno == errno.EACCES else "Check that this is the right file"
        raise UserError(f"Cannot read {path}: {error.strerror}. {mend}.") from None
    try:
        # Bytes of a legacy code page do no harm in a comment, so they are judged line by line.
        text = content.decode(_encoding(content), "surrogateescape").rstrip("\x1a")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise UserError(f"{path} is damaged or is not text. Save it again as plain UTF-8 text.")
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if b"\0" in content[:2]:  # UTF-16 with no mark
        return "utf-16-le" if content[0] else "utf-16-be"
    return "utf-8-sig"


def _heading(statement: str) -> tuple[str, ...]:
    match = _HEADING.fullmatch(statement)
    if match is None:
        raise UserError(f"{quoted(statement)} is not a heading. Put its name alone in one pair of [ ].")
    if len(match[1]) > _LONGEST_NAME:
        raise UserError("The heading is too long. Shorten it.")
    return _names((), match[1])


def _names(section: tuple[str, ...], key: str) -> tuple[str, ...]:
    if len(key) > _LONGEST_NAME:
        raise UserError("The name is too long. Shorten it.")
    if len(section) + key.count(".") >= _MOST_NAME_PARTS:
        raise UserError("This name has too many parts. Write name = value, under a heading.")
    return (*section, *map(as_name, key.split(".")))


def _assignment(statement: str, following: list[str]) -> tuple[dict[str, Any], bool, int]:
    """What it sets, whether it was strict TOML, and how many more lines it took."""
    if len(statement) > _LONGEST_STATEMENT:
        raise UserError("The line is too long. Shorten it.")
    # Text pasted from a web page brings no-break spaces, which TOML allows only within quotes.
    statement = _QUOTED_OR_SPACE.sub(lambda match: match[1] or " ", statement)
    for text, extra_lines in _candidates(statement, following):
        try:
            return tomllib.loads(text), True, extra_lines
        except (ValueError, RecursionError):
            continue
    if match := _UNQUOTED.fullmatch(statement):
        return {match[1].strip(): match[2]}, False, 0
    raise UserError(f'Cannot read {quoted(statement)}. Write name = value, with text in "quotes".')


def _candidates(statement: str, following: list[str]) -> Iterator[tuple[str, int]]:
    """The statement alone, then with each further line that could end its value."""
    yield statement, 0
    value = statement.partition("=")[2].lstrip()
    closer = next((closer for opener, closer in _CLOSERS.items() if value.startswith(opener)), None)
    for extra_lines, line in enumerate(following, 1):
        if closer is None or len(statement) + len(line) > _LONGEST_STATEMENT:
            return
        statement += f"\n{line}"
        if closer in line:
            yield statement, extra_lines


def _flattened(section: tuple[str, ...], table: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], object]]:
    for key, value in table.items():
        names = _names(section, key)
        if isinstance(value, dict):
            yield from _flattened(names, value)
        else:
            yield names, value


def _as_text(value: object) -> str:
    if isinstance(value, list):
        raise UserError("This is a list. Give one value, without [ ].")
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if _UNDECODED.search(text):
        raise UserError("This text is not UTF-8. Save the file as UTF-8.")
    return text
