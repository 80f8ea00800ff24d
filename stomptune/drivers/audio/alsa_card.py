"""A sound card through pyalsaaudio. The library is passed in, so that `FakeAlsa` can stand in for it."""

import errno
import os
from collections.abc import Sequence
from typing import Any, cast

from stomptune.drivers.audio.alsa_negotiation import Streams, open_streams
from stomptune.drivers.audio.alsa_stream import AlsaStream, DelayGauge
from stomptune.drivers.audio.inputs import Inputs
from stomptune.drivers.audio.sample_formats import FORMATS, Encoder
from stomptune.drivers.audio.sound_card import (
    MAX_CHANNELS,
    Block,
    CardGrant,
    CardRequest,
    CardUnavailable,
    Recall,
    Xrun,
)
from stomptune.drivers.audio.usb_clocks import suggests_two_clocks

_START_TRIES = 3
_LOCK_TRIES = 20  # a read gives up after 100 ms, and the supervisor after 5 s


class AlsaCard:
    """A `SoundCard` on two ALSA PCMs."""

    def __init__(
        self, alsa: Any, capture_device: str, playback_device: str, request: CardRequest, recall: Recall
    ) -> None:
        self._error = alsa.ALSAAudioError
        self._xrun_state = alsa.PCM_STATE_XRUN
        try:
            streams = open_streams(alsa, capture_device, playback_device, request, recall)
        except self._error as error:
            raise CardUnavailable(str(error)) from None
        capture, playback = self._capture, self._playback = streams.capture, streams.playback
        self._frames = capture.period_frames
        self._capture_gauge, self._playback_gauge = DelayGauge(alsa, capture), DelayGauge(alsa, playback)
        self._records_by_a_clock = self._capture_gauge.works
        self._has_gauges = self._records_by_a_clock and self._playback_gauge.works
        self._set_input = request.input_channel if request.sets("input_channel") else None
        self._inputs = Inputs(FORMATS[capture.format_name], capture.channels, self._frames)
        choices = recall(streams.name)
        self._asked_inputs = max(choices.least_inputs, capture.channels)
        self.choose_input(choices.input_channel)
        expects_drift = self._has_gauges and suggests_two_clocks(alsa, capture.traits, playback.traits)
        self.grant = _grant(streams, request, self.input_channel, expects_drift)
        playback_format = FORMATS[playback.format_name]
        self._frame_bytes = playback.channels * playback_format.stored_bytes
        self._silence = memoryview(bytes(self.grant.delay_frames * self._frame_bytes))
        self._encoder = Encoder(playback_format, playback.channels, self._frames)
        self._long_encoder = Encoder(playback_format, playback.channels, self.grant.longest_write_frames)

    @property
    def input_channel(self) -> int:
        return self._inputs.chosen

    def choose_input(self, channel: int | None) -> None:
        wishes = (self._set_input, channel, self._capture.traits.microphone_input, 1)
        self._inputs.choose(next(wish for wish in wishes if wish and wish <= self._capture.channels))

    @property
    def lacks_guitar_input(self) -> bool:
        return self._inputs.lacks_guitar

    def choose_guitar(self, channel: int | None) -> None:
        self._inputs.choose_guitar(channel)

    def might_open(self, inputs: int) -> bool:
        return inputs > self._asked_inputs and self._capture.might_have(inputs)

    def start(self) -> None:
        for tries_left in reversed(range(_START_TRIES)):
            try:
                return self._start(insists_on_delay=tries_left > 0)
            except self._error as error:
                if not (tries_left and _is(errno.EPIPE, error)):
                    raise _classify(error) from None
            except Xrun:
                if not tries_left:
                    raise
        return None

    def read(self, block: Block) -> None:
        try:
            period = self._receive()
        except self._error as error:
            raise _classify(error) from None
        self._inputs.decode(period, block)

    def read_guitar(self, block: Block) -> bool:
        return self._inputs.decode_guitar(block)

    def measure_delay_frames(self) -> int | None:
        if not self._has_gauges:
            return None
        return self._capture_gauge.read_frames() + self._frames + self._playback_gauge.read_frames()

    def measure_inputs(self) -> Sequence[float]:
        return self._inputs.peaks()

    def write(self, block: Block) -> None:
        self._send(self._encoder.encode(block), self._frames)

    def write_resampled(self, block: Block, frames: int) -> None:
        self._send(self._long_encoder.encode(block)[: frames * self._frame_bytes], frames)

    def close(self) -> None:
        self._capture.close()
        self._playback.close()

    def _start(self, insists_on_delay: bool) -> None:
        """The directions cannot be linked: playback starts with its first write, and capture with its first read.

        Capture can take milliseconds to get going, which would come out of the margin. So it goes first.
        """
        self._capture.pcm.drop()
        self._playback.pcm.drop()
        if not self._records_by_a_clock:  # a file has nothing to wait for, and no period to spare
            self._prefill(self.grant.delay_frames)
            return
        self._prefill(0)  # prepares playback, which is slow too, without starting it
        self._await_capture()
        captured_frames = self._captured_frames()
        start_frames = int(self._playback.traits.least_start_seconds * self.grant.rate_hz)
        missing_frames = self.grant.delay_frames - captured_frames - start_frames
        self._prefill(max(missing_frames, self._frames))
        # A stall in here would lengthen the delay for the whole run.
        if insists_on_delay and max(captured_frames, self._captured_frames() - captured_frames) > self._frames:
            raise Xrun

    def _await_capture(self) -> None:
        for _ in range(_LOCK_TRIES):
            try:
                self._receive()
            except self._error as error:
                if not _is(errno.EIO, error):
                    raise
            else:
                return
        raise CardUnavailable(f"{self._capture.device} records nothing")

    def _captured_frames(self) -> int:
        frames: int = self._capture.pcm.htimestamp()[2]  # pyalsaaudio 0.10 has no avail()
        self._running(self._capture)  # or else that figure is rubbish
        return min(max(frames, 0), self._capture.buffer_frames)

    def _prefill(self, frames: int) -> None:
        self._send(self._silence[: frames * self._frame_bytes], frames)

    def _receive(self) -> bytes:
        frames, period = self._running(self._capture).read()
        if frames != self._frames:
            raise Xrun
        return cast(bytes, period)

    def _send(self, sound: memoryview, frames: int) -> None:
        try:
            written = self._running(self._playback).write(sound)
        except self._error as error:
            raise _classify(error) from None
        if written != frames:
            raise Xrun

    def _running(self, stream: AlsaStream) -> Any:
        # pyalsaaudio 0.10 restarts a stream that has already stopped without a word, which loses the prefill.
        if stream.pcm.state() == self._xrun_state:
            raise Xrun
        return stream.pcm


def _grant(streams: Streams, request: CardRequest, input_channel: int, expects_drift: bool) -> CardGrant:
    capture, playback, buffer = streams.capture, streams.playback, streams.buffer
    longer_period_frames = max(capture.period_frames, playback.period_frames)
    return CardGrant(
        description=f"input {input_channel} of {capture} to {playback}",
        name=streams.name,
        capture_card=capture.traits.number,
        playback_card=playback.traits.number,
        rate_hz=capture.rate_hz,
        period_frames=capture.period_frames,
        delay_frames=min(buffer.delay_frames * longer_period_frames // buffer.period_frames, playback.buffer_frames),
        buffer=buffer,
        usual_buffer=streams.usual_buffer,
        buffer_is_set=request.buffer is not None,
        inputs=min(capture.channels, MAX_CHANNELS),
        input_is_set=request.sets("input_channel"),
        is_stereo=playback.channels > 1,
        expects_drift=expects_drift,
    )


def _is(number: int, error: Exception) -> bool:
    """pyalsaaudio's errors have only their text to go by."""
    return str(error).startswith(os.strerror(number))


def _classify(error: Exception) -> Exception:
    """pyalsaaudio 0.11 returns -EPIPE for an xrun, but 0.10 raises."""
    return Xrun() if _is(errno.EPIPE, error) else CardUnavailable(str(error))
