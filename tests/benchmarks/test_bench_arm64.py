"""The arm64 benchmark's own sums, and its refusal to count an engine other than this one."""

import numpy as np
import pytest

from benchmarks import bench_arm64
from image_build.layout import ENGINE_CACHE, PROJECT, SITE_PACKAGES
from stomptune.appliance.compile_cache import folder_name
from testkit.rigs import RigError


def test_with_no_image_it_names_the_command_and_gives_no_figure(tmp_path, monkeypatch):
    monkeypatch.setattr(bench_arm64, "BUILD", tmp_path)
    with pytest.raises(RigError, match="no arm64 image yet; run: make image"):
        next(bench_arm64.measure())


def test_only_an_image_of_these_sources_is_counted(tmp_path):
    (tmp_path / "disk.img").touch()
    (tmp_path / "root" / ENGINE_CACHE / "engine-0123456789abcdef").mkdir(parents=True)
    assert "other sources" in bench_arm64.why_unusable(tmp_path)
    libraries = tmp_path / "root" / SITE_PACKAGES  # with a rocket-fft that is not the host's
    (libraries / "rocket_fft-9.9.dist-info").mkdir(parents=True)
    (libraries / "rocket_fft-9.9.dist-info/METADATA").write_text("Name: rocket-fft\nVersion: 9.9\n")
    (tmp_path / "root" / ENGINE_CACHE / folder_name(PROJECT / "stomptune/dsp", libraries)).mkdir()
    assert bench_arm64.why_unusable(tmp_path) is None


def test_a_load_is_labelled_as_an_estimate():
    whole_pi_4_period = 1.5e9 * 64 / 44100
    counts = {"lead": {"mean": whole_pi_4_period / 10, "p99.9": whole_pi_4_period}}
    loads = {figure.label: figure.value for figure in bench_arm64.figures(counts) if "%" in figure.unit}
    assert all(label.startswith("ESTIMATE") for label in loads)
    assert list(loads.values()) == pytest.approx([25, 250, 10, 100])


@pytest.mark.parametrize("frames", [1000, 5_000_001])
def test_excerpts_are_whole_blocks_from_both_ends(frames):
    chosen = bench_arm64.excerpts(np.arange(frames, dtype=np.float32))
    assert len(chosen) % 64 == 0
    assert chosen[0] == 0
    assert chosen[-1] >= frames - 64
