"""The screens of following and of Find my key, each reached by playing. `tools.screen_gallery` draws them."""

from stomptune.appliance.shared_memory import CardState
from testkit.show import THREE_SONGS


def following(player, source="guitar", **texts):
    return player.set(follow=source, **texts).sing(65.9, 66)


def with_voices(player, *notes, source="guitar"):
    player.status.meters.voice_notes[: len(notes)] = notes
    return following(player.midi("C0 0A" if len(notes) > 2 else "C0 08").wait(2), source)


def in_a_song(player, source="guitar"):
    return with_voices(player.start_show(THREE_SONGS).set(harmony="on"), 69, 61, source=source)


def with_one_input(player):
    player.status.lacks_guitar_input = True
    return player.wait(0)


def finding(player):
    return player.menu("Find my key")


MANUAL = {
    "follow": lambda player: following(player).finds("A major", "F#:min"),
    "follow-listening": following,
    "follow-voices": lambda player: with_voices(player, 69, 61).finds("F# minor", "D:maj", keys=2),
    "follow-song": lambda player: in_a_song(player).finds("A major", "E:7"),
    "follow-silent": lambda player: following(player, key="G", scale="major").finds(is_silent=True),
    "follow-taken-over": lambda player: following(player).finds("A major", "E:7").turn(1, 1),
    "find-key": finding,
    "find-key-found": lambda player: finding(player).finds("Eb major"),
}
OTHERS = {
    "follow-crowded": lambda player: (
        with_voices(player, 56, 0, 66, 70, source="keyboard").set(guitar_out="right").finds("G# minor", "F#:maj7", 3)
    ),
    "follow-long-scale": lambda player: (
        with_voices(player, 69, 61, source="keyboard").set(key="F#", scale="minor_pentatonic").finds(chord="B:sus4")
    ),
    "follow-voice": lambda player: following(player, "voice").finds("Db major", keys=2),
    "follow-keyboard-silent": lambda player: with_voices(player, 69, 61, source="keyboard").finds(is_silent=True),
    "follow-no-input": lambda player: with_one_input(following(player)),
    "follow-no-input-fault": lambda player: with_one_input(player.set(follow="guitar")),
    "follow-wrong-input-fault": lambda player: with_one_input(player.set(follow="guitar", guitar_input="3")),
    "follow-song-listening": lambda player: in_a_song(player, "keyboard"),
    "follow-song-unsure": lambda player: in_a_song(player, "keyboard").finds("F# minor", "C#:min7", keys=2),
    "follow-song-no-input": lambda player: with_one_input(in_a_song(player)),
    "find-key-unsure": lambda player: finding(player).finds("A major", keys=3).turn(2, 1),
    "find-key-no-sound": lambda player: finding(player.set(follow="guitar")).card(CardState.WAITING),
    "find-key-kept": lambda player: finding(player).finds("Eb major").push(),
    "find-key-nothing": lambda player: finding(player).push(),
}
