"""Error rates of SCM-IM over two Rayleigh hops, for PSK and known channels.

Equation numbers are those of Wen, Chen, Li, Basar, Wu and Zhang, "Index Modulation Aided
Subcarrier Mapping for Dual-Hop OFDM Relaying". docs/schemes/scm-im.md lists where we depart.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...params.constellations import order
from ...params.metrics import ClosedForm
from ...theory.forms import Forms, forms_of, provided
from .params import ScmIm

Floats = NDArray[np.float64]

# The second hop's power, for the trapezoid rule in its logarithm. The paper's sums of
# exponential integrals (eqs 12, 13) are the same integral, but cancel badly as n grows.
_LOG_STEP = 0.05
_POWERS = np.exp(np.arange(-800, 81) * _LOG_STEP)
_ANGLE_NODES = 96


@forms_of.register
def forms(scheme: ScmIm) -> Forms:
    needs = [
        (scheme.hops == 2 and scheme.antennas == 1, "two hops and one antenna"),
        (scheme.is_psk, "PSK"),
        (not scheme.chunk_pilots, "--chunk-pilots 0"),
        (
            len(set(scheme.mod)) == 1 or (scheme.pairing == "btb" and scheme.signalling != "none"),
            "one --mod, or else chunks that are paired btb",
        ),
    ]
    note = (
        "eqs. 8 and 20, an estimate for the ml detector; not a strict bound, and blind to --chunk"
    )
    return {
        "ber": provided(
            ClosedForm(lambda snr: exact_ber(scheme, snr), "ber", "exact"),
            (scheme.signalling in ("ideal", "none"), "--signalling ideal or none"),
            *needs,
        ),
        "ber_bound": provided(
            ClosedForm(lambda snr: ber_bound(scheme, snr), "ber", note),
            (scheme.signalling != "explicit", "--signalling index, ideal or none"),
            (scheme.step_deg is None, "the usual angle, with no --step-deg"),
            *needs,
        ),
    }


def pair_transforms(scheme: ScmIm, snr: float, z: ArrayLike) -> Floats:
    """Return Φ(z) = E exp(−z·γ) (eqs 12, 13), a row for each pair by rising first hop."""
    if scheme.signalling == "none":
        return np.stack([*_transforms(scheme, 1, snr, z)] * scheme.n)
    return np.stack([*_transforms(scheme, scheme.n, snr, z)])


def _transforms(scheme: ScmIm, n: int, snr: float, z: ArrayLike) -> Iterator[Floats]:
    x = _POWERS
    first, second = scheme.hop_gains
    squared_gain = scheme.squared_gain(snr * first) / first
    load = np.multiply.outer(z, snr * first * x / (x + 1 / (squared_gain * second)))
    # The k-th weakest of n exponentials is a sum of k others, with the rates n, n − 1, ...
    given_x = np.ones_like(load)
    for k in range(1, n + 1):
        given_x /= 1 + load / (n - k + 1)
        rank = k if scheme.pairing == "btb" else n + 1 - k
        density = (-np.expm1(-x)) ** (rank - 1) * np.exp(-(n - rank + 1) * x)
        yield given_x @ (density * x) * (float(rank * math.comb(n, rank)) * _LOG_STEP)


def psk_estimate(scheme: ScmIm, snr: float, size: int) -> Floats:
    """Return each pair's bit error rate for this PSK, by two exponentials for Q (eq. 11)."""
    a, b = 1 if size == 2 else 2 / math.log2(size), 2 * math.sin(math.pi / size) ** 2
    return pair_transforms(scheme, snr, [b / 2, 2 * b / 3]) @ np.array([a / 12, a / 4])


def ber_bound(scheme: ScmIm, snr: float) -> float:
    """Return eqs 8 and 20, with the sum over pairs of orders counted as derangements."""
    n, sizes = scheme.n, [order(name) for name in scheme.constellations]
    shares = np.log2(sizes) / np.log2(sizes).sum()
    rates = {size: psk_estimate(scheme, snr, size) for size in set(sizes)}
    in_place = float(shares @ [rates[size][k] for k, size in enumerate(sizes)])
    if scheme.signalling != "index":
        return in_place
    misplaced = float(shares @ (1 - 1 / np.array(sizes)))
    mistaken = math.log2(n * max(sizes)) * float(psk_estimate(scheme, snr, n * max(sizes)).mean())
    total, derangements = in_place, 0
    for d in range(2, n + 1):
        derangements = d * derangements + (-1) ** d
        chance = math.comb(n, d) * derangements * mistaken**d * (1 - mistaken) ** (n - d)
        total += chance * ((n - d) * in_place + d * misplaced) / n
    return total


def exact_ber(scheme: ScmIm, snr: float) -> float:
    """Return the bit error rate when the order is known: exact, where eq 11 estimates."""
    sizes = [order(name) for name in scheme.constellations]
    errors = {size: _psk_bit_errors(scheme, snr, size) for size in set(sizes)}
    return float(sum(errors[size][k] for k, size in enumerate(sizes)) / np.log2(sizes).sum())


def _psk_bit_errors(scheme: ScmIm, snr: float, size: int) -> Floats:
    """Return each pair's mean wrong bits in a symbol, from the chance of each phase error."""
    nodes, weights = np.polynomial.legendre.leggauss(_ANGLE_NODES)  # type: ignore[no-untyped-call, unused-ignore]
    labels = [i ^ (i >> 1) for i in range(size)]
    errors, nearer = np.zeros(scheme.n), 0.0
    for d in range(1, size // 2 + 1):
        edge = (2 * d - 1) * math.pi / size
        angles = (nodes + 1) * (math.pi - edge) / 2
        transforms = pair_transforms(scheme, snr, (math.sin(edge) / np.sin(angles)) ** 2)
        beyond = transforms @ weights * (math.pi - edge) / (2 * math.pi)  # to either side
        distance = sum((labels[i] ^ labels[i - d]).bit_count() for i in range(size)) / size
        errors += (distance - nearer) * beyond
        nearer = distance
    return errors
