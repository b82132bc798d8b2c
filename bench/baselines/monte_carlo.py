"""(4,2) QPSK OFDM-IM over Rayleigh subcarriers with exhaustive ML, in vectorised NumPy."""

import itertools
import time

import numpy as np
from numpy.typing import NDArray

from ..harness import Baseline

_N, _K, _BITS = 4, 2, 6
_BATCH = 2048  # subblocks, whose metrics stay in the cache


def _codebook() -> NDArray[np.complex64]:
    """Return the 64 words, of unit mean power on a subcarrier. A row's number is its bits."""
    qpsk = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) * np.sqrt(_N / _K / 2)
    words = np.zeros((4, 16, _N), np.complex64)
    for rows, active in zip(words, itertools.combinations(range(_N), _K), strict=False):
        rows[:, active] = list(itertools.product(qpsk, repeat=_K))
    return words.reshape(-1, _N)


def bit_error_rate(snr_db: float, batches: int) -> float:
    """The SNR is a subcarrier's mean power, idle ones included, over N0."""
    random, words = np.random.default_rng(0), _codebook()
    ones = np.array([number.bit_count() for number in range(len(words))])
    # |y - h x|^2 - |y|^2 = |h|^2 |x|^2 - 2 Re(h* y x*): one real matrix product for all words.
    weights = np.hstack([abs(words) ** 2, -2 * words.view(np.float32)]).T

    def gaussian(power: float) -> NDArray[np.complex64]:
        parts = random.standard_normal((_BATCH, 2 * _N), np.float32)
        parts *= np.float32(np.sqrt(power / 2))
        return parts.view(np.complex64)

    errors = 0
    for _ in range(batches):
        sent, h = random.integers(len(words), size=_BATCH), gaussian(1)
        matched = h.conj() * (h * words[sent] + gaussian(10 ** (-snr_db / 10)))
        metrics = np.hstack([h.real**2 + h.imag**2, matched.view(np.float32)]) @ weights
        errors += int(ones[sent ^ metrics.argmin(axis=1)].sum())
    return errors / (batches * _BATCH * _BITS)


def vectorised_numpy(batches: int = 500) -> Baseline:
    """Return its information Mb/s at 20 dB."""
    start = time.process_time()
    bit_error_rate(20, batches)
    mbps = batches * _BATCH * _BITS / 1e6 / (time.process_time() - start)
    return Baseline("vectorised NumPy", mbps, is_peer=True)
