"""The true round trip: a burst of noise goes out through the pedal's own card code and comes back by a cable."""

import math
import statistics
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stomptune.drivers.audio.sound_card import Block, CardGrant, SoundCard, Xrun
from stomptune.support.errors import UserError

PROBE_PEAK = 0.1  # -20 dBFS
TRIPS = 5
_MOST_XRUNS = 40
_PROBE_SECONDS = 0.08
_PROBE_BAND_HZ = (200, 8000)
_SETTLE_SECONDS = 0.03  # some converters are mute at first
_LONGEST_OUTSIDE_SECONDS = 0.2  # beyond the buffers
_LEAST_LIKENESS = 0.4  # normalised correlation; unrelated sound stays under half of this
_LEAST_GAIN = 1e-3  # anything fainter is crosstalk inside the interface
CLIP_LEVEL = 0.98


@dataclass(frozen=True)
class Echo:
    delay_frames: int
    gain: float  # negative if the path inverts


@dataclass(frozen=True)
class RoundTrip:
    grant: CardGrant
    echoes: tuple[Echo, ...]
    xruns: int

    @property
    def delay_frames(self) -> int:
        return statistics.median_low(echo.delay_frames for echo in self.echoes)

    def lines(self) -> list[str]:
        delays = [echo.delay_frames for echo in self.echoes]
        gain_db = 20 * math.log10(statistics.median(abs(echo.gain) for echo in self.echoes))
        lines = [
            f"Round trip: {self._duration(self.delay_frames)}, the median of {len(delays)} trips "
            f"from {min(delays)} to {max(delays)} frames",
            f"  the pedal's buffers:   {self._duration(self.grant.delay_frames)}",
            f"  converters and driver: {self._duration(self.delay_frames - self.grant.delay_frames)}",
            f"  level on return:       {gain_db:+.0f} dB",
            "The engine adds its own delay to this.",
        ]
        if self.xruns:
            lines.append(
                f"Trips spoilt by an xrun and repeated: {self.xruns}. Raise `periods` if the pedal has xruns too."
            )
        return lines

    def _duration(self, frames: int) -> str:
        return f"{1000 * frames / self.grant.rate_hz:.2f} ms ({frames} frames)"


def measure_round_trip(card: SoundCard) -> RoundTrip:
    """Every trip restarts the card, as an xrun does, so the spread is the one that a singer would meet."""
    grant = card.grant
    settle_frames = round(_SETTLE_SECONDS * grant.rate_hz)
    # Twice the buffers, since a sound server behind the PCM has buffers of its own.
    tail_frames = 2 * grant.delay_frames + round(_LONGEST_OUTSIDE_SECONDS * grant.rate_hz)
    echoes: list[Echo | None] = []
    xruns = 0
    while len(echoes) < TRIPS:
        # A new burst each time, so that the echo of a spoilt trip cannot pass for this one's.
        probe = _probe(grant.rate_hz, seed=len(echoes) + xruns)
        try:
            heard = play_and_record(card, np.pad(probe, (settle_frames, tail_frames)))[settle_frames:]
        except Xrun:
            xruns += 1
            if xruns == _MOST_XRUNS:
                raise UserError(
                    f"{xruns} trips were spoilt by xruns; close other programs, get the real-time rights that "
                    "`stomptune doctor` checks, or raise `periods` in the hardware configuration"
                ) from None
            continue
        if np.abs(heard).max() >= CLIP_LEVEL:
            raise UserError("the input clips; turn the input gain down, switch direct monitoring off, and try again")
        echoes.append(_find_echo(probe, heard))
    found = tuple(echo for echo in echoes if echo)
    if not found:
        raise UserError(
            f"the test sound did not come back on {grant.description}; "
            "run a cable from output 1 or 2 to that input, and turn up the output and the input gain"
        )
    if len(found) <= TRIPS // 2:
        raise UserError(f"only {len(found)} of {TRIPS} test sounds came back; check the cable and raise the gain")
    return RoundTrip(grant, found, xruns)


def play_and_record(card: SoundCard, sound: Block) -> Block:
    """Reads and writes in the audio loop's order, so a lag between the two is the pedal's own delay."""
    period_frames = card.grant.period_frames
    played = np.pad(sound, (0, -len(sound) % period_frames)).reshape(-1, period_frames)
    heard = np.zeros_like(played)
    blocks = list(zip(heard, played, strict=True))
    card.start()
    for heard_block, played_block in blocks:
        card.read(heard_block)
        card.write(played_block)
    return np.nan_to_num(heard.ravel())


def _probe(rate_hz: int, seed: int) -> Block:
    frames = round(_PROBE_SECONDS * rate_hz)
    hertz = np.fft.rfftfreq(frames, 1 / rate_hz)
    in_band = (hertz >= _PROBE_BAND_HZ[0]) & (hertz <= min(_PROBE_BAND_HZ[1], 0.45 * rate_hz))
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(hertz))
    burst = np.fft.irfft(in_band * np.exp(1j * phases), frames) * np.hanning(frames) ** 0.25
    return np.asarray(PROBE_PEAK * burst / np.abs(burst).max(), np.float32)


def _find_echo(probe: Block, heard: Block) -> Echo | None:
    sent, received = probe.astype(float), heard.astype(float)
    correlation = _correlate(sent, received)
    lag = int(np.abs(correlation).argmax())
    echo = received[lag : lag + len(sent)]
    gain = float(correlation[lag] / (sent @ sent))
    if abs(gain) < _LEAST_GAIN:
        return None
    likeness = abs(gain) * sent.std() / echo.std()
    return Echo(lag, gain) if likeness >= _LEAST_LIKENESS else None


def _correlate(sent: NDArray[np.float64], received: NDArray[np.float64]) -> NDArray[np.float64]:
    """At every lag where the whole of `sent` fits."""
    size = 1 << len(received).bit_length()
    spectrum = np.fft.rfft(received, size) * np.fft.rfft(sent, size).conj()
    return np.fft.irfft(spectrum, size)[: len(received) - len(sent) + 1]
