"""What one device or button has changed, so that it can be taken back."""

from stomptune.appliance.settings.values import Settings


class Changes:
    def __init__(self) -> None:
        self._first_and_last: dict[str, tuple[str, str]] = {}

    def record(self, before: Settings, after: Settings) -> None:
        """Every setting is compared, since a new key or scale can change the twelve notes too."""
        for name in before:
            if before[name] != after[name]:
                first, last = self._first_and_last.get(name, ("", ""))
                if last != before.text(name):  # the panel or a preset has set it since
                    first = before.text(name)
                self._first_and_last[name] = (first, after.text(name))

    def undoing(self, settings: Settings) -> dict[str, str]:
        """The texts that take them back. What something else has set since stays as it is."""
        return {
            name: first for name, (first, last) in self._first_and_last.items() if first != last == settings.text(name)
        }
