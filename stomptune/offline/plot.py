"""The picture of sung, target and corrected pitch over the scale's notes."""

import io
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from stomptune.dsp.patch import NOTE_LEFT_ALONE, NOTE_REMOVED, Patch
from stomptune.offline.output_file import output_error, output_file
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import STANDARD_STREAM

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Values = NDArray[np.float64]

MAX_POINTS = 20000  # about ten to a pixel
_ENDINGS = (".png", ".svg", ".pdf")
_SHARP_NAMES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
_FLAT_NAMES = ("C", "D♭", "D", "E♭", "E", "F", "G♭", "G", "A♭", "A", "B♭", "B")
_MAX_LABELS = 40
_LEAP_SEMITONES = 3
_CURVES: dict[str, dict[str, Any]] = {
    "sung_hz": {"label": "sung", "color": "#d55e00", "linewidth": 1.1, "zorder": 3},
    "target_hz": {"label": "target", "color": "#a9dcc8", "linewidth": 7, "zorder": 2, "solid_capstyle": "butt"},
    "corrected_hz": {"label": "corrected", "color": "#0b4f9e", "linewidth": 1.3, "zorder": 4},
}


class PitchHistory:
    """Every nth row of the engine's trace. n doubles as needed, so memory does not grow with length."""

    def __init__(self) -> None:
        self.columns: dict[str, Values] = {name: np.empty(0) for name in ("seconds", *_CURVES)}
        self._stride = 1
        self._rows_seen = 0

    def add(self, trace: NDArray[np.void]) -> None:
        kept = trace[-self._rows_seen % self._stride :: self._stride]
        self._rows_seen += len(trace)
        self.columns = {name: np.concatenate([values, kept[name]]) for name, values in self.columns.items()}
        while len(self.columns["seconds"]) > MAX_POINTS:
            self.columns = {name: values[::2] for name, values in self.columns.items()}
            self._stride *= 2


def _notes(hertz: Values, a4_hz: float) -> Values:
    """Fractional MIDI notes, and NaN (a gap in the line) where there is no pitch."""
    return np.asarray(69 + 12 * np.log2(np.where(hertz > 0, hertz, np.nan) / a4_hz))


def _note_names(patch: Patch) -> tuple[str, ...]:
    """Flats where they give the scale's notes more distinct letters, as in F major."""
    in_scale = [index for index, role in enumerate(patch.note_roles) if role != NOTE_REMOVED]
    return max(_SHARP_NAMES, _FLAT_NAMES, key=lambda names: len({names[index][0] for index in in_scale}))


def _draw_scale(axes: "Axes", notes: Values, patch: Patch) -> None:
    pitched = notes[np.isfinite(notes)]
    if len(pitched):
        low, high = np.percentile(pitched, [0.5, 99.5])  # a stray octave must not flatten the rest
    else:
        low, high = 57, 69
        axes.text(0.5, 0.5, "No pitch found", transform=axes.transAxes, ha="center", backgroundcolor="white")
    shown = range(math.floor(low) - 1, math.ceil(high) + 2)
    in_scale = [note for note in shown if patch.note_roles[note % 12] != NOTE_REMOVED]
    for note in in_scale:
        style = ":" if patch.note_roles[note % 12] == NOTE_LEFT_ALONE else "-"
        axes.axhline(note, color="0.8", linewidth=0.7, linestyle=style, zorder=1)
    labelled = in_scale or list(shown)
    labelled = labelled[:: math.ceil(len(labelled) / _MAX_LABELS)]
    names = _note_names(patch)
    axes.set_yticks(labelled, [f"{names[note % 12]}{note // 12 - 1}" for note in labelled])
    axes.set_ylim(shown[0] - 0.5, shown[-1] + 0.5)


def draw(history: PitchHistory, title: str, patch: Patch) -> "Figure":
    from matplotlib.figure import Figure  # takes half a second, which only --plot should pay

    figure = Figure(figsize=(14, 6.5), dpi=120, layout="constrained")
    axes = figure.subplots()
    seconds = history.columns["seconds"]
    curves = {name: _notes(history.columns[name], patch.a4_hz) for name in _CURVES}
    for name, notes in curves.items():
        # No voice passes through a leap, and a target passes through nothing, so the line is broken there.
        limit_semitones = 0.5 if name == "target_hz" else _LEAP_SEMITONES
        breaks = np.flatnonzero(np.abs(np.diff(notes)) > limit_semitones) + 1
        axes.plot(np.insert(seconds, breaks, np.nan), np.insert(notes, breaks, np.nan), **_CURVES[name])
    _draw_scale(axes, np.concatenate(list(curves.values())), patch)
    axes.set_xlim(0, seconds.max(initial=0.01))
    axes.set_xlabel("Time (s)")
    axes.set_ylabel(f"Notes of the scale (A4 = {patch.a4_hz:g} Hz)")
    axes.set_title(os.fsencode(title).decode(errors="replace"), loc="left", parse_math=False)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderaxespad=0)
    return figure


@contextmanager
def pitch_plot(path: Path, title: str, patch: Patch) -> Iterator[PitchHistory]:
    """Checks `path` at once, and draws the history into it at the end."""
    ending = ".png" if path == STANDARD_STREAM else path.suffix.lower()
    if ending not in _ENDINGS:
        raise UserError(f"cannot tell a picture format from the name {path}; end it in {' or '.join(_ENDINGS)}")
    with output_file(path) as file:
        history = PitchHistory()
        yield history
        picture = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a file name in a script that the font lacks
            draw(history, title, patch).savefig(picture, format=ending[1:])
        try:
            with open(file.fileno(), "wb", closefd=False) as buffered:  # retries short writes
                buffered.write(picture.getvalue())
        except OSError as error:
            raise output_error(path, error) from None
