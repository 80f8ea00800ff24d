"""What the settings put on the home screen."""

from stomptune.appliance.effect_patching import effects_heard, effects_set, shapes_tone
from stomptune.appliance.patching import first_note, is_bypassed, voices_in_use
from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.set_lists import sound_in
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.cautions import cautions
from stomptune.appliance.ui.state_editor import StateEditor, has_note_edits
from stomptune.appliance.ui.views import Home, Notice, SongCard
from stomptune.appliance.ui.wording import current_text, midi_note_text, note_names, slot_text, title_text
from stomptune.support.last_answer import LastAnswer

ALWAYS_SHOWN = ("key", "scale", "correction", "talk")


class RestingHome:
    """The home screen without the meters, faults and notices."""

    def __init__(self, editor: StateEditor) -> None:
        self._editor = editor
        self._last = LastAnswer[Home]()

    def view(self, is_gating_sound: bool) -> Home:
        editor, store = self._editor, self._editor.store
        sources = (editor.state, editor.followed, editor.clock_bpm, store.presets, store.set_lists, is_gating_sound)
        return self._last(sources, lambda: _home_at_rest(editor, is_gating_sound))


def _home_at_rest(editor: StateEditor, is_gating_sound: bool) -> Home:
    settings = editor.settings_in_force
    scale = current_text(settings, "scale")
    if settings["midi_mode"] == "keys_only" and settings["follow"] != "keyboard":
        scale = "keys only"  # the scale has no say, and a singer with no keyboard needs to know why
    elif scale != "custom" and has_note_edits(settings):
        scale += "*"
    return Home(
        key=current_text(settings, "key"),
        scale=scale,
        retune=current_text(settings, "retune_ms") if settings["correction"] == "on" else "untuned",
        preset=_sound_name(editor),
        preset_edited=editor.step_edited if editor.song else editor.preset_edited,
        bypassed=is_bypassed(settings),
        voices=tuple(map(VOICE_SETTINGS.index, voices_in_use(settings))) if settings["harmony"] == "on" else (),
        effects=_effect_marks(editor),
        cautions=cautions(settings, is_gating_sound),
        locked=editor.state.locked,
        song=_song_card(editor),
        talking=settings["talk"] == "on",
    )


def home_summary(home: Home) -> str:
    """The one line of a sleeping display."""
    hot, talk = "Board is hot" if home.hot else "", "Talk" if home.talking else ""
    lines = (home.silence_reason, hot, talk, home.follow.trouble if home.follow else "", *home.cautions)
    return next(filter(None, lines), f"{home.key} {home.scale}")


def setting_notice(settings: Settings, name: str) -> Notice:
    caption = title_text(SETTINGS[name], note_names(settings))
    if name == "harmony" and settings["harmony"] == "on" and not voices_in_use(settings):
        caption = "Harmony: no voice set"
    elif name == "effects" and not effects_set(settings):
        caption = "Effects: none set"
    return Notice(caption, current_text(settings, name))


def tempo_notice(editor: StateEditor, is_tapped: bool) -> Notice:
    tempo = current_text(editor.clocked_settings, "tempo_bpm")
    if editor.clock_bpm:
        return Notice("MIDI clock has the tempo", tempo)
    caption = "Tempo" if "echo_db" in effects_heard(editor.settings) else "Tempo (echo is off)"
    return Notice(caption, tempo if is_tapped else "Tap again")


def preset_notice(slot: int, preset: Preset | None) -> Notice:
    return Notice(f"Preset {slot_text(slot)}", "(empty)" if preset is None else preset.name)


def first_note_notice(settings: Settings) -> Notice:
    return Notice("First note", midi_note_text(first_note(settings), note_names(settings)))


def _effect_marks(editor: StateEditor) -> str:
    """In the order of the signal. An echo that keeps time shows its tempo."""
    settings, heard = editor.settings, effects_heard(editor.settings)
    tempo = f" {'◷' if editor.clock_bpm else '♩'}{editor.clock_bpm or settings.number('tempo_bpm'):.0f} "
    marks = (
        ("D", "double_db" in heard),
        ("T", shapes_tone(settings)),
        ("E" if settings["echo_note"] == "off" else tempo, "echo_db" in heard),
        ("R", "reverb_db" in heard),
    )
    return "".join(mark for mark, is_heard in marks if is_heard).strip()


def _sound_name(editor: StateEditor) -> str:
    """In a song it is the step's name, unless another preset has been chosen since."""
    song, place, name = editor.song, editor.state.place, editor.preset.name if editor.preset else ""
    if song is None or place is None:
        return name
    slot = song.slot_at(place.step)
    if slot is not None and sound_in(slot, editor.store.presets) is None:
        name = f"no preset {slot_text(slot)}"
    elif slot is None or editor.state.preset_slot in (slot, None):
        name = song.steps[place.step].name or name
    return f"{place.step + 1}/{len(song.steps)} {name}".strip() if len(song.steps) > 1 else name


def _song_card(editor: StateEditor) -> SongCard | None:
    set_list, song, place = editor.set_list, editor.song, editor.state.place
    if set_list is None or song is None or place is None:
        return None
    following = set_list.songs[place.song + 1 : place.song + 2]
    has_tempo = any("tempo_bpm" in part.texts for part in (song, song.steps[place.step]))
    return SongCard(
        song.name,
        number=f"{place.song + 1}/{len(set_list.songs)}",
        tempo=current_text(editor.settings, "tempo_bpm") if has_tempo else "",
        following=following[0].name if following else "",
    )
