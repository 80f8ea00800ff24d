"""`python -m stomptune.offline.demo [FOLDER]`."""

import sys
from pathlib import Path

from stomptune.offline.demo.takes import write_demo
from stomptune.support.exits import run_to_exit_status

if __name__ == "__main__":
    sys.exit(run_to_exit_status(lambda: write_demo(Path(sys.argv[1] if sys.argv[1:] else "demo"))))
