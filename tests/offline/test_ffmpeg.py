"""Phone memos, made and read by the real ffmpeg."""

import os
import subprocess
from pathlib import Path

import pytest
import soundfile

from stomptune.cli.main import main
from testkit.command_line import COMMAND, limit_file_size, strongest_hz, tone
from testkit.system_tools import needs

pytestmark = needs("ffmpeg", "ffmpeg")


@pytest.fixture(autouse=True)
def _take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tone(435, 2, 48000), 48000, subtype="PCM_24")


def memo(name, options=""):
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", "in.wav", *options.split(), name], check=True)
    return name


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("memo.m4a", ""),
        ("memo.aac", ""),
        ("tagged.aac", "-write_id3v2 1 -metadata title=Song"),
        ("memo.3gp", "-c:a aac -ar 16000"),
        ("memo.webm", "-ac 2 -live 1"),
        ("memo.wma", ""),
        ("memo.caf", "-c:a adpcm_ima_qt"),
        ("video.mp4", "-f lavfi -i color=s=16x16:d=2 -c:v mpeg4"),
        ("misnamed.mp3", "-f ipod -c:a aac"),
    ],
)
def test_a_memo_is_rendered(capfd, name, options):
    assert main(["render", memo(name, options), "out.wav"]) == 0
    result, rate_hz = soundfile.read("out.wav")
    assert strongest_hz(result, rate_hz) == pytest.approx(440, abs=0.5)
    assert len(result) / rate_hz == pytest.approx(2, abs=0.1)
    assert (soundfile.info("out.wav").subtype, capfd.readouterr().err) == ("PCM_16", "")


def test_an_amr_memo_is_read():
    Path("memo.amr").write_bytes(b"#!AMR\n" + (b"\x3c" + bytes(31)) * 50)  # ffmpeg has no encoder of its own for it
    assert main(["render", "memo.amr", "out.wav"]) == 0
    assert soundfile.info("out.wav").duration == 1


def test_a_lossless_memo_keeps_its_samples_and_title_under_any_name():
    Path(memo("memo.m4a", "-c:a alac -metadata title=Song")).rename("-take: 100%.m4a")
    assert main(["render", "./-take: 100%.m4a", "out.wav"]) == 0
    assert main(["render", "in.wav", "direct.wav"]) == 0
    with soundfile.SoundFile("out.wav") as file:
        assert (file.subtype, file.title) == ("PCM_24", "Song")
        assert (file.read() == soundfile.read("direct.wav")[0]).all()


def test_a_memo_is_read_from_a_pipe():
    subprocess.run([*COMMAND, "render", "-", "out.wav"], input=Path(memo("memo.m4a")).read_bytes(), check=True)
    assert soundfile.info("out.wav").duration == pytest.approx(2, abs=0.1)


def test_memos_go_into_a_folder_as_wav():
    assert main(["render", memo("memo.m4a"), "tuned/"]) == 0
    assert soundfile.info("tuned/memo.wav").format == "WAV"


@pytest.mark.parametrize(
    ("name", "format_name"), [("a.m4a", "m4a"), ("a.aac", "AAC"), ("a.3gp", "3GP"), ("a.webm", "WebM")]
)
def test_without_ffmpeg_the_format_and_the_mend_are_named(monkeypatch, capfd, name, format_name):
    Path(memo(name, "-c:a aac" if name == "a.3gp" else "")).rename("memo")
    monkeypatch.setenv("PATH", "")
    assert main(["track", "memo"]) == 1
    (message,) = capfd.readouterr().err.splitlines()
    assert format_name in message and "install ffmpeg" in message


@pytest.mark.parametrize(
    ("name", "options", "status", "mention"),
    [
        ("memo.m4a", "", 1, "cannot decode"),
        ("memo.m4a", "-movflags faststart", 0, "cut short"),
        ("memo.aac", "", 0, "cut short"),
        ("memo.webm", "", 0, "cut short"),
    ],
)
def test_a_cut_memo_gets_one_line(capfd, name, options, status, mention):
    os.truncate(memo(name, options), Path(name).stat().st_size * 7 // 10)
    assert main(["render", name, "out.wav"]) == status
    (message,) = capfd.readouterr().err.splitlines()
    assert mention in message


def test_a_video_without_sound_says_so(capfd):
    assert main(["track", memo("mute.mp4", "-f lavfi -i color=s=16x16:d=1 -c:v mpeg4 -an")]) == 1
    assert "no sound track" in capfd.readouterr().err


def test_no_room_to_decode_blames_the_temporary_folder():
    done = subprocess.run([*COMMAND, "track", memo("memo.m4a")], capture_output=True, preexec_fn=limit_file_size)
    assert (done.returncode, b"TMPDIR" in done.stderr) == (1, True)
