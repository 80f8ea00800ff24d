"""Plays a sound through stomptune or a plug-in, in the same blocks."""

from typing import Protocol

import numpy as np

from benchmarks.measures import plug_ins
from stomptune.drivers.audio.sound_card import Block


class Processor(Protocol):
    def process(self, block: Block, out: Block) -> None: ...


def play(processor: Processor, sound: Block) -> Block:
    out = np.empty_like(sound)
    for start in range(0, len(sound), plug_ins.BLOCK_FRAMES):
        block = slice(start, start + plug_ins.BLOCK_FRAMES)
        processor.process(sound[block], out[block])
    return out
