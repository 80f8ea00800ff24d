"""`python -m stomptune`, the same as the `stomptune` command."""

import sys

from stomptune.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
