"""libsndfile, read or written strictly from start to end."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import soundfile

FLOAT_SUBTYPES = ("FLOAT", "DOUBLE")
_STANDARD_ERROR = 2


class SoundStream(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Otherwise soundfile seeks after every block, which garbles MP3 and fails at the end of a streamed FLAC."""
        return False


@contextmanager
def decoder_silenced() -> Iterator[None]:
    """The MP3 decoder prints its own notes, even about files that are not MP3."""
    saved = os.dup(_STANDARD_ERROR)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, _STANDARD_ERROR)
        yield
    finally:
        os.dup2(saved, _STANDARD_ERROR)
        os.close(saved)
        os.close(nowhere)
