"""Runs the benchmarks, and prints each figure beside its baseline from the same run.

Exits with 1 if a ratio to other software has fallen by more than a quarter from the stored one.
"""

import argparse
import dataclasses
import json
import os
import pkgutil
import platform
import re
import sys
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from .harness.figures import Figure, median_of
from .harness.ratios import StoredRatios

HERE = Path(__file__).parent


def areas() -> list[str]:
    modules = pkgutil.iter_modules([str(HERE)])
    return sorted(each.name for each in modules if not (each.ispkg or each.name.startswith("_")))


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def measure(area: str, rounds: int) -> Iterable[Figure]:
    module = import_module(f".{area}", __package__)
    if not getattr(module, "REPEATS", True):
        return module.figures()
    return map(median_of, zip(*[list(module.figures()) for _ in range(rounds)], strict=True))


def line(figure: Figure, stored: float | None, has_fallen: bool) -> str:
    text, baseline = f"  {figure.name:<56}{figure.value:>9.5g} {figure.unit:<10}", figure.baseline
    if baseline.value is not None:
        ratio = "-" if figure.ratio is None else f"{figure.ratio:.2f} ×"
        text += f"{ratio:>9}  {baseline.name} ({baseline.value:.5g})"
    elif baseline.name:
        text += f"{'skipped':>9}  {baseline.name}"
    if stored:
        text += f"; {'FALLEN from' if has_fallen else 'stored'} {stored:g} ×"
    return text.rstrip()


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./check bench", description=__doc__)
    parser.add_argument("areas", nargs="*", metavar="AREA", help=", ".join(areas()))
    parser.add_argument("--rounds", type=int, default=5, help="take the median of so many (5)")
    parser.add_argument("--json", action="store_true", help="print an object for each figure")
    parser.add_argument("--store", action="store_true", help="keep the ratios in bench/ratios.json")
    options = parser.parse_args()
    if unknown := set(options.areas) - set(areas()):
        parser.error(f"no area {', '.join(sorted(unknown))}: use {', '.join(areas())}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def main() -> int:
    options = parse()
    # Idle BLAS threads spin, and would be charged to us and to the baselines.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from gnuradio import imrelay

    def say(text: str) -> None:
        print(text, file=sys.stderr if options.json else sys.stdout, flush=True)

    target = imrelay.simd_target()
    try:
        ratios = StoredRatios(HERE / "ratios.json", target)
    except ValueError as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2
    say(f"gr-imrelay {imrelay.__version__} with {target} on {machine()}")
    say(f"stored ratios: {ratios.machine or f'none for {target}'}")

    fallen = []
    for area in options.areas or areas():
        say(f"\n{area}")
        figures = []
        for figure in measure(area, options.rounds):
            stored, has_fallen = ratios.stored(area, figure), ratios.has_fallen(area, figure)
            record = {"area": area, **dataclasses.asdict(figure), "stored_ratio": stored}
            text = json.dumps(record) if options.json else line(figure, stored, has_fallen)
            print(text, flush=True)
            figures.append(figure)
            if has_fallen and not options.store:
                fallen.append(f"{area}: {figure.name.strip()}, against {figure.baseline.name}")
        if options.store:
            ratios.store(area, figures, machine())
    if fallen:
        say("\n  ".join(["\nSlower than the stored ratios allow:", *fallen]))
    return 1 if fallen else 0


if __name__ == "__main__":
    sys.exit(main())
