"""How the benchmarks measure. A rate is per second of CPU time, unless its area says otherwise."""

import atexit
import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .figures import Baseline, Figure

__all__ = ["Baseline", "Figure", "command", "command_line", "mega_rate", "scratch"]


def mega_rate(work: Callable[[], object], items: float, seconds: float = 0.1) -> float:
    """Return the millions of items per CPU-second, of all threads, where `work()` does `items`.

    One call warms the caches first.
    """
    work()
    calls, start = 0, time.process_time()
    while (elapsed := time.process_time() - start) < seconds or not calls:
        work()
        calls += 1
    return calls * items / elapsed / 1e6


def command_line(*args: object) -> list[str]:
    return [sys.executable, "-m", "gnuradio.imrelay", *map(str, args), "--json"]


def command(*args: object, status: int | None = 0, simd: str | None = None) -> dict[str, Any]:
    """Run `imrelay ARGS --json` and return its summary. `status` None allows missing data."""
    done = subprocess.run(
        command_line(*args),
        env=os.environ | ({"IMRELAY_SIMD": simd} if simd else {}),
        capture_output=True,
        text=True,
    )
    if done.returncode not in ((0, 1) if status is None else (status,)):
        raise RuntimeError(f"imrelay {args[0]} exited with {done.returncode}: {done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def scratch() -> Path:
    """Return a new folder that lasts as long as the process, for what all rounds share."""
    return Path(tempfile.mkdtemp(dir=_scratch_root()))


@functools.cache
def _scratch_root() -> str:
    root = tempfile.mkdtemp(prefix="imrelay-bench-")
    atexit.register(shutil.rmtree, root)
    return root
