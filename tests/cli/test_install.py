"""The package as users get it: outside the checkout, with only the libraries that it declares.

Those libraries are linked from the test's own environment, so nothing is downloaded.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
import soundfile
from packaging.requirements import Requirement

from stomptune.support.errors import UserError
from stomptune.support.extras import require
from testkit.command_line import run_process, strongest_hz, tone
from testkit.rigs import wait_until

CHECKOUT = Path(__file__).parents[2]
OFFLINE = ["--no-index", "--no-build-isolation"]


def succeed(*words, **options):
    done = run_process(*words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Installation:
    def __init__(self, folder):
        venv.create(folder, symlinks=True)
        self.python, self.command = folder / "bin/python", folder / "bin/stomptune"
        self.site = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
        self.link(["pip", "setuptools"])

    def link(self, requirements, extra=""):
        for requirement in map(Requirement, requirements):
            if requirement.marker is None or requirement.marker.evaluate({"extra": extra}):
                distribution = metadata.distribution(requirement.name)
                for name in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
                    if not (self.site / name).exists():
                        (self.site / name).symlink_to(distribution.locate_file(name))
                self.link(distribution.requires or [])

    def link_declared_libraries(self, extra=""):
        (distribution,) = metadata.distributions(name="stomptune", path=[str(self.site)])
        self.link(distribution.requires, extra)

    def pip(self, *words):
        succeed(self.python, "-m", "pip", *words)

    def advice(self):
        """The pip command that `run` prints when it lacks the pedal extra."""
        done = run_process(self.command, "run")
        (line,) = done.stderr.splitlines()
        assert done.returncode == 1
        assert "libasound2-dev" in line
        return shlex.split(line.partition(" && ")[2])


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A copy of the working tree, so that building leaves nothing in the checkout."""
    copy = tmp_path / "source"
    shutil.copytree(CHECKOUT / "stomptune", copy / "stomptune", ignore=shutil.ignore_patterns("__pycache__"))
    for path in [*CHECKOUT.glob("*.md"), *(CHECKOUT / name for name in ("pyproject.toml", "LICENSE", ".gitignore"))]:
        shutil.copy(path, copy)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("STOMPTUNE_CACHE_DIR", str(tmp_path / "cache"))
    return copy


def from_wheel(source, installation):
    installation.pip("wheel", *OFFLINE, "--no-deps", source)
    return next(Path.cwd().glob("stomptune-*.whl")).as_uri()


def from_git(source, _):
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Test"]):
        succeed(*git, *words)
    return f"git+{source.as_uri()}"


def play_through_alsa(command, sound):
    """What `run` plays for `sound`, through ALSA's file plugin."""
    (sound * 2**31).astype("<i4").tofile("capture.raw")
    played = Path("played.raw").absolute()
    Path(".asoundrc").write_text(f"""
        pcm.source {{ type file; slave.pcm null; file "/dev/null"; infile "{Path.cwd()}/capture.raw"; format raw }}
        pcm.sink {{ type file; slave.pcm null; file "{played}"; format raw }}
    """)
    words = [command, "run", "--capture", "source", "--playback", "sink"]
    with subprocess.Popen(words, env=os.environ | {"HOME": str(Path.cwd())}) as pedal:
        try:
            wait_until(
                lambda: pedal.poll() is not None or (played.exists() and played.stat().st_size > 2 * sound.nbytes)
            )
        finally:
            pedal.terminate()
    assert pedal.returncode == 0
    return np.fromfile(played, "<i4", 2 * len(sound))[::2]  # 32-bit stereo


@pytest.mark.parametrize("publish", [from_wheel, from_git])
def test_an_installed_copy_renders_and_with_the_pedal_extra_runs(source, tmp_path, publish):
    installation = Installation(tmp_path / "my venv")
    url = publish(source, installation)
    installation.pip("install", *OFFLINE, "--no-deps", url)
    installation.link_declared_libraries()

    soundfile.write("in.wav", tone(435), 44100)
    succeed(installation.command, "render", "in.wav", "out.wav", "--plot", "pitch.png")
    assert strongest_hz(soundfile.read("out.wav")[0][11025:]) == pytest.approx(440, abs=0.3)

    advice = installation.advice()
    assert advice[:4] == [str(installation.python), "-m", "pip", "install"]
    if publish is from_wheel:
        assert advice[4:] == [f"stomptune[pedal] @ {url}"]
        next(tmp_path.glob("*.whl")).rename("gone")
    assert any(word.startswith("pyalsaaudio") for word in installation.advice())
    if publish is from_wheel:
        Path("gone").rename(url.rpartition("/")[2])

    installation.link_declared_libraries("pedal")
    succeed(*advice, *OFFLINE)
    assert strongest_hz(play_through_alsa(installation.command, tone(435))[11025:]) == pytest.approx(440, abs=0.3)


def test_a_checkout_is_told_to_install_itself():
    assert require("shlex", "pedal") is shlex
    with pytest.raises(UserError, match="absent_library is not installed") as error:
        require("absent_library", "pedal")
    assert shlex.split(str(error.value))[-6:] == [sys.executable, "-m", "pip", "install", "-e", f"{CHECKOUT}[pedal]"]
