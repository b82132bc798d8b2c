"""A sweep on one and on two workers. It is timed by the wall clock, and needs two idle cores."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from gnuradio.imrelay.experiments.cluster import Computer
from gnuradio.imrelay.experiments.experiment import read_experiment
from gnuradio.imrelay.experiments.runner import Workers
from gnuradio.imrelay.experiments.sweep import Sweep

from .harness import Baseline, Figure

_EXPERIMENT = 'scheme = "ofdm-im"\nk = [1, 2]\nsnr = "20,30"\nbits = {}'


def _mbps(workers: Workers, bits_a_point: float) -> float:
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "speed.toml")
        path.write_text(_EXPERIMENT.format(bits_a_point))
        job = Sweep(read_experiment(path), path.parent, formats=())
        start = time.perf_counter()
        job.run(workers)
        seconds = time.perf_counter() - start
        return sum(row["bits"] for _, rows in job.results() for _, row in rows) / seconds / 1e6


def _warm_mbps(jobs: int, cluster: str | None) -> float:
    with Computer(jobs=jobs, cluster=cluster).workers() as workers:
        _mbps(workers, 1e7)  # each worker imports the package
        return _mbps(workers, 4e8 * jobs)


def figures() -> Iterator[Figure]:
    thread = Baseline("one thread", _warm_mbps(1, None))
    yield Figure("sweep on two threads, by the wall clock", _warm_mbps(2, None), "Mb/s", thread)
    one = _warm_mbps(1, "local")
    yield Figure("sweep on one Dask worker, by the wall clock", one, "Mb/s", thread)
    two = _warm_mbps(2, "local")
    yield Figure("sweep on two Dask workers, by the wall clock", two, "Mb/s", Baseline("one", one))
