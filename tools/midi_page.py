"""Writes docs/player/midi.md from the settings table: `python -m tools.midi_page`."""

import re
from itertools import groupby

from stomptune.appliance.midi.keyboard import SENSING_TIMEOUT_SECONDS
from stomptune.appliance.midi.midi_map import SETTING_BY_CC
from stomptune.appliance.patching import MOD_WHEEL_CENTS
from stomptune.appliance.settings.kinds import Number, NumberOrWord
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.ui.wording import value_text
from tools.settings_page import PAGE_PATH as SETTINGS_PAGE_PATH

PAGE_PATH = SETTINGS_PAGE_PATH.with_name("midi.md")

_SAMPLE_POSITIONS = (0, 32, 64, 96, 127)
_PAGE = """\
<!-- `make docs` writes this page from tools/midi_page.py. -->

# MIDI

Plug in USB-MIDI keyboards or foot controllers at any time. Each has its own keys, sustain and wheels on each \
channel, and unplugging one releases only its own. `midi_channel` applies to everything on this page. \
The pedal sends no MIDI.

Held keys are the targets, and the scale takes over when you let go. Of the newest 16 keys, the one nearest your \
pitch wins. With `key_priority=newest`, as in the `synth` preset, the last one pressed wins. A preset saved without \
that setting uses `nearest`. Keys can [play the harmony voices](harmony.md#with-a-keyboard) instead.

With `midi_octave=played`, a key far under your voice makes taller peaks. The pedal turns the lead down to keep them \
under full scale, so lower the input gain if low keys sound weak.

| Message | Effect |
|---|---|
| Note-on, note-off | Holds or releases a key. Velocity 0 releases |
| Pitch bend | Bends held notes by up to 2 semitones, or by the semitones and cents set with RPN 0 |
| CC 1, mod wheel | Adds up to {wheel_cents} cents to `vibrato_cents`. It is never stored |
| CC 64, sustain | From 64 up, keeps released keys held |
| CC 120, All Sound Off | Releases every key, and resets sustain, bend and the mod wheel |
| CC 121, Reset All Controllers | Resets sustain, bend and the mod wheel |
| CC 123 to 127, All Notes Off | Releases every key, though sustain still holds them |
| System Reset | Does what CC 120 does, on every channel |
| Program Change 0 to 127 | Chooses preset 1 to 128. An empty slot changes nothing |
| A CC in the map | Changes its setting as the panel would |
| Active sensing | If it stops for {sensing_seconds} s, that keyboard's keys, sustain and wheels are released |
| Bank Select, other CCs, clock, SysEx, aftertouch | Ignored |

Set `midi_control=off` when the keyboard also plays another instrument, or has buttons that send these numbers.

## MPE

A keyboard's MPE Configuration Message (RPN 6 on channel 1 or 16) sets up a zone. Each note then slides by its own \
channel's bend, over 48 semitones unless RPN 0 says otherwise. The zone's first channel bends, sustains and releases \
all its notes. Set `midi_channel` to `omni` or to that channel. Pressure and CC 74 are ignored.

The pedal forgets the zone when the keyboard is unplugged. If slides are far too small, the message was missed: \
choose MPE mode on the keyboard again.

## CC map

MIDI gives these numbers no meaning of their own, so volume, pan, pedals and sound controls never change a setting. \
A range is spread over the knob's steps, which are finer at the low end; the table gives five points.

| CC | Setting | Value sent: result |
|---|---|---|
{rows}

These have no CC: {unmapped}.
"""


def render_page() -> str:
    by_cc = [setting for _, setting in sorted(SETTING_BY_CC.items())]
    rows = (_row(list(family), positions) for (_, positions), family in groupby(by_cc, _likeness))
    unmapped = (f"`{name}`" for name, each in SETTINGS.items() if each.cc is None)
    return _PAGE.format(
        wheel_cents=MOD_WHEEL_CENTS,
        sensing_seconds=SENSING_TIMEOUT_SECONDS,
        rows="\n".join(rows),
        unmapped=", ".join(unmapped),
    )


def _likeness(setting: Setting) -> tuple[str, str]:
    """The four voices' settings share a row, as do the twelve notes'."""
    return re.sub(r"^voice\d|^note_.*", "*", setting.name), _positions(setting)


def _row(family: list[Setting], positions: str) -> str:
    names = f"`{family[0].name}`" + (f" to `{family[-1].name}`" if len(family) > 1 else "")
    return f"| {', '.join(str(each.cc) for each in family)} | {names} | {positions} |"


def _positions(setting: Setting) -> str:
    kind = setting.kind
    if isinstance(kind, Number):
        return "; ".join(
            f"{at}: {kind.format(kind.from_controller(at))} {kind.unit}".strip() for at in _SAMPLE_POSITIONS
        )
    if isinstance(kind, NumberOrWord):
        return "; ".join(f"{at}: {value_text(setting, kind.from_controller(at))}" for at in _SAMPLE_POSITIONS)
    bands = [(value, list(positions)) for value, positions in groupby(range(128), setting.from_cc)]
    return "; ".join(f"{at[0]}–{at[-1]}: {f'`{value}`' if value else 'spare, ignored'}" for value, at in bands)


def main() -> None:
    PAGE_PATH.write_text(render_page(), encoding="utf-8")
    print(f"Wrote {PAGE_PATH}")


if __name__ == "__main__":
    main()
