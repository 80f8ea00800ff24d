"""A value for every setting."""

from collections.abc import Iterator, Mapping

from stomptune.appliance.settings.kinds import Value
from stomptune.appliance.settings.table import SETTINGS, find_setting


class Settings(Mapping[str, Value]):
    """A valid value for every setting: a float for a number, otherwise the canonical name. It never changes."""

    __slots__ = ("_values",)

    def __init__(self) -> None:
        self._values = {name: setting.default for name, setting in SETTINGS.items()}

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Settings({ {name: value for name, value in self.items() if value != SETTINGS[name].default} })"

    def number(self, name: str) -> float:
        return float(self[name])

    def gain(self, name: str) -> float:
        """Of a level in decibels, which may be `off`."""
        return 0.0 if self[name] == "off" else 10 ** (self.number(name) / 20)

    def text(self, name: str) -> str:
        return SETTINGS[name].kind.format(self[name])

    def as_text(self) -> dict[str, str]:
        return {name: self.text(name) for name in self}

    def changed(self, texts: Mapping[str, str]) -> "Settings":
        """A copy with these names set to these values, both as people type them. Raises UserError."""
        copy = Settings()
        copy._values.update(self._values)
        for name, text in texts.items():
            setting = find_setting(name)
            copy._values[setting.name] = setting.parse(text)
        return copy
