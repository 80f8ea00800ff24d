"""The settings, preset and lock as they are now, and the rules for changing them."""

from dataclasses import replace

from stomptune.appliance.following import Followed
from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Value
from stomptune.appliance.settings.presets import SCALE_SETTINGS, Preset, is_untouched, notes_moved
from stomptune.appliance.settings.set_lists import Place, SetList, Song
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.pedal_state import with_step_played
from stomptune.appliance.storage.store import PedalState, Store

TAKING_OVER = ("key", "scale")  # setting one of these ends `follow`

_NO_NOTE_EDITS = dict.fromkeys(NOTE_SETTINGS, "scale")


class StateEditor:
    def __init__(self, store: Store, state: PedalState, follow_epoch: int = 0) -> None:
        self.store = store
        self.state = state
        self.followed = Followed()  # beside the state, so that it never reaches the flash
        self.clock_bpm: float | None = None  # likewise
        self.follow_epoch = follow_epoch
        self._song_played = self._song_now()
        self._last_custom: Settings | None = None

    @property
    def settings(self) -> Settings:
        return self.state.settings

    @property
    def clocked_settings(self) -> Settings:
        """With the tempo of a MIDI clock, if one runs."""
        return self.settings.changed({"tempo_bpm": str(self.clock_bpm)}) if self.clock_bpm else self.settings

    @property
    def settings_in_force(self) -> Settings:
        """With the followed key, if there is one. It replaces a custom scale whole, but other note edits stand."""
        if not self.followed.key:
            return self.settings
        notes = _NO_NOTE_EDITS if self.settings["scale"] == "custom" else {}
        return self.settings.changed({"key": self.followed.key, "scale": self.followed.scale} | notes)

    @property
    def preset(self) -> Preset | None:
        slot = self.state.preset_slot
        return None if slot is None else self.store.presets.get(slot)

    @property
    def set_list(self) -> SetList | None:
        return self.store.set_lists.get(self.state.place.set_list) if self.state.place else None

    @property
    def song(self) -> Song | None:
        """None unless the place is a step that exists."""
        place, set_list = self.state.place, self.set_list
        if place is None or set_list is None or place.song >= len(set_list.songs):
            return None
        song = set_list.songs[place.song]
        return song if place.step < len(song.steps) else None

    @property
    def preset_edited(self) -> bool:
        """Whether choosing the preset again would change anything."""
        preset = self.preset
        return preset is not None and preset.applied_to(self.settings) != self.settings

    @property
    def step_edited(self) -> bool:
        """Whether the key or the sound has been changed since the step set them."""
        song, place, presets = self.song, self.state.place, self.store.presets
        if song is None or place is None:
            return False
        recalled = song.applied_to(self.settings, place.step, presets)
        return recalled.changed({"harmony": self.settings.text("harmony")}) != self.settings

    def step(self, name: str, detents: int) -> None:
        if name in TAKING_OVER:
            self.take_over()
        self.set(name, SETTINGS[name].kind.step(self.settings[name], detents))

    def set(self, name: str, value: Value) -> None:
        """Change one setting as a player would. A custom scale follows the key, and does not spoil other scales."""
        if name in TAKING_OVER:
            self.take_over()
        if value == self.settings[name]:
            return
        texts = {name: SETTINGS[name].kind.format(value)}
        is_custom = self.settings["scale"] == "custom"
        if name == "key" and is_custom:
            texts |= notes_moved(self.settings, texts["key"])
        elif name == "scale" and is_custom:
            self._last_custom = self.settings
            texts |= _NO_NOTE_EDITS
        elif name == "scale" and value == "custom" and self._last_custom and not has_note_edits(self.settings):
            texts |= notes_moved(self._last_custom, self.settings.text("key"))
        self.change(texts)

    def change(self, texts: dict[str, str]) -> None:
        self.state = replace(self.state, settings=self.settings.changed(texts))

    def take_over(self) -> None:
        """Stop following, in the key that was followed."""
        if self.settings["follow"] != "off":
            in_force = self.settings_in_force
            self._keep_drawn_scale()
            self.change({name: in_force.text(name) for name in SCALE_SETTINGS} | {"follow": "off"})
            self.followed = Followed()

    def keep_key(self, key: str, scale: str) -> None:
        self._keep_drawn_scale()
        self.change({"key": key, "scale": scale, "follow": "off"} | _NO_NOTE_EDITS)

    def listen_afresh(self) -> None:
        """The engine forgets what it has found, so the knobs' key applies again."""
        self.followed, self.follow_epoch = Followed(), self.follow_epoch + 1

    def take_up(self, state: PedalState) -> None:
        """From an import or a late partition, which may have moved the song or put another in its place."""
        self.state = state
        self._note_song(has_moved=False)

    def set_locked(self, locked: bool) -> None:
        self.state = replace(self.state, locked=locked)

    def load_preset(self, slot: int) -> None:
        """An empty slot changes nothing."""
        if preset := self.store.presets.get(slot):
            self._keep_drawn_scale()
            self.state = replace(self.state, settings=preset.applied_to(self.settings), preset_slot=slot)

    def go_to(self, place: Place | None) -> None:
        """Play that step. None leaves the set list, and an empty list is only chosen: the sound stays as it is."""
        left_step = self.song.steps[self.state.place.step] if self.song and self.state.place else None
        left, self.state = self.state.place, replace(self.state, place=place)
        self._note_song(has_moved=left is None or place is None or left.song != place.song)
        if place is None or (song := self.song) is None:
            return
        # Harmony that the singer turned off stays off, but one step's `off` must not silence the next one's voices.
        texts = {"talk": "off"} | ({"harmony": "on"} if left_step and left_step.texts.get("harmony") == "off" else {})
        self._keep_drawn_scale()
        self.change(texts)
        self.state = with_step_played(self.state, song, place.step, self.store.presets)

    def mark_place(self, place: Place | None) -> None:
        """For when the list has changed around the song that is playing. The sound stays as it is."""
        self.state = replace(self.state, place=place)
        self._song_played = self._song_now()

    def next_filled_slot(self) -> int | None:
        slots, current = self._walked_slots(), self.state.preset_slot
        return next((slot for slot in slots if current is None or slot > current), slots[0] if slots else None)

    def previous_filled_slot(self) -> int | None:
        slots, current = self._walked_slots()[::-1], self.state.preset_slot
        return next((slot for slot in slots if current is None or slot < current), slots[0] if slots else None)

    def _song_now(self) -> tuple[int, str] | None:
        return (self.state.place.set_list, self.song.name) if self.state.place and self.song else None

    def _note_song(self, has_moved: bool) -> None:
        """The key that was followed in one song would be wrong in the next."""
        before, self._song_played = self._song_played, self._song_now()
        if self._song_played and (has_moved or self._song_played != before):
            self.listen_afresh()

    def _keep_drawn_scale(self) -> None:
        """A preset or a song may bring a scale of its own."""
        if self.settings["scale"] == "custom":
            self._last_custom = self.settings

    def _walked_slots(self) -> list[int]:
        skips_factory = self.settings["step_through"] == "own"
        return [slot for slot, each in self.store.presets.items() if not (skips_factory and is_untouched(slot, each))]

    def save_preset(self, slot: int, name: str, with_scale: bool) -> None:
        held = self.store.presets.get(slot, Preset(name, {}))
        self.store.save_preset(slot, held.saved_again(name, self.settings, with_scale))
        self.state = replace(self.state, preset_slot=slot)

    def rename_preset(self, slot: int, name: str) -> None:
        if preset := self.store.presets.get(slot):  # another process may have emptied it meanwhile
            self.store.save_preset(slot, replace(preset, name=name))

    def reset_preset(self, slot: int) -> None:
        """The sound stays as it is."""
        self.store.reset_preset(slot)
        if slot == self.state.preset_slot and slot not in self.store.presets:
            self.state = replace(self.state, preset_slot=None)

    def factory_reset(self) -> None:
        self.store.factory_reset()
        self.state, self._last_custom = self.store.state, None


def has_note_edits(settings: Settings) -> bool:
    return any(settings[name] != "scale" for name in NOTE_SETTINGS)
