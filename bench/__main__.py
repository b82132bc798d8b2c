"""Runs the benchmarks, and prints each figure beside its baseline from the same run."""

import argparse
import dataclasses
import json
import os
import pkgutil
from importlib import import_module
from pathlib import Path

from .harness import Figure


def areas() -> list[str]:
    names = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
    return sorted(name for name in names if name != "harness" and not name.startswith("_"))


def line(figure: Figure) -> str:
    baseline = figure.baseline
    if baseline.value is None:
        comparison = f"{'skipped':>9}  {baseline.name}"
    else:
        ratio = f"{figure.value / baseline.value:7.2f} ×" if baseline.value else f"{'-':>9}"
        comparison = f"{ratio}  {baseline.name} ({baseline.value:.4g})"
    return f"  {figure.name:<52}{figure.value:>9.4g} {figure.unit:<6}{comparison}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="./check bench", description=__doc__)
    parser.add_argument("areas", nargs="*", metavar="AREA", help=", ".join(areas()))
    parser.add_argument("--json", action="store_true", help="print an object for each figure")
    options = parser.parse_args()
    if unknown := set(options.areas) - set(areas()):
        parser.error(f"no area {', '.join(sorted(unknown))}: use {', '.join(areas())}")

    # Idle BLAS threads spin, and would be charged to us and to the baselines.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from gnuradio import imrelay

    if not options.json:
        print(f"gr-imrelay {imrelay.__version__} on {imrelay.simd_target()}")
    for area in options.areas or areas():
        if not options.json:
            print(f"\n{area}")
        for figure in import_module(f".{area}", __package__).figures():
            record = {"area": area, **dataclasses.asdict(figure)}
            print(json.dumps(record) if options.json else line(figure), flush=True)


main()
