"""The rows of the MIDI page that are not settings: releasing keys, learning CCs, and each device's rule."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from stomptune.appliance.midi.binding import ACTIONS, MODE, Binding, Control
from stomptune.appliance.midi.cc_history import Motion, Move
from stomptune.appliance.midi.midi_setup import RULE, MidiSetup
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.storage.store import Store
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.menu.pages import Action, Item, ListPage, Page
from stomptune.appliance.ui.midi_remote import Learn, MidiRemote
from stomptune.appliance.ui.wording import label_text, title_text, value_text

_END_LABELS = {"knob": ("From", "To"), "momentary": ("Up", "Down"), "toggle": ("Off", "On")}


class ListeningPage(Page):
    """While it shows, the next CC is learnt and not obeyed."""

    def __init__(self, target: str, learn: Learn, cancel: Action) -> None:
        self._target, self.learn, self._cancel = target, learn, cancel

    def turn(self, twist: Twist) -> None:
        pass

    def select(self) -> None:
        self._cancel()

    def screen(self) -> views.Message:
        lines = (_target_text(self._target), "", "Move a MIDI knob or", "pedal, or press a", "switch. Push: cancel")
        return views.Message("Learn", lines, is_warning=False)


class BindingPage(ListPage):
    """Each change is kept at once, so that the control can be tried."""

    def __init__(self, store: Store, binding: Binding, done: Action, forgotten: Action) -> None:
        self._store, self._binding, self._forgotten = store, binding, forgotten
        rows = [
            _turned_row("Acts as", lambda: self._binding.mode, self._turn_mode),
            _turned_row("", partial(self._end_text, 0), partial(self._turn_end, 0)),
            _turned_row("", partial(self._end_text, 1), partial(self._turn_end, 1)),
        ]
        items = [*(rows if binding.ends else []), Item("Done", done), Item("Forget", self._forget)]
        super().__init__(_binding_text(binding), items)

    def screen(self) -> views.Listing:
        listing = super().screen()
        if not self._binding.ends:
            return listing
        mode, start, end, *others = listing.rows
        labels = _END_LABELS[self._binding.mode]
        return replace(listing, rows=(mode, replace(start, label=labels[0]), replace(end, label=labels[1]), *others))

    def _end_text(self, index: int) -> str:
        ends = self._binding.ends
        return value_text(SETTINGS[self._binding.target], ends[index]) if ends else ""

    def _turn_mode(self, twist: Twist) -> None:
        self._change(replace(self._binding, mode=str(MODE.step(self._binding.mode, twist.detents))))

    def _turn_end(self, index: int, twist: Twist) -> None:
        if ends := self._binding.ends:
            setting = SETTINGS[self._binding.target]
            text = setting.kind.format(setting.kind.step(ends[index], twist.detents_for(setting)))
            self._change(replace(self._binding, end=text) if index else replace(self._binding, start=text))

    def _change(self, new: Binding) -> None:
        old, self._binding = self._binding, new
        self._store.change_midi_setup(lambda setup: setup.with_binding_changed(old, new))

    def _forget(self) -> None:
        old = self._binding
        self._store.change_midi_setup(lambda setup: setup.with_binding_changed(old, None))
        self._forgotten()


class MidiPages:
    def __init__(
        self,
        store: Store,
        remote: MidiRemote,
        enter: Callable[[Page], None],
        back: Action,
        finish: Callable[[str, str], None],
    ) -> None:
        self._store, self._remote = store, remote
        self._enter, self._back, self._finish = enter, back, finish

    def items(self) -> list[Item]:
        return [
            Item("Release keys", self._release),
            Item("Learn a CC", self._choose_group),
            Item("Learnt CCs", self._list_bindings, lambda: str(len(self._store.midi_setup.bindings))),
            Item("Devices", self._list_devices),
        ]

    def _enter_list(self, title: str, items: Iterable[Item]) -> None:
        self._enter(ListPage(title, [*items, Item("Back", self._back)]))

    def _release(self) -> None:
        self._remote.release_keys()
        self._finish("All keys", "Released")

    def _choose_group(self) -> None:
        groups = {"Actions": dict(ACTIONS)}
        for setting in SETTINGS.values():
            groups.setdefault(setting.group, {})[setting.name] = label_text(setting)
        self._enter_list(
            "Learn what?", (Item(name, partial(self._choose_target, name, groups[name])) for name in groups)
        )

    def _choose_target(self, group: str, labels: dict[str, str]) -> None:
        self._enter_list(f"Learn: {group}", (Item(labels[name], partial(self._listen, name)) for name in labels))

    def _listen(self, target: str) -> None:
        self._enter(ListeningPage(target, partial(self._learn, target), self._back))

    def _learn(self, target: str, device: str, move: Move) -> None:
        # Taken for a knob, a button would leave the setting at its lowest as soon as it was let go.
        mode = "toggle" if move.motion is Motion.PRESS and target in SETTINGS else "knob"
        binding = Binding(Control(move.cc, device, move.channel), target, mode)
        self._store.change_midi_setup(lambda setup: setup.overlaid(MidiSetup((binding,))))
        self._back()
        learnt = partial(self._finish, _target_text(target), f"CC {move.cc}")
        self._enter(BindingPage(self._store, binding, learnt, self._back))

    def _list_bindings(self) -> None:
        def relist() -> None:
            self._back()
            self._back()
            self._list_bindings()

        def open_binding(index: int) -> None:
            for binding in self._store.midi_setup.bindings[index : index + 1]:  # an import may have changed them
                self._enter(BindingPage(self._store, binding, self._back, relist))

        bindings = enumerate(self._store.midi_setup.bindings)
        self._enter_list("Learnt CCs", (Item(_binding_text(each), partial(open_binding, at)) for at, each in bindings))

    def _list_devices(self) -> None:
        rows = (
            Item(name, partial(self._open_device, name), partial(self._rule_text, name))
            for name in self._remote.devices
        )
        self._enter_list("Devices", rows)

    def _rule_text(self, device: str) -> str:
        return self._store.midi_setup.rule(device).replace("_", " ")

    def _open_device(self, device: str) -> None:
        def turn_rule(twist: Twist) -> None:
            self._remote.set_rule(device, RULE.step(self._store.midi_setup.rule(device), twist.detents))

        def undo() -> None:
            self._remote.undo_and_ignore(device)
            self._finish(device, "Undone and ignored")

        rule = _turned_row("Rule", partial(self._rule_text, device), turn_rule)
        self._enter_list(device, (rule, Item("Undo and ignore", undo)))


def _turned_row(label: str, value: Callable[[], str], change: Callable[[Twist], None]) -> Item:
    """A push is one detent."""
    return Item(label, lambda: change(Twist(knob=1, detents=1, accelerated=1)), value, change)


def _target_text(target: str) -> str:
    return title_text(SETTINGS[target]) if target in SETTINGS else ACTIONS.get(target, target)


def _binding_text(binding: Binding) -> str:
    return f"{binding.control.cc} {_target_text(binding.target)}"
