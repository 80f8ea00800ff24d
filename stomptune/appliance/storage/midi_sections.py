"""The MIDI setup in a preset file: a [cc.N] for each learnt CC, and a [device.N] for each device with a rule."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from stomptune.appliance.midi.binding import ACTIONS, HIGHEST_CC, MODE, Binding, Control
from stomptune.appliance.midi.midi_setup import RULE, MidiSetup
from stomptune.appliance.settings.kinds import Choice
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, did_you_mean, quoted
from stomptune.support.typed_toml import Entry, Mistake, toml_string

_MIDI_SECTION = re.compile(r"(cc|devices?)(?![a-z])")
_CC_SECTION = re.compile(r"cc[._]?(\d{1,9})(\.\w+)*")
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")
_LATER = ".later"  # ends the heading of what only a later release understands


def is_midi_entry(entry: Entry) -> bool:
    return bool(_MIDI_SECTION.match(entry.section))


def midi_lines(setup: MidiSetup) -> list[str]:
    lines: list[str] = []
    uses: Counter[int] = Counter()
    for binding in setup.bindings:
        control = binding.control
        uses[control.cc] += 1
        heading = f"cc.{control.cc}" + (f".{uses[control.cc]}" if uses[control.cc] > 1 else "")
        is_action = binding.target in ACTIONS and binding.mode in MODE.names and not (binding.start or binding.end)
        texts = {"sets": binding.target, "as": "" if is_action else binding.mode, "from": binding.start}
        texts |= {"to": binding.end, "device": control.device, "channel": str(control.channel or "")}
        lines += _section_lines(heading if is_action or binding.ends else heading + _LATER, texts)
    for number, (device, rule) in enumerate(setup.rules.items(), 1):
        lines += _section_lines(
            f"device.{number}{'' if rule in RULE.names else _LATER}", {"name": device, "rule": rule}
        )
    return lines


def _section_lines(heading: str, texts: dict[str, str]) -> list[str]:
    def written(key: str, text: str) -> str:
        return text if key not in ("device", "name") and _NUMBER.fullmatch(text) else toml_string(text)

    return [f"[{heading}]", *(f"{key} = {written(key, text)}" for key, text in texts.items() if text), ""]


def read_midi_setup(entries: Iterable[Entry]) -> tuple[MidiSetup, list[Mistake]]:
    sections: dict[str, _Section] = {}
    for entry in entries:
        sections.setdefault(entry.section, _Section(entry)).entries[entry.names[-1]] = entry
    bindings: list[Binding] = []
    rules: dict[str, str] = {}
    for section in sections.values():
        try:
            if section.heading.startswith("cc"):
                bindings.append(_binding(section))
            else:
                section.allow("name", "rule")
                name = section.require("name", '"Oxygen 61"')
                section.require("rule", '"ignore"')
                rules[name] = section.choice("rule", RULE)
        except UserError as error:
            return MidiSetup(), [Mistake(section.line, str(error))]
    return MidiSetup(tuple(bindings), rules), []


class _Section:
    """`line` is that of the last key looked at, and so of any mistake."""

    def __init__(self, first: Entry) -> None:
        self.heading, self.line = first.section, first.line
        self.entries: dict[str, Entry] = {}

    def allow(self, *keys: str) -> None:
        for key, entry in self.entries.items():
            if key not in keys:
                self.line = entry.line
                mend = did_you_mean(key, {each: each for each in keys}) or f" Use {', '.join(keys)}."
                raise UserError(f"{quoted(key)} does not belong under {quoted(self.heading)}.{mend}")

    def text(self, key: str) -> str:
        if (entry := self.entries.get(key)) is None:
            return ""
        self.line = entry.line
        return entry.text.strip()

    def require(self, key: str, example: str) -> str:
        if not (text := self.text(key)):
            raise UserError(f"{quoted(self.heading)} is not complete. Add {key} = {example}.")
        return text

    def checked(self, key: str, canonical: Callable[[str], str]) -> str:
        text = self.text(key)
        return canonical(text) if text and not self.heading.endswith(_LATER) else text

    def choice(self, key: str, choice: Choice) -> str:
        def canonical(text: str) -> str:
            if (name := choice.parse(text)) is None:
                raise UserError(f"{quoted(key)} cannot be {quoted(text)}.{choice.hint(text)} Use {choice.describe()}.")
            return name

        return self.checked(key, canonical)


def _binding(section: _Section) -> Binding:
    heading = _CC_SECTION.fullmatch(section.heading)
    if heading is None or int(heading[1]) > HIGHEST_CC:
        raise UserError(f"A learnt CC must be under a heading from [cc.0] to [cc.{HIGHEST_CC}].")
    section.allow("sets", "as", "from", "to", "device", "channel")
    section.require("sets", '"retune_ms"')
    target = section.checked("sets", _target)

    def end(text: str) -> str:
        if target in ACTIONS:
            raise UserError(f"{target} has no range. Remove this line.")
        return SETTINGS[target].kind.format(SETTINGS[target].parse(text))

    channel = SETTINGS["midi_channel"].parse(section.text("channel") or "omni")
    control = Control(int(heading[1]), section.text("device"), None if channel == "omni" else int(channel))
    binding = Binding(control, target, start=section.checked("from", end), end=section.checked("to", end))
    return replace(binding, mode=section.choice("as", MODE) or binding.mode)


def _target(text: str) -> str:
    if as_name(text) in ACTIONS:
        return as_name(text)
    try:
        return find_setting(text).name
    except UserError:
        mend = did_you_mean(text, {name: name for name in (*SETTINGS, *ACTIONS)})
        mend = mend or f" Name a setting, or one of {', '.join(ACTIONS)}."
        raise UserError(f"There is no setting or action {quoted(text)}.{mend}") from None
