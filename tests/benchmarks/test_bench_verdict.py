"""`make bench` passes only if every benchmark was measured and met its targets."""

import sys
from types import SimpleNamespace

import pytest

from benchmarks import __main__ as runner
from benchmarks.figure import Figure
from testkit.rigs import RigError

MET = Figure("delay", 1, "ms", at_most=2)


def status_of(monkeypatch, *flags, **benchmark):
    """Runs a stand-in for one benchmark, and then one that passes."""
    monkeypatch.setitem(sys.modules, "benchmarks.bench_start", SimpleNamespace(**benchmark))
    monkeypatch.setitem(sys.modules, "benchmarks.bench_restart", SimpleNamespace(measure=lambda: [MET]))
    monkeypatch.setattr(sys, "argv", ["benchmarks", "start", "restart", *flags])
    return runner.main()


@pytest.mark.parametrize(
    ("figures", "status", "word"),
    [
        ([MET], 0, "met"),
        ([Figure("delay", 3, "ms", at_most=2), MET], 1, "MISSED"),
        ([Figure("purity", 1, "dB", at_least=2)], 1, "MISSED"),
        ([Figure("delay", float("nan"), "ms", at_most=2)], 1, "MISSED"),
        ([], 1, "NOT MEASURED"),
    ],
)
def test_the_status_follows_the_figures(monkeypatch, capsys, figures, status, word):
    assert status_of(monkeypatch, measure=lambda: iter(figures)) == status
    assert word in capsys.readouterr().out


def test_a_benchmark_that_stops_half_way_fails_and_the_next_still_runs(monkeypatch, capsys):
    def measure():
        yield MET
        raise RigError("no rig")

    assert status_of(monkeypatch, measure=measure) == 1
    stopped, following = capsys.readouterr().out.split("restart:")
    assert "NOT MEASURED: no rig" in stopped
    assert str(MET) in following


@pytest.mark.parametrize(("has_recordings", "status", "pages"), [(True, 0, 1), (False, 1, 0)])
def test_a_page_needs_the_recordings_and_fails_without(monkeypatch, has_recordings, status, pages):
    written = []
    monkeypatch.setattr(runner, "has_recordings", lambda: has_recordings)
    assert status_of(monkeypatch, "--write", measure=lambda: [MET], write_page=lambda: written.append(1)) == status
    assert len(written) == pages
