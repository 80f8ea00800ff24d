import pygame
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.settings.presets import FACTORY_PRESETS, factory_bank
from stomptune.simulator.document import Document
from stomptune.simulator.layout import WINDOW
from stomptune.simulator.scene import Scene
from stomptune.simulator.sound_path import SoundPath
from stomptune.simulator.sound_sources import demo_singer
from tests.simulator.events import tap


class Desk:
    """The simulator with no window, and a clock that the test turns."""

    def __init__(self, path):
        self.document, voice = Document(path), demo_singer()
        self.scene = Scene(SoundPath(voice, load_engine(voice.rate_hz)), self.document, self.document.store.state)
        self.picture = pygame.Surface(WINDOW.size)
        self._seconds = 0.0

    def do(self, events, after_seconds=0.1):
        self._seconds += after_seconds
        self.scene.step(events, self._seconds)
        self.scene.draw(self.picture)

    def choose(self, label):
        for _ in range(40):
            screen = self.scene.controller.page.screen()
            if label in screen.rows[screen.selected].label:
                return self.do(tap("2"))
            self.do(tap("3"))
        raise AssertionError(f"the menu has no {label}")

    def start_renaming(self, name):
        self.do(tap("2"))
        for label in ("Presets", "Rename", name):
            self.choose(label)

    @property
    def names(self):
        """Without the finished sounds, which come after the owner's."""
        finished = factory_bank().keys() - range(len(FACTORY_PRESETS))
        return [preset.name for slot, preset in self.document.store.presets.items() if slot not in finished]


@pytest.fixture
def open_desk(tmp_path, monkeypatch):
    desks = []

    def open_one(path=None):
        desks.append(Desk(path))
        return desks[-1]

    monkeypatch.chdir(tmp_path)
    yield open_one
    for desk in desks:
        desk.document.close()
