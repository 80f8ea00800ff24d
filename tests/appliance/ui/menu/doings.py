"""What the tests of the set list pages do and look at."""

from contextlib import closing

from stomptune.appliance.storage.store import open_store

RIVER_ROW = "2  Down by the River"


def friday(player, *labels):
    return player.menu("Set lists", "1  Friday", *labels)


def step(player, row, *labels):
    return friday(player, RIVER_ROW, "Steps", row, *labels)


def home(player):
    return player.push(seconds=2)


def songs(player, slot=0):
    return player.stored().set_lists[slot].songs


def names(rows):
    return [each.name for each in rows]


def highlighted(player):
    return player.screen.rows[player.screen.selected].label


def said(player):
    return " ".join(player.screen.lines)


def imported(player, change):
    """Another process changes the store, and the pedal notices."""
    with closing(player.stored()) as other:
        change(other)
    assert open_store(player.folder).fault is None
    return player.wait(3).wait(3)
