import io
import sys

import numpy as np
import pytest

from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.offline.plot import MAX_POINTS, PitchHistory, draw
from stomptune.offline.terminal import Progress


def trace(seconds, sung_hz=0, target_hz=0, corrected_hz=0):
    columns = np.broadcast_arrays(seconds, sung_hz, target_hz, corrected_hz)
    return np.rec.fromarrays(columns, names="seconds,sung_hz,target_hz,corrected_hz")


def test_an_hour_of_history_stays_small_and_even():
    history = PitchHistory()
    for rows in np.array_split(np.arange(1_200_000), 601):
        history.add(trace(rows))
    seconds = history.columns["seconds"]
    assert MAX_POINTS / 2 <= len(seconds) <= MAX_POINTS
    assert set(np.diff(seconds)) == {64}


def test_the_plot_shows_three_curves_over_the_scales_notes():
    history = PitchHistory()
    history.add(trace(np.arange(100) / 100, 432 * 2 ** (0.4 / 12), 432, 432 * 2 ** (0.1 / 12)))
    patch = build_patch(settings_from_arguments(None, ["key=F", "scale=major", "a4_hz=432"]))
    figure = draw(history, "take $\\1$ \udcff.wav", patch)
    figure.savefig(io.BytesIO())
    (axes,) = figure.axes
    curves = {line.get_label(): line.get_ydata()[0] for line in axes.lines[:3]}
    assert curves == pytest.approx({"sung": 69.4, "target": 69, "corrected": 69.1})
    assert [label.get_text() for label in axes.get_yticklabels()] == ["A4", "B♭4"]


@pytest.mark.parametrize(
    ("is_terminal", "total_seconds", "elapsed_seconds", "shown"),
    [(True, 300, 1, "25%  1:15 of 5:00"), (True, None, 1, "1:15"), (True, 300, 0.1, ""), (False, 300, 1, "")],
)
def test_only_a_long_job_on_a_terminal_shows_progress(
    capsys, monkeypatch, is_terminal, total_seconds, elapsed_seconds, shown
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    now = 0
    with Progress(total_seconds, clock=lambda: now) as progress:
        now = elapsed_seconds
        progress.show(75)
    errors = capsys.readouterr().err
    assert errors.endswith(f"{shown}\r\x1b[K") if shown else errors == ""
