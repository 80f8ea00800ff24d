"""Draws what lies around the pedal: the pitch graph, the hints and the piano."""

import itertools
from collections.abc import Collection, Sequence

import pygame
from pygame import Rect, Surface

from stomptune.appliance.settings.notes import name_with_octave
from stomptune.drivers.panel.interface import Switch
from stomptune.simulator import layout
from stomptune.simulator.layout import FILE_CARD, FOOTSWITCHES, GRAPH, GRAPH_CARD, HINTS_CARD, LATCH_BUTTON, PIANO
from stomptune.simulator.paint import (
    AMBER,
    CARD,
    CORRECTED,
    FAINT_INK,
    INK,
    RULE,
    SUNG,
    Colour,
    button,
    slab,
    wrapped,
    write,
)
from stomptune.simulator.piano import Piano
from stomptune.simulator.sound_path import PitchPoint

_HINTS = (
    ("Turn a knob", "drag it, or roll the wheel over it"),
    ("Open the menu", "click a knob; RETUNE goes back"),
    ("Hear the raw voice", "tap or hold CORRECT"),
    ("Next sound or step", "tap PRESET; hold it for harmony off or on"),
    ("Choose the notes", "play the piano; right-click latches a key"),
)
_TYPING_HINTS = (
    ("Type the name", "the keys now write, and do not play"),
    ("Replace it", "just start typing"),
    ("Change it", "arrows, Home, End, Backspace and Delete"),
    ("Finish", "Enter"),
    ("Go back", "Escape"),
)
_FOOT_LEGENDS: dict[tuple[Switch, ...], tuple[str, str, str]] = {
    FOOTSWITCHES: ("BOTH AT ONCE  (B)", "tap: previous", "hold: talk"),
    (Switch.THIRD,): ("THIRD SWITCH  (N)", "tap: previous", "hold: previous song"),
    (Switch.FOURTH,): ("FOURTH SWITCH  (M)", "tap: talk", "hold: first note"),
}
_GRAPH_SECONDS = 4.0
_GRAPH_SEMITONES = 12
_GRAPH_MARGIN_SEMITONES = 1.5
_GRAPH_EASING = 0.15
_VOICE_NAME_PIXELS = 440


def draw_cards(surface: Surface, voice_name: str) -> None:
    for card in (FILE_CARD, GRAPH_CARD, layout.EFFECTS_CARD, HINTS_CARD):
        slab(surface, card, 14, CARD)
    [name] = wrapped(voice_name, 22, _VOICE_NAME_PIXELS, 1)
    y = GRAPH_CARD.top + 20
    write(surface, name, 22, INK, midleft=(GRAPH_CARD.left + 18, y))
    x = GRAPH.right
    for words, colour in (("corrected", CORRECTED), ("sung", SUNG)):
        x = write(surface, words, 20, colour, midright=(x, y)).left - 16
    slab(surface, PIANO.inflate(10, 12), 8, (6, 7, 9))
    write(surface, "TARGET NOTES", 17, INK, center=(LATCH_BUTTON.centerx, PIANO.top + 4))
    write(surface, "Z, X: octave", 18, FAINT_INK, center=(LATCH_BUTTON.centerx, LATCH_BUTTON.bottom + 16))


def draw_hints(surface: Surface, notice: str, is_typing: bool) -> None:
    for row, (aim, how) in enumerate(_TYPING_HINTS if is_typing else _HINTS):
        y = HINTS_CARD.top + 19 + 23 * row
        write(surface, aim, 21, AMBER if is_typing else INK, midleft=(HINTS_CARD.left + 18, y))
        write(surface, how, 21, FAINT_INK, midleft=(HINTS_CARD.left + 190, y))
    words = notice or "Computer keys are printed on the controls. Ctrl+Q quits."
    write(surface, words, 20, AMBER if notice else FAINT_INK, midleft=(HINTS_CARD.left + 18, HINTS_CARD.bottom - 17))


def draw_foot_buttons(surface: Surface, held: Collection[Switch]) -> None:
    for switches, area in layout.FOOT_BUTTONS.items():
        button(surface, area, *_FOOT_LEGENDS[switches], lit=all(switch in held for switch in switches))


def draw_piano(surface: Surface, piano: Piano) -> None:
    button(surface, LATCH_BUTTON, "LATCH", "C", lit=piano.latching)
    letters = dict(enumerate(layout.PIANO_LETTERS, piano.first_typed_note))
    for note, key in layout.PIANO_KEYS.items():
        black, sounding = layout.is_black(note), note in piano.sounding
        shades = ((12, 13, 16), (52, 56, 66)) if black else ((206, 208, 212), (252, 251, 247))
        slab(surface, key.inflate(-2, 0), 4, *(((40, 160, 150), CORRECTED) if sounding else shades))
        if note in letters:
            write(
                surface,
                letters[note],
                16 if black else 19,
                INK if black and not sounding else RULE,
                center=(key.centerx, key.bottom - 10),
            )
        if note % 12 == 0:
            write(surface, f"C{note // 12 - 1}", 15, (104, 112, 128), center=(key.centerx, key.bottom - 24))


class PitchGraph:
    """The last few seconds of pitch. It scrolls up or down only when the voice nears an edge."""

    def __init__(self) -> None:
        self._centre_note = 63.2

    def draw(self, surface: Surface, history: Sequence[PitchPoint], note_names: Sequence[str]) -> None:
        """`note_names` spells the twelve notes, from C upwards."""
        if history:
            self._follow(history[-1])
        self._draw_rows(surface, round(history[-1].target_note) if history else 0, note_names)
        points = [point for point in history if point.seconds > history[-1].seconds - _GRAPH_SECONDS]
        xs = [GRAPH.right - GRAPH.width * (history[-1].seconds - point.seconds) / _GRAPH_SECONDS for point in points]
        surface.set_clip(GRAPH)
        self._draw_curve(surface, xs, [point.sung_note for point in points], SUNG)
        self._draw_curve(surface, xs, [point.corrected_note for point in points], CORRECTED)
        surface.set_clip(None)

    def _follow(self, point: PitchPoint) -> None:
        reach = _GRAPH_SEMITONES / 2 - _GRAPH_MARGIN_SEMITONES
        for note in filter(None, (point.sung_note, point.corrected_note)):
            wanted = min(max(self._centre_note, note - reach), note + reach)
            self._centre_note += _GRAPH_EASING * (wanted - self._centre_note)

    def _y(self, note: float) -> float:
        return GRAPH.centery - (note - self._centre_note) * GRAPH.height / _GRAPH_SEMITONES

    def _draw_rows(self, surface: Surface, target_note: int, note_names: Sequence[str]) -> None:
        centre = round(self._centre_note)
        for note in range(centre - _GRAPH_SEMITONES, centre + _GRAPH_SEMITONES):
            y, is_target = round(self._y(note)), note == target_note
            if GRAPH.top <= y <= GRAPH.bottom and (is_target or not layout.is_black(note)):
                surface.fill(FAINT_INK if is_target else RULE, Rect(GRAPH.left, y, GRAPH.width, 1))
                label = name_with_octave(note, note_names)
                write(surface, label, 17, INK if is_target else FAINT_INK, midright=(GRAPH.left - 8, y))

    def _draw_curve(self, surface: Surface, xs: Sequence[float], notes: Sequence[float], colour: Colour) -> None:
        for pitched, run in itertools.groupby(zip(xs, notes, strict=True), lambda point: point[1] > 0):
            line = [(x, self._y(note)) for x, note in run]
            if pitched and len(line) > 1:
                for thickening in (-0.6, 0.6, 0):
                    pygame.draw.aalines(surface, colour, False, [(x, y + thickening) for x, y in line])
