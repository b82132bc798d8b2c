"""Each fuzzer runs a few fixed cases. `./check --deep` lets it go on for a while.

FUZZ_SECONDS is how long each goes on, and FUZZ_FROM the seed of its first case.
"""

import itertools
import os
import time

import numpy as np
import pytest


@pytest.fixture
def cases():
    """Return a function that yields the random generator of each of at least `count` cases."""

    def generate(count):
        first = int(os.environ.get("FUZZ_FROM", 0))
        end = time.monotonic() + float(os.environ.get("FUZZ_SECONDS", 0))
        for seed in itertools.count(first):
            if seed >= first + count and time.monotonic() > end:
                return
            print(f"FUZZ_FROM={seed}", flush=True)
            yield np.random.default_rng(seed)

    return generate
