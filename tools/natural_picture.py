"""Draws the picture in docs/player/natural.md: `python -m tools.natural_picture`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments

_PATH = Path(__file__).resolve().parents[1] / "docs" / "pictures" / "natural.png"
_RATE_HZ = 44100
_PANELS = (
    ("The default settings", None, []),
    ("--preset natural", "natural", []),
    ("--preset natural --set vibrato_keep=30", "natural", ["vibrato_keep=30"]),
)
_LINES = (("sung", "0.6", 1.2), ("target", "tab:orange", 1.2), ("corrected", "tab:blue", 1.6))


def draw() -> None:
    """A scoop to a sharp A that grows a wide vibrato, then a slide to a flat C."""
    seconds = np.arange(3 * _RATE_HZ) / _RATE_HZ
    notes = np.interp(seconds, (0, 0.15, 1.9, 2.3), (55.5, 57.3, 57.3, 59.7))
    notes += np.interp(seconds, (0.4, 0.7, 1.8, 1.9), (0, 0.7, 0.7, 0)) * np.sin(2 * np.pi * 6 * seconds)
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((notes - 69) / 12)) / _RATE_HZ
    sound = np.sum([0.1 / harmonic * np.sin(harmonic * phase) for harmonic in range(1, 9)], axis=0).astype(np.float32)
    figure = Figure(figsize=(9, 7), layout="constrained")
    panels = figure.subplots(len(_PANELS), sharex=True, squeeze=False)[:, 0]
    for panel, (title, preset, assignments) in zip(panels, _PANELS, strict=True):
        engine = load_engine(_RATE_HZ)
        engine.set_patch(build_patch(settings_from_arguments(preset, assignments, presets={})))
        engine.process(sound, np.empty_like(sound))
        rows = engine.take_trace(final=True)
        rows = rows[rows["sung_hz"] > 0]
        for name, colour, width in _LINES:
            panel.plot(rows["seconds"], 69 + 12 * np.log2(rows[f"{name}_hz"] / 440), colour, lw=width, label=name)
        panel.set_yticks(range(55, 61), ("G", "G♯", "A", "A♯", "B", "C"))
        panel.set_title(title, loc="left")
        panel.grid(axis="y", alpha=0.3)
    panels[0].legend(loc="lower right", ncols=len(_LINES))
    panels[-1].set_xlabel("seconds")
    figure.savefig(_PATH, dpi=100)


def main() -> None:
    draw()
    print(f"Wrote {_PATH}")


if __name__ == "__main__":
    main()
