"""Walks the chosen set list."""

import math

from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.views import Notice

SLIP_SECONDS = 5.0  # `previous` this soon after leaving a song mends one tap too many


class Show:
    def __init__(self, editor: StateEditor) -> None:
        self._editor = editor
        self._entered_song_seconds = -math.inf

    def move(self, action: str, seconds: float) -> Notice | None:
        """One of MOVES. The notice says why nothing changed."""
        place, set_list = self._editor.state.place, self._editor.set_list
        if place is None or set_list is None or not set_list.songs:
            return Notice("This set list has", "No songs")
        songs = set_list.songs
        if self._editor.song is None:  # an import shortened the list just as the last step was taken
            self._editor.go_to(place._replace(song=min(place.song, len(songs) - 1), step=0))
            return None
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
