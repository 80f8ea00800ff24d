"""How `--preset` and `--set` become settings."""

from collections.abc import Callable, Iterable, Mapping

from stomptune.appliance.settings.key_names import split_key_name
from stomptune.appliance.settings.presets import Preset, factory_bank, find_slot
from stomptune.appliance.settings.table import find_setting
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.store import open_store
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, did_you_mean, quoted


def find_preset(text: str, presets: Mapping[int, Preset] | None = None) -> Preset:
    """Looks in `presets` (by default, the owner's store), then at factory presets that were saved over."""
    trouble = ""
    if presets is None:
        store = open_store()
        presets, trouble = store.presets, f" {store.fault}" if store.fault else ""
    banks = (presets, factory_bank())
    for bank in banks:
        if (slot := find_slot(text, bank)) is not None:
            return bank[slot]
    names = {
        as_name(preset.name): preset.name if preset.name.isprintable() else quoted(preset.name)
        for bank in banks
        for preset in bank.values()
    }
    factory_names = ", ".join(preset.name for preset in factory_bank().values())
    raise UserError(
        f"There is no preset {quoted(text)}.{did_you_mean(text, names)} "
        f"The factory presets are {factory_names}; `stomptune presets list` shows yours too.{trouble}"
    )


def settings_from_texts(
    preset: str | None,
    texts: Iterable[tuple[str, str]],
    base: Settings | None = None,
    presets: Mapping[int, Preset] | None = None,
    warn: Callable[[str], None] | None = None,
) -> Settings:
    """`base` (or the defaults), then the preset, then each name and value in order. Raises UserError."""
    settings = Settings() if base is None else base
    if preset is not None:
        settings = find_preset(preset, presets).applied_to(settings)
    named: set[str] = set()
    for typed_name, text in texts:
        name = find_setting(typed_name).name
        changes = split_key_name(text) if name == "key" else {name: text}
        settings = settings.changed(changes)
        named.update(changes)
    if warn and "key" in named and "scale" not in named and settings["scale"] in ("chromatic", "custom"):
        key, scale = settings["key"], settings["scale"]
        warn(
            f"the scale is {scale}, so key={key} does not choose the notes that the voice is pulled to; "
            f"add scale=major, or write key={key}m for minor"
        )
    return settings


def _split_assignment(assignment: str) -> tuple[str, str]:
    name, equals, text = assignment.partition("=")
    if not equals or not name.strip():
        raise UserError(f"--set {quoted(assignment)} is not KEY=VALUE. Write it like --set scale=major.")
    return name, text


def settings_from_arguments(
    preset: str | None,
    assignments: list[str],
    base: Settings | None = None,
    presets: Mapping[int, Preset] | None = None,
    warn: Callable[[str], None] | None = None,
) -> Settings:
    """`settings_from_texts`, for a list of `KEY=VALUE`."""
    return settings_from_texts(preset, map(_split_assignment, assignments), base, presets, warn)
