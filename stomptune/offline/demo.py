"""`make demo`: an off-key singer before and after correction, with a plot and a take in harmony."""

import sys
from pathlib import Path

import soundfile

from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.offline import singer
from stomptune.offline.output_file import output_file
from stomptune.offline.render import render
from stomptune.support.exits import run_to_exit_status
from stomptune.support.safe_output import write_error

_RATE_HZ = 44100
_ASSIGNMENTS = [f"key={singer.KEY}", f"scale={singer.SCALE}"]
_TRIO = [
    "harmony=on",
    "voice1=+3rd",
    "voice1_db=-3",
    "voice1_pan=-100",
    "voice2=-4th",
    "voice2_db=-3",
    "voice2_pan=100",
]


def write_demo(folder: Path) -> int:
    before, after, plot = folder / "before.wav", folder / "after.wav", folder / "pitch.png"
    harmony = folder / "harmony.wav"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from None
    with output_file(before) as file:
        soundfile.write(file, singer.sing(_RATE_HZ), _RATE_HZ, format="WAV")
    render(before, after, settings_from_arguments(None, _ASSIGNMENTS), plot_path=plot)
    render(before, harmony, settings_from_arguments(None, [*_ASSIGNMENTS, *_TRIO]), stereo=True)
    print(f"{before}\ta synthesised singer, about 40 cents off every note")
    print(f"{after}\tcorrected to {singer.KEY} {singer.SCALE}")
    print(f"{harmony}\tthe same, with a third above on the left and a fourth below on the right")
    print(f"{plot}\tsung, target and corrected pitch")
    stomptune = Path(sys.executable).with_name("stomptune")
    print(f"Try your own voice: {stomptune} render IN.wav OUT.wav --set {' --set '.join(_ASSIGNMENTS)}")
    return 0


if __name__ == "__main__":
    sys.exit(run_to_exit_status(lambda: write_demo(Path(sys.argv[1] if sys.argv[1:] else "demo"))))
