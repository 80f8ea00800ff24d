"""Tells taps from holds, and one footswitch from both, and starts the action that the settings give each."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from stomptune.appliance.settings.groups.show import HELD_ACTIONS, MOVES, TOGGLED_SETTINGS
from stomptune.appliance.ui.foot.actions import Actions
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.drivers.panel.interface import Switch

MOMENTARY_SECONDS = 0.5
HOLD_SECONDS = 0.6
TOGETHER_SECONDS = 0.3  # a foot does not land flat

_PARTNERS = {Switch.LEFT: Switch.RIGHT, Switch.RIGHT: Switch.LEFT}
_NO_HOLDS = ("off", "momentary")


@dataclass(eq=False)
class _Stomp:
    down_seconds: float
    tap: str
    hold: str
    started: str = ""  # the action, once there is one
    before: dict[str, str] = field(default_factory=dict)  # what that changed, while it may yet be taken back


class Footswitches:
    def __init__(self, editor: StateEditor, actions: Actions) -> None:
        self._editor, self._actions = editor, actions
        self._stomps: dict[Switch, _Stomp] = {}  # both at once share one
        self._lingering: set[Switch] = set()  # still down after its partner ended their stomp

    @property
    def unsettled(self) -> dict[str, str]:
        """The settings as they were before the stomps that are under way, which may prove momentary."""
        return {name: text for stomp in reversed(self._stomps.values()) for name, text in stomp.before.items()}

    def press(self, switch: Switch, seconds: float) -> None:
        partner = _PARTNERS.get(switch) if self._has_both_actions() else None
        if partner in self._lingering:  # the foot rocks as it lifts
            self._lingering.add(switch)
            return
        self._lingering.discard(switch)
        first = self._stomps.get(_PARTNERS[switch]) if switch in _PARTNERS else None
        if first and seconds - first.down_seconds > TOGETHER_SECONDS:
            first = None
        if first and first.started == "find_key":  # the same foot, which must neither answer it nor do more
            self._stomps[switch] = first
        elif self._actions.is_finding_key:  # any switch answers, and does nothing else
            self._stomps[switch] = answer = _Stomp(seconds, "find_key", "off")
            self._start(answer, answer.tap)
        elif partner and first:
            self._take_back(first)
            self._stomps[switch] = self._stomps[partner] = self._land("both", seconds, may_pair=False)
        else:
            self._stomps[switch] = self._land(switch.name.lower(), seconds, may_pair=partner is not None)

    def release(self, switch: Switch, seconds: float) -> None:
        self._lingering.discard(switch)
        if (stomp := self._stomps.pop(switch, None)) is None:
            return
        if (partner := _PARTNERS.get(switch)) and self._stomps.get(partner) is stomp:
            del self._stomps[partner]
            self._lingering.add(partner)
        self._start_hold_if_due(stomp, seconds)
        if not stomp.started:
            self._start(stomp, stomp.tap)
        elif stomp.started in HELD_ACTIONS:
            self._actions.end(stomp.started, stomp)
        elif stomp.hold == "momentary" and seconds - stomp.down_seconds >= MOMENTARY_SECONDS:
            self._take_back(stomp)

    def tick(self, now_seconds: float) -> bool:
        """Whether a hold has just started its action."""
        return sum(self._start_hold_if_due(stomp, now_seconds) for stomp in self._stomps.values()) > 0

    def settle(self, names: Iterable[str]) -> None:
        """Something else has set these, so no release may take them back."""
        for name in names:
            for stomp in self._stomps.values():
                stomp.before.pop(name, None)

    def abandon(self) -> None:
        """No release will come, so what is unfinished is undone."""
        for stomp in reversed(self._stomps.values()):
            self._take_back(stomp)
        self._stomps.clear()
        self._lingering.clear()

    def _has_both_actions(self) -> bool:
        return self._editor.settings["both_tap"] != "off" or self._editor.settings["both_hold"] not in _NO_HOLDS

    def _land(self, name: str, seconds: float, may_pair: bool) -> _Stomp:
        """It acts at once if there is nothing to wait for. A move cannot be taken back unheard, so it waits to pair."""
        settings = self._editor.settings
        stomp = _Stomp(seconds, settings.text(f"{name}_tap"), settings.text(f"{name}_hold"))
        if stomp.hold in _NO_HOLDS and (stomp.tap in TOGGLED_SETTINGS or not may_pair):
            self._start(stomp, stomp.tap)
        elif stomp.tap == "off" and stomp.hold in HELD_ACTIONS:
            self._start(stomp, stomp.hold)
        return stomp

    def _start_hold_if_due(self, stomp: _Stomp, seconds: float) -> bool:
        if stomp.started or stomp.hold in _NO_HOLDS or seconds - stomp.down_seconds < HOLD_SECONDS:
            return False
        self._start(stomp, stomp.hold)
        if stomp.hold not in HELD_ACTIONS:
            stomp.before.clear()
        return True

    def _start(self, stomp: _Stomp, action: str) -> None:
        stomp.started, stomp.before = action, self._actions.start(action, stomp, stomp.down_seconds)
        if action in MOVES and self._editor.settings["talk"] == "off":
            self.settle(["talk"])

    def _take_back(self, stomp: _Stomp) -> None:
        self._actions.take_back(stomp.before, stomp)
        stomp.before = {}
