"""The owner's MIDI setup: the learnt CCs, and how far each device is listened to."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from stomptune.appliance.midi.binding import Binding
from stomptune.appliance.midi.cc_history import Move
from stomptune.appliance.midi.device_name import plain_name
from stomptune.appliance.settings.kinds import Choice

# `announce` offers to undo what the fixed CC map changes, and `trust` does not. `ignore` drops that map
# and the clock, and `keys_only` drops Program Change too. Keys, wheels and learnt CCs work under all four.
RULE = Choice(("announce", "trust", "ignore", "keys_only"), {"trusted": "trust", "ignored": "ignore"})
USUAL_RULE = "announce"


@dataclass(frozen=True)
class MidiSetup:
    bindings: tuple[Binding, ...] = ()
    rules: Mapping[str, str] = field(default_factory=dict)  # by device name
    later_fields: Mapping[str, object] = field(default_factory=dict)  # what else a later release stored

    def __bool__(self) -> bool:
        return bool(self.bindings or self.rules or self.later_fields)

    def rule(self, device: str) -> str:
        return self._known_rules.get(plain_name(device), USUAL_RULE)

    @cached_property
    def _known_rules(self) -> dict[str, str]:
        return {plain_name(name): rule for name, rule in self.rules.items() if rule in RULE.names}

    def bindings_for(self, device: str, move: Move, listening_channel: int | None) -> list[Binding]:
        """One for each target, since two toggles would cancel. One that names the device or channel wins."""
        sent = [each for each in self.bindings if each.control.sent(device, move, listening_channel)]
        return list({each.target: each for each in sorted(sent, key=lambda each: each.control.narrowness)}.values())

    def with_rule(self, device: str, rule: str) -> "MidiSetup":
        return self.overlaid(MidiSetup(rules={device: rule}))

    def with_binding_changed(self, old: Binding, new: Binding | None) -> "MidiSetup":
        """None forgets it."""
        changed = (new if each == old else each for each in self.bindings)
        return replace(self, bindings=tuple(filter(None, changed)))

    def overlaid(self, newer: "MidiSetup") -> "MidiSetup":
        """The controls and devices that `newer` names become as it has them. The rest stay."""
        named = {each.control.identity for each in newer.bindings}
        kept = (each for each in self.bindings if each.control.identity not in named)
        rules = {plain_name(name): (name, rule) for name, rule in (*self.rules.items(), *newer.rules.items())}
        return replace(
            self,
            bindings=tuple(sorted((*kept, *newer.bindings), key=lambda each: each.control.cc)),
            rules={name: rule for name, rule in rules.values() if rule != USUAL_RULE},
        )

    def edited(self, edits: Iterable["MidiEdit"]) -> "MidiSetup":
        setup = self
        for edit in edits:
            setup = edit(setup)
        return setup


MidiEdit = Callable[[MidiSetup], MidiSetup]
