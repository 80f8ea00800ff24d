"""The centre of the sung note: its mean over one cycle of a vibrato, or else its recent median.

A median steps from one note to the next, where a mean would ramp through the notes between.
"""

from typing import Annotated

from stomptune.dsp.jit.compiled import Doubles, inlined, kernel
from stomptune.dsp.tune.swing import Swing, follow_swing, is_vibrato

_CELL_SECONDS = 0.005
_CELLS = 64  # more than a cycle of the slowest vibrato
_MEDIAN_SECONDS = 0.18  # a usual cycle
_SMOOTHING_SECONDS = 0.012  # keeps a rough voice's jitter from counting as crests
# So far from the centre, for so many cells, is a new note.
_LEAP_SEMITONES = 1.65
_LEAP_CELLS = 2
_LEAP_WIDTHS = 0.8  # in a vibrato the limit follows its width, crest to trough
_LEAP_MARGIN_SEMITONES = 0.85
# A steady note stays this near its median. A slide leaves the median behind, and the more as the window fills.
_JITTER_SEMITONES = 0.07
_DRIFT_SEMITONES = 0.18
_STEADY_AFTER_SECONDS = 0.025


class Centre:
    is_following: bool
    note: float
    is_steady: bool  # a held note or a vibrato, and not a scoop, slide or step
    smooth_note: float
    cell_sum: float
    cell_hops: int
    cell_count: int
    note_cells: int  # since the last leap
    far_cells: int
    swing: Swing
    cells: Annotated[Doubles, _CELLS]
    ordered: Annotated[Doubles, _CELLS]


@kernel
def follow_centre(centre: Centre, sung_note: float, note_seconds: float, hop_seconds: float) -> None:
    if note_seconds == 0 or not centre.is_following:
        centre.is_following, centre.is_steady = True, False
        centre.note = centre.smooth_note = sung_note
        centre.cell_sum, centre.cell_hops, centre.note_cells, centre.far_cells = 0.0, 0, 0, 0
        centre.swing.count, centre.swing.direction = 0, 0.0
    centre.cell_sum += sung_note
    centre.cell_hops += 1
    cell_seconds = centre.cell_hops * hop_seconds
    if cell_seconds >= _CELL_SECONDS:
        _add_cell(centre, centre.cell_sum / centre.cell_hops, note_seconds, cell_seconds)
        centre.cell_sum, centre.cell_hops = 0.0, 0


@inlined
def has_vibrato(centre: Centre) -> bool:
    return bool(centre.is_following and is_vibrato(centre.swing))


@inlined
def _add_cell(centre: Centre, note: float, note_seconds: float, cell_seconds: float) -> None:
    centre.cells[centre.cell_count % _CELLS] = note
    centre.cell_count += 1
    centre.note_cells += 1
    centre.far_cells = centre.far_cells + 1 if abs(note - centre.note) > _leap_semitones(centre.swing) else 0
    if centre.far_cells >= _LEAP_CELLS:
        centre.note_cells, centre.far_cells, centre.swing.count = 1, 0, 0
    centre.smooth_note += (note - centre.smooth_note) * cell_seconds / _SMOOTHING_SECONDS
    follow_swing(centre.swing, centre.smooth_note, note_seconds)
    if is_vibrato(centre.swing):
        cycle_cells = min(round(centre.swing.cycle_seconds / cell_seconds), _CELLS)
        centre.note, centre.is_steady = _mean(centre, cycle_cells), True
        centre.note_cells = max(centre.note_cells, cycle_cells)  # what looked like leaps were its first swings
    else:
        count = min(centre.note_cells, round(_MEDIAN_SECONDS / cell_seconds))
        centre.note, seconds = _median(centre, count), count * cell_seconds
        limit = _JITTER_SEMITONES + _DRIFT_SEMITONES * seconds / _MEDIAN_SECONDS
        centre.is_steady = seconds >= _STEADY_AFTER_SECONDS and abs(note - centre.note) < limit


@inlined
def _leap_semitones(swing: Swing) -> float:
    if is_vibrato(swing):
        return _LEAP_WIDTHS * swing.width_semitones + _LEAP_MARGIN_SEMITONES
    # After one swing, the centre may still be at a crest.
    return max(_LEAP_SEMITONES, swing.count * (swing.width_semitones + _LEAP_MARGIN_SEMITONES))


@inlined
def _mean(centre: Centre, count: int) -> float:
    total = 0.0
    for age in range(count):
        total += centre.cells[(centre.cell_count - 1 - age) % _CELLS]
    return total / count


@inlined
def _median(centre: Centre, count: int) -> float:
    """By insertion, since numba's sorts allocate."""
    for age in range(count):
        note, place = centre.cells[(centre.cell_count - 1 - age) % _CELLS], age
        while place > 0 and centre.ordered[place - 1] > note:
            centre.ordered[place] = centre.ordered[place - 1]
            place -= 1
        centre.ordered[place] = note
    return float(centre.ordered[count // 2])
