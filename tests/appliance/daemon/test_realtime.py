import os
import subprocess
import sys

import pytest

from stomptune.appliance.daemon.audio.realtime import PRIORITY, move_to_isolated_core

WITHOUT_RIGHTS = """
import os, resource
from stomptune.appliance.daemon.audio.realtime import enter_real_time
resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, 0))
if os.getuid() == 0:
    os.setuid(65534)
enter_real_time()
print("went on")
"""
# Stand-ins for the system calls, so that this half is tested on a machine that grants nothing.
WITH_RIGHTS = """
import ctypes, gc, os, types
from stomptune.appliance.daemon.audio.realtime import enter_real_time
ctypes.CDLL = lambda *_, **__: types.SimpleNamespace(mlockall=lambda flags: print("lock", flags) or 0)
os.sched_setscheduler = lambda pid, policy, param: print("schedule", pid, policy, param.sched_priority)
gc.freeze = lambda: print("freeze")
enter_real_time()
"""
MCL_CURRENT_FUTURE_ONFAULT = 7


def test_with_the_rights_it_takes_them_and_says_nothing():
    result = subprocess.run([sys.executable, "-c", WITH_RIGHTS], capture_output=True, text=True, check=True)
    taken = ["freeze", f"lock {MCL_CURRENT_FUTURE_ONFAULT}", f"schedule 0 {os.SCHED_FIFO} {PRIORITY}"]
    assert (result.stdout.splitlines(), result.stderr) == (taken, "")


def test_without_the_rights_it_warns_and_goes_on():
    result = subprocess.run([sys.executable, "-c", WITHOUT_RIGHTS], capture_output=True, text=True, check=True)
    assert result.stdout == "went on\n"
    assert "memlock unlimited" in result.stderr
    assert "rtprio 95" in result.stderr


@pytest.mark.parametrize("listing", ["{0}\n", "0-{0}\n", "0,{0}\n", "\n", "4000\n", None])
def test_it_moves_to_the_last_isolated_core_if_there_is_one(tmp_path, listing):
    allowed = os.sched_getaffinity(0)
    if listing:
        (tmp_path / "isolated").write_text(listing.format(max(allowed)))
    try:
        move_to_isolated_core(tmp_path / "isolated")
        assert os.sched_getaffinity(0) == ({max(allowed)} if "{" in (listing or "") else allowed)
    finally:
        os.sched_setaffinity(0, allowed)
