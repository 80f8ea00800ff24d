"""Standard MIDI Files, from tracks written in hex."""

import struct


def midi_bytes(*tracks, file_type=1, division=96):
    bodies = [bytes.fromhex(track) for track in tracks]
    header = struct.pack(">4sI3H", b"MThd", 6, file_type, len(tracks), division)
    return header + b"".join(struct.pack(">4sI", b"MTrk", len(body)) + body for body in bodies)
