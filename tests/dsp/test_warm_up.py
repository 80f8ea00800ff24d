"""The warm-up runs everything that a show can reach, so that none of it is first paged in on stage."""

import numpy as np
import pytest

from stomptune.appliance.daemon.audio import audio_process
from stomptune.dsp.engine import Engine
from stomptune.dsp.methods import DETECTORS, SHIFTERS
from testkit.vowels import RATE, engine_with, held, sing, through

BLOCK_FRAMES = 64


def work_in_last_block(engine, is_stereo):
    """Read from the engine's state, since a method that is chosen but hears no note runs little of its code."""
    chain, patch, meters = engine._chain, engine._patch, engine.meters
    if not meters.sung_note:
        return {"no pitch"}
    is_shifting = meters.shift_semitones != 0 and chain.lead.shares[chain.lead.shifter] == 1
    work = {
        DETECTORS.names[chain.detectors.chosen]: True,
        SHIFTERS.names[chain.lead.shifter]: is_shifting,
        "keys" if patch.key_count else "scale": meters.target_note,
        "centre": patch.targets_centre,
        "shaped vibrato": patch.shapes_vibrato,
        "added vibrato": patch.vibrato_cents,
        "voice": any(meters.voice_notes),
        "stereo": is_stereo,
    }
    return {name for name, is_done in work.items() if is_done}


@pytest.fixture
def work_done(monkeypatch):
    done, process = set(), Engine.process

    def process_and_watch(engine, block, out, right=None, guitar=None):
        for start in range(0, len(block), BLOCK_FRAMES):
            part = slice(start, start + BLOCK_FRAMES)
            process(engine, block[part], out[part], *(None if each is None else each[part] for each in (right, guitar)))
            done.update(work_in_last_block(engine, right is not None))

    monkeypatch.setattr(Engine, "process", process_and_watch)
    return done


EVERYTHING = {*DETECTORS.names, *SHIFTERS.names}
EVERYTHING |= {"no pitch", "keys", "scale", "centre", "shaped vibrato", "added vibrato", "voice", "stereo"}


@pytest.mark.parametrize("rate_hz", [44100, 48000, 96000])
def test_a_warm_up_puts_every_method_to_work(work_done, rate_hz):
    engine_with(rate_hz).warm_up()
    assert work_done == EVERYTHING


def test_the_audio_process_warms_up_its_unpatched_engine(work_done):
    audio_process._warm_engine.__wrapped__(RATE)
    assert work_done == EVERYTHING


def test_a_warm_up_leaves_no_trace():
    sound, warmed = sing(held(57.3, 0.2)), engine_with()
    warmed.warm_up()
    np.testing.assert_array_equal(through(warmed, sound), through(engine_with(), sound))
