"""Writes docs/player/midi.md from the settings table: `python -m tools.midi_page`."""

import re
from itertools import groupby

from stomptune.appliance.midi.binding import ACTIONS, HIGHEST_CC, is_switch
from stomptune.appliance.midi.cc_history import LONGEST_PRESS_SECONDS, LOW_BYTE_SECONDS
from stomptune.appliance.midi.keyboard import SENSING_TIMEOUT_SECONDS
from stomptune.appliance.midi.midi_map import SETTING_BY_CC
from stomptune.appliance.patching import MOD_WHEEL_CENTS
from stomptune.appliance.settings.kinds import Number, NumberOrWord
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.ui.controller import UNDO_OFFER_SECONDS
from stomptune.appliance.ui.midi_remote import TRANSPORT_CHANNEL
from stomptune.appliance.ui.wording import value_text
from tools.settings_page import PAGE_PATH as SETTINGS_PAGE_PATH

PAGE_PATH = SETTINGS_PAGE_PATH.with_name("midi.md")

_SAMPLE_POSITIONS = (0, 32, 64, 96, 127)
_PAGE = """\
<!-- `make docs` writes this page from tools/midi_page.py. -->

# MIDI

Plug in USB-MIDI keyboards or foot controllers at any time. Each has its own keys, sustain and wheels on each \
channel, and unplugging one releases only its own. `midi_channel` applies to all but learnt CCs. \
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
| Clock | Sets [the echo's tempo](effects.md#tempo) |
| Bank Select, other CCs, SysEx, aftertouch | Ignored |

If a key sticks, choose **MIDI**, **Release keys**. `keep_midi_mode` stops presets from changing `midi_mode`.

## A keyboard's own knobs and buttons

Many keyboards send numbers from the [CC map](#cc-map) as they come. So for {offer_seconds:g} s the display names \
the change and the device. Push the right knob then, and every change from that device's CCs is undone, and they are \
ignored from now on. What you have set since stays. There is no such offer in the menu, or while the panel is locked.

![A change from a keyboard](../pictures/screen-midi-change.png) ![Devices](../pictures/screen-midi-devices.png)

**MIDI**, **Devices** can do the same at any time until the power goes off, and sets each device's rule. Keys, \
wheels, sustain and learnt CCs work under every rule. A device is known by its name, so two of one model share a rule.

| Rule | CC map and clock | Program Change |
|---|---|---|
| `announce`, at first | Works, with the offer to undo | Works |
| `trust` | Works | Works |
| `ignore` | Ignored | Works |
| `keys_only` | Ignored | Ignored |

`midi_control=off` makes every device `keys_only`. Two guards are always on:

| What arrives | What the pedal does |
|---|---|
| A button: a jump to 127, then 0 within {press_seconds:g} s | Puts the setting back at the release. The switches \
({switches}) follow the button instead. On channel {transport_channel}, where transport buttons often are, they \
follow it only from a device that you `trust` |
| A 14-bit fader: CC 0 to 31, and next, within {low_byte_seconds:g} s, that number plus 32 | Ignores the second. \
To set both from a foot controller, send the higher number first |

## Learning a CC

Choose **MIDI**, **Learn a CC**, then a setting or an action, and move the knob, pedal or switch. Any CC from 0 to \
{highest_cc} will do. It loses its other meaning, on that device and channel only, and works whatever \
`midi_channel` is.

![Listening](../pictures/screen-learn.png) ![A learnt pedal](../pictures/screen-learnt.png)

| Acts as | Does |
|---|---|
| `knob` | Sweeps between the two values, which may run backwards. Use it for an expression pedal |
| `momentary` | One value while down, and the other while up. Use it for a latching switch too. \
Unplugging counts as up, except for an on-off setting |
| `toggle` | Each press changes to the other value |

The actions are {actions}. For the footswitches' other jobs, learn `correction`, `harmony`, `effects` or `talk`. \
**Learnt CCs** changes or forgets one.

Learnt CCs and rules are saved at once, and erased by a factory reset. They travel in the \
[preset file](presets.md#preset-files), and an import replaces only those that it names:

```toml
[cc.11]
sets = "voice1_db"
as = "knob"         # the default
from = "off"        # left out: the lowest value
to = -3             # left out: the highest

[cc.80]
sets = "next_preset"
device = "FCB1010"  # left out: any device
channel = 2         # left out: midi_channel

[device.1]
name = "Oxygen 61"  # as on the Devices page
rule = "ignore"
```

To give CC 11 a second job, add `[cc.11.2]`. A section with no `device` or `channel` goes on working beside what you \
learn from the panel. Where two set the same thing, only the one that names the device, or else the channel, counts.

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

These have no CC until you teach them one: {unmapped}.
"""


def render_page() -> str:
    by_cc = [setting for _, setting in sorted(SETTING_BY_CC.items())]
    rows = (_row(list(family), positions) for (_, positions), family in groupby(by_cc, _likeness))
    unmapped = (f"`{name}`" for name, each in SETTINGS.items() if each.cc is None)
    return _PAGE.format(
        wheel_cents=MOD_WHEEL_CENTS,
        sensing_seconds=SENSING_TIMEOUT_SECONDS,
        offer_seconds=UNDO_OFFER_SECONDS,
        press_seconds=LONGEST_PRESS_SECONDS,
        low_byte_seconds=LOW_BYTE_SECONDS,
        switches=", ".join(f"`{each.name}`" for each in by_cc if is_switch(each.kind)),
        transport_channel=TRANSPORT_CHANNEL,
        highest_cc=HIGHEST_CC,
        actions=", ".join(f"`{name}`" for name in ACTIONS),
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
