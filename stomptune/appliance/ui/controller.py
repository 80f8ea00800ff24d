"""The pedal's behaviour: panel events, MIDI and time go in; patches, LEDs and views come out."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from stomptune.appliance.midi.keyboard import Keyboards
from stomptune.appliance.patching import as_heard
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.shared_memory import AudioStatus
from stomptune.appliance.storage.store import PedalState, Store
from stomptune.appliance.ui import burn_in
from stomptune.appliance.ui.faults import Faults, with_warning
from stomptune.appliance.ui.foot.actions import Actions
from stomptune.appliance.ui.foot.footswitches import Footswitches
from stomptune.appliance.ui.gestures import LOCK_SECONDS, Accelerator, HeldSwitches
from stomptune.appliance.ui.home_view import ALWAYS_SHOWN, RestingHome, first_note_notice, home_summary, setting_notice
from stomptune.appliance.ui.interface import Interface
from stomptune.appliance.ui.listener import Listener
from stomptune.appliance.ui.menu.find_key import KeyFinder
from stomptune.appliance.ui.menu.interface_pages import InputPage
from stomptune.appliance.ui.menu.midi_pages import ListeningPage
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import Page
from stomptune.appliance.ui.menu.sound_check import SoundCheckPage
from stomptune.appliance.ui.menu.tree import LOCKED_NOTICE, Menu, StartBackup
from stomptune.appliance.ui.metering import NO_INTERFACE, Metering, silence_reason
from stomptune.appliance.ui.midi_remote import MidiRemote
from stomptune.appliance.ui.overload import Overload
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.views import Home, Message, Notice, View
from stomptune.appliance.ui.wording import note_names
from stomptune.drivers.midi.messages import CLOCK, parse_message
from stomptune.drivers.panel.interface import KNOB_SWITCHES, Press, Switch, Turn
from stomptune.dsp.patch import Patch

NOTICE_SECONDS = 1.2
BUFFER_NOTICE_SECONDS = 4.0
UNDO_OFFER_SECONDS = 5.0
MENU_CLOSES_AFTER_SECONDS = 60.0
FAULTS_WAIT_FOR_SILENCE_SECONDS = 5.0

_KNOB_SETTINGS = (SETTINGS["key"], SETTINGS["scale"], SETTINGS["retune_ms"])
_BACK_SWITCH = Switch.KNOB3
_NO_INTERFACE_FAULT = f"{NO_INTERFACE}.\nPlug in a USB audio interface. The sound starts by itself."


class Controller:
    """Call it from one thread at a time. Every time is in seconds on the same monotonic clock."""

    def __init__(
        self,
        store: Store,
        state: PedalState,
        post_patch: Callable[[Patch], None],
        start_backup: StartBackup | None = None,
        follow_epoch: int = 0,  # the engine's, if it is already listening
    ) -> None:
        self._store, self._post_patch = store, post_patch
        self._editor = StateEditor(store, state, follow_epoch)
        self._faults = Faults()
        self.interface = Interface()
        self._buffer_notice: Notice | None = None
        self._keyboards = Keyboards()
        self._listener, stack = Listener(self._editor), PageStack(self._announce)
        self._finder = KeyFinder(self._editor, self._listener, stack)
        self._actions = Actions(self._editor, self._announce, lambda: self._now_seconds, self._finder)
        self._footswitches = Footswitches(self._editor, self._actions)
        self._remote = MidiRemote(self._editor, self._keyboards, self._actions)
        self._menu = Menu(self._editor, self._faults, self.interface, self._remote, stack, self._finder, start_backup)
        self._resting_home = RestingHome(self._editor)
        self._metering = Metering()
        self._overload = Overload()
        self._accelerator = Accelerator()
        self._knobs = HeldSwitches()
        self._notice: Notice | None = None
        self._started_seconds: float | None = None
        self._now_seconds = self._notice_ends_seconds = self._touched_seconds = self._active_seconds = 0.0
        self._sung_seconds = -math.inf
        self._posted = b""
        self._remembered = state
        self._publish()

    @property
    def state(self) -> PedalState:
        return self._editor.state

    @property
    def lasting_state(self) -> PedalState:
        """Without a stomp that is still held. It may prove momentary, which must not outlive a crash or power cut."""
        return self._remembered

    @property
    def page(self) -> Page | None:
        """The menu's, while it is open."""
        return self._menu.page

    @property
    def note_names(self) -> tuple[str, ...]:
        return note_names(self._editor.settings_in_force)

    @property
    def clocked_settings(self) -> Settings:
        return self._editor.clocked_settings

    @property
    def leds(self) -> tuple[bool, bool]:
        heard = as_heard(self._editor.settings)
        return heard["correction"] == "on", heard["harmony"] == "on"

    def handle(self, event: Turn | Press) -> None:
        self._advance(event.seconds)
        if isinstance(event, Turn):
            self._turn(event)
        elif event.switch not in KNOB_SWITCHES:
            self._stomp(event)
        elif event.down:
            self._knobs.press(event.switch, event.seconds)
        elif (held_seconds := self._knobs.release(event.switch, event.seconds)) is not None:
            if held_seconds >= LOCK_SECONDS:
                self._hold_knob()
            else:
                self._push_knob(event.switch)
        self._touched_seconds = self._active_seconds = self._now_seconds
        self._publish()

    def act(self, action: str, now_seconds: float) -> None:
        """What a tap would do on a footswitch that had this action."""
        self._advance(now_seconds)
        self._actions.start(action, self)
        self._active_seconds = self._now_seconds
        self._publish()

    def panel_lost(self) -> None:
        """No release will come. An unfinished stomp is undone, and no other held switch does anything."""
        self._knobs.forget(Switch)
        self._footswitches.abandon()
        self._publish()

    def midi(self, port: str, raw: bytes, now_seconds: float) -> None:
        self._keyboards.note_life(port, raw, now_seconds)
        if raw == CLOCK:
            self._remote.clocks.tick(port, now_seconds)
        if parse_message(raw) is None:
            return
        self._advance(now_seconds)
        page = self._menu.page
        outcome = self._remote.receive(port, raw, now_seconds, page.learn if isinstance(page, ListeningPage) else None)
        if outcome.slot is not None:
            self._actions.choose_preset(outcome.slot)
        elif outcome.stranger and not page:  # in the menu, the push that undoes means Back
            name = outcome.settings[0]
            notice = self._listener.take_over_notice(name, self._notice) or setting_notice(self._editor.settings, name)
            self._announce(replace(notice, device=outcome.stranger), UNDO_OFFER_SECONDS)
        elif outcome.settings:
            self._announce_setting(outcome.settings[0])
        self._footswitches.settle(outcome.settings)
        if outcome.wakes_display:
            self._active_seconds = self._now_seconds
        self._publish()

    def unplugged(self, port: str) -> None:
        self._remote.unplug(port)
        self._publish()

    def set_keyboards(self, names: Iterable[str]) -> None:
        self._remote.ports = set(names)

    def set_fault(self, source: str, text: str | None) -> None:
        """One fault for each source; None clears it."""
        if self._faults.set(source, text):
            self._active_seconds = self._now_seconds

    def show_notice(self, notice: Notice, now_seconds: float, duration_seconds: float) -> None:
        self._advance(now_seconds)
        self._announce(notice, duration_seconds)
        self._active_seconds = self._now_seconds

    def tick(self, now_seconds: float, status: AudioStatus) -> None:
        self._advance(now_seconds)
        if self._keyboards.release_silent(now_seconds):
            self._publish()
        if self._remote.follow_clock(now_seconds):
            self._publish()
        if self._listener.update(status, not silence_reason(now_seconds, status), self._finder.is_open):
            self._active_seconds = self._now_seconds
            self._publish()
        self._metering.update(now_seconds, status, self.note_names)
        self._finder.tick(self._metering.silence_reason)
        if self._metering.singing:
            self._sung_seconds = self._active_seconds = self._now_seconds
        if any(self._knobs.held_seconds(switch, now_seconds) >= LOCK_SECONDS for switch in KNOB_SWITCHES):
            self._hold_knob()
            self._publish()
        shows_fault = self._fault_page() is not None
        if self._footswitches.tick(now_seconds):
            if shows_fault:
                self._faults.mark_read()
            self._publish()
        used_seconds = self._active_seconds if self._finder.is_open else self._touched_seconds
        if self._menu.page and now_seconds - used_seconds >= MENU_CLOSES_AFTER_SECONDS:
            self._menu.close()
            self._publish()
        if isinstance(self._menu.page, SoundCheckPage):
            self._menu.page.tick(now_seconds, status)
        self._follow_store()
        self._store.tick(now_seconds)
        self.set_fault("store", self._store.fault)
        self.set_fault("interface", _NO_INTERFACE_FAULT if self._metering.silence_reason == NO_INTERFACE else None)
        self.set_fault("guitar", self._listener.fault)
        self._follow_interface(status)
        self._overload.update(now_seconds, status, self._editor.settings, self.interface.card)
        self.set_fault("overload", self._overload.advice.in_full if self._overload.advice else None)
        self._faults.tick(self._now_seconds)

    def view(self) -> View:
        home, page, advice = self._home(), self._menu.page, self._overload.advice
        menu = page and with_warning(page.screen(), advice.subject if advice else "", self._faults.is_hot)
        return burn_in.guarded(
            menu or self._fault_page() or home,
            summary=home_summary(home),
            running_seconds=self._now_seconds - (self._started_seconds or 0.0),
            idle_seconds=self._now_seconds - self._active_seconds,
        )

    def _follow_store(self) -> None:
        """Takes up what a late partition or an import has brought, once no stomp is under way."""
        if not self._footswitches.unsettled:
            state = self._store.catch_up(self._remembered)
            if state is not self._remembered:
                self._remembered = state
                self._editor.take_up(state)
                if state.locked:
                    self._menu.close()
                self._publish()

    def _follow_interface(self, status: AudioStatus) -> None:
        interface = self.interface
        interface.status, interface.shows_levels = status, isinstance(self._menu.page, InputPage)
        for source, text in interface.faults.items():
            self.set_fault(source, text)
        notice = interface.buffer_notice
        if notice and (notice != self._buffer_notice or interface.is_searching):
            self.show_notice(notice, self._now_seconds, BUFFER_NOTICE_SECONDS)
        self._buffer_notice = notice

    def _advance(self, seconds: float) -> None:
        if self._started_seconds is None:
            self._started_seconds = self._active_seconds = seconds
        self._now_seconds = max(self._now_seconds, seconds)  # a debounced event is stamped before the last tick
        if self._now_seconds >= self._notice_ends_seconds:
            self._notice = None

    def _publish(self) -> None:
        patch = self._listener.patch(self._keyboards, self._actions.plays_first_note, self._finder.is_open)
        if bytes(patch) != self._posted:
            self._posted = bytes(patch)
            self._post_patch(patch)
        state = self._editor.state
        if unsettled := self._footswitches.unsettled:
            state = replace(state, settings=state.settings.changed(unsettled))
        if state is not self._remembered and state != self._remembered:
            self._store.remember(state)
        self._remembered = state

    def _turn(self, turn: Turn) -> None:
        if self._knobs.is_down(KNOB_SWITCHES[turn.knob]):
            return  # a pushed knob slips
        twist = self._accelerator.twist(turn)
        if page := self._menu.page:
            page.turn(twist)
            return
        self._dismiss_faults()
        if self.state.locked:
            self._announce(LOCKED_NOTICE)
        else:
            setting = _KNOB_SETTINGS[turn.knob]
            self._editor.step(setting.name, twist.detents_for(setting))
            self._announce_setting(setting.name)

    def _stomp(self, press: Press) -> None:
        if press.down:
            self._footswitches.press(press.switch, press.seconds)
        else:
            self._dismiss_faults()
            self._footswitches.release(press.switch, press.seconds)

    def _push_knob(self, switch: Switch) -> None:
        if page := self._menu.page:
            (self._menu.back if switch is _BACK_SWITCH else page.select)()
        elif self._fault_page():
            self._dismiss_faults()
        elif self.state.locked:
            self._announce(LOCKED_NOTICE)
        elif switch is _BACK_SWITCH and self._notice and self._notice.device:
            self._remote.undo_and_ignore(self._notice.device)
            self._announce(Notice(self._notice.device, "Undone and ignored"))
        else:
            self._announce(None)  # an offer to undo must not meet the pushes that back out of the menu
            self._menu.open()

    def _hold_knob(self) -> None:
        self._knobs.forget(KNOB_SWITCHES)  # two knobs held together are one gesture
        if self._menu.page:
            self._menu.close()
        else:
            self._dismiss_faults()
            self._editor.set_locked(not self.state.locked)
            self._announce(LOCKED_NOTICE if self.state.locked else Notice("Panel", "Unlocked"))

    def _announce(self, notice: Notice | None, duration_seconds: float = NOTICE_SECONDS) -> None:
        self._notice, self._notice_ends_seconds = notice, self._now_seconds + duration_seconds

    def _announce_setting(self, name: str) -> None:
        plain = None if name in ALWAYS_SHOWN else setting_notice(self._editor.settings_in_force, name)
        self._announce(self._listener.take_over_notice(name, self._notice) or plain)

    def _fault_page(self) -> Message | None:
        """An unread fault takes the display, but never from someone who is singing or in the menu."""
        singing = self._now_seconds - self._sung_seconds < FAULTS_WAIT_FOR_SILENCE_SECONDS
        if self._menu.page or self._notice or (singing and not self._metering.silence_reason):
            return None
        return self._faults.unread_page(self._now_seconds)

    def _dismiss_faults(self) -> None:
        if self._fault_page():
            self._faults.mark_read()

    def _home(self) -> Home:
        first_note = first_note_notice(self._editor.settings_in_force) if self._actions.plays_first_note else None
        return replace(
            self._resting_home.view(self._metering.is_gating_sound),
            keyboard=bool(self._remote.ports),
            fault=bool(self._faults.messages),
            hot=self._faults.is_hot,
            tuner=self._metering.tuner,
            silence_reason=self._metering.silence_reason,
            overload_advice=self._overload.advice.line if self._overload.advice else "",
            notice=first_note or self._notice,
            follow=self._listener.view,
        )
