"""Carries periods from the capture clock to the playback clock. While they prove to be one, no sample changes."""

from stomptune.appliance.daemon.audio.drift_follower import DriftFollower
from stomptune.drivers.audio.sound_card import Block, SoundCard


class ClockBridge:
    def __init__(self, card: SoundCard, follower: DriftFollower) -> None:
        from stomptune.dsp.resampler import DELAY_FRAMES, Resampler  # compiled, so only after `load_engine`

        self._card, self._follower, grant = card, follower, card.grant
        channels = 2 if grant.is_stereo else 1
        self._resampler = Resampler(grant.rate_hz, channels, grant.period_frames, grant.longest_write_frames)
        self._resampler_frames = DELAY_FRAMES
        self._resamples = False

    @property
    def delay_frames(self) -> int:
        return round(self._follower.delay_frames) + self._resamples * self._resampler_frames

    def start(self) -> None:
        grant = self._card.grant
        # Taking over later borrows the resampler's frames from the margin. Until it stretches, it alters no sample.
        stands_by = grant.expects_drift and not grant.buffer_is_set
        self._follower.restart(grant.rate_hz, grant.period_frames, grant.delay_frames, grant.expects_drift)
        self._resampler.restart(self._follower.stretch)
        self._resamples = self._follower.is_following or stands_by
        self._card.start()

    def read(self, block: Block) -> None:
        self._card.read(block)
        if (delay_frames := self._card.measure_delay_frames()) is not None:
            self._follower.observe(delay_frames)

    def write(self, channels: Block) -> None:
        if self._resamples:
            self._card.write_resampled(self._resampler.out, self._resampler.process(channels, self._follower.stretch))
            return
        self._card.write(channels)
        if self._follower.is_following:
            self._resampler.take_over(channels)
            self._resamples = True
