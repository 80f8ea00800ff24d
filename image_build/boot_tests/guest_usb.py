"""QEMU's USB sound card on the kernel's own USB drivers. It only plays, so snd-aloop is the microphone."""

import re
from pathlib import Path

import numpy as np

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import INSIDE_FOLDER
from image_build.boot_tests.harness.listening import HELD_NOTE, RATE_HZ
from image_build.boot_tests.harness.machine import Machine
from image_build.boot_tests.harness.pedal import HARDWARE_TOML, WIRING, pedal_disk, switch_on
from stomptune.appliance.daemon.audio.realtime import PRIORITY
from stomptune.offline.singer import sing

MINUTES = 3

_HARDWARE_TOML = HARDWARE_TOML.replace(b"[audio]", b'[audio]\ncapture = "Loopback"\nplayback = "QEMU"\nrate = 48000')
_CARD = "Audio"  # ALSA's id for it
_OUTPUT = "'Audio Output Volume Control'"
_IS_PLAYING = f"grep -qs RUNNING /proc/asound/{_CARD}/pcm0p/sub0/status"
_HALF_STEP_DB = 0.27  # of the card's volume
_WAV_HEADER_BYTES = 44
_ALSA_RULES = "udev/rules.d/90-alsa-restore.rules"


def run(folder: Path) -> None:
    speaker = folder / "speaker.wav"
    recorder = f"wav,id=speaker,out.frequency=48000,path={str(speaker).replace(',', ',,')}"
    with pedal_disk(folder) as disk:
        disk.write_fat("hardware.toml", _HARDWARE_TOML)
        with switch_on(disk, folder, ["panel", "card"], ["-device", "qemu-xhci", "-audiodev", recorder]) as pedal:
            machine = pedal.machine
            pedal.rig("tap", WIRING.footswitches[0])  # in bypass, the level must be the singer's
            pedal.check_no_unit_failed()
            check_usb_interrupt_leads(machine)
            machine.tell_qemu("device_add usb-audio,audiodev=speaker")
            machine.wait_until(_IS_PLAYING)
            _check_alsactl_keeps_off(machine)
            _plug_in_again_turned_down(machine)
            _check_mixer(machine)
            _check_heard(machine, speaker)
            (folder / "journal.log").write_text(pedal.journal())


def check_usb_interrupt_leads(machine: Machine) -> None:
    usb: list[int] = []
    others = [PRIORITY]
    for thread in (threads := machine.run("ps -eo rtprio=,comm:40= | grep ' irq/'")).splitlines():
        (usb if re.search("xhci|dwc2|usb", thread) else others).append(int(thread.split()[0]))
    check(usb and min(usb) > max(others), "USB's interrupt runs ahead of the others, and of the audio", threads)


def _check_alsactl_keeps_off(machine: Machine) -> None:
    """This card's control has a name that alsactl leaves alone, so ask udev what it would run."""

    def runs_alsactl(card: str, preparation: str = ":") -> bool:
        device = f"/sys/class/sound/controlC$(readlink /proc/asound/{card} | tr -dc 0-9)"
        return "alsactl" in machine.run(f"unshare --mount sh -ec '{preparation}; udevadm test {device} 2>/dev/null'")

    check(not runs_alsactl(_CARD) and not runs_alsactl("Loopback"), "udev runs alsactl for no card")
    as_installed = f"mount --bind /usr/lib/{_ALSA_RULES} /etc/{_ALSA_RULES}"
    is_selective = runs_alsactl("Loopback", as_installed) and not runs_alsactl(_CARD, as_installed)
    check(is_selective, "with the installer's rules alone, it runs only for a card that is not on USB")


def _plug_in_again_turned_down(machine: Machine) -> None:
    """The kernel drops the card and finds it anew. QEMU's device stays, so it comes up as it was left."""
    machine.run(f"amixer -c {_CARD} -- sset {_OUTPUT} -20dB mute")
    machine.run("echo 0 > /sys/bus/usb/devices/1-1/authorized")
    machine.wait_until(f"[ ! -e /proc/asound/{_CARD} ]")
    machine.run("echo 1 > /sys/bus/usb/devices/1-1/authorized")
    machine.wait_until(_IS_PLAYING)


def _check_mixer(machine: Machine) -> None:
    mixer = machine.run(f"udevadm settle; sleep 2; amixer -c {_CARD} sget {_OUTPUT}")
    sides = re.findall(r"\[(\S+)dB\] \[(\w+)\]", mixer)
    is_set = len(sides) == 2 and all(abs(float(db)) < _HALF_STEP_DB and switch == "on" for db, switch in sides)
    check(is_set, "a card that is plugged in muted and at -20 dB ends up unmuted at 0 dB", mixer)


def _check_heard(machine: Machine, speaker: Path) -> None:
    start_bytes = max(speaker.stat().st_size // 4 * 4, _WAV_HEADER_BYTES)
    machine.run(f"aplay -D plughw:Loopback,1 -t raw -f S16_LE -r {RATE_HZ} {INSIDE_FOLDER}/note.raw; sleep 1")
    heard = np.frombuffer(speaker.read_bytes()[start_bytes:], "<i2") / 32768
    gain_db = 20 * np.log10(np.abs(heard).max(initial=1e-9) / np.abs(sing(RATE_HZ, [HELD_NOTE])).max())
    # QEMU itself plays its card's 0 dB half a decibel down.
    check(abs(gain_db) < 1, f"a note leaves the card as loud as it was sung ({gain_db:+.1f} dB)")
