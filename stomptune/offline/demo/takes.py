"""An off-key singer before and after correction, with a plot, a take in harmony and a finished one over a band."""

import sys
from pathlib import Path

import numpy as np
import soundfile

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.offline import singer
from stomptune.offline.audio_reader import Samples
from stomptune.offline.demo import song
from stomptune.offline.output_file import output_file
from stomptune.offline.render import render
from stomptune.offline.tail import ring_out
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
_FINISH = [
    "retune_ms=25",
    "voice1=+3rd",
    "voice1_db=-9",
    "voice1_pan=-50",
    "double_db=-9",
    "compress=40",
    "de_ess=40",
    "air_db=2",
    "echo_db=-12",
    "echo_note=1/8d",
    f"tempo_bpm={song.TEMPO_BPM}",
    "reverb_db=-12",
    "reverb_seconds=2",
    "duck_db=4",
]
_BAND_GAIN = 1.6
_MIX_RMS, _MIX_PEAK = 0.13, 0.9  # both mixes equally loud, for a fair comparison


def _finished(sung: Samples) -> Samples:
    engine, channels = load_engine(_RATE_HZ), np.empty((2, len(sung)), np.float32)
    engine.set_patch(build_patch(settings_from_arguments(None, [*_ASSIGNMENTS, *_FINISH], presets={})))
    engine.process(sung, channels[0], channels[1])
    return np.concatenate([channels.T, *ring_out(engine, 2)])


def _write_over_band(path: Path, voice: Samples, band: singer.Values) -> None:
    mix = np.zeros((max(len(voice), len(band)), 2))
    for part in (voice, _BAND_GAIN * band):
        mix[: len(part)] += part
    with output_file(path) as file:
        soundfile.write(file, mix * min(_MIX_RMS / mix.std(), _MIX_PEAK / np.abs(mix).max()), _RATE_HZ, format="WAV")


def write_demo(folder: Path) -> int:
    before, after, plot = folder / "before.wav", folder / "after.wav", folder / "pitch.png"
    harmony, raw, finished = folder / "harmony.wav", folder / "band-before.wav", folder / "band-finished.wav"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from None
    with output_file(before) as file:
        soundfile.write(file, singer.sing(_RATE_HZ), _RATE_HZ, format="WAV")
    render(before, after, settings_from_arguments(None, _ASSIGNMENTS), plot_path=plot)
    render(before, harmony, settings_from_arguments(None, [*_ASSIGNMENTS, *_TRIO]), stereo=True)
    sung, band = singer.sing(_RATE_HZ, song.TUNE), song.play_band(_RATE_HZ)
    _write_over_band(raw, sung[:, None], band)
    _write_over_band(finished, _finished(sung), band)
    print(f"{before}\ta synthesised singer, about 40 cents off every note")
    print(f"{after}\tcorrected to {singer.KEY} {singer.SCALE}")
    print(f"{harmony}\tthe same, with a third above on the left and a fourth below on the right")
    print(f"{raw}\tanother tune, as sung, over a synthesised band")
    print(f"{finished}\tthe same, finished: tuned, doubled and harmonised, with tone, echo and reverb")
    print(f"{plot}\tsung, target and corrected pitch")
    stomptune = Path(sys.executable).with_name("stomptune")
    print(f"Try your own voice: {stomptune} render IN.wav OUT.wav --set {' --set '.join(_ASSIGNMENTS)}")
    return 0
