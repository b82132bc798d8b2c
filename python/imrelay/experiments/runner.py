"""Spreads a point's batches over workers, and adds them up in their own order.

Timing decides only how batches are grouped into tasks. The first batch at which the goal is
met ends the run, and any beyond it are dropped, so the counts do not depend on the workers.
"""

import contextlib
import math
import os
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .intervals import Floats
from .point import Point
from .tally import Extension, Tally

MAX_JOBS = 1024
_MAX_TASK_BATCHES = 4096
_TASK_SECONDS = 0.05  # long beside the cost of handing out a task, and short for Ctrl-C


@dataclass(frozen=True)
class Workers:
    """Any executor, such as a Dask client's, with the number of tasks that it runs at once."""

    executor: Executor
    jobs: int
    task_seconds: float = _TASK_SECONDS


@contextlib.contextmanager
def threads(jobs: int | None = None) -> Iterator[Workers]:
    """Provide `jobs` threads; by default one for each core that this process may use."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    jobs = jobs or cores
    executor = ThreadPoolExecutor(jobs, thread_name_prefix="imrelay-sim")
    try:
        yield Workers(executor, jobs, _TASK_SECONDS * min(cores / jobs, 1))
    finally:
        executor.shutdown(cancel_futures=True)


def run_point(point: Point, workers: Workers, tally: Tally | None = None) -> Iterator[Tally]:
    """Yield the tally as it grows; the last one meets the goal.

    Any of them can be given back as `tally`, also with a stricter goal. The run starts afresh if
    that goal changes the size of a batch or adds a metric.
    """
    if tally is None or not point.resumes(tally):
        tally = Tally(point.batch_trials)
    shortfall = float(point.shortfall(tally))
    pending: deque[Future[tuple[dict[str, Floats], float]]] = deque()
    submitted = tally.batches
    if shortfall <= 1:
        yield tally
    try:
        while shortfall > 1:
            start = time.thread_time()
            horizon = _horizon(tally, shortfall, workers)
            while submitted < horizon and len(pending) < 2 * workers.jobs:
                count = min(_task_batches(tally, horizon, workers), horizon - submitted)
                pending.append(workers.executor.submit(point.run_batches, submitted, count))
                submitted += count

            counts, seconds = pending.popleft().result()
            extension = Extension(tally, counts, point.metrics.values())
            shortfalls = point.shortfall(extension)
            last = int(np.argmax(shortfalls <= 1)) if (shortfalls <= 1).any() else -1
            shortfall = float(shortfalls[last])
            if shortfall <= 1:  # work that came too late was still paid for
                begun = [task for task in pending if not task.cancel()]
                seconds += sum(task.result()[1] for task in begun)
            seconds += time.thread_time() - start
            tally = extension.tally(last, tally.cpu_seconds + seconds)
            yield tally
    finally:
        for task in pending:
            task.cancel()


def _horizon(tally: Tally, shortfall: float, workers: Workers) -> int:
    """Return how many batches are worth starting: those that the goal seems to need."""
    if not tally.batches:
        return workers.jobs
    # A forecast from few batches is rough, so trust it only so far.
    return max(math.ceil(tally.batches * min(shortfall, 32)), tally.batches + workers.jobs)


def _task_batches(tally: Tally, horizon: int, workers: Workers) -> int:
    in_time = workers.task_seconds * tally.batches / max(tally.cpu_seconds, 1e-9)
    fair_share = math.ceil((horizon - tally.batches) / workers.jobs)
    return max(1, min(int(in_time), fair_share, _MAX_TASK_BATCHES))
