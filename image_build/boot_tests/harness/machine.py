"""A QEMU machine with no network, and a root shell in it over a serial port."""

import base64
import contextlib
import gzip
import itertools
import re
import shlex
import shutil
import socket
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from image_build.boot_tests.harness.checks import Failure
from image_build.boot_tests.harness.disk import Disk

PATIENCE_SECONDS = 900.0  # only ends a test that is stuck; a busy host can be many times slower than an idle one
_NUDGE_SECONDS = 20.0
_TAIL_CHARACTERS = 2000


@dataclass(frozen=True)
class Board:
    qemu: tuple[str, ...]
    drive: str
    serial_ports: tuple[str, ...]  # "console", "agent" or "null", in QEMU's order
    console_tty: str
    agent_tty: str
    kernel_options: str = ""


# With -icount the guest's clock counts its instructions, one a nanosecond. A busy host then slows the guest's
# time with it, and causes neither xruns nor timeouts.
PC = Board(
    ("qemu-system-x86_64", "-cpu", "Nehalem", "-m", "1024", "-icount", "shift=0", "-nodefaults"),
    drive="if=virtio",
    serial_ports=("console", "agent"),
    console_tty="ttyS0",
    agent_tty="ttyS1",
    # QEMU translates a library afresh at each new address, and is slow at page-table isolation and idle PC parts.
    # The PC's SMBus would also take I²C bus 0.
    # A long answer from the agent can pass for an interrupt storm, which would leave its serial port polled and slow.
    kernel_options="norandmaps mitigations=off rodata=off noirqdebug "
    "modprobe.blacklist=i2c_piix4,ata_piix,ata_generic,floppy,pcspkr,psmouse",
)
# The Pi's first UART belongs to Bluetooth, so the agent shares the console.
RASPI3B = Board(("qemu-system-aarch64", "-M", "raspi3b"), "if=sd", ("null", "console"), "ttyS1", "ttyS1")


class Stream:
    """Everything that the machine has sent on one channel, copied to a log file as it comes."""

    def __init__(self, log: Path) -> None:
        self._socket, self.far_end = socket.socketpair()
        self.text = ""
        self._log = log
        self._has_ended = False
        self._news = threading.Condition()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def send(self, message: bytes) -> None:
        with contextlib.suppress(ConnectionError):  # the next wait reports a machine that has stopped
            self._socket.sendall(message)

    def wait_for(
        self, pattern: str, timeout_seconds: float = PATIENCE_SECONDS, start: int = 0, nudge: bytes = b""
    ) -> re.Match[str]:
        """`nudge` is sent now and then meanwhile."""
        search, end_seconds = re.compile(pattern).search, time.monotonic() + timeout_seconds
        while True:
            left_seconds = end_seconds - time.monotonic()
            with self._news:
                self._news.wait_for(
                    lambda: self._has_ended or search(self.text, start), min(left_seconds, _NUDGE_SECONDS)
                )
                if found := search(self.text, start):
                    return found
                if self._has_ended or left_seconds <= _NUDGE_SECONDS:
                    break
            if nudge:
                self.send(nudge)
        cause = "The machine stopped" if self._has_ended else f"{timeout_seconds:.0f} s passed"
        raise Failure(f"{cause} before {pattern!r} came; see {self._log.parent}\n{self.text[-_TAIL_CHARACTERS:]}")

    def close(self) -> None:
        self.far_end.close()
        self._reader.join()
        self._socket.close()

    def _read(self) -> None:
        with self._log.open("ab", buffering=0) as log, contextlib.suppress(ConnectionError):
            while chunk := self._socket.recv(1 << 16):
                log.write(chunk)
                with self._news:
                    self.text += chunk.decode("latin1").replace("\r", "")
                    self._news.notify_all()
        with self._news:
            self._has_ended = True
            self._news.notify_all()


class Machine:
    def __init__(self, process: subprocess.Popen[bytes], streams: Mapping[str, Stream]) -> None:
        self.console, self.qemu_log = streams["console"], streams["qemu"]
        self._process, self._agent, self._monitor = process, streams.get("agent", self.console), streams["monitor"]
        self._request_numbers = itertools.count(1)

    def run(self, script: str, timeout_seconds: float = PATIENCE_SECONDS) -> str:
        """The output of a script run by `sh -e` as root. The first call waits for the agent, early in the boot."""
        status, output = self.attempt(script, timeout_seconds)
        text = output.decode(errors="replace").strip()
        if status:
            raise Failure(f"Exit status {status} in the guest from: {script}\n{text[-_TAIL_CHARACTERS:]}")
        return text

    def attempt(self, script: str, timeout_seconds: float = PATIENCE_SECONDS) -> tuple[int, bytes]:
        """The exit status, and both output streams together."""
        try:
            self._agent.wait_for("@@agent ready", timeout_seconds)
        except Failure as failure:
            raise Failure(f"{failure}{self.qemu_log.text}{self.console.text[-_TAIL_CHARACTERS:]}") from None
        number, start = next(self._request_numbers), len(self._agent.text)
        self._agent.send(b"%d %s\n" % (number, base64.b64encode(script.encode())))
        # Now and then QEMU holds an answer back until more comes in on the serial port.
        end = self._agent.wait_for(rf"@@end {number} (\d+)\n", timeout_seconds, start, nudge=b"\n")
        lines = re.findall(r"@@out (\S+)\n", self._agent.text[start : end.start()])
        return int(end[1]), base64.b64decode("".join(lines))

    def wait_until(self, condition: str, guest_seconds: int = 120) -> None:
        """Until a shell condition holds. The limit is on the guest's clock."""
        loop = f"until {condition}; do sleep 0.5; done"
        status, output = self.attempt(f"timeout {guest_seconds} sh -c {shlex.quote(loop)}")
        if status:
            tail = output.decode(errors="replace")[-_TAIL_CHARACTERS:]
            raise Failure(f"Still not so after {guest_seconds} s in the guest: {condition}\n{tail}")

    def fetch(self, path: str) -> bytes:
        status, output = self.attempt(f"gzip -1 < {shlex.quote(path)}")
        if status:
            raise Failure(f"Cannot read {path} in the guest: {output.decode(errors='replace')}")
        return gzip.decompress(output)

    def tell_qemu(self, command: str) -> None:
        """A command of QEMU's monitor that prints nothing when it works, such as `device_add`."""
        self._monitor.wait_for(r"\(qemu\) ")
        start = len(self._monitor.text)
        self._monitor.send(f"{command}\n".encode())
        if refusal := self._monitor.wait_for(r"(?s)\n(.*)\(qemu\) ", start=start)[1]:
            raise Failure(f"QEMU refused {command}: {refusal}")

    def kill(self) -> None:
        """Pulls the plug: whatever the guest has not yet sent to its disk is lost."""
        self._process.kill()
        self._process.wait()


@contextlib.contextmanager
def boot(
    board: Board,
    disk: Disk,
    folder: Path,
    kernel: Path,
    initrd: Path,
    command_line: str,
    qemu_options: Sequence[str | Path] = (),
    drive_options: str = "",
) -> Iterator[Machine]:
    """Starts a machine, and kills it on leaving. Its logs are appended to files in `folder`."""
    if not shutil.which(board.qemu[0]):
        raise Failure(f"{board.qemu[0]} is not installed; run: make image-test")
    with contextlib.ExitStack() as stack:
        names = [name for name in (*board.serial_ports, "qemu", "monitor") if name != "null"]
        streams = {name: stack.enter_context(contextlib.closing(Stream(folder / f"{name}.log"))) for name in names}
        console = f"console={board.console_tty},115200"
        agent_words = f"systemd.wants=boot-test-agent.service boot_test_tty={board.agent_tty}"
        command: list[str | Path] = ["setpriv", "--pdeathsig", "KILL", *board.qemu]  # QEMU never outlives the test
        command += ["-nic", "none", "-display", "none", "-no-reboot"]
        command += ["-chardev", f"socket,id=monitor,fd={streams['monitor'].far_end.fileno()}", "-mon", "monitor"]
        command += ["-kernel", kernel, "-initrd", initrd]
        command += ["-append", f"{command_line} {board.kernel_options} {console} {agent_words}"]
        drive = f"file={str(disk.path).replace(',', ',,')},format=raw,cache=unsafe,{board.drive}"
        command += ["-drive", f"{drive},{drive_options}".rstrip(","), *qemu_options]
        for name in board.serial_ports:
            if name in streams:
                command += ["-chardev", f"socket,id={name},fd={streams[name].far_end.fileno()}"]
            command += ["-serial", f"chardev:{name}" if name in streams else name]
        descriptors = [stream.far_end.fileno() for stream in streams.values()]
        output = streams["qemu"].far_end.fileno()
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, pass_fds=descriptors
        )
        machine = Machine(process, streams)
        stack.callback(machine.kill)
        for stream in streams.values():
            stream.far_end.close()
        try:
            yield machine
        except Failure:
            _keep_journal(machine, folder)
            raise


def _keep_journal(machine: Machine, folder: Path) -> None:
    """The journal is in the guest's RAM, and is the first thing wanted after a failure."""
    with contextlib.suppress(Failure):
        journal = machine.attempt("journalctl -b -o short-monotonic --no-pager", timeout_seconds=60)[1]
        (folder / "journal.log").write_bytes(journal)
