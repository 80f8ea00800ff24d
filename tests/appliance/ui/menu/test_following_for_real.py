"""The controller and the real engine together, as the two processes join them."""

import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.drivers.panel.interface import Switch
from stomptune.offline import singer
from testkit.guitar import RATE, strummed

TICK_FRAMES = RATE // 25


@pytest.fixture
def play(player):
    engine, taken = load_engine(RATE), []

    def play(seconds=0.2, voice=(), guitar=()):
        """Returns the note that the voice was last tuned to."""
        inputs = np.zeros((2, max(round(seconds * RATE), len(voice), len(guitar))), np.float32)
        inputs[0, : len(voice)], inputs[1, : len(guitar)] = voice, guitar
        target_note = 0
        for start in range(0, inputs.shape[1], TICK_FRAMES):
            if len(player.patches) > len(taken):
                taken[:] = player.patches
                engine.set_patch(taken[-1])
            sung, strum = inputs[:, start : start + TICK_FRAMES]
            engine.process(sung, sung, guitar=strum)
            player.status.meters = engine.meters
            target_note = engine.meters.target_note or target_note
            player.wait(len(sung) / RATE)
        return target_note

    return play


def held(note):
    return (0.3 * np.sin(2 * np.pi * 440 * 2 ** ((note - 69) / 12) * np.arange(RATE // 2) / RATE)).astype(np.float32)


def play_keys(player, play, *chords):
    for chord in chords:
        for velocity, seconds in ((90, 1.5), (0, 0.04)):
            for note in chord:
                player.midi(f"90 {note:02x} {velocity:02x}")
            play(seconds)


def test_find_my_key_hears_a_guitar_and_then_a_keyboard_in_another_key(player, play):
    player.menu("Find my key")
    play(guitar=strummed("D:maj G:maj A:maj D:maj", 1.5))
    player.push(Switch.LEFT)
    assert [player.settings[name] for name in ("key", "scale", "follow", "correction")] == ["D", "major", "off", "on"]
    assert play(voice=held(65.2)) == 66
    player.menu("Find my key")
    play(0.5)
    assert not player.screen.key
    play_keys(player, play, (48, 63, 67), (53, 60, 68), (55, 59, 62), (48, 63, 67))
    assert [player.push().settings[name] for name in ("key", "scale")] == ["C", "minor"]


def test_find_my_key_hears_a_singer_and_a_cancel_leaves_no_trace(player, play):
    tune = [note._replace(midi_note=note.midi_note and note.midi_note + 2, cents_off=15) for note in singer.TUNE]
    player.menu("Find my key")
    play(voice=singer.sing(RATE, tune))
    assert (player.screen.key, player.screen.scale) == ("D", "major")
    player.push(Switch.KNOB3).push(Switch.KNOB3)
    assert (play(voice=held(63.2)), player.screen.scale) == (63, "chromatic")


def test_a_knob_takes_over_from_the_followed_key(player, play):
    player.set(follow="guitar")
    play(guitar=strummed("A:maj D:maj E:maj A:maj", 1.5))
    assert (player.screen.key, player.screen.follow.chord, play(voice=held(60.2))) == ("A", "A", 61)
    player.turn(1, 1)
    play(guitar=strummed("E:maj A:maj", 1.5))
    assert (player.screen.key, player.screen.follow, play(voice=held(61.2))) == ("B♭", None, 62)
    player.set(follow="guitar")
    play()
    assert (player.screen.key, player.screen.follow.has_key) == ("B♭", False)
