"""The command line, with a supervisor that starts the faked processes."""

import sys

from stomptune.appliance.daemon import pedal
from stomptune.cli.main import main

pedal.process_command = lambda name: [sys.executable, "-P", "-m", f"testkit.faked.{name}_process"]
sys.exit(main())
