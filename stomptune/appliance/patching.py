"""Turns settings and held keys into the engine's parameters."""

from stomptune.appliance.keyboard import Playing
from stomptune.appliance.notes import VOICE_RANGES_HZ, scale_pitch_classes
from stomptune.appliance.settings import NOTE_SETTINGS, Settings
from stomptune.dsp.patch import MAX_KEYS, NOTE_LEFT_ALONE, NOTE_REMOVED, NOTE_TUNED, Patch

MOD_WHEEL_CENTS = 50  # the vibrato that a wheel adds when fully up

_ROLES = {"tune": NOTE_TUNED, "leave": NOTE_LEFT_ALONE, "remove": NOTE_REMOVED}


def build_patch(settings: Settings, keyboard: Playing | None = None) -> Patch:
    lowest_hz, highest_hz = VOICE_RANGES_HZ[settings.text("range")]
    keys: list[float] = []
    modulation = 0.0
    if keyboard is not None and settings["midi_mode"] != "off":
        channel = listening_channel(settings)
        keys, modulation = keyboard.held_notes(channel)[:MAX_KEYS], keyboard.modulation(channel)
    patch = Patch(
        amount=settings.number("amount") / 100 if settings["correction"] == "on" else 0.0,
        retune_seconds=settings.number("retune_ms") / 1000,
        a4_hz=settings.number("a4_hz"),
        eps=settings.number("tracking"),
        lowest_hz=lowest_hz,
        highest_hz=highest_hz,
        vibrato_cents=settings.number("vibrato_cents") + MOD_WHEEL_CENTS * modulation,
        vibrato_hz=settings.number("vibrato_hz"),
        vibrato_delay_seconds=settings.number("vibrato_delay_ms") / 1000,
        key_count=len(keys),
        keys_in_any_octave=settings["midi_octave"] == "nearest",
    )
    patch.key_notes[: len(keys)] = keys
    patch.note_roles[:] = [NOTE_REMOVED] * 12 if settings["midi_mode"] == "keys_only" else note_roles(settings)
    return patch


def note_roles(settings: Settings) -> list[int]:
    """The role of each pitch class from C upwards: the scale, with the `note_*` settings laid over it."""
    edits = [settings.text(name) for name in NOTE_SETTINGS]
    if settings["scale"] != "custom":
        in_scale = scale_pitch_classes(settings.text("key"), settings.text("scale"))
    else:
        # People write a custom scale either as the notes they want or as the notes they do not.
        in_scale = frozenset(() if "tune" in edits else range(12))
    return [
        _ROLES.get(edit, NOTE_TUNED if pitch_class in in_scale else NOTE_REMOVED)
        for pitch_class, edit in enumerate(edits)
    ]


def listening_channel(settings: Settings) -> int | None:
    """1 to 16, or None for all."""
    channel = settings.text("midi_channel")
    return None if channel == "omni" else int(channel)
