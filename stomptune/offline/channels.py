"""Makes one channel of a recording's several."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]

# The average's energy, as a share of what unrelated channels would give. Channels that agree give more than 1.
_CANCELLING_SHARE = 0.25  # also met when the inverted side is 6 dB down
_RECOVERED_SHARE = 0.75
# A block this quiet, outright or against the loudest so far, is a rest, and decides nothing.
_SILENT_POWER = 1e-8
_REST_SHARE = 1e-3
_FADE_FRAMES = 256


class Downmix:
    """The average, or the loudest channel alone for as long as the channels cancel, as with a miswired cable."""

    def __init__(self, channel_count: int, block_frames: int) -> None:
        self.first_lone_channel: int | None = None  # counted from 1; None if the channels never cancelled
        self._lone_index: int | None = None
        self._weights = np.full(channel_count, 1 / channel_count, np.float32)
        self._mono = np.empty(block_frames, np.float32)
        self._loudest_energy = 0.0
        self._has_begun = False

    def mix(self, frames: Samples) -> Samples:
        """Every result is the same buffer."""
        earlier_index = self._lone_index
        with np.errstate(over="ignore", invalid="ignore"):  # a float file may hold anything
            mono = self._average(frames)
            self._choose(frames, mono)
            fades = self._has_begun and self._lone_index != earlier_index
            faded = (mono if earlier_index is None else frames[:, earlier_index])[: _FADE_FRAMES * fades].copy()
            if self._lone_index is not None:
                mono[:] = frames[:, self._lone_index]
            if fades:
                mono[: len(faded)] += (faded - mono[: len(faded)]) * np.linspace(1, 0, len(faded))
        self._has_begun = True
        return mono

    def _average(self, frames: Samples) -> Samples:
        mono = self._mono[: len(frames)]
        if len(self._weights) == 2:  # quicker than the product, which pays for most of the check
            np.add(frames[:, 0], frames[:, 1], out=mono)
            mono *= 0.5
        else:
            np.dot(frames, self._weights, out=mono)
        return mono

    def _choose(self, frames: Samples, average: Samples) -> None:
        energy = float(np.vdot(frames, frames))
        if not max(_SILENT_POWER * frames.size, _REST_SHARE * self._loudest_energy) < energy < np.inf:
            return
        self._loudest_energy = max(self._loudest_energy, energy)
        share = float(np.vdot(average, average)) * len(self._weights) ** 2 / energy
        if share > _RECOVERED_SHARE:
            self._lone_index = None
        elif share < _CANCELLING_SHARE and self._lone_index is None:
            self._lone_index = int(np.argmax(np.einsum("ij,ij->j", frames, frames)))
            self.first_lone_channel = self.first_lone_channel or self._lone_index + 1
