"""Every screen, reached by playing. `python -m tools.screen_gallery` rewrites the stored pictures: look at them."""

import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image, ImageOps

from stomptune.appliance.card_messages import BufferReason, CardReport
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.shared_memory import CardState
from stomptune.appliance.ui.faults import HEAT_FAULT, HEAT_SOURCE
from stomptune.appliance.ui.screens.draw import draw
from stomptune.drivers.audio.mixer.capture_gain import CaptureGain
from stomptune.drivers.panel.interface import Switch
from testkit.player import Player
from testkit.show import THREE_SONGS
from tools import effect_scenes, follow_scenes, show_scenes

ROOT = Path(__file__).resolve().parents[1]
ZOOM = 3
OXYGEN = "Oxygen 61:Oxygen 61 MIDI 1 20:0"
CONFIG_FAULT = (
    "hardware.toml line 12: 'controler' is not a display setting. Did you mean controller? "
    "Until it is mended, the pedal uses its defaults."
)


def on_stage(player):
    player.controller.set_keyboards(["keys"])
    return player.midi("C0 01").turn(1, 3).turn(2, 2).wait(2).sing(57.8, 58)


def with_name(player, name):
    player.store.save_preset(20, Preset(name, {}))
    return player.midi("C0 14")


def in_harmony(player, program, *notes):
    player.status.meters.voice_notes[: len(notes)] = notes
    return on_stage(player).midi(f"C0 {program:02X}").wait(2)


def over_a_band(player):
    player.status.meters.threshold_rms = 0.012
    return on_stage(player)


def checking_sound(player):
    return player.menu("Sound check").push().hear(5.1, -45)


def hot(player):
    return player.fault(HEAT_FAULT, HEAT_SOURCE)


def with_card(player, reason=BufferReason.USUAL, delay_frames=205, name=b"Scarlett 2i2 4th Gen", is_set=False):
    on_stage(player).controller.interface.card = CardReport(
        name, inputs=4, input_is_set=is_set, buffer_reason=reason, delay_frames=delay_frames, rate_hz=44100
    )
    player.controller.interface.gain = CaptureGain("Mic", 24, 0, 69, is_set)
    status = player.status
    status.rate_hz, status.buffer_delay_frames, status.input_channel = 44100, delay_frames, 2
    status.input_peaks[:2] = 0.003, 0.2
    return player.wait(0)


def with_keyboard(player):
    player.controller.set_keyboards([OXYGEN, "Arturia MiniLab mkII:Arturia MiniLab mkII MIDI 1 24:0"])
    return player.midi("B0 6B 0A", OXYGEN)


def learning(player, group="Voice 1", label="Level"):
    return player.menu("MIDI", "Learn a CC", group, label)


def with_learnt_switches(player):
    learning(player, "Actions", "Previous preset").midi("B0 51 7F").choose("Done")
    return learning(player, "Tuning", "Correction").midi("B0 40 7F")


def in_a_show(player, taps=0):
    player.status.meters.voice_notes[0] = 65
    player.start_show(THREE_SONGS)
    for _ in range(taps):
        player.push(Switch.RIGHT)
    return player.sing(67.8, 68) if taps > 1 else player.sing(61.8, 62)


MANUAL = {
    **show_scenes.MANUAL,
    **follow_scenes.MANUAL,
    **effect_scenes.MANUAL,
    "song": lambda player: in_a_show(player, 1),
    "talk": lambda player: in_a_show(player, 1).both(1).sing(0),
    "first-note": lambda player: in_a_show(player, 2).switch(Switch.FOURTH, True).wait(1).sing(0, peak=0),
    "footswitches": lambda player: player.menu("Footswitches").highlight("Right hold"),
    "home": on_stage,
    "bypass": lambda player: on_stage(player).push(Switch.LEFT).sing(62.1, peak=1.0),
    "threshold": over_a_band,
    "sound-check": lambda player: checking_sound(player).hear(2, -24),
    "sound-check-result": lambda player: checking_sound(player).hear(6, -24),
    "retune": lambda player: on_stage(player).turn(3, -2),
    "preset": lambda player: on_stage(player).push(Switch.RIGHT),
    "harmony": lambda player: in_harmony(player, 8, 61, 53),
    "harmony-page": lambda player: in_harmony(player, 8).menu("Harmony").highlight("Voice 1"),
    "voice-page": lambda player: in_harmony(player, 8).menu("Harmony", "Voice 2"),
    "menu": lambda player: player.menu(),
    "page": lambda player: player.menu("Tuning").highlight("Retune"),
    "value": lambda player: player.menu("Vibrato", "Depth").turn(2, 35),
    "scale": lambda player: player.turn(2, 1).menu("Draw a scale").turn(1, 5).turn(2, -1).turn(1, 5).push(),
    "slots": lambda player: player.menu("Presets", "Save").highlight("4  subtle"),
    "name": lambda player: player.menu("Presets", "Rename", "2  natural").turn(1, 2),
    "confirm": lambda player: player.menu("Presets", "Reset one", "2  natural"),
    "locked": lambda player: on_stage(player).push(seconds=2),
    "no-interface": lambda player: player.card(CardState.WAITING),
    "overload": lambda player: on_stage(player).midi("B0 74 58").wait(4).strain(3, load=1.2),
    "overload-advice": lambda player: on_stage(player).midi("B0 74 58").wait(4).strain(3, load=1.2).sing(0).strain(6),
    "hot": lambda player: hot(on_stage(player)),
    "hot-advice": hot,
    "interface": lambda player: with_card(player).menu("Interface"),
    "inputs": lambda player: with_card(player).menu("Interface", "Input"),
    "gain": lambda player: with_card(player).menu("Interface", "Gain"),
    "lengthened": lambda player: with_card(player, BufferReason.LENGTHENED, 256),
    "fault": lambda player: player.fault(CONFIG_FAULT),
    "cautions": lambda player: in_harmony(player, 8, 61, 53).midi("B0 76 00").wait(6),
    "midi-change": lambda player: with_keyboard(on_stage(player)),
    "midi-devices": lambda player: with_keyboard(player).push(Switch.KNOB3).menu("MIDI", "Devices"),
    "learn": learning,
    "learnt": lambda player: learning(player).midi("B0 0B 20").highlight("To").turn(2, -9),
}
OTHERS = {
    **show_scenes.OTHERS,
    **follow_scenes.OTHERS,
    **effect_scenes.OTHERS,
    "long-song": lambda player: in_a_show(player, 4).turn(3, 1).wait(2),
    "last-song": lambda player: in_a_show(player, 5),
    "end-of-set": lambda player: in_a_show(player, 6),
    "talk-with-no-list": lambda player: on_stage(player).both(1),
    "show-page": lambda player: player.menu("Show"),
    "no-own-presets": lambda player: player.set(step_through="own").push(Switch.RIGHT),
    "cautions-crowded": lambda player: (
        with_keyboard(in_harmony(player, 8)).midi("B0 76 00").midi("B0 72 00").push(seconds=2).wait(6)
    ),
    "cautions-bypassed": lambda player: with_keyboard(on_stage(player)).wait(6).push(Switch.LEFT),
    "midi-change-locked": lambda player: player.push(seconds=2).midi("B0 67 20", "A keyboard with a very long name"),
    "midi-ignored": lambda player: with_keyboard(player).push(Switch.KNOB3),
    "midi-device": lambda player: with_keyboard(player).menu("MIDI", "Devices", "Oxygen 61"),
    "midi-page": lambda player: player.menu("MIDI"),
    "learn-what": lambda player: player.menu("MIDI", "Learn a CC"),
    "learnt-toggle": with_learnt_switches,
    "learnt-list": lambda player: with_learnt_switches(player).choose("Done").menu("MIDI", "Learnt CCs"),
    "first-start": lambda player: player.card(CardState.STARTING),
    "no-interface-home": lambda player: player.card(CardState.WAITING).push(),
    "fault-page-2": lambda player: player.fault(CONFIG_FAULT).wait(7),
    "crowded": lambda player: (
        with_name(on_stage(player), "A very long preset name").turn(1, 3).turn(2, 9).midi("B0 34 7F").midi("B0 69 7F")
        .fault("Trouble").push(seconds=2).wait(14 * 60).wait(0).sing(61.49, 61)
    ),
    "odd-name": lambda player: with_name(player, "Né {0}\n歌%s"),
    "longest-word": lambda player: player.turn(1, 8).turn(2, 8),
    "keys-only": lambda player: player.turn(1, 2).midi("C0 05").wait(2),
    "two-words": lambda player: player.turn(1, 1).turn(2, 3),
    "longest-value": lambda player: player.turn(1, 10).turn(2, 10).menu("Scale"),
    "longest-edit": lambda player: player.turn(2, 11).menu("Scale", "Scale"),
    "save-what": lambda player: player.turn(1, 7).menu("Presets", "Save").push().push(),
    "choir-untuned": lambda player: in_harmony(player, 10, 56, 0, 66, 70).turn(2, 8).push(Switch.LEFT),
    "no-voice-set": lambda player: player.push(Switch.RIGHT, seconds=1).push(Switch.RIGHT, seconds=1),
    "overload-voices": lambda player: in_harmony(player, 8, 61, 53).strain(3, xruns=1),
    "overload-menu": lambda player: player.midi("B0 74 58").menu("Engine").strain(3, load=1.2),
    "hot-crowded": lambda player: hot(in_harmony(player, 8, 61, 53).push(seconds=2).wait(2)).sing(57.8, 58),
    "hot-menu": lambda player: hot(player.menu("Tuning")),
    "hot-asleep": lambda player: hot(player).wait(31 * 60),
    "lengthened-in-full": lambda player: with_card(player, BufferReason.LENGTHENED, 2048).sing(0).wait(5.5),
    "search-confirm": lambda player: with_card(player).menu("Interface", "Shorten buffer"),
    "search": lambda player: with_card(player, BufferReason.ON_TRIAL, 96),
    "search-found": lambda player: with_card(player, BufferReason.SHORTEST, 128),
    "search-failed": lambda player: with_card(player, BufferReason.NONE_HELD),
    "buffer-is-set": lambda player: with_card(player, BufferReason.SET).menu("Interface", "Shorten buffer"),
    "input-is-set": lambda player: with_card(player, is_set=True).menu("Interface", "Input", "1"),
    "gain-is-set": lambda player: with_card(player, is_set=True).menu("Interface", "Gain"),
    "two-cards": lambda player: with_card(player, delay_frames=2048, name=b"USB Microphone to UMC202HD 192k")
        .menu("Interface"),
    "overload-board": lambda player: with_card(player).sing(0).strain(6, xruns=1),
    "overload-buffer": lambda player: with_card(player, BufferReason.SET).sing(0).strain(6, xruns=1),
    "sound-check-start": lambda player: player.menu("Sound check"),
    "sound-check-failed": lambda player: checking_sound(player).hear(6, -44),
    "asleep": lambda player: player.turn(1, 7).wait(31 * 60),
}  # fmt: skip
SCENES = {ROOT / "docs" / "pictures" / f"screen-{name}.png": play for name, play in MANUAL.items()} | {
    ROOT / "tests/appliance/ui/pictures" / f"screen-{name}.png": play for name, play in OTHERS.items()
}


def picture(play, folder):
    player = Player(folder)
    with closing(player.store):
        image = ImageOps.expand(draw(play(player).controller.view()), (4, 4, 2, 2))
    return image.resize((image.width * ZOOM, image.height * ZOOM), Image.Resampling.NEAREST)


def main() -> None:
    for path, play in SCENES.items():
        path.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            picture(play, Path(folder)).save(path, optimize=True)
    print(f"Wrote {len(SCENES)} pictures")


if __name__ == "__main__":
    main()
