"""The owner's MIDI setup: the learnt CCs, and how far each device is listened to."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.device_name import is_same_device
from stomptune.appliance.settings.kinds import Choice

# `announce` offers to undo what the fixed CC map changes, and `trust` does not. `ignore` drops that map,
# and `keys_only` drops Program Change too. Keys, wheels and learnt CCs work under all four.
RULE = Choice(("announce", "trust", "ignore", "keys_only"), {"trusted": "trust", "ignored": "ignore"})
USUAL_RULE = "announce"


@dataclass(frozen=True)
class MidiSetup:
    bindings: tuple[Binding, ...] = ()
    rules: Mapping[str, str] = field(default_factory=dict)  # by device name

    def __bool__(self) -> bool:
        return bool(self.bindings or self.rules)

    def rule(self, device: str) -> str:
        rules = (rule for name, rule in self.rules.items() if is_same_device(name, device) and rule in RULE.names)
        return next(rules, USUAL_RULE)

    def with_rule(self, device: str, rule: str) -> "MidiSetup":
        others = {name: each for name, each in self.rules.items() if not is_same_device(name, device)}
        return replace(self, rules=others if rule == USUAL_RULE else others | {device: rule})

    def with_binding_changed(self, old: Binding, new: Binding | None) -> "MidiSetup":
        """None forgets it."""
        changed = (new if each == old else each for each in self.bindings)
        return replace(self, bindings=tuple(filter(None, changed)))

    def overlaid(self, newer: "MidiSetup") -> "MidiSetup":
        """The controls and devices that `newer` names become as it has them. The rest stay."""
        kept = (each for each in self.bindings if not newer._uses(each.control))
        setup = replace(self, bindings=tuple(sorted((*kept, *newer.bindings), key=lambda each: each.control.cc)))
        for device, rule in newer.rules.items():
            setup = setup.with_rule(device, rule)
        return setup

    def _uses(self, control: Control) -> bool:
        return any(each.control.is_same(control) for each in self.bindings)

    def edited(self, edits: Iterable["MidiEdit"]) -> "MidiSetup":
        setup = self
        for edit in edits:
            setup = edit(setup)
        return setup


MidiEdit = Callable[[MidiSetup], MidiSetup]
