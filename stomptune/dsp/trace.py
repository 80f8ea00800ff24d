"""A record of the sung, target and corrected pitch on an even grid of times, for `track` and plots."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import Floats, inlined, kernel

ROW = np.dtype([("seconds", float), ("sung_hz", float), ("target_hz", float), ("corrected_hz", float)])
_CELLS = 4096
_LONGEST_CELL_SECONDS = 0.0045
_OLDEST_ESTIMATE_SECONDS = 0.06  # no estimate is for a time longer ago than this


class Trace:
    cell_samples: int
    next_cell: int
    taken_cells: int
    sung_notes: Annotated[Floats, _CELLS]  # at A4 = 440 Hz; NaN for none
    target_notes: Annotated[Floats, _CELLS]
    corrected_notes: Annotated[Floats, _CELLS]


def set_up_trace(trace: Trace, history: History) -> None:
    trace.cell_samples = history.hop_samples * 2 ** int(
        math.log2(_LONGEST_CELL_SECONDS * history.rate_hz / history.hop_samples)
    )


@inlined
def cell_at(trace: Trace, history: History, age_samples: float) -> int:
    """The last cell at or before the hop that was `age_samples` ago."""
    return max(0, int((history.count - age_samples + history.hop_samples / 2) / trace.cell_samples))


@kernel
def record(trace: Trace, last: int, sung: float, target: float, corrected: float) -> None:
    """Write the cells up to `last`. A low note's first estimate rewrites a few."""
    for cell in range(min(last, trace.next_cell), last + 1):
        slot = cell % _CELLS
        trace.sung_notes[slot], trace.target_notes[slot], trace.corrected_notes[slot] = sung, target, corrected
    trace.next_cell = last + 1


def take_rows(trace: Trace, history: History, final: bool) -> NDArray[Any]:
    """The rows not yet taken that can no longer change, or with `final` all of them up to the present."""
    horizon_samples = history.count - (0 if final else _OLDEST_ESTIMATE_SECONDS * history.rate_hz)
    end = max(trace.taken_cells, math.ceil(horizon_samples / trace.cell_samples))
    cells = np.arange(max(trace.taken_cells, trace.next_cell - _CELLS), end)
    trace.taken_cells = end
    rows = np.zeros(len(cells), ROW)
    rows["seconds"] = cells * trace.cell_samples / history.rate_hz
    if trace.next_cell:
        slots = np.minimum(cells, trace.next_cell - 1) % _CELLS
        columns = trace.sung_notes, trace.target_notes, trace.corrected_notes
        for name, notes in zip(("sung_hz", "target_hz", "corrected_hz"), columns, strict=True):
            rows[name] = np.nan_to_num(440 * np.exp2((notes[slots].astype(float) - 69) / 12))
    return rows
