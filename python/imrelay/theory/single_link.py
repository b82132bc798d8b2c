"""The formulas that hold for any codebook: the union bound, and the outage probability."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from ..params.codebook import MAX_SUBCARRIERS, counting_bits
from ..params.metrics import ClosedForm
from ..params.single_link import SingleLink
from .forms import Forms, Need, forms_of, is_direct, provided

Floats = NDArray[np.float64]

# A term is one subcarrier of one pair of codewords. The longest sums take seconds at each SNR.
MAX_PAIR_TERMS = 2**33
MAX_PLOTTED_PAIR_TERMS = 2**28

# Chiani's approximation: Q(√(d/2)) is about Σ weight·exp(−share·d).
Q_TERMS = ((1 / 12, 1 / 4), (1 / 4, 1 / 3))

# For the trapezoid rule in the logarithm of a variable that is weighted by exp(−u).
_LOG_STEP = 0.1
_NODES = np.exp(np.arange(-500, 41) * _LOG_STEP)


@forms_of.register
def link_forms(scheme: SingleLink) -> Forms:
    outage = ClosedForm(
        lambda snr: float(snr_cdf(scheme, snr, 10 ** (scheme.outage_snr_db / 10))),
        "outage",
        f"exact, for a subcarrier's SNR below --outage-snr-db {scheme.outage_snr_db:g}",
        on_request=True,
    )
    modulation = scheme.modulation()
    terms = modulation.subcarriers * scheme.antennas * 4**modulation.bits
    is_quick = terms <= MAX_PLOTTED_PAIR_TERMS
    union = union_form(
        scheme,
        functools.partial(_union_of_codewords, scheme),
        (terms <= MAX_PAIR_TERMS, f"a sum of at most {sizes(MAX_PAIR_TERMS, terms)}"),
        (
            modulation.subcarriers * scheme.antennas <= MAX_SUBCARRIERS,
            f"at most {MAX_SUBCARRIERS} subcarriers in a subblock on all antennas together",
        ),
        is_quick=is_quick,
    )
    return {"ber_union": union, "outage": provided(outage, *one_path(scheme))}


def union_form(
    scheme: SingleLink, at: Callable[[float], float], *needs: Need, is_quick: bool = True
) -> ClosedForm | str:
    is_drawn = is_quick and getattr(scheme, "detector", "ml") == "ml"
    note = "the union of approximate pairwise errors for ML, by their wrong bits; it can pass 1"
    return provided(
        ClosedForm(at, "ber" if is_drawn else None, note, on_request=not is_quick),
        is_direct(scheme),
        (scheme.channel == "iid", "--channel iid"),
        (not scheme.is_masked, "--strongest off"),
        *needs,
    )


def one_path(scheme: SingleLink) -> list[Need]:
    """Return what `snr_cdf` needs."""
    return [
        (scheme.channel != "awgn", "fading"),
        (scheme.direct_gain_db is None, "a relay with no --direct-gain-db"),
        (not scheme.is_masked, "--strongest off"),
    ]


def sizes(limit: int, terms: int) -> str:
    return f"2^{math.log2(limit):.0f} terms, not 2^{math.log2(terms):.3g}"


def branch_powers(scheme: SingleLink) -> Floats:
    """Return the means of the independent exponentials that add up to |h|² behind the combiner."""
    ranks = np.arange(1.0, scheme.antennas + 1)
    return np.ones_like(ranks) if scheme.combiner == "mrc" else 1 / ranks


def mean_pair_errors(codewords: NDArray[np.complex64], snr: float, kind: str) -> float:
    """Return a codeword's mean sum of pairwise error probabilities, in Rayleigh fading.

    `snr` is a subcarrier's, and `kind` names the weights among `_core.sum_over_pairs`'s.
    """
    sums = (w * _core.sum_over_pairs(codewords, share * snr)[kind].mean() for w, share in Q_TERMS)
    return float(sum(sums))


def _union_of_codewords(scheme: SingleLink, snr: float) -> float:
    modulation = scheme.modulation()
    codewords = modulation.map(counting_bits(modulation.bits))
    # A further branch of the combiner is as good as a further copy of the subcarriers.
    copies = np.hstack([codewords * math.sqrt(power) for power in branch_powers(scheme)])
    return mean_pair_errors(copies, snr * scheme.snr_scale, "bit_errors") / int(modulation.bits)


def snr_cdf(scheme: SingleLink, snr: float, threshold: ArrayLike) -> Floats:
    """Return the probability that a subcarrier's SNR behind the combiner is below `threshold`.

    With a decoding relay, that is the SNR of the weaker hop.
    """
    from scipy.special import gammainc

    first, last = (snr * scheme.snr_scale * gain for gain in scheme.hop_gains)
    level = np.asarray(threshold, float)

    def last_hop(below: Floats) -> Floats:
        if scheme.combiner == "mrc":
            return np.asarray(gammainc(scheme.antennas, below / last))
        return np.asarray((-np.expm1(-below / last)) ** scheme.antennas)

    if scheme.relay == "none":
        return last_hop(level)
    if scheme.relay == "df":
        otherwise = last_hop(level)
    else:
        # γ = γ1·γ2/(γ2 + c), and beyond the threshold γ1 is exponential again.
        excess, at = first * _NODES, level[..., None]
        c = 1 + (first if scheme.relay == "fixed" else at + excess)
        otherwise = last_hop(at * c / excess) @ (_NODES * np.exp(-_NODES) * _LOG_STEP)
    return np.asarray(-np.expm1(-level / first) + np.exp(-level / first) * otherwise)


def mean_tail(scheme: SingleLink, snr: float, s: float) -> float:
    """Return the mean of Q(√(2·s·γ)) over the distribution of `snr_cdf`."""
    weights = np.sqrt(_NODES / (4 * math.pi)) * np.exp(-_NODES) * _LOG_STEP
    return float(snr_cdf(scheme, snr, _NODES / s) @ weights)
