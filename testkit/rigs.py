"""The real `stomptune run` on real ALSA with no sound card."""

import contextlib
import os
import re
import select
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from stomptune.drivers.audio.sound_card import Block

PATIENCE_SECONDS = 300  # room for a cold compile on a busy machine
_SYSTEM_ALSA_CONFIGURATION = "/usr/share/alsa/alsa.conf"
NO_HARDWARE = '[panel]\nbackend = "none"\n[display]\ncontroller = "none"\n'
OUTPUT_FRAME_BYTES = 8  # the file plugin grants what we ask for first: S32_LE, mono in and stereo out


class RigError(Exception):
    """The rig could not be set up, or the pedal did not do its part."""


def wait_until(condition: Callable[[], object], what: str = "the condition") -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise RigError(f"gave up waiting for {what}")
        time.sleep(0.01)


def status_megabytes(pid: int, field: str) -> float:
    fields = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(fields[field].split()[0]) * 1024 / 1e6


def alsa_environment(folder: Path, configuration: str) -> dict[str, str]:
    (folder / "asound.conf").write_text(configuration)
    return {**os.environ, "ALSA_CONFIG_PATH": f"{_SYSTEM_ALSA_CONFIGURATION}:{folder / 'asound.conf'}"}


class Pedal:
    """`stomptune run` on the PCMs that the environment names `microphone` and `speaker`."""

    command: tuple[str, ...] = ("-m", "stomptune", "run", "--capture=microphone", "--playback=speaker")

    def __init__(self, folder: Path, environment: dict[str, str], *arguments: str) -> None:
        self._log_path = folder / "pedal.log"
        # Never the presets, pins or display of the machine that this runs on.
        configuration = folder / "hardware.toml"
        if not configuration.exists():
            configuration.write_text(NO_HARDWARE)
        own_files = {"STOMPTUNE_STATE_DIR": str(folder / "state"), "STOMPTUNE_CONFIG": str(configuration)}
        with self._log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, *self.command, *arguments], env=environment | own_files, stderr=log
            )

    @property
    def log(self) -> str:
        return self._log_path.read_text()

    @property
    def audio_pid(self) -> int:
        return self._pid_of("audio")

    @property
    def control_pid(self) -> int:
        return self._pid_of("control")

    def _pid_of(self, name: str) -> int:
        for pid in Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split():
            if f"{name}_process".encode() in Path(f"/proc/{pid}/cmdline").read_bytes():
                return int(pid)
        raise RigError(f"there is no {name} process:\n{self.log}")

    def require_alive(self) -> bool:
        if self.process.poll() is not None:
            raise RigError(f"the pedal ended:\n{self.log}")
        return True

    def wait_for_log(self, text: str, times: int = 1) -> None:
        wait_until(lambda: self.require_alive() and self.log.count(text) >= times, repr(text))

    def totals(self) -> tuple[int, int]:
        """Frames played and xruns, once it has stopped."""
        if not (found := re.search(r"Frames played: (\d+), xruns: (\d+)", self.log)):
            raise RigError(f"the pedal gave no totals:\n{self.log}")
        return int(found[1]), int(found[2])

    def close(self) -> None:
        self.process.terminate()
        self.process.wait(PATIENCE_SECONDS)


def as_captured(sound: Block) -> bytes:
    return bytes(np.clip(np.rint(sound.astype(float) * 2**31), -(2**31), 2**31 - 1).astype("<i4").data)


class FilePedal(Pedal):
    """Captures `folder/in.raw` through ALSA's file plugin. That has no clock, so a pipe holds the output back."""

    def __init__(self, folder: Path, *arguments: str) -> None:
        os.mkfifo(folder / "out.raw")
        self._output = os.open(folder / "out.raw", os.O_RDWR)  # as a writer too, so that a restart is no end of file
        configuration = f"""
            pcm.microphone {{ type file; slave.pcm null; file "/dev/null"; infile "{folder}/in.raw" }}
            pcm.speaker {{ type file; slave.pcm null; file "{folder}/out.raw" }}
        """
        super().__init__(folder, alsa_environment(folder, configuration), *arguments)

    def listen(self, frames: int) -> Block:
        """The next frames played, with a column for each channel."""
        heard = bytearray()

        def has_enough() -> bool:
            while (missing := frames * OUTPUT_FRAME_BYTES - len(heard)) and self._has_output():
                heard.extend(os.read(self._output, missing))
            self.require_alive()
            return not missing

        wait_until(has_enough, "sound")
        return np.asarray(np.frombuffer(heard, "<i4").reshape(-1, 2) / 2**31, np.float32)

    def close(self) -> None:
        self.process.terminate()
        wait_until(self._drain, "the pedal to stop")
        os.close(self._output)

    def _has_output(self) -> bool:
        return bool(select.select([self._output], [], [], 0.05)[0])

    def _drain(self) -> bool:
        if self._has_output():
            os.read(self._output, 1 << 20)
        return self.process.poll() is not None


@contextlib.contextmanager
def jack_server(folder: Path) -> Iterator[dict[str, str]]:
    """A JACK server of our own on a dummy clock, and the environment whose PCMs lead to it."""
    if not (shutil.which("jackd") and shutil.which("jack_wait")):
        raise RigError("JACK is missing; run: sudo apt-get install jackd2 libasound2-plugins")
    name = f"stomptune-{os.getpid()}"
    configuration = """
        pcm.microphone { type jack; capture_ports { 0 system:capture_1 } }
        pcm.speaker { type jack; playback_ports { 0 system:playback_1; 1 system:playback_2 } }
    """
    environment = alsa_environment(folder, configuration)
    environment.update(JACK_NO_AUDIO_RESERVATION="1", JACK_NO_START_SERVER="1", JACK_DEFAULT_SERVER=name)
    command = ["jackd", "-n", name, "-R", "-P", "70", "-d", "dummy", "-r", "44100", "-p", "64"]
    with (folder / "jackd.log").open("wb") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)

    def is_up() -> bool:
        if server.poll() is not None:
            raise RigError(f"jackd ended:\n{(folder / 'jackd.log').read_text()}")
        check = subprocess.run(["jack_wait", "-c", "-s", name], env=environment, capture_output=True, text=True)
        return "running" in check.stdout.splitlines()

    try:
        wait_until(is_up, "JACK")
        yield environment
    finally:
        server.terminate()
        server.wait(PATIENCE_SECONDS)


def play_on_jack(folder: Path, seconds: float, *arguments: str) -> Pedal:
    """The pedal after it has played for that long and stopped."""
    with jack_server(folder) as environment, contextlib.closing(Pedal(folder, environment, *arguments)) as pedal:
        pedal.wait_for_log("Playing")
        time.sleep(seconds)
    return pedal
