"""Plays mono 16-bit sound into snd-aloop and records what the pedal sends back. Usage: sing.py IN OUT"""

import sys
from array import array
from pathlib import Path

import alsaaudio

PERIOD_FRAMES, PERIODS, PREFILL_PERIODS = 2048, 8, 4
FRAME_BYTES = 4


def open_end(direction: int, channels: int) -> alsaaudio.PCM:
    """Both ends of a loopback cable must agree, and the pedal has chosen already."""
    return alsaaudio.PCM(
        direction,
        device="hw:CARD=Loopback,DEV=1",
        format=alsaaudio.PCM_FORMAT_S32_LE,
        channels=channels,
        rate=44100,
        periodsize=PERIOD_FRAMES,
        periods=PERIODS,
    )


def main(source: str, target: str) -> None:
    sung = array("h", Path(source).read_bytes())
    widened = array("h", bytes(len(sung) * FRAME_BYTES))
    widened[1::2] = sung
    period_bytes = PERIOD_FRAMES * FRAME_BYTES
    sound = widened.tobytes() + bytes(2 * PERIODS * period_bytes)
    microphone, speaker = open_end(alsaaudio.PCM_PLAYBACK, 1), open_end(alsaaudio.PCM_CAPTURE, 2)
    heard = array("h")
    microphone.write(sound[: PREFILL_PERIODS * period_bytes])
    for start in range(PREFILL_PERIODS * period_bytes, len(sound) - period_bytes, period_bytes):
        frames, period = speaker.read()
        if frames != PERIOD_FRAMES:
            sys.exit(f"the recorder lost sound (read gave {frames})")
        heard.frombytes(period)
        microphone.write(sound[start : start + period_bytes])
    Path(target).write_bytes(heard[1::4].tobytes())  # the left channel's upper half


if __name__ == "__main__":
    main(*sys.argv[1:])
