"""Someone playing the real controller and store, on a fake clock."""

import pytest

from stomptune.appliance.settings.notes import parse_pitch_class
from stomptune.appliance.settings.set_lists import Place
from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.ui.controller import Controller
from stomptune.drivers.panel.interface import Press, Switch, Turn
from stomptune.dsp.chords import CHORD_KINDS


class Player:
    def __init__(self, folder):
        self.folder = folder
        self.seconds = 5000.0
        self.patches = []
        self.status = AudioStatus(card_state=CardState.RUNNING)
        self.store = open_store(folder)
        self.controller = Controller(self.store, self.store.state, self.patches.append)
        self.wait(0)

    @property
    def settings(self):
        return self.controller.state.settings

    @property
    def screen(self):
        return self.controller.view().screen

    @property
    def keys(self):
        return list(self.patches[-1].key_notes[: self.patches[-1].key_count])

    def stored(self):
        """What the next power-on would find, one tick from now."""
        self.wait(0)
        return open_store(self.folder)

    def wait(self, seconds):
        self.seconds += seconds
        self.status.heartbeat_seconds = self.seconds
        self.controller.tick(self.seconds, self.status)
        self.store.wait()  # the fake clock must not outrun the store's thread
        return self

    def turn(self, knob, detents, seconds_each=0.2):
        """Knobs count from 1, as on the panel."""
        for _ in range(abs(detents)):
            self.wait(seconds_each).controller.handle(Turn(knob - 1, 1 if detents > 0 else -1, self.seconds))
        return self

    def switch(self, switch, down):
        self.controller.handle(Press(switch, down, self.seconds))
        return self

    def push(self, switch=Switch.KNOB1, seconds=0.1):
        return self.switch(switch, True).wait(seconds).switch(switch, False)

    def both(self, seconds=0.1, first=Switch.LEFT, apart_seconds=0.03):
        """One foot on the two footswitches."""
        second = Switch.RIGHT if first is Switch.LEFT else Switch.LEFT
        self.switch(first, True).wait(apart_seconds).switch(second, True).wait(seconds)
        return self.switch(first, False).wait(apart_seconds).switch(second, False)

    def set(self, **texts):
        self.controller._editor.change(texts)
        return self.switch(Switch.FOURTH, False)  # any event posts the patch

    def start_show(self, set_list):
        self.store.save_set_list(0, set_list)
        self.controller._editor.go_to(Place(0))
        return self.set()

    def highlight(self, label):
        self.turn(1, -(self.screen.first + self.screen.selected))
        for _ in range(self.screen.count):
            if self.screen.rows[self.screen.selected].label == label:
                return self
            self.turn(1, 1)
        raise AssertionError(f"{self.screen.title} has no row {label!r}")

    def choose(self, *labels):
        for label in labels:
            self.highlight(label).push()
        return self

    def menu(self, *labels):
        return self.push().choose(*labels)

    def agree(self):
        return self.turn(1, 1).push()

    def midi(self, text, port="keys"):
        self.controller.midi(port, bytes.fromhex(text), self.seconds)
        return self

    def sing(self, note, target=0, peak=0.2):
        meters = self.status.meters
        meters.sung_note, meters.target_note, meters.input_peak = note, target, peak
        return self.wait(0.03)

    def finds(self, key="", chord="C:", keys=1, is_silent=False):
        """The engine has taken up the last patch, and reports a key such as `F# minor` and a chord such as `D:maj`."""
        meters, (note, _, scale), (root, kind) = self.status.meters, key.partition(" "), chord.split(":")
        meters.follow_epoch, meters.source_is_silent = self.patches[-1].follow_epoch, is_silent
        meters.key_count, meters.key_note = (keys, parse_pitch_class(note)) if key else (0, 0)
        meters.key_is_minor = scale == "minor"
        meters.chord_root, meters.chord_kind = parse_pitch_class(root), [each.harte for each in CHORD_KINDS].index(kind)
        return self.wait(0.03)

    def hear(self, seconds, level_db):
        """A steady sound, at each of the control process's ticks."""
        self.status.meters.voice_rms = 10 ** (level_db / 20)
        self.status.meters.input_peak = 3 * self.status.meters.voice_rms
        return self.strain(seconds)

    def strain(self, seconds, load=0.1, xruns=0):
        """The audio process reports this load, and this many more xruns, at each of the control process's ticks."""
        for _ in range(round(seconds * 25)):
            self.status.load = load
            self.status.frames += 1764
            self.status.xruns += xruns
            self.wait(0.04)
        return self

    def fault(self, text, source="config"):
        self.controller.set_fault(source, text)
        return self.wait(0)

    def card(self, state):
        self.status.card_state = state
        return self.wait(0.03)


@pytest.fixture(name="player")
def player_fixture(tmp_path):
    player = Player(tmp_path)
    yield player
    player.store.close()
