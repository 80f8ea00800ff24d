"""On a tiny function, since the engine takes long to compile."""

import importlib.util
import os
import sys

import pytest
from numba.core import config

from stomptune.appliance import compile_cache
from stomptune.appliance.engine_loader import announcing_compilation
from testkit.command_line import run_process

DAMAGE = {
    "emptied": lambda content: b"",
    "halved": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "holed": lambda content: content[: len(content) // 2] + b"\xcc" * 8 + content[len(content) // 2 + 8 :],
}


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Loads the function afresh through a cache folder, and says whether it had to be compiled."""
    source = tmp_path / "tiny.py"
    source.write_text("import numba\n@numba.njit(cache=True)\ndef double(x):\n    return 2 * x\n")

    def load(folder):
        folder.mkdir(parents=True, exist_ok=True)
        announced = []
        with monkeypatch.context() as patched, compile_cache.checked(folder), announcing_compilation(announced.append):
            patched.setattr(config, "CACHE_DIR", str(folder))
            spec = importlib.util.spec_from_file_location("tiny", source)
            module = importlib.util.module_from_spec(spec)
            patched.setitem(sys.modules, "tiny", module)
            spec.loader.exec_module(module)
            assert module.double(21) == 42
        return bool(announced)

    return load


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    ("damage", "has_checksums"), [*((name, True) for name in DAMAGE), *((name, False) for name in list(DAMAGE)[:3])]
)
def test_a_damaged_file_is_rebuilt(compiles, tmp_path, suffix, damage, has_checksums):
    folder = tmp_path / "cache"
    assert compiles(folder)
    (victim,) = folder.rglob(f"*.{suffix}")
    victim.write_bytes(DAMAGE[damage](victim.read_bytes()))
    if not has_checksums:
        (folder / "checksums.json").write_bytes(b"")
    assert compiles(folder)
    assert not compiles(folder)


def test_lost_checksums_cost_no_compilation(compiles, tmp_path):
    assert compiles(tmp_path / "cache")
    (tmp_path / "cache" / "checksums.json").unlink()
    assert not compiles(tmp_path / "cache")


def test_an_unwritable_cache_is_used_through_a_copy(compiles, tmp_path, monkeypatch):
    monkeypatch.setenv("STOMPTUNE_CACHE_DIR", str(tmp_path / "rom"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert compiles(compile_cache.choose_folder("engine"))

    def refuse(*_):  # permissions would not stop root
        raise PermissionError

    with monkeypatch.context() as patched:
        patched.setattr(os, "utime", refuse)
        copy = compile_cache.choose_folder("engine")
    assert not copy.is_relative_to(tmp_path / "rom")
    assert not compiles(copy)


def test_the_fallback_shuns_a_folder_that_others_can_write_to(tmp_path, monkeypatch):
    monkeypatch.setenv("STOMPTUNE_CACHE_DIR", "/dev/null/cache")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = compile_cache.choose_folder("engine")
    assert compile_cache.choose_folder("engine") == usual
    usual.parent.chmod(0o777)
    assert compile_cache.choose_folder("engine") != usual


def test_the_folder_changes_with_any_source(tmp_path):
    (tmp_path / "inner").mkdir()
    names = []
    for text in ("x = 1", "x = 2", "x = 1"):
        (tmp_path / "inner" / "callee.py").write_text(text)
        names.append(compile_cache.folder_name(tmp_path))
    assert names[0] == names[2] != names[1]


def test_the_folder_changes_with_the_installed_release_of_rocket_fft(tmp_path, monkeypatch):
    names = []
    for number, version in enumerate(("0.4.0", "0.4.1", "0.4.0")):
        record = tmp_path / str(number) / f"rocket_fft-{version}.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Name: rocket-fft\nVersion: {version}\n")
        monkeypatch.syspath_prepend(record.parent)
        names.append(compile_cache.folder_name(tmp_path))
    assert names[0] == names[2] != names[1]
    assert compile_cache.folder_name(tmp_path, site_packages=tmp_path / "1") == names[1]
    assert compile_cache.folder_name(tmp_path, site_packages=tmp_path / "absent") not in names


def test_naming_the_folder_loads_no_numerical_library():
    """numba reads its cache folder's name as it loads."""
    code = (
        "import sys; from stomptune.appliance.engine_loader import prepare_cache; prepare_cache(); print(*sys.modules)"
    )
    loaded = set(run_process(sys.executable, "-c", code, check=True).stdout.split())
    assert not loaded & {"numpy", "numba", "rocket_fft"}


@pytest.mark.parametrize(("are_old", "kept"), [(True, [0, 5, 6, 7]), (False, range(8))])
def test_pruning_removes_only_our_own_old_folders(tmp_path, are_old, kept):
    ours = [tmp_path / f"engine-{number:016x}" for number in range(8)]
    for seconds, folder in enumerate([tmp_path / "engine-photos", *ours]):
        folder.mkdir()
        if are_old:
            os.utime(folder, (seconds, seconds))
    compile_cache.prune_siblings(ours[0])
    assert set(tmp_path.iterdir()) == {tmp_path / "engine-photos", *(ours[number] for number in kept)}
