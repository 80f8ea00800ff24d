import subprocess
import sys

WITHOUT_RIGHTS = """
import os, resource
from stomptune.appliance.realtime import enter_real_time
resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, 0))
if os.getuid() == 0:
    os.setuid(65534)
enter_real_time()
print("went on")
"""


def test_without_the_rights_it_warns_and_goes_on():
    result = subprocess.run([sys.executable, "-c", WITHOUT_RIGHTS], capture_output=True, text=True, check=True)
    assert result.stdout == "went on\n"
    assert "memlock unlimited" in result.stderr
    assert "rtprio 95" in result.stderr
