"""What the pedal remembers besides presets, and how two sets of changes to it are merged."""

from dataclasses import dataclass, field, fields, replace

from stomptune.appliance.settings.values import Settings


@dataclass(frozen=True)
class PedalState:
    """A new field needs only its lines in `store_format`. Saving, merging and the factory reset then cover it."""

    settings: Settings = field(default_factory=Settings)
    preset_slot: int | None = None
    locked: bool = False


def with_changes(target: PedalState, before: PedalState, after: PedalState) -> PedalState:
    """`target`, with only what differs between `before` and `after` laid over it."""
    parts = {
        part.name: getattr(after, part.name)
        for part in fields(PedalState)
        if getattr(after, part.name) != getattr(before, part.name)
    }
    texts = {
        name: after.settings.text(name) for name, value in after.settings.items() if value != before.settings[name]
    }
    parts["settings"] = target.settings.changed(texts)
    return replace(target, **parts)
