"""The Interface page and those beneath it. What they choose belongs to the card, and to no preset."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from stomptune.appliance.card_messages import BufferReason
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.interface import Interface
from stomptune.appliance.ui.menu.pages import Action, ConfirmPage, Item, ListPage, Page, ReadingPage
from stomptune.appliance.ui.metering import level_steps

_TITLE = "Interface"


class InputPage(ListPage):
    """Shows each input's level, so that the singer can see which is the microphone."""

    def __init__(self, interface: Interface, inputs: int, choose: Callable[[int], None], back: Action) -> None:
        def mark(channel: int) -> str:
            return "in use" if channel == interface.status.input_channel else ""

        items = [Item(str(each), partial(choose, each), partial(mark, each)) for each in range(1, inputs + 1)]
        selected = max(0, min(interface.status.input_channel, inputs) - 1)
        super().__init__("Input: sing to see it", [*items, Item("Back", back)], selected)
        self._interface, self._inputs = interface, inputs

    def screen(self) -> views.Listing:
        listing, peaks = super().screen(), self._interface.status.input_peaks
        rows = tuple(
            replace(row, level=level_steps(peaks[index])) if index < self._inputs else row
            for index, row in enumerate(listing.rows, listing.first)
        )
        return replace(listing, rows=rows)


class GainPage(Page):
    def __init__(self, interface: Interface, done: Action) -> None:
        self._interface, self._done = interface, done

    def turn(self, twist: Twist) -> None:
        _turn_gain(self._interface, twist)

    def select(self) -> None:
        self._done()

    def screen(self) -> views.ValueEdit:
        gain, level = self._interface.gain, level_steps(self._interface.status.meters.input_peak)
        position = (gain.db - gain.lowest_db) / max(1, gain.highest_db - gain.lowest_db) if gain else 0.0
        return views.ValueEdit(f"{_TITLE}: Gain", _gain_text(self._interface), position, "", level)


class InterfacePages:
    def __init__(self, interface: Interface, enter: Callable[[Page], None], back: Action, close: Action) -> None:
        self._interface, self._enter, self._back, self._close = interface, enter, back, close

    def open(self) -> None:
        interface = self._interface
        gain = Item("Gain", self._open_gain, partial(_gain_text, interface), partial(_turn_gain, interface))
        items = [
            Item("Input", self._open_inputs, lambda: str(interface.status.input_channel or "")),
            *([gain] if interface.gain else []),
            Item("Shorten buffer", self._ask_to_search, lambda: interface.delay_text),
            Item("Back", self._back),
        ]
        self._enter(ListPage(interface.card.name if interface.card else _TITLE, items))

    def _open_inputs(self) -> None:
        if card := self._interface.playing_card:
            self._enter(InputPage(self._interface, card.inputs, self._choose_input, self._back))

    def _choose_input(self, channel: int) -> None:
        if self._interface.card and self._interface.card.input_is_set:
            self._explain_that_it_is_set("input", "input_channel")
        else:
            self._interface.wanted_input = channel

    def _open_gain(self) -> None:
        if self._interface.gain and self._interface.gain.is_set:
            self._explain("The gain is set by", "hardware.toml. To", "choose here, remove", "its line under [mixer].")
        else:
            self._enter(GainPage(self._interface, self._back))

    def _ask_to_search(self) -> None:
        if self._interface.card and self._interface.card.buffer_reason == BufferReason.SET:
            self._explain_that_it_is_set("buffer", "period", "periods")
        else:
            self._enter(ConfirmPage("Find the shortest buffer?", "The sound will break up", self._search, self._back))

    def _search(self) -> None:
        self._interface.wants_search = True
        self._close()

    def _explain_that_it_is_set(self, subject: str, *keys: str) -> None:
        mends = (f'{key} = "auto"' for key in keys)
        self._explain(f"The {subject} is set by", "hardware.toml or a", "flag. To choose here:", *mends)

    def _explain(self, *lines: str) -> None:
        self._enter(ReadingPage([views.Message(_TITLE, lines)], self._back))


def _gain_text(interface: Interface) -> str:
    return f"{round(interface.gain.db):+d} dB".replace("+0", "0") if interface.gain else "none"


def _turn_gain(interface: Interface, twist: Twist) -> None:
    if (gain := interface.gain) and not gain.is_set:
        interface.wanted_gain_db = gain.limited(round(gain.db) + twist.detents)
        interface.gain = replace(gain, db=interface.wanted_gain_db)
