"""Walks the chosen set list, and keeps the place when the list changes under it."""

import math
from collections.abc import Sequence

from stomptune.appliance.settings.set_lists import Place, SetList, Song
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.views import Notice

SLIP_SECONDS = 5.0  # `previous` this soon after leaving a song mends one tap too many


class Show:
    def __init__(self, editor: StateEditor) -> None:
        self._editor = editor
        self._entered_song_seconds = -math.inf
        self._seen: tuple[Place | None, SetList | None] = (editor.state.place, editor.set_list)

    def move(self, action: str, seconds: float) -> Notice | None:
        """One of MOVES. The notice says why nothing changed."""
        self.keep_place()
        place, set_list = self._editor.state.place, self._editor.set_list
        if place is None or set_list is None or not set_list.songs:
            return Notice("This set list has", "No songs")
        songs = set_list.songs
        if action == "next" and place.step + 1 < len(songs[place.song].steps):
            goal = place._replace(step=place.step + 1)
        elif action == "previous" and place.step > 0:
            goal = place._replace(step=place.step - 1)
        elif action in ("next", "next_song"):
            goal = place._replace(song=place.song + 1, step=0)
        elif action == "previous" and seconds - self._entered_song_seconds <= SLIP_SECONDS:
            goal = place._replace(song=place.song - 1, step=len(songs[place.song - 1].steps) - 1)
        else:
            goal = place._replace(song=place.song - 1 if place.song or not place.step else 0, step=0)
        if not 0 <= goal.song < len(songs):
            return Notice(set_list.name, "Start of set" if goal.song < 0 else "End of set")
        if goal.song != place.song:
            self._entered_song_seconds = seconds if action == "next" else -math.inf
        self._editor.go_to(goal)
        return None

    def keep_place(self) -> bool:
        """After an import, the song that is playing may be elsewhere in the list, or gone. Says if the place moved."""
        place, set_list = self._editor.state.place, self._editor.set_list
        (seen_place, seen_list), songs = self._seen, set_list.songs if set_list else ()
        if place and songs:
            index = place.song
            if place == seen_place and seen_list and seen_list is not set_list and index < len(seen_list.songs):
                index = _index_now(seen_list.songs, songs, index)
            index = min(index, len(songs) - 1)
            if (found := Place(place.set_list, index, min(place.step, len(songs[index].steps) - 1))) != place:
                self._editor.mark_place(found)
        self._seen = (self._editor.state.place, set_list)
        return self._editor.state.place != place


def _index_now(before: Sequence[Song], after: Sequence[Song], index: int) -> int:
    """Of the nearest song with the same name. If the list differs only there, the song was renamed or removed."""
    old_names, names = ([song.name for song in songs] for songs in (before, after))
    name = old_names.pop(index)
    if old_names in (names, names[:index] + names[index + 1 :]):
        return index
    return min((at for at, each in enumerate(names) if each == name), key=lambda at: abs(at - index), default=index)
