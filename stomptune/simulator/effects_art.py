"""Draws the card of effects: which are heard, the tempo, and the buttons for both."""

from pygame import Surface

from stomptune.appliance.effect_patching import effects_heard, effects_set, shapes_tone
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.wording import current_text
from stomptune.simulator.layout import ACTION_BUTTONS, EFFECTS_CARD
from stomptune.simulator.paint import CORRECTED, FAINT_INK, button, write

_NAMES = {
    "double_db": "Double",
    "formant_st": "Formant",
    "transpose_st": "Transpose",
    "echo_db": "Echo",
    "reverb_db": "Reverb",
}
_COLUMN_PIXELS = 74


def draw_effects(surface: Surface, settings: Settings) -> None:
    heard, has_tone = effects_heard(settings), shapes_tone(settings)
    columns = [("Tone", "on" if has_tone else "off", has_tone)]
    for name, label in _NAMES.items():
        columns.append((label, current_text(settings, name) if name in effects_set(settings) else "off", name in heard))
    for index, (label, value, is_heard) in enumerate(columns):
        x, colour = EFFECTS_CARD.left + 40 + index * _COLUMN_PIXELS, CORRECTED if is_heard else FAINT_INK
        write(surface, label, 19, colour, center=(x, EFFECTS_CARD.top + 16))
        write(surface, value, 18, colour, center=(x, EFFECTS_CARD.top + 34))
    button(surface, ACTION_BUTTONS["effects"], "FX  (P)", settings.text("effects"), lit=bool(heard))
    button(surface, ACTION_BUTTONS["tap_tempo"], "TAP  (V)", current_text(settings, "tempo_bpm"), lit=False)
