"""Runs experiment files in the test's own process."""

import csv

from gnuradio.imrelay.experiments.experiment import read_experiment
from gnuradio.imrelay.experiments.runner import threads
from gnuradio.imrelay.experiments.sweep import Sweep


def write(folder, text, name="e"):
    folder.mkdir(exist_ok=True)
    path = folder / f"{name}.toml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def sweep(path, formats=(), jobs=2, show=lambda *_: None, **overrides):
    """Run the file into its own folder, and return the lines of its CSV."""
    with threads(jobs) as workers:
        Sweep(read_experiment(path, overrides), path.parent, formats).run(workers, show)
    return lines(path.with_suffix(".csv"))


def lines(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def untimed(rows):
    return [row | {"cpu_seconds": None} for row in rows]
