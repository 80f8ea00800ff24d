"""Boots the released image as a Pi 3, with ALSA's `file` plugin for a sound card."""

import platform
import sys
from pathlib import Path

import numpy as np
import soundfile

from image_build.boot_tests.guest_usb import check_usb_interrupt_leads
from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import DATA, INSIDE_FOLDER, Disk, run_tool, scratch_disk
from image_build.boot_tests.harness.listening import RATE_HZ, Values, pitch_track, recording
from image_build.boot_tests.harness.machine import Machine
from image_build.boot_tests.pi_card import DEVICE_TREE, IMAGE, boot_pi, seconds_to_multi_user
from image_build.boot_tests.pi_stock import stock_boot_seconds

MINUTES = 4

_FRAME_BYTES = 8  # the plugin takes what the pedal asks for first: 32 bits, mono in and stereo out
_OPENING_FRAMES = RATE_HZ // 2
_OPENING_NOTE, _OPENING_CENTS_OFF = 64, 30
_LONGEST_DELAY_FRAMES = 2048
_HEARD = "/run/stomptune/heard"
# QEMU's model of the Pi's watchdog resets the machine as soon as it is armed.
_NO_WATCHDOG = "systemd.watchdog_sec=off"
_ALSA_CONFIG = f"""
pcm.source {{ type file; slave.pcm null; file "/dev/null"; infile "{INSIDE_FOLDER}/sung.raw"; format raw }}
pcm.sink {{ type file; slave.pcm null; file "|{INSIDE_FOLDER}/listen"; format raw }}
"""
# The plugin has no clock, so the pedal would fill a plain file without end. The time is noted once the opening
# tone is through, which is a little after its first corrected block. Afterwards the sound is drained slowly.
_LISTENER = """#!/bin/sh
if mkdir {heard}; then
    head -c {opening_bytes} >{heard}/sound
    read -r seconds _ </proc/uptime
    head -c {other_bytes} >>{heard}/sound
    echo "$seconds" >{heard}/seconds
fi
while [ "$(head -c 65536 | wc -c)" -gt 0 ]; do sleep 0.5; done
"""


def run(folder: Path) -> None:
    name, clip = recording()
    sung = np.append(_opening_tone(), clip)
    with scratch_disk(IMAGE, folder) as disk:
        _add_sound_card(disk, sung)
        kernel, initrd, device_tree = (_from_card(disk, file) for file in ("vmlinuz", "initrd.img", DEVICE_TREE))
        words = f"{disk.read_fat('cmdline.txt').decode().strip()} {_NO_WATCHDOG}"
        with boot_pi(disk, folder, kernel, initrd, device_tree, words) as machine:
            machine.wait_until(f"[ -s {_HEARD}/seconds ]")
            seconds = float(machine.run(f"cat {_HEARD}/seconds"))
            _check_service(machine)
            _check_system(machine, folder)
            machine.run("cp /run/boot-test/heard.raw /var/lib/stomptune; umount /var/lib/stomptune")
        heard = np.frombuffer(disk.read("/heard.raw", DATA), "<i4")[::2] / 2**31
    _check_pitch(name, sung, heard, folder)
    stock_seconds = stock_boot_seconds(folder / "stock")
    claim = f"corrected sound at {seconds:.1f} s is no later than stock Debian's multi-user at {stock_seconds:.1f} s"
    check(seconds <= stock_seconds, claim)


def _opening_tone() -> Values:
    pitch_hz = 440 * 2 ** ((_OPENING_NOTE + _OPENING_CENTS_OFF / 100 - 69) / 12)
    phase = 2 * np.pi * pitch_hz * np.arange(_OPENING_FRAMES) / RATE_HZ
    harmonics = np.arange(1, 6)
    return np.asarray(np.sin(np.outer(phase, harmonics)) @ (0.2 / harmonics), float)


def _add_sound_card(disk: Disk, sung: Values) -> None:
    listener = _LISTENER.format(
        heard=_HEARD,
        opening_bytes=_OPENING_FRAMES * _FRAME_BYTES,
        other_bytes=(len(sung) - _OPENING_FRAMES) * _FRAME_BYTES,
    )
    disk.add_agent()
    disk.add(
        {
            "/etc/asound.conf": _ALSA_CONFIG.encode(),
            f"{INSIDE_FOLDER}/listen": listener.encode(),
            f"{INSIDE_FOLDER}/sung.raw": (sung * 2**31).astype("<i4").tobytes(),
        }
    )
    disk.write_fat("hardware.toml", b'[audio]\ncapture = "source"\nplayback = "sink"\n')


def _from_card(disk: Disk, name: str) -> Path:
    copy = disk.path.with_name(name)
    copy.write_bytes(disk.read_fat(name))
    return copy


def _check_service(machine: Machine) -> None:
    machine.wait_until("systemctl --quiet is-active stomptune")
    restarts = machine.run("systemctl show --value -p NRestarts stomptune")
    check(restarts == "0", "the service started at the first try", restarts)
    audio = machine.run("ps -o user:20=,cls=,psr= -p $(pgrep -u stomptune -f '[.]audio_process')").split()
    check(audio == ["stomptune", "FF", "3"], "the audio runs unprivileged, in real time, on core 3", audio)
    # numba adds a file to its working copy of the cache for whatever it compiles.
    status, changes = machine.attempt("diff -rq /opt/stomptune/cache /run/stomptune/stomptune-cache-*")
    journal = machine.run("journalctl -b -u stomptune -o cat")
    check(not status and "Compiling" not in journal, "nothing was compiled", f"{changes.decode()}\n{journal}")
    machine.run(f"cp {_HEARD}/sound heard.raw; systemctl stop stomptune")


def _check_system(machine: Machine, folder: Path) -> None:
    seconds_to_multi_user(machine)
    (folder / "journal.log").write_text(machine.run("journalctl -b -o short-monotonic --no-pager"))
    state = machine.attempt("systemctl is-system-running || systemctl --failed --plain")[1].decode().strip()
    check(state == "running", "no unit has failed", state)
    for mount_point in ("/", "/boot/firmware"):
        options = machine.run(f"findmnt -no OPTIONS {mount_point}")
        check("ro" in options.split(","), f"{mount_point} is read-only", options)
    sockets = machine.run("cat /proc/net/tcp* /proc/net/udp* | sed /local_address/d")
    check(not sockets, "no port is open", sockets)
    isolated = machine.run("cat /sys/devices/system/cpu/isolated")
    check(isolated == "3", "core 3 is isolated", isolated)
    autosuspend = machine.run("cat /sys/module/usbcore/parameters/autosuspend")
    check(autosuspend == "-1", "USB autosuspend is off", autosuspend)
    check_usb_interrupt_leads(machine)
    governor = machine.run("cat /sys/module/cpufreq/parameters/default_governor")
    check(governor == "performance", "the governor is to be `performance`", governor)
    clock = machine.run(
        "test -c /dev/i2c-1; od -An --endian=big -tu4 /sys/bus/i2c/devices/i2c-1/of_node/clock-frequency"
    )
    check(clock == "400000", "/dev/i2c-1 is set to 400 kHz", clock)


def _check_pitch(name: str, sung: Values, heard: Values, folder: Path) -> None:
    check(len(heard) == len(sung), "the whole recording came through", f"{len(heard)} of {len(sung)} frames")
    soundfile.write(folder / "arm64.wav", heard, RATE_HZ, "FLOAT")
    cents = 100 * (np.nanmedian(pitch_track(heard[:_OPENING_FRAMES])) - _OPENING_NOTE)
    check(abs(cents) < 3, f"the opening tone, {_OPENING_CENTS_OFF} cents sharp, was corrected ({cents:+.1f} cents)")

    soundfile.write(folder / "sung.wav", sung, RATE_HZ, "FLOAT")
    run_tool(sys.executable, "-m", "stomptune", "render", folder / "sung.wav", folder / "host.wav")
    rendered = soundfile.read(folder / "host.wav")[0]
    span = len(sung) - _LONGEST_DELAY_FRAMES
    delay_frames = int(np.argmax(np.correlate(heard, rendered[:span], "valid")))
    theirs, ours = pitch_track(heard[delay_frames : delay_frames + span]), pitch_track(rendered[:span])
    pitched = np.isfinite(ours) | np.isfinite(theirs)
    alike = np.mean(100 * np.abs(theirs - ours)[pitched] < 0.5)
    claim = f"arm64 corrects {name} as {platform.machine()} does: {alike:.1%} of {pitched.sum()} frames within 0.5 cent"
    check(alike >= 0.99, f"{claim}, the worst by {100 * np.nanmax(np.abs(theirs - ours)):.3f}")
