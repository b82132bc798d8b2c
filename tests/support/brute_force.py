"""Codebooks and detectors written straight from their definitions, with no shortcut."""

import itertools
import math

import numpy as np
from gnuradio.imrelay import _core


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / math.sqrt(2)


def bits_of(values, width):
    """Return each value's bits along a new last axis, the most significant first."""
    return (np.asarray(values)[..., None] >> np.arange(width)[::-1] & 1).astype(np.uint8)


def legal_patterns(n, k, patterns=None):
    """Return a row of booleans for each index value."""
    if patterns:
        return np.array([[digit == "1" for digit in row] for row in patterns.split(",")])
    count = 1 << math.comb(n, k).bit_length() - 1
    members = np.array(list(itertools.islice(itertools.combinations(range(n), k), count)))
    table = np.zeros((count, n), bool)
    np.put_along_axis(table, members, True, axis=1)
    return table


def modes(scheme, n, k, mod):
    """Return the points inside and outside the pattern, as they are sent."""
    inside, outside = _core.Constellation(mod).points.astype(complex), np.zeros(1, complex)
    if scheme == "dm-ofdm-im":
        inside = np.round(inside / abs(inside.real).min())
        ring = {
            "bpsk": [1j, -1j],
            "qpsk": (1 + 3**0.5) * np.array([1, 1j, -1, -1j]),
            "16qam": np.outer([1, 1j, -1, -1j], [5 - 3j, 5 - 1j, 5 + 1j, 5 + 3j]).ravel(),
        }[mod]
        outside = np.empty(len(ring), complex)
        outside[[i ^ i >> 1 for i in range(len(ring))]] = ring
    energy = (k * np.mean(abs(inside) ** 2) + (n - k) * np.mean(abs(outside) ** 2)) / n
    return inside / energy**0.5, outside / energy**0.5


def index_codebook(table, inside, outside):
    """Return every codeword, in the order of its bits."""
    k, n = table[0].sum(), table.shape[1]
    symbols = np.array(list(itertools.product(*[inside] * k, *[outside] * (n - k))))
    words = np.empty((len(table), len(symbols), n), complex)
    for row, pattern in zip(words, table, strict=True):
        row[:, np.argsort(~pattern, kind="stable")] = symbols
    return words.reshape(-1, n)


def likelihoods(words, received, channel, noise_var):
    """Return ln p(received | word) + a constant, by subblock and word."""
    distance = abs(received[..., None, :] - channel[..., None, :] * words) ** 2
    return -distance.sum(axis=-1) / noise_var


def max_log(likelihood):
    """Return the soft bits of a number, from the likelihoods of its values on the last axis."""
    count = likelihood.shape[-1]
    ones = bits_of(np.arange(count), count.bit_length() - 1).T.astype(bool)
    soft = [likelihood[..., ~bit].max(axis=-1) - likelihood[..., bit].max(axis=-1) for bit in ones]
    return np.stack(soft, axis=-1)


def capped(soft):
    """Return soft index bits as the fast rule limits them: to 10 above the least."""
    cap = abs(soft).min(axis=-1, keepdims=True) + 10
    return np.clip(soft, -cap, cap)


def noisy(rng, symbols, noise_var):
    """Return what is received through Rayleigh fading, and that channel."""
    channel = gaussian(rng, *symbols.shape)
    return channel * symbols + noise_var**0.5 * gaussian(rng, *symbols.shape), channel
