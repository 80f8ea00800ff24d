"""The zones of MIDI Polyphonic Expression, in which each note has a member channel and a manager speaks for all.

Channels count from 0 here.
"""

CHANNEL_COUNT = 16
MEMBER_BEND_SEMITONES = 48

_LOWER_MANAGER, _UPPER_MANAGER = 0, CHANNEL_COUNT - 1


class Zones:
    def __init__(self) -> None:
        self._member_counts = {_LOWER_MANAGER: 0, _UPPER_MANAGER: 0}

    def members(self, manager: int) -> range:
        """Empty for a channel that manages no zone."""
        count = self._member_counts.get(manager, 0)
        return range(1, 1 + count) if manager == _LOWER_MANAGER else range(manager - count, manager)

    def manager_of(self, channel: int) -> int | None:
        """None unless the channel is a member."""
        return next((manager for manager in self._member_counts if channel in self.members(manager)), None)

    def configure(self, manager: int, member_count: int) -> set[int]:
        """Take a configuration message, and return the channels that must start afresh. The other zone gives way."""
        if manager not in self._member_counts:
            return set()
        other = _UPPER_MANAGER - manager
        own_before, others_before = self._channels(manager), self._channels(other)
        self._member_counts[manager] = min(member_count, CHANNEL_COUNT - 1)
        if member_count:
            room = max(0, CHANNEL_COUNT - 2 - member_count)
            self._member_counts[other] = min(self._member_counts[other], room)
        return own_before | self._channels(manager) | (others_before - self._channels(other))

    def _channels(self, manager: int) -> set[int]:
        members = self.members(manager)
        return {manager, *members} if members else set()
