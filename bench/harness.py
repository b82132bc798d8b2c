"""What a benchmark reports, and how it measures. Every rate is per second of CPU time."""

import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Baselines written by others, which are not part of this repository.
PEERS = Path(__file__).parents[2] / "shared" / "peers"

_ROUNDS = 3
_PEER_SECONDS = 300


@dataclass(frozen=True)
class Baseline:
    """What a figure is compared with, in the figure's unit. None if it is not available."""

    name: str
    value: float | None


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    baseline: Baseline


def mega_rate(work: Callable[[], object], items: float, seconds: float = 0.3) -> float:
    """Return the millions of items per CPU-second, of all threads, where `work()` does `items`.

    After one call to warm up, it is the best of a few rounds that last `seconds` together.
    """
    work()
    best = 0.0
    for _ in range(_ROUNDS):
        calls, start = 0, time.process_time()
        while (elapsed := time.process_time() - start) < seconds / _ROUNDS or not calls:
            work()
            calls += 1
        best = max(best, calls * items / elapsed / 1e6)
    return best


def command(*args: object, status: int | None = 0, simd: str | None = None) -> dict[str, Any]:
    """Run `imrelay ARGS --json` and return its summary. `status` None allows missing data."""
    done = subprocess.run(
        [sys.executable, "-m", "gnuradio.imrelay", *map(str, args), "--json"],
        env=os.environ | ({"IMRELAY_SIMD": simd} if simd else {}),
        capture_output=True,
        text=True,
    )
    if done.returncode not in ((0, 1) if status is None else (status,)):
        raise RuntimeError(f"imrelay {args[0]} exited with {done.returncode}: {done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def peer(name: str, key: str, file: str, *args: str, link: tuple[str, ...] = ()) -> Baseline:
    """Return one value of the JSON that a program in PEERS prints. It runs once for all keys.

    A C file is compiled first, with the flags of `link`.
    """
    figures = _run_peer(file, args, link)
    return Baseline(name, None if figures is None else figures[key])


@functools.cache
def _run_peer(file: str, args: tuple[str, ...], link: tuple[str, ...]) -> dict[str, float] | None:
    source = PEERS / file
    if not source.exists():
        print(f"bench: {source} is absent, so its baseline is skipped", file=sys.stderr)
        return None
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, str(source)]
        if source.suffix == ".c":
            command = [f"{folder}/peer"]
            subprocess.run(["cc", "-O2", source, *link, "-lm", "-o", *command], check=True)
        printed = subprocess.check_output([*command, *args], cwd=folder, timeout=_PEER_SECONDS)
    return json.loads(printed.splitlines()[-1])
