"""Recognises recordings that were cut short, which libsndfile mostly reads without complaint."""

import os
import re
import struct
from typing import BinaryIO

# libsndfile logs a chunk that overruns the file as "data : 400000 (should be 239982)".
_SOUND_CHUNK_SIZES = re.compile(r"^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.MULTILINE)
_CUT_NOTES = ("without an End-Of-Stream flag", "wasn't closed properly")
# Programs that write to a pipe cannot know the length, and put a value near 2**31 or 2**32 in its place.
_PLACEHOLDER_MARGIN_BYTES = 1 << 16
UNKNOWN_SIZE = b"\xff\xff\xff\xff"


def _is_placeholder(size_bytes: int) -> bool:
    return any(abs(size_bytes - limit) <= _PLACEHOLDER_MARGIN_BYTES for limit in (1 << 31, 1 << 32))


def log_shows_a_cut(log: str) -> bool:
    sizes = [(int(stated), int(found)) for stated, found in _SOUND_CHUNK_SIZES.findall(log)]
    overruns = any(stated > found + 1 and not _is_placeholder(stated) for stated, found in sizes)  # 1: a pad byte
    return overruns or any(note in log for note in _CUT_NOTES)


def _read_at(file: BinaryIO, offset: int, size: int) -> bytes:
    return os.pread(file.fileno(), size, offset)


def unfinished_wav_size_offset(file: BinaryIO) -> int | None:
    """Where the sound's size stands in a WAV file, if it is still 0 because the recorder lost power."""
    if not re.fullmatch(rb"RIFF....WAVE", _read_at(file, 0, 12), re.DOTALL):
        return None
    offset = 12
    while len(header := _read_at(file, offset, 8)) == 8 and header[:4].isascii() and header[0]:
        name, size = struct.unpack("<4sI", header)
        if name == b"data":
            following = _read_at(file, offset + 8, 4)
            is_sound = following and not re.fullmatch(rb"[A-Za-z][A-Za-z0-9 ]{3}", following)  # not another chunk
            return offset + 4 if size == 0 and is_sound else None
        offset += 8 + size + size % 2
    return None


def id3_tag_bytes(file: BinaryIO) -> int:
    tag = _read_at(file, 0, 10)
    return 10 + sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1])) if tag[:3] == b"ID3" else 0


def mp3_states_its_length(file: BinaryIO) -> bool:
    """Without a Xing or Info frame, the decoder's length is a guess from the file's size."""
    return re.search(rb"Xing|Info", _read_at(file, id3_tag_bytes(file), 64)) is not None
