"""The real audio loop and card code on fake ALSA and its clock, and ways to judge what they played."""

import os

import numpy as np

from stomptune.appliance.daemon.audio.audio_loop import AudioLoop
from stomptune.appliance.patching import build_patch
from stomptune.appliance.shared_memory import SharedMemory
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.fake_alsa import FakeAlsa
from stomptune.drivers.audio.mixer.levels import set_mixer
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.dsp.patch import Meters

RATE_HZ = 44100


class Wire:
    """An engine with no delay of its own, so that the buffers' delay can be measured alone."""

    def __init__(self, rate_hz):
        self.meters = Meters()

    def set_patch(self, patch):
        pass

    def process(self, block, out, right, guitar):
        out[:] = right[:] = block


class Rig:
    def __init__(self, alsa, engine_for_rate=Wire, request=None, **wanted):
        self.alsa, self.opens = alsa, 0
        self.request = request or CardRequest().with_flags(wanted)
        self.shared = SharedMemory.create()
        self.control_side = SharedMemory(self.shared.descriptor)
        self._watched = SharedMemory(self.shared.descriptor)
        self._loop = AudioLoop(self._open, engine_for_rate, SharedMemory(self.shared.descriptor), alsa, self._set_mixer)
        os.close(self.shared.descriptor)
        self.set("retune_ms=0")

    def _open(self, recall):
        self.opens += 1
        return open_card(self.alsa, self.request, recall)

    def _set_mixer(self, grant):
        return set_mixer(self.alsa, grant, self.request)

    def set(self, *assignments):
        self.shared.patch.post(build_patch(settings_from_arguments(None, list(assignments))))

    def play(self, seconds, *events, meanwhile=lambda: None):
        """Until that time. Each event is a time and something to call then."""
        waiting = sorted(events, key=lambda event: event[0], reverse=True)

        def should_stop():
            while waiting and self.alsa.monotonic() >= waiting[-1][0]:
                waiting.pop()[1]()
            meanwhile()
            return self.alsa.monotonic() >= seconds

        self._loop.run(should_stop)
        return self

    def keep_stalling(self, stall_seconds, until_seconds, from_seconds=0.0):
        """A hundred times a second while sound flows, so that some stall meets the worst packet."""
        counted_frames = 0

        def stall():
            nonlocal counted_frames
            if self.alsa.monotonic() >= from_seconds and (frames := self.status.frames) > counted_frames:
                counted_frames = frames
                self.stall(stall_seconds)

        return self.play(until_seconds, meanwhile=stall)

    def stall(self, seconds):
        """At the worst moment: between the next read and its write."""
        self.alsa.stall_seconds[self.alsa.PCM_PLAYBACK] = seconds

    @property
    def status(self):
        return _latest(self._watched.status)

    @property
    def report(self):
        return _latest(self._watched.card_report)


def _latest(mailbox):
    mailbox.poll()
    return type(mailbox.latest).from_buffer_copy(mailbox.latest)


class Listener:
    """Sings a sine into one card and judges another's output as it comes, so that an hour takes no memory."""

    _PEAK = 0.9
    _CLICK = 0.001  # a dropped or repeated frame leaves a hundred times this
    _STRETCH_FRAMES = 1 << 16

    def __init__(self, recorder, player, tone_hz=997.0):
        self._tone_hz, self._rate_hz = tone_hz, RATE_HZ * (1 + player.playback_error_ppm * 1e-6)
        recorder.microphone = lambda seconds: self._PEAK * np.sin(2 * np.pi * tone_hz * seconds)
        player.played = self
        self._blocks, self._frames, self._first_seconds, self._tail = [], 0, 0.0, np.zeros(0)
        self._settling_frames = 32  # the resampler rings at the tone's sudden start
        self.heard_frames = self.clicks = 0
        self.purities_db, self._phases = [], []

    def append(self, write):
        seconds, block = write
        if not self.heard_frames and not block.any():
            return
        self.heard_frames += len(block)
        if not self._blocks:
            self._first_seconds = seconds
        self._blocks.append(block)
        self._frames += len(block)
        if self._frames >= self._STRETCH_FRAMES:
            self._judge(np.concatenate(self._blocks).astype(float))

    def finish(self):
        if self._blocks:
            self._judge(np.concatenate(self._blocks).astype(float))
        return self

    def delays_ms(self, near_ms):
        """From the tone's phase every 23 ms. `near_ms` settles the number of whole cycles at the start."""
        cycles = np.unwrap(np.concatenate(self._phases)) / (2 * np.pi)
        cycles += round(near_ms / 1000 * self._tone_hz - cycles[0])
        return 1000 * cycles / self._tone_hz

    def _judge(self, sound):
        turn = 2 * np.pi * self._tone_hz / self._rate_hz
        joined = np.concatenate([self._tail, sound])[self._settling_frames :]
        unexpected = joined[2:] - 2 * np.cos(turn) * joined[1:-1] + joined[:-2]
        self.clicks += int(np.count_nonzero(np.abs(unexpected) > self._CLICK))
        pieces = sound[: len(sound) // 1024 * 1024].reshape(-1, 1024)
        starts = 2 * np.pi * self._tone_hz * self._first_seconds + turn * 1024 * np.arange(len(pieces))
        turned = (pieces * np.hanning(1024) * np.exp(-1j * turn * np.arange(1024))).sum(axis=1) * np.exp(-1j * starts)
        self._phases.append(-np.angle(1j * turned))
        if len(sound) >= self._STRETCH_FRAMES:
            self.purities_db.append(self._purity_db(sound[-self._STRETCH_FRAMES :]))
        self._blocks, self._frames, self._tail, self._settling_frames = [], 0, sound[-2:], 0

    def _purity_db(self, sound):
        """The energy within 7 Hz of the tone against all the rest."""
        power = np.abs(np.fft.rfft(sound * _WINDOW)) ** 2
        is_tone = np.abs(np.fft.rfftfreq(len(sound), 1 / self._rate_hz) - self._tone_hz) <= 7
        return float(10 * np.log10(power[is_tone].sum() / power[~is_tone].sum()))


_WINDOW = np.kaiser(Listener._STRETCH_FRAMES, 20)


def rig_for(cards, version="0.11", seed=0, **wanted):
    """Records from the first card and plays to the last."""
    names = {"capture": cards[0].identifier, "playback": cards[-1].identifier} if len(cards) > 1 else {}
    return Rig(FakeAlsa(*cards, version=version, seed=seed), **names, **wanted)
