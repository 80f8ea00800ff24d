import os
import sys
from pathlib import Path

import pytest

from testkit.command_line import run_process

REPOSITORY = Path(__file__).parents[2]
SKIPS = {
    "marked": "@pytest.mark.skip(reason='by a mark')\ndef test_it(): pass",
    "running": "def test_it(): pytest.skip('while running')",
    "collected": "pytest.importorskip('no_such_module', reason='at collection')",
}


def run_pytest(folder, sources, ci, *flags):
    """Under this suite's own conftest, beside a test that passes."""
    for name, source in (sources | {"passing": "def test_it(): pass"}).items():
        (folder / f"test_{name}.py").write_text(f"import pytest\n{source}\n")
    environment = os.environ | {"CI": ci, "PYTHONPATH": str(REPOSITORY)}
    return run_process(sys.executable, "-m", "pytest", "-p", "tests.conftest", *flags, cwd=folder, env=environment)


@pytest.mark.parametrize("flags", [["--continue-on-collection-errors"], ["-n", "1"]], ids=["alone", "xdist"])
def test_in_ci_every_kind_of_skip_fails_with_its_reason(tmp_path, flags):
    done = run_pytest(tmp_path, SKIPS, "true", *flags)
    assert done.returncode == pytest.ExitCode.TESTS_FAILED
    assert "1 failed, 1 passed, 2 errors" in done.stdout
    for reason in ("by a mark", "while running", "at collection"):
        assert f"No test may skip in CI. Skipped: {reason}" in done.stdout


def test_under_xdist_a_skip_at_collection_is_enough_to_fail(tmp_path):
    done = run_pytest(tmp_path, {"collected": SKIPS["collected"]}, "true", "-n", "1")
    assert done.returncode == pytest.ExitCode.TESTS_FAILED


def test_elsewhere_a_skip_is_a_skip(tmp_path):
    done = run_pytest(tmp_path, SKIPS, "")
    assert done.returncode == pytest.ExitCode.OK
    assert "1 passed, 3 skipped" in done.stdout
