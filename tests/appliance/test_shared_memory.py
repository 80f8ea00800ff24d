import mmap
import os

from stomptune.appliance.daemon.audio_reporter import AudioReporter
from stomptune.appliance.shared_memory import AudioStatus, Mailbox, SharedMemory
from stomptune.dsp.patch import Patch


def test_each_message_is_taken_once_and_the_two_ways_do_not_mix():
    ours = SharedMemory.create()
    theirs = SharedMemory(ours.descriptor)
    assert not theirs.patch.poll()
    for count in range(1, 6):
        ours.patch.post(Patch(a4_hz=430 + count))
        theirs.status.post(AudioStatus(xruns=count))
        assert (theirs.patch.poll(), ours.status.poll()) == (True, True)
        assert (theirs.patch.latest.a4_hz, ours.status.latest.xruns) == (430 + count, count)
        assert not theirs.patch.poll()


def test_a_message_torn_at_any_byte_gives_the_old_or_the_new_one():
    memory = mmap.mmap(-1, Mailbox.size_bytes(Patch))
    writer = Mailbox(memory, 0, Patch)
    size = len(bytes(Patch()))
    first, old, new = (Patch.from_buffer_copy(bytes([fill]) * size) for fill in (1, 2, 3))
    writer.post(first)
    writer.post(old)
    before = memory[:]
    writer.post(new)
    after = memory[:]
    for cut in range(len(after)):
        for torn in (after[:cut] + before[cut:], before[:cut] + after[cut:]):
            memory[:] = torn
            reader = Mailbox(memory, 0, Patch)
            assert reader.poll()
            assert bytes(reader.latest) == bytes(new if torn == after else old)


def test_a_storm_of_xruns_is_logged_sparingly_and_none_is_lost(caplog):
    shared, seconds = SharedMemory.create(), 0
    reporter = AudioReporter(SharedMemory(shared.descriptor), lambda: seconds)
    for seconds in range(60):
        shared.status.post(AudioStatus(xruns=min(seconds, 15)))
        reporter.tick()
    assert [record.args[0] for record in caplog.records] == [1, 11, 15]


def test_a_python_without_memfd_create_gets_memory_that_no_child_inherits_unasked(monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    assert not os.get_inheritable(SharedMemory.create().descriptor)
