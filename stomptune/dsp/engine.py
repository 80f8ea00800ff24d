"""The one engine behind every command."""

import ctypes
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from stomptune.dsp.blocks.history import HIGHEST_HZ, HIGHEST_RATE_HZ, LOWEST_HZ, LOWEST_RATE_HZ
from stomptune.dsp.chain import Chain, run_chain, set_up_chain
from stomptune.dsp.jit.compiled import Floats, allocate
from stomptune.dsp.methods import DETECTORS, SHIFTER_PSOLA, SHIFTERS
from stomptune.dsp.patch import (
    FOLLOW_GUITAR,
    FOLLOW_KEYBOARD,
    FOLLOW_VOICE,
    GUARD_AUTO,
    NOTE_TUNED,
    VOICE_AT_INTERVAL,
    EffectsPatch,
    Meters,
    Patch,
)
from stomptune.dsp.trace import take_rows

_NO_CHANNEL = np.zeros(0, np.float32)
_EVERY_EFFECT = EffectsPatch(*[0.5] * len(EffectsPatch._fields_))
_EVERY_EFFECT.gate_rms, _EVERY_EFFECT.low_cut_hz, _EVERY_EFFECT.reverb_predelay_seconds = 0.01, 80, 0.01


class Engine:
    """Causal, the same for any block size, and allocates only here and in `warm_up`. It starts in bypass."""

    def __init__(self, rate_hz: int) -> None:
        if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
            raise ValueError(f"the rate is {rate_hz} Hz; it must be {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz")
        self.rate_hz = rate_hz
        records = allocate(Chain)
        self._chain = cast(Chain, records[0])
        self._chains: Any = records.view(np.ndarray)  # numba recognises a plain array quickest
        self._patch, self._steered = (Patch.from_buffer(self._bytes_of(field)) for field in ("asked", "patch"))
        self._is_steered = ctypes.c_bool.from_buffer(self._bytes_of("listener", "is_steered"))
        self._wants_effects = ctypes.c_bool.from_buffer(self._bytes_of("channel", "is_wanted"))
        self._effect_bytes = memoryview(self._bytes_of("asked", "effects")[: ctypes.sizeof(EffectsPatch)])
        self.meters = Meters.from_buffer(self._bytes_of("meters"))
        self._reset(Patch(a4_hz=440, eps=0.35, lowest_hz=LOWEST_HZ, highest_hz=HIGHEST_HZ))
        self.process(np.zeros(0, np.float32), np.zeros(0, np.float32))  # compiles, or loads the cache

    def set_patch(self, patch: Patch) -> None:
        DETECTORS.check(patch.detector)
        SHIFTERS.check(patch.shifter)
        ctypes.memmove(ctypes.byref(self._patch), ctypes.byref(patch), ctypes.sizeof(Patch))
        # The rings are sized for this range, and compiled code checks no bounds.
        self._patch.lowest_hz = max(LOWEST_HZ, patch.lowest_hz)
        self._patch.highest_hz = min(HIGHEST_HZ, patch.highest_hz)
        ctypes.memmove(ctypes.byref(self._steered), ctypes.byref(self._patch), ctypes.sizeof(Patch))
        self._wants_effects.value = any(self._effect_bytes)
        self._is_steered.value = False

    def process(self, block: Floats, out: Floats, right: Floats | None = None, guitar: Floats | None = None) -> None:
        """All are contiguous float32 of one length, and `out` may be `block`. NaN and infinity count as 0.

        With `right`, `out` is the left channel. Without it the output is mono, and no voice is panned.
        `guitar` is the second input, which is only read, and is silent if left out.
        """
        frames = len(block)
        if len(out) != frames or (right is not None and len(right) != frames):
            raise ValueError(f"an output has other than the input's {frames} frames")
        if guitar is not None and len(guitar) != frames:
            raise ValueError(f"the guitar has other than the input's {frames} frames")
        run_chain(
            self._chains, block, out, _NO_CHANNEL if right is None else right, _NO_CHANNEL if guitar is None else guitar
        )

    def take_trace(self, final: bool = False) -> NDArray[Any]:
        """New rows of `seconds`, `sung_hz`, `target_hz` and `corrected_hz`. The last 9 s or so are kept."""
        return take_rows(self._chain.pitch_trace, self._chain.history, final)

    def warm_up(self) -> None:
        """Touch all the code and memory that a show will use, then start afresh with the same patch."""
        patch = Patch.from_buffer_copy(self._patch)
        seconds = np.arange(self.rate_hz // 4) / self.rate_hz
        glide = 0.3 * np.sin(2 * np.pi * 200 * seconds * (1 + 2 * seconds)) * (seconds < 0.2)
        for turn in range(max(len(DETECTORS.names), len(SHIFTERS.names))):
            busy = Patch.from_buffer_copy(patch)
            busy.amount, busy.vibrato_cents, busy.vibrato_delay_seconds, busy.key_count = 1, 20, 0, turn % 2
            busy.key_notes[0], busy.note_roles[0] = 60, NOTE_TUNED
            busy.detector, busy.shifter = turn % len(DETECTORS.names), turn % len(SHIFTERS.names)
            busy.guard = GUARD_AUTO
            busy.targets_centre = busy.shapes_vibrato = turn % 2
            busy.voices[0].rule = VOICE_AT_INTERVAL
            busy.double_gain, busy.voices[0].formant_semitones = 0.5, 2
            busy.formant_semitones, busy.transpose_semitones = 0, 2 * (busy.shifter == SHIFTER_PSOLA)
            busy.first_note_hz, busy.first_note_gain = 220, 0.1
            busy.follows, busy.passes_guitar = FOLLOW_GUITAR | FOLLOW_KEYBOARD | FOLLOW_VOICE, True
            busy.accompaniment[60] = busy.accompaniment[64] = busy.accompaniment[67] = turn % 2
            busy.effects = _EVERY_EFFECT
            self.set_patch(busy)
            block = glide.astype(np.float32)
            self.process(block, block, np.empty_like(block), block.copy())
        self._reset(patch)

    def _reset(self, patch: Patch) -> None:
        self._chains.view(np.uint8)[:] = 0
        set_up_chain(self._chain, self.rate_hz)
        self.set_patch(patch)

    def _bytes_of(self, *fields: str) -> Any:
        """From the start of a field, or of a field within it."""
        layout, start = self._chains.dtype, 0
        for field in fields:
            layout, start = layout.fields[field][0], start + layout.fields[field][1]
        return self._chains.view(np.uint8)[start:]
