"""Decides when a card needs another buffer, or just a fresh opening."""

import math

from stomptune.appliance.card_messages import BufferReason
from stomptune.drivers.audio.buffers import LONGEST_DELAY_FRAMES, Buffer, buffers_to_try, longer_buffer
from stomptune.drivers.audio.sound_card import CardGrant
from stomptune.support.recurrence import Recurrence

TRIAL_SECONDS = 10.0
_REST_SECONDS = 10.0  # after every length has failed
_BETWEEN_FRESH_OPENINGS_SECONDS = 2.0

Choice = tuple[Buffer, BufferReason]


class BufferChooser:
    """A method that returns True wants the card opened again."""

    def __init__(self) -> None:
        self._choices: dict[str, Choice] = {}  # by the card's name
        self._storm = Recurrence(times=5, apart_seconds=0.1, within_seconds=1.0)
        self._dropouts = Recurrence(times=3, apart_seconds=0.7, within_seconds=30.0)
        self._untried: list[Buffer] = []
        self.is_searching = False
        self._to_go_back_to: Choice | None = None  # from a search or a storm that no length ends
        self._rests_until_seconds = self._opened_afresh_seconds = -math.inf

    def buffer_for(self, name: str) -> Buffer | None:
        return self._choices[name][0] if name in self._choices else None

    def reason_for(self, grant: CardGrant) -> BufferReason:
        if grant.buffer_is_set:
            return BufferReason.SET
        return self._choices[grant.name][1] if grant.name in self._choices else BufferReason.USUAL

    def card_lost(self) -> None:
        """Its last moments say nothing about the buffer, and a length that held has been remembered."""
        self._choices.clear()
        self.is_searching, self._to_go_back_to = False, None
        self._forget_xruns()

    def begin_search(self, grant: CardGrant) -> bool:
        if grant.buffer_is_set or self.is_searching:
            return False
        self.is_searching, self._untried = True, buffers_to_try(grant.usual_buffer)
        self._to_go_back_to = grant.buffer, BufferReason.NONE_HELD
        return self._try_next(grant)

    def after_playing(self, grant: CardGrant, clean_frames: int) -> bool:
        """`clean_frames` counts from the last start."""
        if clean_frames < TRIAL_SECONDS * grant.rate_hz:
            return False
        self._to_go_back_to = None
        if not self.is_searching:
            return False
        self.is_searching = False
        return self._choose(grant, (grant.buffer, BufferReason.SHORTEST))

    def after_xrun(self, grant: CardGrant, now_seconds: float, stall_seconds: float, is_overloaded: bool) -> bool:
        if self.is_searching:
            return self._try_next(grant)
        if is_overloaded:  # no buffer helps an engine that is slower than the sound
            self._forget_xruns()
            return False
        is_storm = self._storm.recurs_at(now_seconds)
        # Or a boot that froze three times would cost a step of delay for good, and again at the next boot.
        is_curable = stall_seconds * grant.rate_hz < LONGEST_DELAY_FRAMES
        keeps_dropping = is_curable and self._dropouts.recurs_at(now_seconds)
        if (is_storm or keeps_dropping) and not grant.buffer_is_set and now_seconds >= self._rests_until_seconds:
            if longer := longer_buffer(grant.buffer):
                self._to_go_back_to = self._to_go_back_to or (grant.buffer, self.reason_for(grant))
                return self._choose(grant, (longer, BufferReason.LENGTHENED))
            if is_storm and self._to_go_back_to:  # the length was not the cause, so keep none of it
                self._rests_until_seconds = now_seconds + _REST_SECONDS
                return self._go_back(grant)
        if is_storm and now_seconds >= self._opened_afresh_seconds + _BETWEEN_FRESH_OPENINGS_SECONDS:
            self._opened_afresh_seconds = now_seconds
            return True
        return False

    def _try_next(self, grant: CardGrant) -> bool:
        if self._untried:
            return self._choose(grant, (self._untried.pop(0), BufferReason.ON_TRIAL))
        self.is_searching = False
        return self._go_back(grant)

    def _go_back(self, grant: CardGrant) -> bool:
        choice, self._to_go_back_to = self._to_go_back_to, None
        return choice is not None and self._choose(grant, choice)

    def _choose(self, grant: CardGrant, choice: Choice) -> bool:
        self._choices[grant.name] = choice
        self._forget_xruns()
        return True

    def _forget_xruns(self) -> None:
        self._storm.forget()
        self._dropouts.forget()
