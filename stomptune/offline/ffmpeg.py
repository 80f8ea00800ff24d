"""Recognises the formats of phones, browsers and cameras, which libsndfile lacks, and has ffmpeg decode them."""

import errno
import os
import re
import shutil
import signal
import subprocess
from typing import BinaryIO, NamedTuple

from stomptune.support.errors import UserError
from stomptune.support.scratch import scratch_error


class Container(NamedTuple):
    name: str
    demuxer: str  # always named, or ffmpeg would also follow playlists to other files
    signature: bytes  # a regular expression for the first bytes


class Decoded(NamedTuple):
    subtype: str  # the source's precision, in libsndfile's terms
    is_damaged: bool


_CONTAINERS = (
    Container("3GP", "mov", rb"....ftyp3g"),
    Container("MPEG-4 (m4a, mp4 or mov)", "mov", rb"....(ftyp|moov|mdat|wide)"),
    Container("AAC", "aac", rb"\xff[\xf0\xf1\xf8\xf9]"),
    Container("WebM or Matroska", "matroska", rb"\x1a\x45\xdf\xa3"),
    Container("AMR", "amr", rb"#!AMR"),
    Container("WMA", "asf", rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11"),
    Container("compressed CAF", "caf", rb"caff....desc.{16}(aac.|opus|ima4|ilbc)"),
)
_SIGNATURE_BYTES = 32
_SCRATCH_FAULTS = tuple(map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)))


def find_container(file: BinaryIO, start_bytes: int) -> Container | None:
    head = os.pread(file.fileno(), _SIGNATURE_BYTES, start_bytes)
    return next((each for each in _CONTAINERS if re.match(each.signature, head, re.DOTALL)), None)


def _run_ffmpeg(program: str, demuxer: str, source: BinaryIO, wav: BinaryIO) -> subprocess.CompletedProcess[str]:
    # Descriptors, because a scratch file has no name, and a user's name may look like an option or a protocol.
    words = (
        f"-nostdin -hide_banner -nostats -loglevel level+info -f {demuxer} -i file:/dev/fd/{source.fileno()} "
        f"-map 0:a:0 -codec:a pcm_f32le -f wav -rf64 auto -bitexact -y file:/dev/fd/{wav.fileno()}"
    )
    return subprocess.run(
        [program, *words.split()],
        pass_fds=(source.fileno(), wav.fileno()),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )


def decode(name: str, container: Container, source: BinaryIO, wav: BinaryIO) -> Decoded:
    """Writes the first sound track of `source` into the scratch file `wav`."""
    mend = "install ffmpeg (sudo apt-get install ffmpeg), or export the recording as WAV"
    program = shutil.which("ffmpeg")
    if program is None:
        raise UserError(f"{name} is {container.name}, which needs ffmpeg; {mend}")
    try:
        done = _run_ffmpeg(program, container.demuxer, source, wav)
    except OSError as error:
        raise UserError(f"{name} is {container.name}, and {program} does not start: {error.strerror}; {mend}") from None
    faults: list[str] = re.findall(r"\[(?:error|fatal)\] (?:file:/dev/fd/\d+: )?(.+)", done.stderr)
    if done.returncode == -signal.SIGXFSZ:
        faults.append(os.strerror(errno.EFBIG))
    for reason in _SCRATCH_FAULTS:
        if any(reason in fault for fault in faults):  # some releases exit with 0 after these
            raise scratch_error(reason)
    if done.returncode:
        if "matches no streams" in done.stderr:
            raise UserError(f"{name} is {container.name} with no sound track; record or export it again, with sound")
        reason = (faults or done.stderr.splitlines() or [f"status {done.returncode}"])[0].strip()
        raise UserError(f"{name} is {container.name}, but ffmpeg cannot decode it ({reason}); record or copy it again")
    wav.seek(0)
    first_track = re.search(r"Stream #0:.*: Audio: .*", done.stderr)
    is_24_bit = first_track is not None and "(24 bit)" in first_track[0]
    return Decoded("PCM_24" if is_24_bit else "PCM_16", is_damaged=bool(faults))
