"""Each case is a process of its own, since the choice of compiler is made at import."""

import os
import re
import sys

import numpy as np
import pytest

from image_build.layout import PROJECT
from image_build.runtime import PYTHON_PINS
from stomptune.dsp.jit.link_only import TRIED_RELEASES
from testkit.command_line import run_process

UNTRIED_RELEASE = "0.999.0"


def results_of_slice(release, folder):
    saved = folder / f"{release}.npz"
    empty_cache = {"NUMBA_CACHE_DIR": str(folder / release)}
    done = run_process(
        sys.executable, "-m", "tests.dsp.jit.engine_slice", release, saved, cwd=PROJECT, env=os.environ | empty_cache
    )
    assert done.returncode == 0, done.stderr
    return dict(np.load(saved))


def test_both_compilers_give_the_same_bits(tmp_path):
    linked, plain = (results_of_slice(release, tmp_path) for release in (f"{TRIED_RELEASES[0]}0", UNTRIED_RELEASE))
    assert (*linked.pop("libraries"), *plain.pop("libraries")) == ("_LinkOnlyLibrary", "JITCodeLibrary")
    assert plain["pitch_hz"] == pytest.approx(220, abs=0.5)
    assert 192 + plain["mismatches"].argmin() == round(44100 / 220)
    for name, values in plain.items():
        assert linked[name].tobytes() == values.tobytes(), name


def test_an_untried_numba_needs_none_of_the_internals():
    bare_numba = f"sys.modules['numba'] = types.SimpleNamespace(__version__='{UNTRIED_RELEASE}')"
    code = f"import sys, types; {bare_numba}; from stomptune.dsp.jit.link_only import *; print(LINK_ONLY | LINK_ALL)"
    done = run_process(sys.executable, "-c", code, cwd=PROJECT)
    assert done.stdout == "{}\n", done.stderr


def test_the_pinned_numba_gets_the_quick_compiler():
    assert re.search(r"^numba==(\S+)", PYTHON_PINS.read_text(), re.MULTILINE)[1].startswith(TRIED_RELEASES)
