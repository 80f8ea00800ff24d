"""Turns settings and held keys into the engine's parameters."""

import functools

from stomptune.appliance.effect_patching import add_effects, effects_heard, shapes_tone
from stomptune.appliance.midi.keyboard import Playing
from stomptune.appliance.midi.midi_map import listening_channel
from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.interval_sizes import semitones_by_steps, semitones_to_chord_tone, stepping_scale
from stomptune.appliance.settings.intervals import INTERVALS, Interval, Measure
from stomptune.appliance.settings.notes import NOTE_NAMES, SCALES, VOICE_RANGES_HZ, scale_pitch_classes
from stomptune.appliance.settings.values import Settings
from stomptune.dsp.methods import (
    DETECTORS,
    SHIFTERS,
)
from stomptune.dsp.patch import (
    FOLLOW_GUITAR,
    FOLLOW_KEYBOARD,
    FOLLOW_VOICE,
    GUARD_AUTO,
    GUARD_FIXED,
    GUARD_OFF,
    MAX_KEYS,
    NOTE_LEFT_ALONE,
    NOTE_REMOVED,
    NOTE_TUNED,
    VOICE_AT_INTERVAL,
    VOICE_OFF,
    VOICE_ON_CHORD,
    VOICE_ON_KEY,
    Patch,
    VoicePatch,
)

MOD_WHEEL_CENTS = 50  # the vibrato that a wheel adds when fully up

_MUTED_UNDER_GAIN = 0.1  # -20 dB
_OFF_IN_TALK = {"correction": "off", "harmony": "off", "effects": "off"}
_USUAL_LOWEST_FIRST_NOTE = 55  # G3
_LOWEST_FIRST_NOTES = {"bass": 45, "baritone": 48, "tenor": 52, "mezzo": 58, "soprano": 60}
_FOLLOWS = {"off": 0, "keyboard": FOLLOW_KEYBOARD, "guitar": FOLLOW_GUITAR, "voice": FOLLOW_VOICE}
_CHORD_SOURCES = ("keyboard", "guitar")
_EVERY_NOTE = (1 << 12) - 1
_GUARDS = {"off": GUARD_OFF, "auto": GUARD_AUTO}
_ROLES = {"tune": NOTE_TUNED, "leave": NOTE_LEFT_ALONE, "remove": NOTE_REMOVED}


def build_patch(
    settings: Settings,
    keyboard: Playing | None = None,
    plays_first_note: bool = False,
    finds_key: bool = False,
    follow_epoch: int = 0,
) -> Patch:
    """`finds_key` listens to every source while `follow` names none."""
    settings = as_heard(settings)
    lowest_hz, highest_hz = VOICE_RANGES_HZ[settings.text("range")]
    keys: list[float] = []
    modulation = 0.0
    if keyboard is not None and settings["midi_mode"] != "off":
        channel = listening_channel(settings)
        keys, modulation = keyboard.held_notes(channel)[:MAX_KEYS], keyboard.modulation(channel)
    follows = _FOLLOWS[settings.text("follow")] or (sum(_FOLLOWS.values()) if finds_key else 0)
    is_accompanied = bool(follows & FOLLOW_KEYBOARD)
    targets = [] if settings["midi_mode"] == "harmony" or is_accompanied else keys
    if settings["key_priority"] == "newest":
        targets = targets[:1]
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
        key_count=len(targets),
        keys_in_any_octave=settings["midi_octave"] == "nearest",
        detector=DETECTORS.number(settings.text("detector")),
        shifter=SHIFTERS.number(settings.text("shifter")),
        targets_centre=settings["targeting"] == "centre",
        guard=_GUARDS.get(settings.text("bleed_guard"), GUARD_FIXED),
        humanize=settings.number("humanize") / 100,
        capture_semitones=0.0 if settings["capture_cents"] == "off" else settings.number("capture_cents") / 100,
    )
    if patch.guard == GUARD_FIXED:
        patch.guard_db = settings.number("bleed_guard")
    if settings["vibrato_keep"] != "auto":
        patch.shapes_vibrato, patch.vibrato_change = True, settings.number("vibrato_keep") / 100 - 1
    patch.key_notes[: len(targets)] = targets
    is_keys_only = settings["midi_mode"] == "keys_only" and not is_accompanied
    patch.note_roles[:] = [NOTE_REMOVED] * 12 if is_keys_only else note_roles(settings)
    patch.passes_guitar = settings["guitar_out"] == "right"
    patch.guitar_input = 0 if settings["guitar_input"] == "auto" else int(settings["guitar_input"])
    if follows:
        patch.follows, patch.follow_epoch = follows, follow_epoch
        patch.edited_notes = _EVERY_NOTE if is_keys_only else 0 if finds_key else _edited_notes(settings)
    if is_accompanied and keyboard is not None:
        for note in keyboard.accompaniment(listening_channel(settings)):
            patch.accompaniment[note] = 1
    if settings["harmony"] == "on":
        patch.lead_cut = 1 - lead_gain(settings)
        _add_voices(patch, settings, keys)
    add_effects(patch, settings)
    if plays_first_note:
        patch.first_note_hz = patch.a4_hz * 2 ** ((first_note(settings) - 69) / 12)
        patch.first_note_gain = settings.gain("first_note_db")
    return patch


def as_heard(settings: Settings) -> Settings:
    """Talk silences what it must without changing a setting, so that all is as it was afterwards."""
    return settings.changed(_OFF_IN_TALK) if settings["talk"] == "on" else settings


def first_note(settings: Settings) -> int:
    """The key's root as a MIDI note, in an octave that this voice type can sing."""
    lowest = _LOWEST_FIRST_NOTES.get(settings.text("range"), _USUAL_LOWEST_FIRST_NOTE)
    return lowest + (NOTE_NAMES.index(settings.text("key")) - lowest) % 12


def voices_in_use(settings: Settings) -> list[str]:
    """The voices that can be heard while harmony is on, given the right keys."""
    on_keys = _keys_play_voices(settings)
    unmuted = [name for name in VOICE_SETTINGS if settings[f"{name}_db"] != "off"]
    if settings["midi_mode"] == "off" and settings["follow"] not in _CHORD_SOURCES:
        unmuted = [name for name in unmuted if not _follows_chord(settings, name)]
    return [name for name in unmuted if on_keys or settings[name] != "off"]


def lead_gain(settings: Settings) -> float:
    """A lead is muted to leave the voices. With none to take its place, that would only silence the singer."""
    gain = settings.gain("lead_db") if settings["harmony"] == "on" else 1.0
    return gain if gain >= _MUTED_UNDER_GAIN or voices_in_use(settings) else 1.0


def is_bypassed(settings: Settings) -> bool:
    harmony_is_heard = settings["harmony"] == "on" and (voices_in_use(settings) or lead_gain(settings) != 1)
    return settings["correction"] == "off" and not (
        harmony_is_heard or effects_heard(settings) or shapes_tone(settings)
    )


def _add_voices(patch: Patch, settings: Settings, keys: list[float]) -> None:
    """`keys` has the newest first."""
    in_use, on_keys = voices_in_use(settings), _keys_play_voices(settings)
    for name in in_use:
        voice = patch.voices[VOICE_SETTINGS.index(name)]
        voice.gain = settings.gain(f"{name}_db")
        voice.pan = settings.number(f"{name}_pan") / 100
        voice.formant_semitones = settings.number(f"{name}_formant_st")
        voice.detune_cents = settings.number(f"{name}_detune_cents")
        voice.lateness_seconds = settings.number(f"{name}_delay_ms") / 1000
        if on_keys:
            voice.rule = VOICE_ON_KEY
        else:
            _set_interval(
                voice, INTERVALS[settings.text(name)], settings, [] if patch.follows & FOLLOW_KEYBOARD else keys
            )
    if on_keys:
        newest = keys[: len(in_use)]
        patch.voice_key_notes[: len(newest)], patch.voice_key_count = newest, len(newest)


def _set_interval(voice: VoicePatch, interval: Interval, settings: Settings, keys: list[float]) -> None:
    """Held keys name the chord, and otherwise the engine follows one."""
    voice.rule = VOICE_AT_INTERVAL
    if interval.measure is Measure.STEPS:
        voice.semitones[:] = _steps_table(tuple(stepping_scale(settings)), interval.count)
        voice.major_semitones[:], voice.counts_steps = _steps_table(SCALES["major"], interval.count), True
    elif interval.measure is Measure.SEMITONES:
        voice.semitones[:] = [interval.count] * 12
    elif keys:
        chord = {round(key) % 12 for key in keys}
        voice.semitones[:] = [semitones_to_chord_tone(chord, note, interval.count) for note in range(12)]
    else:
        voice.rule = VOICE_ON_CHORD if settings["follow"] in _CHORD_SOURCES else VOICE_OFF
        voice.chord_tone = interval.count


@functools.lru_cache(maxsize=64)
def _steps_table(scale: tuple[int, ...], steps: int) -> tuple[int, ...]:
    """Semitones for each reference note from C upwards."""
    return tuple(semitones_by_steps(list(scale), note, steps) for note in range(12))


def _edited_notes(settings: Settings) -> int:
    """A custom scale is replaced whole by a followed key."""
    edited = (note for note, name in enumerate(NOTE_SETTINGS) if settings[name] != "scale")
    return 0 if settings["scale"] == "custom" else sum(1 << note for note in edited)


def _keys_play_voices(settings: Settings) -> bool:
    """Otherwise, at most, they name a chord."""
    return settings["midi_mode"] == "harmony" and not any(_follows_chord(settings, name) for name in VOICE_SETTINGS)


def _follows_chord(settings: Settings, voice: str) -> bool:
    interval = INTERVALS.get(settings.text(voice))
    return interval is not None and interval.measure is Measure.CHORD_TONES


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
