"""Writes sound in the format that a file's name asks for, as close to the input's precision as it allows."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from stomptune.offline.audio_reader import Recording, Samples
from stomptune.offline.output_file import output_error, output_file
from stomptune.offline.sound_stream import FLOAT_SUBTYPES, SoundStream
from stomptune.support.errors import UserError
from stomptune.support.sound_formats import WRITTEN_FORMATS
from stomptune.support.standard_streams import STANDARD_STREAM

_SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_LARGEST_32_BIT_FILE_BYTES = 2**32 - 2**20  # less room for the header
_PROBE_BYTES = 1 << 16


def choose_encoding(path: Path, source_subtype: str, sample_count: int, ending: str | None = None) -> tuple[str, str]:
    """libsndfile's format and subtype. The samples of all channels count."""
    ending = ending or (".wav" if path == STANDARD_STREAM else path.suffix.lower())
    if ending not in WRITTEN_FORMATS:
        raise UserError(f"cannot tell a sound format from the name {path}; end it in .wav, .flac, .ogg, .mp3 or .aiff")
    container = WRITTEN_FORMATS[ending]
    if container in ("OGG", "MP3"):
        return container, "OPUS" if ending == ".opus" else soundfile.default_subtype(container)
    subtype = source_subtype if source_subtype in _SAMPLE_BYTES else "PCM_16"
    if not soundfile.check_format(container, subtype):
        subtype = "PCM_24"
    if container in ("WAV", "AIFF") and sample_count * _SAMPLE_BYTES[subtype] > _LARGEST_32_BIT_FILE_BYTES:
        if container == "AIFF":
            raise UserError(f"{path} would pass AIFF's limit of 4 GB; end the name in .wav or .flac")
        container = "RF64"
    return container, subtype


def _check_disk(path: Path, file: BinaryIO) -> None:
    """libsndfile hides why a write failed, and its encoders hide that it did. One more write shows both."""
    try:
        size_bytes = os.fstat(file.fileno()).st_size
        written = os.pwrite(file.fileno(), bytes(_PROBE_BYTES), size_bytes)
        os.pwrite(file.fileno(), b"\0", size_bytes + written)  # only the write after a short one fails
        file.truncate(size_bytes)
    except OSError as error:
        raise output_error(path, error) from None


@contextmanager
def write_audio(
    path: Path, source: Recording, channels: int = 1, ending: str | None = None
) -> Iterator[Callable[[Samples], None]]:
    """Gives a function that appends a block, which has a column for each channel, and may overwrite it."""
    container, subtype = choose_encoding(path, source.subtype, channels * (source.expected_frames or 0), ending)

    with output_file(path) as file:
        _check_disk(path, file)
        try:
            sound = SoundStream(os.dup(file.fileno()), "w", source.rate_hz, channels, subtype, format=container)
        except soundfile.LibsndfileError:
            raise UserError(
                f"cannot write {path}: its format does not take {source.rate_hz} Hz; end the name in .wav or .flac"
            ) from None

        def write(block: Samples) -> None:
            if subtype not in FLOAT_SUBTYPES:
                np.clip(block, -1, 1, out=block)
            try:
                sound.write(block)
            except (soundfile.LibsndfileError, AssertionError):  # soundfile asserts on a short write
                _check_disk(path, file)
                raise UserError(f"cannot write {path}: the encoder failed; end the name in .wav or .flac") from None

        with sound:
            for name, text in source.tags.items():
                with suppress(soundfile.LibsndfileError):  # not every format has every tag
                    setattr(sound, name, text)
            yield write
        _check_disk(path, file)
