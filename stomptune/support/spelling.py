"""Forgiving matching of names that people type."""

import difflib
import re
import unicodedata
from collections.abc import Mapping

_LONGEST_QUOTE = 40


def tidy(text: str) -> str:
    """Lower case, without outer spaces, quotes, full-width forms or the invisible marks that pasting leaves."""
    plain = unicodedata.normalize("NFKC", text)
    visible = "".join(char for char in plain if unicodedata.category(char) not in ("Cf", "Mn"))
    return visible.strip().strip("\"'“”‘’").strip().casefold()


def as_name(text: str) -> str:
    """`Harmonic Minor` and `harmonic-minor` both become `harmonic_minor`."""
    return re.sub(r"(?<=\w)[\s-]+(?=\w)", "_", tidy(text))


def quoted(text: str) -> str:
    """What was typed, safe to show in a one-line message."""
    text = text.strip()
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def did_you_mean(text: str, spellings: Mapping[str, str]) -> str:
    """A sentence, with a space before it, that offers the name behind the nearest spelling; empty if none is near."""
    typed = as_name(text)[:_LONGEST_QUOTE]
    completions = [spelling for spelling in spellings if len(typed) > 2 and spelling.startswith(typed)]
    nearest = completions or difflib.get_close_matches(typed, spellings, n=1)
    return f" Did you mean {spellings[nearest[0]]}?" if nearest else ""
