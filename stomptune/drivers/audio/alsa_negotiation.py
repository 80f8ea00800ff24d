"""Opens a capture and a playback stream that suit each other and the request."""

import contextlib
from dataclasses import dataclass
from typing import Any

from stomptune.drivers.audio.alsa_stream import AlsaStream
from stomptune.drivers.audio.buffers import Buffer, usual_buffer
from stomptune.drivers.audio.sound_card import BY_FLAG, LONGEST_CARD_NAME, CardLacks, CardRequest, Recall
from stomptune.support.errors import UserError

_ALIGNED_RATE_HZ = 48000


@dataclass(frozen=True)
class Streams:
    capture: AlsaStream
    playback: AlsaStream
    name: str
    buffer: Buffer
    usual_buffer: Buffer


def open_streams(alsa: Any, capture_device: str, playback_device: str, request: CardRequest, recall: Recall) -> Streams:
    capture = AlsaStream(alsa, alsa.PCM_CAPTURE, capture_device, request)
    playback = AlsaStream(alsa, alsa.PCM_PLAYBACK, playback_device, request)
    with contextlib.ExitStack() as on_failure:
        # Both must exist before either is judged: a webcam's lack of an input is no fault of the settings.
        for stream in (capture, playback):
            on_failure.callback(stream.close)
            stream.probe()
        streams = _open_at(rate_hz := request.rate_hz, capture, playback, request, recall)
        if (capture.crackles or playback.crackles) and not request.sets("rate_hz"):
            streams = _open_at(rate_hz := _ALIGNED_RATE_HZ, capture, playback, request, recall)
        if not capture.rate_hz == playback.rate_hz == rate_hz:
            streams = _open_at(playback.rate_hz, capture, playback, request, recall)
        if playback.rate_hz != capture.rate_hz:
            raise UserError(
                f"{capture_device} records at {capture.rate_hz} Hz but {playback_device} plays at "
                f"{playback.rate_hz} Hz; use one interface for both, or a --rate that both offer"
            )
        if request.sets("input_channel") and capture.channels < request.input_channel:
            raise _no_such_input(capture, request)
        on_failure.pop_all()
    return streams


def _open_at(rate_hz: int, capture: AlsaStream, playback: AlsaStream, request: CardRequest, recall: Recall) -> Streams:
    recorder, player = capture.traits, playback.traits
    name = " to ".join(dict.fromkeys((recorder.name, player.name)))[:LONGEST_CARD_NAME]
    choices = recall(name)
    one_bus = recorder.usb_controller == player.usb_controller
    usual = usual_buffer(rate_hz, recorder.packet_seconds, player.packet_seconds, one_bus)
    buffer = request.buffer or choices.buffer or usual
    if player.number >= 0:
        playback.close()  # or it would bind capture to its own rate and period
    likely_input = max(choices.input_channel or 1, recorder.microphone_input)
    inputs = request.input_channel if request.sets("input_channel") else likely_input
    capture.open(rate_hz, buffer, inputs, choices.least_inputs)
    playback.open(capture.rate_hz, buffer)
    return Streams(capture, playback, name, buffer, usual)


def _no_such_input(capture: AlsaStream, request: CardRequest) -> CardLacks:
    most, lack = capture.most_channels, f"{capture.traits.name} has no input {request.input_channel}"
    if request.origins.get("input_channel", BY_FLAG) == BY_FLAG:
        return CardLacks("input_channel", f"{lack}; choose --input-channel from 1 to {most}")
    return CardLacks("input_channel", f"{lack}. It has {'only input 1' if most == 1 else f'inputs 1 to {most}'}.")
