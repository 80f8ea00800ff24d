"""Plays the pedal from MIDI: keys, programs, learnt CCs, and the fixed CC map behind its guards."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

from stomptune.appliance.midi import midi_map
from stomptune.appliance.midi.binding import HIGHEST_CC, Binding, is_switch
from stomptune.appliance.midi.cc_history import CcHistory, Motion, Move
from stomptune.appliance.midi.changes import Changes
from stomptune.appliance.midi.clock import Clocks
from stomptune.appliance.midi.device_name import device_name, plain_name
from stomptune.appliance.midi.keyboard import Keyboards
from stomptune.appliance.settings.groups.show import MOVES
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.ui.foot.actions import Actions
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.drivers.midi.messages import MidiKind, parse_message

TRANSPORT_CHANNEL = 16  # where M-Audio and Nektar keyboards put Play, Stop and the rest
_HELD_CCS = (1, 64)  # the mod wheel and sustain, whose last value lasts
_DISTRUSTING_RULES = ("ignore", "keys_only")

Learn = Callable[[str, Move], None]  # takes the device's name


@dataclass(frozen=True)
class Outcome:
    """What is left for the caller to do or show."""

    settings: tuple[str, ...] = ()  # those that were set
    slot: int | None = None  # a preset to choose
    stranger: str = ""  # the device, if the owner has not said that it may do this
    wakes_display: bool = True


_NOTHING = Outcome(wakes_display=False)


class MidiRemote:
    def __init__(self, editor: StateEditor, keyboards: Keyboards, actions: Actions) -> None:
        self._editor, self._keyboards, self._actions = editor, keyboards, actions
        self.ports: set[str] = set()  # those that are plugged in
        self.clocks = Clocks()
        self._histories: defaultdict[str, CcHistory] = defaultdict(CcHistory)
        self._presses: dict[tuple[str, int, int], Changes] = {}  # by port, channel and CC
        self._changes: defaultdict[str, Changes] = defaultdict(Changes)  # by device
        self._momentaries: defaultdict[str, set[Binding]] = defaultdict(set)  # those that are down, by port
        self._first_notes: set[tuple[str, int, int]] = set()  # the switches that hold it, by port, channel and CC

    @property
    def devices(self) -> list[str]:
        """Those that are plugged in, have changed something or have a rule."""
        names = (*self._editor.store.midi_setup.rules, *self._changes, *map(device_name, self.ports))
        return [name for _, name in sorted({plain_name(name): name for name in names}.items())]

    def follow_clock(self, now_seconds: float) -> bool:
        """Whether the clock's tempo has come, gone or changed."""
        before, self._editor.clock_bpm = self._editor.clock_bpm, self.clocks.bpm(now_seconds, self._may_set_tempo)
        return self._editor.clock_bpm != before

    def _may_set_tempo(self, port: str) -> bool:
        rule = self._editor.store.midi_setup.rule(device_name(port))
        settings = self._editor.settings
        return settings["midi_clock"] == settings["midi_control"] == "on" and rule not in _DISTRUSTING_RULES

    def unplug(self, port: str) -> None:
        self.clocks.unplug(port)
        self._keyboards.unplug(port)
        self._end_first_notes({control for control in self._first_notes if control[0] == port})
        for binding in self._momentaries.pop(port, ()):  # their release will never come
            if (ends := binding.ends) and self._editor.settings[binding.target] == ends[1]:
                self._editor.set(binding.target, ends[0])
        self.ports.discard(port)
        self._histories.pop(port, None)
        self._presses = {control: press for control, press in self._presses.items() if control[0] != port}

    def receive(self, port: str, raw: bytes, now_seconds: float, learn: Learn | None) -> Outcome:
        """With `learn`, a CC goes there and is not obeyed."""
        if (message := parse_message(raw)) is None:
            return _NOTHING
        if message.kind is MidiKind.CONTROL_CHANGE and message.number <= HIGHEST_CC:
            return self._control_change(port, raw, self._histories[port].follow(message, now_seconds), learn)
        self._keyboards.feed(port, raw)
        settings = self._editor.settings
        if message.kind is MidiKind.PROGRAM_CHANGE and midi_map.may_control(message.channel, settings):
            is_shut_out = self._editor.store.midi_setup.rule(device_name(port)) == "keys_only"
            return _NOTHING if is_shut_out else Outcome(slot=message.number)
        is_key = message.kind is MidiKind.NOTE_ON and midi_map.is_listened_to(message.channel, settings)
        return Outcome(wakes_display=is_key)

    def release_keys(self) -> None:
        self._keyboards.release_all()
        self._end_first_notes(self._first_notes)

    def set_rule(self, device: str, rule: str) -> None:
        self._editor.store.change_midi_setup(lambda setup: setup.with_rule(device, rule))

    def undo_and_ignore(self, device: str) -> None:
        self._editor.change(self._changes.pop(device, Changes()).undoing(self._editor.settings))
        if self._editor.store.midi_setup.rule(device) != "keys_only":
            self.set_rule(device, "ignore")

    def reset(self) -> None:
        self.release_keys()
        self._changes.clear()
        self._presses.clear()
        self._momentaries.clear()

    def _control_change(self, port: str, raw: bytes, move: Move, learn: Learn | None) -> Outcome:
        if move.motion is Motion.LOW_BYTE:
            self._keyboards.feed(port, raw)  # a bend range has its cents there
            return _NOTHING
        # Whatever the CC means by now. A second press ends it too, since some switches send no release.
        if (control := (port, move.channel, move.cc)) in self._first_notes and (move.is_stroke or not move.is_down):
            self._end_first_notes({control})
            move = replace(move, is_stroke=False)
        device, setup = device_name(port), self._editor.store.midi_setup
        bindings = setup.bindings_for(device, move, midi_map.listening_channel(self._editor.settings))
        if (learn or bindings) and move.cc in _HELD_CCS:
            self._keyboards.feed(port, raw[:2] + b"\0")  # or it would stick where it was before it was learnt
        if learn:
            learn(device, move)
            return Outcome()
        if bindings:
            return self._obey_learnt(port, bindings, move)
        self._keyboards.feed(port, raw)
        rule = setup.rule(device)
        if rule in _DISTRUSTING_RULES or (name := self._obey_fixed_map(port, move, rule)) is None:
            return _NOTHING
        return Outcome((name,), stranger="" if rule == "trust" else device)

    def _obey_learnt(self, port: str, bindings: list[Binding], move: Move) -> Outcome:
        names, slot = [], None
        for binding in bindings:
            if (value := binding.value_after(move, self._editor.settings_in_force.get(binding.target, ""))) is not None:
                self._editor.set(binding.target, value)
                names.append(binding.target)
                # An on-off setting is as likely to be on a latching switch, and should stay where it is.
                if binding.mode == "momentary" and move.is_down and not is_switch(SETTINGS[binding.target].kind):
                    self._momentaries[port].add(binding)
                else:
                    self._momentaries[port].discard(binding)
            elif move.is_stroke and binding.target == "next_preset":
                slot = self._editor.next_filled_slot()
            elif move.is_stroke and binding.target == "previous_preset":
                slot = self._editor.previous_filled_slot()
            elif move.is_stroke and binding.target == "release_keys":
                self.release_keys()
            elif move.is_stroke and binding.target in (*MOVES, "find_key", "tap_tempo"):
                self._actions.start(binding.target, port)
            elif move.is_stroke and binding.target == "first_note":
                self._first_notes.add(control := (port, move.channel, move.cc))
                self._actions.start(binding.target, control)
        return Outcome(tuple(names), slot)

    def _end_first_notes(self, controls: set[tuple[str, int, int]]) -> None:
        for control in controls:
            self._actions.end("first_note", control)
        self._first_notes = self._first_notes - controls

    def _obey_fixed_map(self, port: str, move: Move, rule: str) -> str | None:
        """A press must act at once, since a foot controller's 127 looks the same. Its release takes it back."""
        editor, before, control = self._editor, self._editor.settings, (port, move.channel, move.cc)
        press = self._presses.pop(control, None)
        setting = midi_map.SETTING_BY_CC.get(move.cc)
        if setting is None or not midi_map.may_control(move.channel, before):
            return None
        value = setting.from_cc(move.value)
        follows_button = is_switch(setting.kind) and (move.channel != TRANSPORT_CHANNEL or rule == "trust")
        if move.motion is Motion.RELEASE and not follows_button:
            if press is None:  # 127 is spare, or was not listened to
                return None
            editor.change(press.undoing(before))
        elif value is None:
            return None
        else:
            editor.set(setting.name, value)
        if move.motion is Motion.PRESS:
            self._presses[control] = press or Changes()
            self._presses[control].record(before, editor.settings)
        self._changes[device_name(port)].record(before, editor.settings)
        return setting.name
