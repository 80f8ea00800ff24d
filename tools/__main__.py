"""`make docs`: rewrites every generated page and picture. The measured tables belong to `make bench`."""

import sys
from pathlib import Path

from stomptune.support.exits import run_to_exit_status
from tools import midi_page, natural_picture, screen_gallery, settings_page, wiring_picture
from tools.screenshot import write_screenshot

_SIMULATOR_PICTURE = Path(__file__).resolve().parents[1] / "docs/pictures/simulator.png"


def main() -> int:
    for tool in (settings_page, midi_page, wiring_picture, screen_gallery, natural_picture):
        tool.main()
    write_screenshot(_SIMULATOR_PICTURE)
    print(f"Wrote {_SIMULATOR_PICTURE}")
    return 0


if __name__ == "__main__":
    sys.exit(run_to_exit_status(main))
