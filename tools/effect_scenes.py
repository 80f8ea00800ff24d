"""The screens of effects and tempo, each reached by playing. `tools.screen_gallery` draws them."""

from stomptune.drivers.panel.interface import Switch


def with_sound(player, name):
    slot = next(slot for slot, preset in player.store.presets.items() if preset.name == name)
    return player.set(key="G", scale="major").midi(f"C0 {slot:02x}").wait(2).sing(66.9, 67)


def tapped(player, *gaps_seconds):
    player.set(third_tap="tap_tempo").push(Switch.THIRD)
    for gap_seconds in gaps_seconds:
        player.wait(gap_seconds - 0.1).push(Switch.THIRD)
    return player


def clocked(player):
    for _ in range(120):
        player.wait(60 / 96 / 24).midi("F8")
    return player


def gated(player):
    player.set(gate_db="-30").status.meters.is_gated = True
    return player.hear(1, -36)


MANUAL = {
    "effects": lambda player: with_sound(player, "doubled pop"),
    "effects-tempo": lambda player: with_sound(player, "dotted echo"),
    "effects-tap": lambda player: tapped(with_sound(player, "dotted echo"), 0.625, 0.625),
    "effects-menu": lambda player: with_sound(player, "dotted echo").menu("Effects"),
    "effects-echo-page": lambda player: with_sound(player, "dotted echo").menu("Effects", "Echo"),
    "effects-cautions": lambda player: with_sound(player, "slapback").set(transpose_st="-2"),
}
OTHERS = {
    "effects-clock": lambda player: clocked(with_sound(player, "dotted echo")),
    "effects-clock-tap": lambda player: tapped(clocked(with_sound(player, "dotted echo"))),
    "effects-first-tap": tapped,
    "effects-off": lambda player: with_sound(player, "ballad hall").set(effects="off"),
    "effects-untuned": lambda player: with_sound(player, "ballad hall").set(correction="off"),
    "effects-gated": gated,
    "effects-crowded": lambda player: (
        with_sound(player, "hall choir").set(transpose_st="12", formant_st="-2.5", output_db="-20").push(seconds=2)
    ).wait(2),
    "effects-overload": lambda player: with_sound(player, "doubled pop").strain(3, xruns=1),
    "effects-overload-menu": lambda player: player.set(transpose_st="2").menu("Effects").strain(3, xruns=1),
}
