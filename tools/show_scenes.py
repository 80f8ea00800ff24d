"""The screens of the menu for set lists, each reached by playing. `tools.screen_gallery` draws them."""

from stomptune.appliance.settings.set_lists import LIST_COUNT, MOST_SONGS, SetList, Song, Step
from stomptune.appliance.ui.controller import Controller
from stomptune.drivers.panel.interface import Switch

RIVER = Song(
    "Down by the River",
    {"key": "E", "scale": "major", "tempo_bpm": "96"},
    (Step("verse", 1, {"harmony": "off"}), Step("chorus", 8, {"harmony": "on"}), Step("last chorus", 8, {"key": "F#"})),
)
FRIDAY = SetList(
    "Friday",
    (
        Song("Open Road", {"key": "G", "scale": "major"}, (Step(slot=1),)),
        RIVER,
        Song("Night Bus", {"key": "A", "scale": "minor"}, (Step(slot=0),)),
        Song("Last Orders", {"key": "D", "scale": "major"}, (Step(slot=1),)),
    ),
)


def with_lists(player, *more):
    for slot, set_list in enumerate((FRIDAY, SetList("Wedding"), *more)):
        player.store.save_set_list(slot, set_list)
    return player.menu("Set lists", "1  Friday", "2  Down by the River", "Play song").wait(2)


def in_list(player, *labels):
    return with_lists(player).menu("Set lists", "1  Friday", *labels)


def in_song(player, *labels):
    return in_list(player, "2  Down by the River", *labels)


def in_step(player, *labels):
    return in_song(player, "Steps", "2  chorus", *labels)


def overtaken(player):
    in_song(player).store.save_set_list(0, SetList("Saturday"))
    return player


def with_backup(player):
    player.controller = Controller(player.store, player.store.state, player.patches.append, lambda job: None)
    return player.wait(0)


MANUAL = {
    "set-lists": lambda player: with_lists(player).menu("Set lists"),
    "set-list": in_list,
    "song-page": in_song,
    "song-move": lambda player: in_song(player, "Move").turn(1, 1),
    "steps": lambda player: in_song(player, "Steps"),
    "step-page": in_step,
    "save-over": lambda player: with_lists(player).menu("Save to"),
}
OTHERS = {
    "set-lists-none": lambda player: player.menu("Set lists"),
    "menu-with-preset": lambda player: with_lists(player).menu(),
    "go-to-song": lambda player: with_lists(player).menu("Set lists", "Go to song"),
    "song-name": lambda player: in_list(player, "Add song"),
    "song-tempo": lambda player: in_song(player, "Tempo"),
    "song-copy": lambda player: in_song(player, "Copy"),
    "song-copied": lambda player: in_song(player, "Copy", "2  Wedding"),
    "song-remove": lambda player: in_song(player, "Remove"),
    "step-names": lambda player: in_song(player, "Steps", "Add step"),
    "step-which-key": lambda player: (
        with_lists(player).turn(1, 1).menu("Set lists", "1  Friday", "2  Down by the River", "Steps", "Add step").push()
    ),
    "step-key": lambda player: in_step(player, "Key"),
    "step-sound": lambda player: in_step(player, "Sound"),
    "step-replace": lambda player: in_step(player, "Use present sound"),
    "step-only": lambda player: in_list(player, "1  Open Road", "Steps", "1  (no name)", "Remove"),
    "set-list-delete": lambda player: in_list(player, "Delete list"),
    "set-lists-full": lambda player: with_lists(player, *[FRIDAY] * (LIST_COUNT - 2)).menu("Set lists", "New list"),
    "set-list-full": lambda player: with_lists(player, SetList("All", (RIVER,) * MOST_SONGS)).menu(
        "Set lists", "3  All", "Add song"
    ),
    "set-list-overtaken": overtaken,
    "save-over-overtaken": lambda player: player.midi("C0 01").menu("Save to").push(Switch.RIGHT),
    "reset-used": lambda player: with_lists(player).menu("Presets", "Reset one", "9  trio"),
    "factory-reset": lambda player: player.menu("Presets", "Factory reset"),
    "import-confirm": lambda player: with_backup(player).menu("Presets", "Import from card"),
}
