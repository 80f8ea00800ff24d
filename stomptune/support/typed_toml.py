"""Reads TOML that people type. Each statement is parsed alone, so it has a line number and spoils no other."""

import codecs
import errno
import functools
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stomptune.support.errors import UserError
from stomptune.support.small_file import LARGEST_FILE_BYTES, read_small_file
from stomptune.support.spelling import as_name, quoted
from stomptune.support.standard_streams import input_name

_MOST_MISTAKES = 50  # beyond this it is some other kind of file
_MOST_LINES_IN_A_VALUE = 20
_MOST_IN_BLOCKS = 600_000  # headings and values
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
_DOUBLED_HEADING = re.compile(r"\[(\[[^\[\]]+\])\]\s*(?:#.*)?")
_BRACED = re.compile(r"""("[^"\\]*+"|[^"={}]++)\s*+=\s*+\{((?:"(?:\\.|[^"\\])*+"|[^"{}])*+)\}\s*+,?\s*+(?:#.*)?""")
_BRACED_FIELD = re.compile(r"""(?:"(?:\\.|[^"\\])*+"|[^",])++""")
# A # straight after a letter is a sharp, not a comment.
_UNQUOTED = re.compile(r"([\w. -]++)=\s*+([^\s\"'\[{#=](?:[^\s\"=]|\s++(?=[^#\"=]))*+)(?:\s++#.*)?")


@dataclass(frozen=True, slots=True)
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


@dataclass(frozen=True, slots=True)
class Block:
    """A heading that may come many times, or a `label = { … }` under one. A key in it may come twice."""

    line: int
    section: str
    label: str | None = None  # as it was typed
    entries: list[Entry] = field(default_factory=list)


@dataclass
class Document:
    entries: dict[tuple[str, ...], Entry] = field(default_factory=dict)  # those in no block
    blocks: list[Block] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)


def read_entries(path: Path, most_lines: int) -> tuple[list[Entry], list[Mistake]]:
    document = read_document(path, most_lines)
    return list(document.entries.values()), document.mistakes


def read_document(
    path: Path, most_lines: int, largest_bytes: int = LARGEST_FILE_BYTES, block_heading: re.Pattern[str] | None = None
) -> Document:
    """Raises UserError if the file as a whole cannot be read. Blank lines, comments and blocks are not counted.

    A heading that starts with a match of `block_heading` opens a block, and may be in [[ ]].
    """
    lines = _LINE_END.split(_read_text(path, largest_bytes))
    document = Document()
    section: tuple[str, ...] | None = ()
    block: Block | None = None
    index = heading_line = statements = in_blocks = 0
    while index < len(lines) and len(document.mistakes) < _MOST_MISTAKES:
        statement = lines[index].strip().lstrip("\ufeff\u200b")
        index += 1
        line = index
        if not statement or statement.startswith("#"):
            continue
        statements += block is None
        if max(statements, len(document.entries)) > most_lines or in_blocks > _MOST_IN_BLOCKS:
            limit = _MOST_IN_BLOCKS if in_blocks > _MOST_IN_BLOCKS else most_lines
            raise UserError(f"{path} has too many lines: over {limit}. Check that this is the right file.")
        try:
            if statement.startswith("["):
                section = block = None  # the keys under a broken heading must not land in the section before it
                (section, opens_block), heading_line = _any_heading(statement, block_heading), line
                if opens_block:
                    document.blocks.append(block := Block(line, ".".join(section)))
                    in_blocks += 1
            elif section is not None:
                following = lines[index : index + _MOST_LINES_IN_A_VALUE]
                if block is None:
                    table, is_toml, extra_lines = _assignment(statement, following)
                    index += extra_lines
                    _add_entries(document.entries, _entries(section, table, is_toml, line, heading_line))
                else:
                    label, tables, extra_lines = _block_assignment(statement, following)
                    index += extra_lines
                    entries = [entry for table in tables for entry in _entries((), *table, line, heading_line)]
                    in_blocks += len(entries) or 1
                    if label is None:
                        block.entries.extend(entries)
                    else:
                        document.blocks.append(Block(line, block.section, _as_text(label), entries))
        except UserError as error:
            document.mistakes.append(Mistake(line, str(error)))
    return document


def _entries(
    section: tuple[str, ...], table: dict[str, Any], is_toml: bool, line: int, heading_line: int
) -> Iterator[Entry]:
    for names, value in _flattened(section, table):
        yield Entry(line, names, _as_text(value), is_toml and isinstance(value, str), heading_line)


def _add_entries(entries: dict[tuple[str, ...], Entry], added: Iterator[Entry]) -> None:
    for entry in added:
        if (first := entries.setdefault(entry.names, entry)) is not entry:
            raise UserError(f"{quoted(entry.names[-1])} is already set on line {first.line}. Remove one.")


def toml_string(text: str) -> str:
    """Escaped so that no editor or terminal acts on any of it."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(char if char.isprintable() else _escape(ord(char)) for char in escaped) + '"'


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _read_text(path: Path, largest_bytes: int) -> str:
    try:
        content = read_small_file(path, largest_bytes)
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


def _any_heading(statement: str, block_heading: re.Pattern[str] | None) -> tuple[tuple[str, ...], bool]:
    """Its names, and whether it opens a block."""
    if block_heading is None:
        return _heading(statement), False
    doubled = _DOUBLED_HEADING.fullmatch(statement)
    if not (doubled or _HEADING.fullmatch(statement)) and block_heading.match(statement.lstrip("[ ").lower()):
        raise UserError(f"{quoted(statement)} is not a heading. Put it alone on its line, with each [ closed by a ].")
    names = _heading(doubled[1] if doubled else statement)
    if block_heading.match(".".join(names)):
        return names, True
    if doubled:
        raise UserError(f"{quoted(statement)} is not a known heading. Check its spelling, or use one pair of [ ].")
    return names, False


def _heading(statement: str) -> tuple[str, ...]:
    match = _HEADING.fullmatch(statement)
    if match is None:
        raise UserError(f"{quoted(statement)} is not a heading. Put its name alone in one pair of [ ].")
    if len(match[1]) > _LONGEST_NAME:
        raise UserError("The heading is too long. Shorten it.")
    return _names((), match[1])


@functools.lru_cache(maxsize=256)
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


def _block_assignment(
    statement: str, following: list[str]
) -> tuple[str | None, list[tuple[dict[str, Any], bool]], int]:
    """The label before any braces, what is set and whether that was strict TOML, and how many more lines it took."""
    try:
        table, is_toml, extra_lines = _assignment(statement, following)
    except UserError:
        if len(statement) > _LONGEST_STATEMENT or "{" not in statement:
            raise
        if (braced := _BRACED.fullmatch(statement)) is None:
            raise UserError(
                f'Cannot read {quoted(statement)}. Write it on one line, like label = {{ name = "text", other = 1 }}.'
            ) from None
        return braced[1].strip().strip('"“”'), list(_braced_fields(braced[2])), 0
    label, value = next(iter(table.items()), (None, None))
    if isinstance(value, dict):
        if "{" not in statement:  # or each `a.b = 1` would pass for a block of its own
            raise UserError(f"Cannot read {quoted(statement)}. Write it like label = {{ name = 1, other = 2 }}.")
        return label, [(value, is_toml)], extra_lines
    return None, [(table, is_toml)], extra_lines


def _braced_fields(text: str) -> Iterator[tuple[dict[str, Any], bool]]:
    """Each is as forgiving as a line of its own."""
    for typed in filter(None, map(str.strip, _BRACED_FIELD.findall(text))):
        try:
            yield _assignment(typed, [])[:2]
        except UserError:
            raise UserError(f"Cannot read {quoted(typed)}. Write name = value, with a comma before the next.") from None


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
