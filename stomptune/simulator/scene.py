"""Joins the pedal's own controller and screens to the drawn panel, a frame at a time."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pygame
from pygame import Surface

from stomptune.appliance.storage.store import PedalState
from stomptune.appliance.ui.controller import Controller
from stomptune.appliance.ui.menu.pages import NamePage
from stomptune.appliance.ui.screens.draw import draw
from stomptune.appliance.ui.views import View
from stomptune.drivers.panel.interface import Press, Turn
from stomptune.offline.terminal import warn
from stomptune.simulator import effects_art, file_art, pedal_art, surround_art, tell
from stomptune.simulator.document import Document
from stomptune.simulator.layout import OLED, RELOAD_BUTTON, SAVE_BUTTON, WINDOW
from stomptune.simulator.mouse_and_keys import Gestures
from stomptune.simulator.paint import STAGE
from stomptune.simulator.piano import PORT, Piano
from stomptune.simulator.sound_path import SoundPath
from stomptune.simulator.typist import Typist
from stomptune.support.errors import UserError

_LOOK_AT_FILE_SECONDS = 1.0


class Scene:
    def __init__(self, path: SoundPath, document: Document, state: PedalState) -> None:
        self.notice = ""
        self._path, self._document = path, document
        self._now_seconds = self._next_look_seconds = 0.0
        self._file_message, self._file_failed = document.greeting, False
        if document.path:
            document.store.remember(state)  # a rig setting from --set is a change to the file
        self._start_pedal(state)
        self._typist = Typist(lambda: self.name_page, self._send, {"s": self._save, "r": self._reload})
        self._graph = surround_art.PitchGraph()
        self._view: View | None = None
        self._glass = Surface(OLED.size)
        pygame.font.init()
        self._backdrop = Surface(WINDOW.size)
        self._backdrop.fill(STAGE)
        pedal_art.draw_case(self._backdrop)
        surround_art.draw_cards(self._backdrop, path.voice.name)

    @property
    def name_page(self) -> NamePage | None:
        page = self.controller.page
        return page if isinstance(page, NamePage) else None

    def _start_pedal(self, state: PedalState) -> None:
        """With no key or switch held, as after a power cut."""
        self.controller = Controller(self._document.store, state, self._path.post_patch)
        self._piano = Piano(lambda message: self.controller.midi(PORT, message, self._now_seconds), self._channel)
        self._gestures = Gestures(self._send, self._piano, lambda name: self.controller.act(name, self._now_seconds))

    def _send(self, event: Turn | Press) -> None:
        self.controller.handle(event)

    def _channel(self) -> int:
        """The piano plays on whichever channel the pedal listens to."""
        channel = self.controller.state.settings.text("midi_channel")
        return 0 if channel == "omni" else int(channel) - 1

    def _note_names(self) -> tuple[str, ...]:
        return self.controller.note_names

    def step(self, events: list[pygame.Event], now_seconds: float) -> None:
        self._now_seconds = now_seconds
        for event in events:  # one at a time, since any of them may start or end the typing of a name
            self._handle(event)
        self._gestures.handle([], now_seconds)
        if now_seconds >= self._next_look_seconds:
            self._next_look_seconds = now_seconds + _LOOK_AT_FILE_SECONDS
            self._document.look_at_disk()
        self._path.voice.read_ahead()
        status = self._path.status
        status.heartbeat_seconds = now_seconds  # the sound cannot die apart from the window
        self.controller.tick(now_seconds, status)

    def _handle(self, event: pygame.Event) -> None:
        is_click = event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT
        if event.type == pygame.DROPFILE:
            self._work_on_file(partial(self._document.open, Path(event.file)))
        elif is_click and SAVE_BUTTON.collidepoint(event.pos):
            self._save()
        elif is_click and RELOAD_BUTTON.collidepoint(event.pos):
            self._reload()
        elif not self._typist.takes(event, self._now_seconds):
            self._gestures.handle([event], self._now_seconds)

    def _save(self) -> None:
        self._work_on_file(self._document.save)

    def _reload(self) -> None:
        self._work_on_file(partial(self._document.reload, self.controller.lasting_state))

    def _work_on_file(self, action: Callable[[], str]) -> None:
        """The terminal is told too: it has room for a long message, and outlasts the window."""
        store = self._document.store
        try:
            self._file_message, self._file_failed = action(), False
            tell(self._file_message)
        except UserError as error:
            self._file_message, self._file_failed = str(error), True
            warn(self._file_message)
        if self._document.store is not store:
            self._start_pedal(self._document.store.state)

    def draw(self, surface: Surface) -> None:
        if (view := self.controller.view()) != self._view:
            self._view, self._glass = view, pedal_art.oled_glass(draw(view), view.brightness)
        surface.blit(self._backdrop)
        surface.blit(self._glass, OLED)
        gestures = self._gestures
        pedal_art.draw_controls(surface, gestures.knob_detents, gestures.held_switches, self.controller.leds)
        file_art.draw_file_card(surface, self._document, self._file_message, self._file_failed)
        self._graph.draw(surface, list(self._path.history), self._note_names())
        effects_art.draw_effects(surface, self.controller.clocked_settings)
        surround_art.draw_hints(surface, self.notice, is_typing=self.name_page is not None)
        surround_art.draw_foot_buttons(surface, gestures.held_switches)
        surround_art.draw_piano(surface, self._piano)
