"""Sounds drawn one above another, on one scale of time and level."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

from stomptune.drivers.audio.sound_card import Block

_WINDOW_FRAMES, _HOP_FRAMES = 2048, 256
_HIGHEST_HZ = 8000


def draw_spectrograms(path: Path, sounds: Mapping[str, Block], rate_hz: int) -> None:
    figure = Figure(figsize=(18, 3.6 * len(sounds)), layout="constrained")
    panels = figure.subplots(len(sounds), sharex=True, squeeze=False)[:, 0]
    for panel, (title, sound) in zip(panels, sounds.items(), strict=True):
        hertz, seconds, power = signal.spectrogram(
            sound, rate_hz, "hann", _WINDOW_FRAMES, _WINDOW_FRAMES - _HOP_FRAMES, scaling="spectrum"
        )
        shown = hertz <= _HIGHEST_HZ
        extent = (seconds[0], seconds[-1], 0, hertz[shown][-1])
        decibels = 10 * np.log10(power[shown] + 1e-20)
        image = panel.imshow(decibels, "magma", origin="lower", aspect="auto", extent=extent, vmin=-100, vmax=-15)
        panel.set(title=title, ylabel="Hz")
    panels[-1].set_xlabel("seconds")
    figure.colorbar(image, ax=panels, label="dBFS", aspect=50, pad=0.01)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
