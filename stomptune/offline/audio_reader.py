"""Streams a recording as mono blocks, and says what is wrong with it."""

import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from stomptune.offline import damage, ffmpeg
from stomptune.offline.channels import Downmix
from stomptune.offline.midi_file import SIGNATURE_BYTES, is_midi
from stomptune.offline.sound_stream import FLOAT_SUBTYPES, SoundStream, decoder_silenced
from stomptune.offline.terminal import warn
from stomptune.support.errors import UserError
from stomptune.support.scratch import scratch_copy, scratch_file
from stomptune.support.standard_streams import STANDARD_STREAM, input_name, open_input

Samples = NDArray[np.float32]

BLOCK_FRAMES = 65536  # the most that the engine's trace holds; Python's share of the time is then negligible
LOWEST_RATE_HZ = 8000
HIGHEST_RATE_HZ = 192000
_UNKNOWN_LENGTH_FRAMES = 1 << 62  # libsndfile gives the largest 64-bit integer
_FORMATS_MEND = "give a WAV, FLAC, Ogg, MP3 or AIFF recording"


class _Source(NamedTuple):
    file: BinaryIO  # one that libsndfile can read
    is_damaged: bool
    subtype: str | None = None  # the original's, if this is a conversion


class Recording:
    def __init__(self, name: str, sound: SoundStream, source: _Source, channel: int | None, channel_flag: str) -> None:
        states_its_length = sound.format != "MP3" or damage.mp3_states_its_length(source.file)
        self.name = name
        self.rate_hz: int = sound.samplerate
        self.channel_count: int = sound.channels
        self.subtype: str = source.subtype or sound.subtype
        self.tags: dict[str, str] = sound.copy_metadata()
        self.expected_frames: int | None = sound.frames if sound.frames < _UNKNOWN_LENGTH_FRAMES else None
        self.frames_read = 0
        self.decoder_gave_up = False
        self._sound = sound
        self._promised_frames = (self.expected_frames or 0) if states_its_length else 0
        self._is_damaged = source.is_damaged
        self._channel = 1 if sound.channels == 1 else channel
        self._channel_flag = channel_flag
        self._downmix = Downmix(sound.channels, BLOCK_FRAMES)
        self._non_finite_count = 0

    @property
    def expected_seconds(self) -> float | None:
        return self.expected_frames / self.rate_hz if self.expected_frames else None

    @property
    def seconds_read(self) -> float:
        return self.frames_read / self.rate_hz

    def blocks(self) -> Iterator[Samples]:
        """A block lasts until the next one, and the caller may overwrite it."""
        buffer = np.empty((BLOCK_FRAMES, self._sound.channels), np.float32)
        while not self.decoder_gave_up and (count := self._read_into(buffer)):
            frames = np.ascontiguousarray(buffer[:count, self._channel - 1]) if self._channel else buffer[:count]
            if self._sound.subtype in FLOAT_SUBTYPES:
                self._zero_non_finite(frames)
            self.frames_read += count
            yield frames if self._channel else self._downmix.mix(frames)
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
            raise _no_sound_error(self.name)
        if (
            self.decoder_gave_up
            or self._is_damaged
            or self.frames_read < self._promised_frames
            or damage.log_shows_a_cut(self._sound.extra_info)
        ):
            warn(f"{self.name} is cut short or damaged; using the {self.seconds_read:.2f} s that can be read")
        if self._non_finite_count:
            warn(f"{self.name} has NaN or infinite samples ({self._non_finite_count}); they count as 0")
        if channel := self._downmix.first_lone_channel:
            warn(
                f"the channels of {self.name} cancel, as if one were inverted; using channel {channel} where they do. "
                f"{self._channel_flag} picks one"
            )


def _no_sound_error(name: str) -> UserError:
    return UserError(f"{name} has a header but no sound; record or copy it again")


def _open_source(path: Path, stack: ExitStack, if_midi: str) -> _Source:
    name = input_name(path)
    file = stack.enter_context(open_input(path))
    mode = os.fstat(file.fileno()).st_mode
    # Most decoders need to seek, and count from the start of the file.
    if stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode) or (path == STANDARD_STREAM and file.tell() > 0):
        file = stack.enter_context(scratch_copy(file))
    if not os.fstat(file.fileno()).st_size:
        mend = "check the command that feeds it" if path == STANDARD_STREAM else "record or copy it again"
        raise UserError(f"{name} is empty (0 bytes); {mend}")
    if is_midi(os.pread(file.fileno(), SIGNATURE_BYTES, 0)):
        raise UserError(f"{name} is a MIDI file, not a recording; {if_midi}")
    if container := ffmpeg.find_container(file, damage.id3_tag_bytes(file)):
        wav = stack.enter_context(scratch_file())
        decoded = ffmpeg.decode(name, container, file, wav)
        return _Source(wav, decoded.is_damaged, decoded.subtype)
    size_offset = damage.unfinished_wav_size_offset(file)
    if size_offset is not None:
        file = stack.enter_context(scratch_copy(file))
        os.pwrite(file.fileno(), damage.UNKNOWN_SIZE, size_offset)
    return _Source(file, is_damaged=size_offset is not None)


@contextmanager
def open_recording(
    path: Path, channel: int | None = None, channel_flag: str = "--input-channel", if_midi: str = _FORMATS_MEND
) -> Iterator[Recording]:
    """`channel` counts from 1. Without it the channels are mixed. `if_midi` is the mend for a MIDI file."""
    name = input_name(path)
    with ExitStack() as stack:
        try:
            source = _open_source(path, stack, if_midi)
            with decoder_silenced():
                # libsndfile gets its own descriptor, because it closes it on failure whatever it is told.
                sound = stack.enter_context(SoundStream(os.dup(source.file.fileno())))
        except IsADirectoryError:
            raise UserError(f"{name} is a folder; {_FORMATS_MEND}") from None
        except OSError as error:
            mend = "check its permissions" if isinstance(error, PermissionError) else "check the name and folder"
            raise UserError(f"cannot read {name}: {error.strerror}; {mend}") from None
        except soundfile.LibsndfileError:
            raise UserError(
                f"{name} is not audio in a known format, or its header is broken; {_FORMATS_MEND}"
            ) from None
        if not LOWEST_RATE_HZ <= sound.samplerate <= HIGHEST_RATE_HZ:
            raise UserError(
                f"{name} has a sample rate of {sound.samplerate} Hz; "
                f"resample it to between {LOWEST_RATE_HZ} and {HIGHEST_RATE_HZ} Hz"
            )
        if not sound.frames:
            raise _no_sound_error(name)
        if channel is not None and channel > sound.channels:
            raise UserError(f"{name} has no channel {channel}, only {sound.channels}; change {channel_flag}")
        yield Recording(name, sound, source, channel, channel_flag)
