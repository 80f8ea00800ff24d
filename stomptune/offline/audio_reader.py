"""Streams a recording as mono blocks, and says what is wrong with it."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from stomptune.offline import damage
from stomptune.offline.sound_stream import FLOAT_SUBTYPES, SoundStream, decoder_silenced
from stomptune.offline.terminal import warn
from stomptune.support.errors import UserError

Samples = NDArray[np.float32]

BLOCK_FRAMES = 65536  # the most that the engine's trace holds; Python's share of the time is then negligible
LOWEST_RATE_HZ = 8000
HIGHEST_RATE_HZ = 192000
_UNKNOWN_LENGTH_FRAMES = 1 << 62  # libsndfile gives the largest 64-bit integer
_FORMATS_MEND = "give a WAV, FLAC, Ogg, MP3 or AIFF recording"


class Recording:
    def __init__(self, path: Path, sound: SoundStream, states_its_length: bool, was_unfinished: bool) -> None:
        self.path = path
        self.rate_hz: int = sound.samplerate
        self.subtype: str = sound.subtype
        self.tags: dict[str, str] = sound.copy_metadata()
        self.expected_frames: int | None = sound.frames if sound.frames < _UNKNOWN_LENGTH_FRAMES else None
        self.frames_read = 0
        self.decoder_gave_up = False
        self._sound = sound
        self._promised_frames = (self.expected_frames or 0) if states_its_length else 0
        self._was_unfinished = was_unfinished
        self._non_finite_count = 0

    @property
    def expected_seconds(self) -> float | None:
        return self.expected_frames / self.rate_hz if self.expected_frames else None

    @property
    def seconds_read(self) -> float:
        return self.frames_read / self.rate_hz

    def blocks(self) -> Iterator[Samples]:
        """Every block is the same buffer, which the caller may overwrite."""
        channels = self._sound.channels
        buffer = np.empty((BLOCK_FRAMES, channels), np.float32)
        weights = np.full(channels, 1 / channels, np.float32)
        mono = np.empty(BLOCK_FRAMES, np.float32)
        while not self.decoder_gave_up and (count := self._read_into(buffer)):
            frames = buffer[:count]
            if self.subtype in FLOAT_SUBTYPES:
                self._zero_non_finite(frames)
            self.frames_read += count
            yield frames[:, 0] if channels == 1 else np.dot(frames, weights, out=mono[:count])
        self._report_faults()

    def _read_into(self, buffer: Samples) -> int:
        try:
            with decoder_silenced():
                return len(self._sound.read(out=buffer))
        except soundfile.LibsndfileError:
            self.decoder_gave_up = True
        try:  # the frames before the fault are in the buffer
            return max(0, int(self._sound.tell()) - self.frames_read)
        except soundfile.LibsndfileError:
            return 0

    def _zero_non_finite(self, frames: Samples) -> None:
        finite = np.isfinite(frames)
        if not finite.all():
            self._non_finite_count += finite.size - int(np.count_nonzero(finite))
            frames[~finite] = 0

    def _report_faults(self) -> None:
        if not self.frames_read:
            raise _no_sound_error(self.path)
        if (
            self.decoder_gave_up
            or self._was_unfinished
            or self.frames_read < self._promised_frames
            or damage.log_shows_a_cut(self._sound.extra_info)
        ):
            warn(f"{self.path} is cut short or damaged; using the {self.seconds_read:.2f} s that can be read")
        if self._non_finite_count:
            warn(f"{self.path} has NaN or infinite samples ({self._non_finite_count}); they count as 0")


def _no_sound_error(path: Path) -> UserError:
    return UserError(f"{path} has a header but no sound; record or copy it again")


def _scratch_copy(file: BinaryIO, stack: ExitStack) -> BinaryIO:
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(file, copy)
    copy.seek(0)
    return copy


def _open_bytes(path: Path, stack: ExitStack) -> tuple[BinaryIO, bool]:
    """A file that libsndfile can read, and whether its header had to be mended."""
    file: BinaryIO = stack.enter_context(path.open("rb"))
    if stat.S_ISFIFO(os.fstat(file.fileno()).st_mode):  # most decoders need to seek
        file = _scratch_copy(file, stack)
    if not os.fstat(file.fileno()).st_size:
        raise UserError(f"{path} is empty (0 bytes); record or copy it again")
    size_offset = damage.unfinished_wav_size_offset(file)
    if size_offset is not None:
        file = _scratch_copy(file, stack)
        os.pwrite(file.fileno(), damage.UNKNOWN_SIZE, size_offset)
    return file, size_offset is not None


@contextmanager
def open_recording(path: Path) -> Iterator[Recording]:
    with ExitStack() as stack:
        try:
            file, was_unfinished = _open_bytes(path, stack)
            with decoder_silenced():
                # libsndfile gets its own descriptor, because it closes it on failure whatever it is told.
                sound = stack.enter_context(SoundStream(os.dup(file.fileno())))
        except IsADirectoryError:
            raise UserError(f"{path} is a folder; {_FORMATS_MEND}") from None
        except OSError as error:
            mend = "check its permissions" if isinstance(error, PermissionError) else "check the name and folder"
            raise UserError(f"cannot read {path}: {error.strerror}; {mend}") from None
        except soundfile.LibsndfileError:
            raise UserError(
                f"{path} is not audio in a known format, or its header is broken; {_FORMATS_MEND}"
            ) from None
        if not LOWEST_RATE_HZ <= sound.samplerate <= HIGHEST_RATE_HZ:
            raise UserError(
                f"{path} has a sample rate of {sound.samplerate} Hz; "
                f"resample it to between {LOWEST_RATE_HZ} and {HIGHEST_RATE_HZ} Hz"
            )
        if not sound.frames:
            raise _no_sound_error(path)
        yield Recording(path, sound, sound.format != "MP3" or damage.mp3_states_its_length(file), was_unfinished)
