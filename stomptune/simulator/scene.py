"""Joins the pedal's own controller and screens to the drawn panel, a frame at a time."""

import pygame
from pygame import Surface

from stomptune.appliance.storage.store import PedalState, Store
from stomptune.appliance.ui.controller import Controller
from stomptune.appliance.ui.screens.draw import draw
from stomptune.appliance.ui.views import View
from stomptune.simulator import pedal_art, surround_art
from stomptune.simulator.layout import OLED, WINDOW
from stomptune.simulator.mouse_and_keys import Gestures
from stomptune.simulator.paint import STAGE
from stomptune.simulator.piano import PORT, Piano
from stomptune.simulator.sound_path import SoundPath


class Scene:
    def __init__(self, path: SoundPath, store: Store, state: PedalState) -> None:
        self.controller = Controller(store, state, path.post_patch)
        self.notice = ""
        self._path = path
        self._now_seconds = 0.0
        self._piano = Piano(lambda message: self.controller.midi(PORT, message, self._now_seconds), self._channel)
        self._gestures = Gestures(self.controller.handle, self._piano)
        self._graph = surround_art.PitchGraph()
        self._view: View | None = None
        self._glass = Surface(OLED.size)
        pygame.font.init()
        self._backdrop = Surface(WINDOW.size)
        self._backdrop.fill(STAGE)
        pedal_art.draw_case(self._backdrop)
        surround_art.draw_cards(self._backdrop, path.voice.name)

    def _channel(self) -> int:
        """The piano plays on whichever channel the pedal listens to."""
        channel = self.controller.state.settings.text("midi_channel")
        return 0 if channel == "omni" else int(channel) - 1

    def step(self, events: list[pygame.Event], now_seconds: float) -> None:
        self._now_seconds = now_seconds
        self._gestures.handle(events, now_seconds)
        self._path.voice.read_ahead()
        status = self._path.status
        status.heartbeat_seconds = now_seconds  # the sound cannot die apart from the window
        self.controller.tick(now_seconds, status)

    def draw(self, surface: Surface) -> None:
        if (view := self.controller.view()) != self._view:
            self._view, self._glass = view, pedal_art.oled_glass(draw(view), view.brightness)
        surface.blit(self._backdrop)
        surface.blit(self._glass, OLED)
        gestures = self._gestures
        pedal_art.draw_controls(surface, gestures.knob_detents, gestures.held_switches, self.controller.leds)
        self._graph.draw(surface, list(self._path.history))
        surround_art.draw_notice(surface, self.notice)
        surround_art.draw_piano(surface, self._piano)
