"""Runs each `bench_NAME.py` here. To add one, give it a docstring and a `measure()` that yields Figures."""

import argparse
import importlib
import platform
import sys
from pathlib import Path

from benchmarks.measures.material import has_recordings
from testkit.rigs import RigError


def _run_benchmark(name: str, writes_page: bool) -> bool:
    """Whether every target was met. Whatever is left undone is a RigError, so that a skip cannot pass."""
    module = importlib.import_module(f"benchmarks.bench_{name}")
    print(module.__doc__, flush=True)
    verdicts = []
    for figure in module.measure():
        print(f"  {figure}", flush=True)
        verdicts.append(figure.is_met)
    if not verdicts:
        raise RigError("it gave no figure")
    if writes_page and hasattr(module, "write_page"):
        if not has_recordings():
            raise RigError("its page needs recordings; set STOMPTUNE_SHARED to the folder that holds audio/singing")
        module.write_page()
    return all(verdicts)


def main() -> int:
    names = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Prints each figure beside its target.")
    parser.add_argument("chosen", nargs="*", metavar="NAME", help=f"{', '.join(names)} (default: all)")
    parser.add_argument("--write", action="store_true", help="also rewrite the tables in docs/, given the recordings")
    arguments = parser.parse_args()
    chosen = arguments.chosen
    if unknown := [name for name in chosen if name not in names]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(names)}")

    print(f"{platform.machine()}, Python {platform.python_version()}")
    all_met = True
    for name in chosen or names:
        print(f"\n{name}:", end=" ")
        try:
            all_met &= _run_benchmark(name, arguments.write)
        except RigError as error:
            print(f"  NOT MEASURED: {error}")
            all_met = False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
