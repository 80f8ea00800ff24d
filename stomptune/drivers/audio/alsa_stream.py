"""One direction of a card. Opening settles silently for something else, so only `info()` is believed."""

import array
import contextlib
import errno
import fcntl
from typing import Any

from stomptune.drivers.audio.buffers import Buffer
from stomptune.drivers.audio.card_traits import CardTraits
from stomptune.drivers.audio.sample_formats import FORMATS
from stomptune.drivers.audio.sound_card import FORMAT_NAMES, MAX_CHANNELS, CardLacks, CardRequest, CardUnavailable, Xrun
from stomptune.support.errors import UserError

_MOST_INPUTS_FOR_THE_MENU = 8
_INPUTS_WITH_A_GUITAR = 2  # open from the start, since opening a card again leaves a gap in the sound
# _IOR('A', 0x21, long), which is what snd_pcm_delay calls.
_PCM_IOCTL_DELAY = 2 << 30 | array.array("l").itemsize << 16 | ord("A") << 8 | 0x21


class AlsaStream:
    """`probe` learns what is on offer, and `open` then takes the best of it. Both raise the library's errors."""

    def __init__(self, alsa: Any, direction: int, device: str, request: CardRequest) -> None:
        self._alsa, self._direction, self._request = alsa, direction, request
        self._captures = direction == alsa.PCM_CAPTURE
        self.device = device
        self.pcm: Any = None
        self._asked: tuple[object, ...] = ()
        self._buffer = request.buffer or Buffer(request.period_frames, request.period_frames * request.periods)

    def probe(self) -> None:
        self._open(self.device, FORMAT_NAMES[0], 1 if self._captures else 2, self._request.rate_hz)
        self._offered_formats = list(self.pcm.getformats())
        number = self.pcm.info()["card_no"]
        self.traits = CardTraits(number, *self._alsa.card_name(number)) if number >= 0 else CardTraits(-1, self.device)
        # A plugin offers thousands of counts.
        self._offered_counts: list[int] = self.pcm.getchannels() if self.device.startswith("hw:") else []

    def open(self, rate_hz: int, buffer: Buffer, input_channel: int = 1, guitar_input: int = 1) -> None:
        """Capture has the given inputs only if the card does."""
        self._buffer = buffer
        channels = self._wanted_channels(max(input_channel, guitar_input if self.might_have(guitar_input) else 1))
        for device, format_name in self._ways_to_open(channels, rate_hz):
            self._open(device, format_name, channels, rate_hz)
            if self.format_name == format_name and self._counts_frames_right:
                break
        else:
            raise self._refusal("can be used with pyalsaaudio 0.10, so upgrade that")
        if not self._offered_counts and self.channels < input_channel < guitar_input:
            self._open(device, format_name, channels := input_channel, rate_hz)  # the microphone comes first
        # A refused count falls back to the card's smallest, although a larger one may be on offer.
        while self._captures and self.channels < input_channel and channels < MAX_CHANNELS and not self._offered_counts:
            channels += 1
            self._open(device, format_name, channels, rate_hz)
        is_needlessly_mono = not self._captures and self.channels == 1
        if is_needlessly_mono and (wider := [count for count in self.pcm.getchannels() if count > 1]):
            self._open(device, format_name, wider[0], rate_hz)

    @property
    def most_channels(self) -> int:
        return int((self._offered_counts or self.pcm.getchannels())[-1])

    def might_have(self, channels: int) -> bool:
        """A plugin is not asked: `null` would list a billion counts."""
        return not self._offered_counts or channels <= self._offered_counts[-1]

    @property
    def crackles(self) -> bool:
        is_repacked = self._opened_device != self.device  # and then the card itself has whole words
        return not is_repacked and self.traits.crackles(self.format_name, self.channels, self.rate_hz)

    def __str__(self) -> str:
        return f"{self._opened_device} ({self.format_name}, {self.channels} ch)"

    def close(self) -> None:
        if self.pcm is not None:
            with contextlib.suppress(self._alsa.ALSAAudioError):
                self.pcm.drop()  # or closing waits for the buffer to play out
            self.pcm.close()
            self.pcm = None

    def _wanted_channels(self, input_channel: int) -> int:
        if not self._captures:
            return 2
        least = max(input_channel, _INPUTS_WITH_A_GUITAR)
        enough = [count for count in self._offered_counts if count >= least] or self._offered_counts[-1:]
        if self.traits.is_usb:
            enough = [count for count in reversed(enough) if count <= _MOST_INPUTS_FOR_THE_MENU] or enough
        return enough[0] if enough else input_channel

    def _ways_to_open(self, channels: int, rate_hz: int) -> list[tuple[str, str]]:
        """Each a device and a format, best first."""
        wanted = self._request.format_name
        names = [name for name in FORMAT_NAMES if name in self._offered_formats and wanted in (None, name)]
        if not names:
            raise self._refusal("is on offer")
        names.sort(key=lambda name: self.traits.crackles(name, channels, rate_hz))
        ways = [(self.device, name) for name in names]
        if self.device.startswith("hw:") and "S24_3LE" not in self._offered_formats:
            # For words that the library miscounts. ALSA repacks them, with no loss and no delay.
            ways.insert(1, (f"plug{self.device}", "S24_3LE"))
        return ways

    def _refusal(self, ending: str) -> UserError:
        if wanted := self._request.format_name:
            offered = ", ".join(name for name in self._offered_formats if name != wanted) or "no other"
            return CardLacks("format_name", f"{self.traits.name} cannot use {wanted}. It has {offered}.")
        names = ", ".join(FORMAT_NAMES)
        return UserError(f"{self.device}: none of {names} {ending}; name it as plughw: instead of hw:")

    def _open(self, device: str, format_name: str, channels: int, rate_hz: int) -> None:
        asked = (device, format_name, channels, rate_hz, self._buffer)
        if self.pcm is not None and asked == self._asked:  # a plugin may start a program at each opening
            return
        self.close()
        self._asked = asked
        period_frames, delay_frames = self._buffer
        self.pcm = self._alsa.PCM(
            type=self._direction,
            device=device,
            format=getattr(self._alsa, f"PCM_FORMAT_{format_name}"),
            channels=channels,
            rate=rate_hz,
            periodsize=period_frames,
            periods=-(-delay_frames // period_frames) + 1,  # the prefill sets the delay; the spare room is for drift
        )
        info = self.pcm.info()
        self._opened_device = device
        self.format_name: str = info["format_name"]
        self.channels: int = info["channels"]
        self.rate_hz: int = info["rate"]
        self.period_frames: int = info["period_size"]
        self.buffer_frames: int = info["buffer_size"]
        # pyalsaaudio 0.10 sizes a frame by its significant bits, and then reads past the end of its own memory.
        self._counts_frames_right = "physical_bits" in info or (
            self.format_name in FORMATS and info["significant_bits"] == 8 * FORMATS[self.format_name].stored_bytes
        )


class DelayGauge:
    """Asks the kernel how much sound a stream holds.

    pyalsaaudio tells only what is in the ring buffer. USB takes playback out of that as soon as it is written,
    so the ring stays near empty whatever the clocks do. The kernel's figure includes the transfers in flight.
    """

    def __init__(self, alsa: Any, stream: AlsaStream) -> None:
        self._ioctl = getattr(alsa, "ioctl", fcntl.ioctl)  # a fake library is its own kernel
        self._answer = array.array("l", [0])
        self._descriptor = stream.pcm.polldescriptors()[0][0] if stream.traits.number >= 0 else -1

    @property
    def works(self) -> bool:
        """A plugin's descriptor is a file, a timer or a socket."""
        try:
            self.read_frames()
        except (CardUnavailable, ValueError):
            return False
        return True

    def read_frames(self) -> int:
        try:
            self._ioctl(self._descriptor, _PCM_IOCTL_DELAY, self._answer)
        except OSError as error:
            raise (Xrun() if error.errno == errno.EPIPE else CardUnavailable(error.strerror)) from None
        return self._answer[0]
