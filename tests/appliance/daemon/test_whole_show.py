"""A show of three songs on the real daemon, by footswitch alone."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest

from stomptune.appliance.settings.set_lists import Place
from stomptune.appliance.storage.store import PedalState, open_store
from stomptune.appliance.ui.screens.draw import draw
from stomptune.appliance.ui.views import Home, Notice, SongCard, Tuner, View
from testkit.faked_pedal import FakedPedal
from testkit.rigs import wait_until
from testkit.show import THREE_SONGS
from testkit.vowels import RATE, clicks, hertz, sing

pytest.importorskip("gpiod", reason="install the pedal extra")

SUNG = 69 + 12 * np.log2(282 / 440)  # a sharp C♯. Whole cycles fit in a second, so its loop has no seam
ABOVE_TUNER = (0, 0, 128, 46)

VERSE = Home("C", "major", "40 ms", "1/2 verse", song=SongCard("Daylight", "1/3", "96 bpm", "Slow train home"))
CHORUS = replace(VERSE, preset="2/2 chorus", voices=(0,), tuner=Tuner(voice_notes=("F4",)))
SECOND_SONG = Home("E", "major", "0 ms", "1/3 verse", song=SongCard("Slow train home", "2/3", "72 bpm", "Encore"))
BRIDGE = replace(SECOND_SONG, preset="2/3 bridge")
KEY_CHANGE = replace(SECOND_SONG, key="F", preset="3/3 last chorus")
ENCORE = Home("F", "minor pentatonic", "0 ms", "hard", song=SongCard("Encore", "3/3"))


def notes_in(sound):
    """The spectrum's peaks below the second harmonics."""
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 16 * RATE))[: round(16 * hertz(70))]
    middle = spectrum[1:-1]
    peaks = 1 + np.flatnonzero((middle > spectrum[:-2]) & (middle > spectrum[2:]) & (middle > 0.2 * middle.max()))
    return list(69 + 12 * np.log2(peaks / 16 / 440))


def see(pedal, screen):
    wanted = draw(View(screen)).crop(ABOVE_TUNER).tobytes()
    wait_until(lambda: pedal.picture().crop(ABOVE_TUNER).tobytes() == wanted, f"the display to show {screen}")


def expect(pedal, screen, *notes):
    wait_until(lambda: pedal.do("is_still"), "the foot to lift")  # half a gesture can look like another
    see(pedal, screen)
    _, played = pedal.listen(RATE // 3, pedal.frames + RATE // 4)
    assert notes_in(played) == pytest.approx(notes, abs=0.03)


def assert_no_click(pedal):
    assert clicks(*pedal.listen(pedal.frames - RATE // 10, first=RATE // 10)) == 0


def test_three_songs_by_foot_through_a_power_cut(tmp_path):
    voice = sing(np.full(3 * RATE, SUNG))[RATE : 2 * RATE]
    with contextlib.closing(open_store(tmp_path / "state")) as store:
        store.save_set_list(0, THREE_SONGS)
        settings = THREE_SONGS.songs[0].applied_to(store.state.settings, 0, store.presets)
        store.remember(PedalState(settings, THREE_SONGS.songs[0].slot_at(0), place=Place(0)))

    with contextlib.closing(FakedPedal(tmp_path, voice)) as pedal:
        expect(pedal, VERSE, 62)
        pedal.do("tap", "RIGHT")
        expect(pedal, CHORUS, 62, 65)
        pedal.do("stomp_both", 0.8)
        expect(pedal, replace(CHORUS, talking=True), SUNG)
        pedal.do("stomp_both", 0.8)
        expect(pedal, CHORUS, 62, 65)
        pedal.do("stomp_both", 0.8)
        expect(pedal, replace(CHORUS, talking=True), SUNG)
        pedal.do("tap", "RIGHT")
        expect(pedal, SECOND_SONG, 61)
        pedal.do("tap", "RIGHT")
        expect(pedal, BRIDGE, 61)
        wait_until(lambda: open_store(tmp_path / "state").state.place == Place(0, 1, 1), "the save")
        assert_no_click(pedal)
        pedal.cut_power()

    with contextlib.closing(FakedPedal(tmp_path, voice)) as pedal:
        expect(pedal, BRIDGE, 61)
        pedal.do("stomp_both", 0.1)
        expect(pedal, SECOND_SONG, 61)
        pedal.do("stomp_both", 0.1)  # one song back
        expect(pedal, VERSE, 62)
        for screen, *notes in ((CHORUS, 62, 65), (SECOND_SONG, 61), (BRIDGE, 61), (KEY_CHANGE, 62), (ENCORE, 60)):
            pedal.do("tap", "RIGHT")
            expect(pedal, screen, *notes)
        pedal.do("tap", "RIGHT")
        expect(pedal, replace(ENCORE, notice=Notice("Friday", "End of set")), 60)
        assert_no_click(pedal)
    assert pedal.totals()[1] == 0
