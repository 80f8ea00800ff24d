"""Writes docs/player/settings.md from the settings table: `python -m tools.settings_page`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Choice
from stomptune.appliance.settings.notes import SCALES, VOICE_RANGES_HZ
from stomptune.appliance.settings.presets import factory_bank
from stomptune.appliance.settings.setting import Recall, Setting
from stomptune.appliance.settings.table import SETTINGS

PAGE_PATH = Path(__file__).resolve().parents[1] / "docs" / "player" / "settings.md"

_HEADINGS = {
    "Natural": "Natural\n\n[Natural correction](natural.md) shows what these do.",
    "Engine": "Engine\n\n[Detectors and shifters](methods.md) says when to pick each.",
    "Voice 1": "Voices\n\n`voice2` to `voice4` have the same settings as `voice1`. "
    "[Harmony](harmony.md) explains the intervals.",
}
_PAGE = """\
<!-- `make docs` writes this page from tools/settings_page.py. -->

# Settings

`run`, `sim`, `render` and `track` take `--preset NAME` and any number of `--set KEY=VALUE`. \
The preset is applied first.

```sh
stomptune render in.wav out.wav --preset hard --set key=Bb --set scale=minor
```

Names and values ignore letter case and outer spaces. A space or hyphen can stand for an underscore \
(`"scale=harmonic minor"`), and a number can carry its unit (`amount=50%`, `retune_ms=20ms`).

{groups}

## Presets

{presets}

`--preset` takes the name or number of one of these or of [your own](presets.md). Yours wins if the names are the same.

A preset changes {if_saved} only if it was saved with them, and never changes {never} or the footswitches. \
Any other setting that it does not name returns to its default. A preset with a scale also clears the `note_*` edits.

## Notes of each scale

{scales}

`ionian` is another name for `major`, and `aeolian` for `minor`.

`custom` ignores the key and holds the notes that are set to `tune`. If none is, it starts from all twelve.

```sh
--set scale=custom --set note_c=tune --set note_e=tune --set note_g=tune   # only C, E and G
--set key=G --set scale=major --set note_f=leave                           # G major, with F left as sung
```

## Voice types

{ranges}
"""


def render_page() -> str:
    # The twelve notes' settings differ only in name, as do the four voices', so the first stands for all.
    listed = [
        each
        for each in SETTINGS.values()
        if each.name not in NOTE_SETTINGS[1:] and not each.name.startswith(VOICE_SETTINGS[1:])
    ]
    groups = [
        f"## {_HEADINGS.get(group, group)}\n\n"
        + _table(("Setting", "Values", "Default", "Meaning"), (_row(each) for each in listed if each.group == group))
        for group in dict.fromkeys(setting.group for setting in listed)
    ]
    presets = [
        (
            f"{slot + 1} `{preset.name}`",
            _code_list(f"{name}={text}" for name, text in preset.texts.items()),
            preset.help,
        )
        for slot, preset in factory_bank().items()
    ]
    scales = [(f"`{name}`", " ".join(map(str, notes))) for name, notes in SCALES.items()]
    ranges = [(f"`{name}`", f"{lowest} to {highest} Hz") for name, (lowest, highest) in VOICE_RANGES_HZ.items()]
    return _PAGE.format(
        groups="\n\n".join(groups),
        presets=_table(("Preset", "Sets", "Sound"), presets),
        if_saved=_names_with(Recall.IF_SAVED, listed),
        never=_names_with(Recall.NEVER, (each for each in listed if each.group != "Footswitches")),
        scales=_table(("Scale", "Semitones above the key"), scales),
        ranges=_table(("`range`", "Pitches found"), ranges),
    )


def _row(setting: Setting) -> tuple[str, ...]:
    kind = setting.kind
    names = _code_list(NOTE_SETTINGS if setting.name in NOTE_SETTINGS else [setting.name])
    values = _code_list(kind.names) if isinstance(kind, Choice) and not kind.summary else kind.describe()
    return names, values.removeprefix("a number from "), f"`{kind.format(setting.default)}`", setting.help


def _names_with(recall: Recall, settings: Iterable[Setting]) -> str:
    return _code_list(
        "note_*" if each.name in NOTE_SETTINGS else each.name for each in settings if each.recall is recall
    )


def _code_list(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    heading, *body = (f"| {' | '.join(cells)} |" for cells in (headings, *rows))
    return "\n".join((heading, "|---" * len(headings) + "|", *body))


def main() -> None:
    PAGE_PATH.write_text(render_page(), encoding="utf-8")
    print(f"Wrote {PAGE_PATH}")


if __name__ == "__main__":
    main()
