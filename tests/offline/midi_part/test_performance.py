"""Which keys a file holds, and when."""

from types import SimpleNamespace

import numpy as np
import pytest

from stomptune.appliance.settings.values import Settings
from stomptune.offline.midi_part.part import MidiPart
from stomptune.offline.midi_part.performance import Performance
from testkit.midi_files import midi_bytes

ON, OFF = "903C64", "803C00"


class KeyShowingEngine:
    meters = SimpleNamespace(sung_note=0.0)

    def set_patch(self, patch):
        self.key = patch.key_notes[0]

    def process(self, block, out, right, guitar):
        out[:] = self.key


@pytest.fixture
def keys(tmp_path):
    def newest_key_at_each_tick(*tracks, offset_seconds=0.0, **settings):
        """A tick is half a second."""
        (tmp_path / "tune.mid").write_bytes(midi_bytes(*tracks, division=1))
        part, sound = MidiPart(tmp_path / "tune.mid", offset_seconds), np.zeros(300, np.float32)
        Performance(KeyShowingEngine(), 100, Settings().changed(settings), part).correct_in_place(sound)
        return sound[::50].tolist()

    return newest_key_at_each_tick


@pytest.mark.parametrize(
    ("track", "held"),
    [
        pytest.param(f"00{ON} 01{ON} 00{OFF} 01{ON} 00{OFF} 01{OFF}", "111000", id="on one tick"),
        pytest.param(f"00{ON} 01{ON} 01{OFF} 01{ON} 01{OFF} 01{OFF}", "111110", id="by longer"),
        pytest.param(f"00{ON} 013C64 003C00 013C00", "110000", id="by velocity 0"),
        pytest.param(f"00{ON} 00{ON} 01{OFF} 02{ON} 01{OFF}", "100100", id="a doubled note-on does not stick"),
        pytest.param(f"00{ON} 01{ON} 00{OFF} 01{OFF} 01{ON} 00{ON} 01{OFF}", "110100", id="nor spoil an overlap"),
        pytest.param(f"00{ON} 01{OFF} 02{OFF}", "100000", id="a stray note-off"),
        pytest.param(f"00{ON} 00{OFF} 01{ON} 01{OFF}", "010000", id="a note of no length"),
        pytest.param(f"00{ON} 01B07B00 01{ON} 01{OFF} 01{OFF}", "101000", id="All Notes Off"),
    ],
)
def test_repeated_notes_that_overlap_are_all_held(keys, track, held):
    assert keys(track) == [60 * int(digit) for digit in held]


def test_repeated_notes_may_be_on_two_tracks(keys):
    assert keys(f"02{ON} 02{OFF}", f"00{ON} 02{OFF}") == [60, 60, 60, 60, 0, 0]


def test_drums_count_only_when_their_channel_is_chosen(keys):
    band = f"00{ON} 02{OFF}", "01992464 02892400"
    assert keys(*band) == [60, 60, 0, 0, 0, 0]
    assert keys(*band, midi_channel="10") == [0, 36, 36, 0, 0, 0]


def test_channel_10_is_not_drums_in_an_mpe_zone(keys):
    assert keys("00B06500 00B06406 00B0060F 01994064 01894000") == [0, 64, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("offset_seconds", "held"), [(1, [0, 0, 0, 62, 62, 0]), (-1, [62, 0, 0, 0, 0, 0]), (-2, [0] * 6)]
)
def test_an_offset_moves_the_notes_and_keeps_what_came_before_the_start(keys, offset_seconds, held):
    assert keys(f"00E07F7F 01{ON} 02{OFF}", offset_seconds=offset_seconds) == held
