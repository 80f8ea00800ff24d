"""The boot tests' own instruments, which must be able to fail. No machine is started."""

import subprocess
import threading

import numpy as np
import pytest
from PIL import Image

from image_build.boot_tests.guest_drift import spoilt_seconds
from image_build.boot_tests.harness.checks import Failure
from image_build.boot_tests.harness.disk import WHOLE_DISK, scratch_disk
from image_build.boot_tests.harness.glass import has_text
from image_build.boot_tests.harness.listening import RATE_HZ, check_corrected, pitch_track
from image_build.boot_tests.harness.machine import Machine, Stream
from image_build.boot_tests.inside.hold_tone import CYCLE_FRAMES, PEAK, measure
from stomptune.appliance.ui.screens.lettering import lettering
from testkit.system_tools import PATH, needs


def tone(midi_note):
    return 0.3 * np.sin(2 * np.pi * 440 * 2 ** ((midi_note - 69) / 12) * np.arange(RATE_HZ // 2) / RATE_HZ)


@pytest.mark.parametrize("midi_note", [45.2, 64.3, 76])
def test_the_pitch_meter_is_right_to_a_cent(midi_note):
    assert np.abs(pitch_track(tone(midi_note)) - midi_note).max() < 0.01


def test_a_corrected_note_passes_though_it_is_late():
    check_corrected("a tone", tone(64.3), np.append(np.zeros(5000), tone(64)))


@pytest.mark.parametrize("heard", [tone(64.3), tone(69), 0 * tone(64)], ids=["untouched", "another note", "silence"])
def test_anything_else_fails(heard):
    with pytest.raises(Failure):
        check_corrected("a tone", tone(64.3), heard)


def test_one_lost_frame_anywhere_spoils_a_held_tone_and_so_does_silence_but_drift_does_not():
    drifted = PEAK * np.sin(2 * np.pi * 1.0002 * np.arange(1000) / CYCLE_FRAMES)
    assert measure(drifted)["stretch_ppm"] == pytest.approx(-200, abs=1)
    faulty = [0 * drifted, *(np.delete(drifted, 500 + frame) for frame in range(CYCLE_FRAMES))]
    assert list(spoilt_seconds([measure(sound) for sound in (drifted, *faulty)])) == list(range(1, len(faulty) + 1))


def test_text_is_found_only_as_it_is_drawn():
    picture = Image.new("1", (128, 64))
    picture.paste(lettering("remade"), (17, 30))
    assert has_text(picture, "remade")
    assert not has_text(picture, "repaired")
    assert not has_text(picture, "remade", is_highlighted=True)


def test_a_wait_ends_when_the_machine_does(tmp_path):
    stream = Stream(tmp_path / "console.log")
    stream.far_end.sendall(b"Kernel panic\r\n")
    stream.close()
    with pytest.raises(Failure, match=r"(?s)machine stopped.*Kernel panic"):
        stream.wait_for("login")


def test_an_answer_that_is_held_until_more_input_comes_still_arrives(tmp_path, monkeypatch):
    monkeypatch.setattr("image_build.boot_tests.harness.machine._NUDGE_SECONDS", 0.01)
    stream = Stream(tmp_path / "agent.log")

    def stall_and_answer():
        stream.far_end.sendall(b"@@agent ready\n")
        with stream.far_end.makefile("rb") as lines:
            if lines.readline().startswith(b"1 ") and lines.readline() == b"\n":
                stream.far_end.sendall(b"@@out aGk=\n@@end 1 0\n")

    threading.Thread(target=stall_and_answer, daemon=True).start()
    machine = Machine(None, dict.fromkeys(("console", "qemu", "monitor"), stream))
    assert machine.run("echo hi", timeout_seconds=20) == "hi"
    with pytest.raises(Failure, match="0 s passed"):
        machine.run("sleep infinity", timeout_seconds=0.05)
    stream.close()


@needs("debugfs", "e2fsprogs")
def test_files_go_into_a_sound_copy_that_is_deleted(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", PATH)
    source = tmp_path / "built.img"
    subprocess.run(["mke2fs", "-q", "-t", "ext4", source, "4M"], check=True)
    built = source.read_bytes()
    with pytest.raises(Failure, match="full"), scratch_disk(source, tmp_path) as disk:
        disk.add({"/a/b/c": b"first"}, WHOLE_DISK)
        disk.add({"/a/b/c": b"second"}, WHOLE_DISK)
        assert disk.read("/a/b/c", WHOLE_DISK) == b"second"
        subprocess.run(["e2fsck", "-fn", disk.path], check=True)
        disk.add({"/large": b"x" * 5_000_000}, WHOLE_DISK)
    assert list(tmp_path.iterdir()) == [source]
    assert source.read_bytes() == built
