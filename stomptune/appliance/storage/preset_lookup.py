"""How `--preset` and `--set` become settings."""

from collections.abc import Mapping

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset, find_slot, with_factory_presets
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
    banks = (presets, with_factory_presets({}))
    for bank in banks:
        if (slot := find_slot(text, bank)) is not None:
            return bank[slot]
    names = {
        as_name(preset.name): preset.name if preset.name.isprintable() else quoted(preset.name)
        for bank in banks
        for preset in bank.values()
    }
    factory_names = ", ".join(preset.name for preset in FACTORY_PRESETS)
    raise UserError(
        f"There is no preset {quoted(text)}.{did_you_mean(text, names)} "
        f"The factory presets are {factory_names}; `stomptune presets list` shows yours too.{trouble}"
    )


def settings_from_arguments(
    preset: str | None,
    assignments: list[str],
    base: Settings | None = None,
    presets: Mapping[int, Preset] | None = None,
) -> Settings:
    """`base` (or the defaults), then the preset, then each `KEY=VALUE` in order. Raises UserError."""
    settings = Settings() if base is None else base
    if preset is not None:
        settings = find_preset(preset, presets).applied_to(settings)
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals or not name.strip():
            raise UserError(f"--set {quoted(assignment)} is not KEY=VALUE. Write it like --set scale=major.")
        settings = settings.changed({name: text})
    return settings
