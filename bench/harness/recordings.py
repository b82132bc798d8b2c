"""Recordings that all rounds share, and the rate of a node that reads one."""

import functools
from pathlib import Path

import numpy as np

from . import command, scratch

BURST_POWER = 0.04


def add_noise(path: Path, snr_db: float) -> None:
    parts = np.memmap(path, np.float32, "r+")
    deviation = np.float32(np.sqrt(BURST_POWER / 2 / 10 ** (snr_db / 10)))
    random = np.random.default_rng(0)
    for chunk in np.array_split(parts, 64):
        chunk += deviation * random.standard_normal(len(chunk), np.float32)


@functools.cache
def recording(packets: int, *profile: object, snr_db: float = 30) -> Path:
    """Return a source's test packets in white noise, as cf32."""
    path = scratch() / "source.cf32"
    command("source", *profile, "--packets", packets, "--to", path)
    add_noise(path, snr_db)
    return path


def mega_samples(path: Path) -> float:
    return path.stat().st_size / 8e6


def in_memory(path: Path) -> Path:
    """Read a file once, as a host may have dropped it from the page cache since the last round."""
    with path.open("rb") as file:
        while file.read(1 << 20):
            pass
    return path


def node_rate(kind: str, path: Path, *args: object, simd: str | None = None) -> float:
    """Return the MS/s of a node that reads `path`, by its `cpu_seconds` of all threads.

    With --packets, a destination stops the benchmark unless every packet arrives.
    """
    discarded = () if kind == "destination" else ("--to", "/dev/null")
    summary = command(kind, *args, "--from", in_memory(path), *discarded, simd=simd)
    return mega_samples(path) / summary["cpu_seconds"]
