"""The units and the real drivers against the kernel's devices: sound, panel, keyboard, display and watchdogs."""

from pathlib import Path

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.listening import check_held_note_becomes, check_recording_is_corrected
from image_build.boot_tests.harness.pedal import KEY_KNOB, MAIN_PID, SCALE_KNOB, WIRING, Pedal, pedal_disk, switch_on

MINUTES = 5

_E4, _F4, _G4, _A4 = 64, 65, 67, 69
_AUDIO_PID = "$(grep -ls '[.]audio_process' /proc/[0-9]*/cmdline | cut -d/ -f3)"
_LAST_KEYBOARDS = "journalctl -b -u stomptune -o cat | grep Keyboards: | tail -n 1"
_RESTARTS = "$(systemctl show --value -p NRestarts stomptune)"


def run(folder: Path) -> None:
    with pedal_disk(folder) as disk, switch_on(disk, folder, ["display", "panel"]) as pedal:
        pedal.check_no_unit_failed()
        _check_closed(pedal)
        pedal.glass.check_shows("No audio interface", "the OLED, over i2c-stub, says that there is no card yet")
        pedal.rig("card")
        check_recording_is_corrected(pedal.machine, folder)
        _check_real_time(pedal)
        _check_panel(pedal)
        _check_keyboard(pedal)
        journal = pedal.journal()
        check("Playing" in journal and "Compiling" not in journal, "nothing was compiled", journal)
        check(pedal.machine.run(f"echo {_RESTARTS}") == "0" and "again" not in journal, "nothing restarted", journal)
        _check_watchdogs(pedal)
        (folder / "journal.log").write_text(pedal.machine.run("journalctl -b -o short-monotonic"))


def _check_closed(pedal: Pedal) -> None:
    machine = pedal.machine
    for mount in ("/", "/boot/firmware"):
        refusal = machine.attempt(f"touch {mount}/written")[1]
        check(b"Read-only file system" in refusal, f"{mount} is read-only", refusal)
    sockets = machine.run("cd /proc/net; for table in tcp tcp6 udp udp6; do [ ! -e $table ] || sed 1d $table; done")
    check(not sockets, "no TCP or UDP port is open", sockets)
    logins = machine.run("cat /proc/[0-9]*/comm 2>&1 | grep -Ex 'a?getty|login|sshd|bash' || true")
    check(not logins, "no login or shell is offered", logins)


def _check_real_time(pedal: Pedal) -> None:
    facts = pedal.machine.run(f"pid={_AUDIO_PID}; chrt -p $pid; stat -c user=%U /proc/$pid; cat /proc/$pid/status")
    locked_kb = int(facts.split("VmLck:")[1].split()[0])
    check(
        "SCHED_FIFO" in facts and "user=stomptune" in facts and locked_kb > 0,
        "the audio process is unprivileged, real-time and locked in memory",
        facts,
    )


def _check_panel(pedal: Pedal) -> None:
    pedal.turn(SCALE_KNOB, 1)
    pedal.glass.check_shows("major", "the scale knob, over gpio-sim, changes the display", size=2)
    check_held_note_becomes(pedal.machine, _E4, "in C major a sharp E4 becomes E4")
    pedal.turn(KEY_KNOB, 1)
    check_held_note_becomes(pedal.machine, _F4, "one click of the key knob later, in C# major, it becomes F4")
    pedal.rig("tap", WIRING.footswitches[0])
    pedal.glass.check_shows("BYPASS", "the left footswitch bypasses", is_highlighted=True)
    check(pedal.rig("level", WIRING.leds[0]) == "0", "its LED goes out")
    pedal.rig("tap", WIRING.footswitches[0])
    pedal.wait_until_playable()


def _check_keyboard(pedal: Pedal) -> None:
    def plug_and_hold(note: int) -> None:
        pedal.rig("plug")
        pedal.machine.wait_until(f"{_LAST_KEYBOARDS} | grep 'Test Keys'")
        pedal.rig("send", "'" + "".join(f"\\0{byte:o}" for byte in (0x90, note, 100)) + "'")

    pedal.rig("keyboard")
    plug_and_hold(_G4)
    check_held_note_becomes(pedal.machine, _G4, "a USB-MIDI keyboard is plugged in, and its G4 is the target")
    pedal.rig("unplug")
    pedal.machine.wait_until(f"! {_LAST_KEYBOARDS} | grep 'Test Keys'")
    check_held_note_becomes(pedal.machine, _F4, "pulled out with the key down, it leaves the target to the scale")
    plug_and_hold(_A4)
    check_held_note_becomes(pedal.machine, _A4, "plugged in again, it plays again")
    pedal.rig("unplug")


def _check_watchdogs(pedal: Pedal) -> None:
    machine = pedal.machine
    supervisor = machine.run(f"echo {MAIN_PID}")
    hung = machine.run(f"pid={_AUDIO_PID}; kill -STOP $pid; echo $pid")
    machine.wait_until(f"[ ! -e /proc/{hung} ]")
    check_held_note_becomes(machine, _F4, "a hung audio process is replaced, and sings in the same key")
    check(machine.run(f"echo {MAIN_PID}") == supervisor, "the supervisor did that alone")

    # The supervisor stays well, so only a watchdog that is fed by the audio loop itself can notice this.
    machine.wait_until(f"{{ kill -STOP {_AUDIO_PID}; [ ! -e /proc/{supervisor} ]; }}")
    machine.wait_until(f"[ {_RESTARTS} = 1 ]")
    journal = pedal.journal()
    check("Watchdog timeout" in journal, "when every audio process hangs, systemd's watchdog ends the pedal", journal)
    pedal.wait_until_ready()
    check_held_note_becomes(machine, _F4, "it starts again, and sings in the saved key")

    holders = machine.run("ls -l /proc/1/fd; cat /sys/class/watchdog/watchdog0/state /sys/class/watchdog/*/timeout")
    check("/dev/watchdog" in holders and "\nactive\n" in holders, "systemd feeds the hardware watchdog", holders)
