"""The manual's links lead somewhere, the paths that it names exist, and so do the pages that the code names."""

import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
CODE_FOLDERS = ("stomptune", "benchmarks", "image_build", "scripts", "systemd", "testkit", "tests", "tools", ".ci")
# A page may name a path from the repository's root, or from inside the package or the engine.
PATH_BASES = (ROOT, ROOT / "stomptune", ROOT / "stomptune/dsp")
FENCED = re.compile(r"^ *```.*?^ *```", re.DOTALL | re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{repeat}" if repeat else name for name, count in counts.items() for repeat in range(count)}


def links(page: Path) -> list[tuple[Path, str]]:
    """Each relative link's file and anchor."""
    targets = [target.partition("#") for target in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))]
    return [((page.parent / name).resolve() if name else page, anchor) for name, _, anchor in targets]


def broken_links(page: Path) -> list[tuple[Path, str]]:
    return [
        (file, anchor) for file, anchor in links(page) if not file.exists() or (anchor and anchor not in anchors(file))
    ]


def missing_paths(page: Path) -> list[str]:
    """Of the words in code type that end in `.py` or start in one of our folders. Capitals are a placeholder."""
    code = " ".join([*FENCED.findall(page.read_text(encoding="utf-8")), *re.findall(r"`([^`]+)`", prose(page))])
    words = [word for word in code.split() if re.fullmatch(r"[\w.-]+/[\w./*-]*|[\w*]+\.py", word)]
    ours = [
        word
        for word in words
        if word.endswith(".py") or any(word.split("/")[0] in source_folders(base) for base in PATH_BASES)
    ]
    patterns = {word: re.sub(r"[A-Z]{2,}", "*", word).rstrip("/") for word in ours}
    return [word for word, pattern in patterns.items() if not any(any(base.glob(pattern)) for base in PATH_BASES)]


def source_folders(base: Path) -> set[str]:
    return {*CODE_FOLDERS, "docs"} if base == ROOT else {file.parent.name for file in base.glob("*/__init__.py")}


@each_page
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


@each_page
def test_every_named_path_exists(page):
    assert missing_paths(page) == []


def test_the_readme_lists_every_page():
    assert set(PAGES) - {file for file, _ in links(ROOT / "README.md")} == {ROOT / "README.md"}


def test_every_picture_is_shown():
    assert set(ROOT.glob("docs/pictures/*")) <= {file for page in PAGES for file, _ in links(page)}


def test_every_page_that_the_code_names_exists():
    files = [
        ROOT / "Makefile",
        ROOT / "pyproject.toml",
        *(f for name in CODE_FOLDERS for f in (ROOT / name).rglob("*")),
    ]
    texts = {f: f.read_text(encoding="utf-8", errors="replace") for f in files if f.is_file() and f.suffix != ".pyc"}
    named = {(f, path) for f, text in texts.items() for path in re.findall(r"(?<![\w/])docs/[\w/-]+(?:\.\w+)?", text)}
    assert named
    assert [(file, path) for file, path in named if not (ROOT / path).exists()] == []


def test_the_checks_find_what_is_broken(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `first` one\n[a](#the-first-one) [b](#second) [c](gone.md) [d](https://example.org/x#y)\n"
        "`dsp/chain.py` `dsp/gone/` `gone.py` `benchmarks/bench_NAME.py` `/etc/gone`\n"
        "```sh\n# second\nsudo scripts/gone\n```\n"
    )
    assert [(file.name, anchor) for file, anchor in broken_links(page)] == [("page.md", "second"), ("gone.md", "")]
    assert missing_paths(page) == ["scripts/gone", "dsp/gone/", "gone.py"]
