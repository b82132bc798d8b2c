"""Error rates of the primary user in OFDM-IM cognitive radio, with the detector ml1.

Equation numbers are those of Li, Wen, Dang, Basar, Poor and Chen, "Opportunistic Spectrum
Sharing Based on OFDM With Index Modulation". As there, symbols have unit energy and
N0 = k/(n·snr). docs/schemes/im-cr.md lists where we depart from the printed formulas.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ... import _core
from ...theory.gray import ber_terms

Floats = NDArray[np.float64]

MAX_SAMPLED_SUBCARRIERS = 16

# Q(√(2t)) is about the sum of weight · exp(−rate·t) over these (eq 35).
_Q_TERMS = ((1 / 12, 1.0), (1 / 4, 4 / 3))
_DRAWS = 1 << 17
# Nodes for the mean over an exponential variable, evenly spaced in its logarithm.
_FADES = np.exp(np.arange(-30, 3.6, 0.5))
_FADE_WEIGHTS = 0.5 * _FADES * np.exp(-_FADES)


@dataclass(frozen=True)
class Change:
    """How a subcarrier differs between the word sent and a rival, in each distinct way."""

    primary: Floats  # |Δxp|²
    secondary: Floats  # |Δxs|²
    sent_secondary: Floats  # |xs|²
    rivals: Floats  # how many differ so, for the average word sent


@dataclass(frozen=True, kw_only=True)
class Link:
    """One pair of users. h1, h2 and g2 are mean powers."""

    n: int
    k: int
    mods: tuple[str, str]
    h1: float = 1.0
    h2: float = 1.0
    g2: float = 1.0
    csi_error: float = 0.0

    def noise(self, snr: float) -> float:
        return self.k / (self.n * snr)

    def relay_gain(self, snr: float) -> float:
        """Return A², the square of the relay's fixed gain."""
        return 1 / (self.h1 + 1 / snr)

    def mean_exponential(self, snr: float, primary: ArrayLike, secondary: ArrayLike) -> Floats:
        """Return the mean of exp(−|δ|²/N0), given |Δxp|² and |Δxs|² (eqs 39-52)."""
        second_hop = self.relay_gain(snr) * self.h2
        alpha = np.asarray(primary, float) * self.h1 / self.noise(snr)
        beta = np.asarray(secondary, float) * self.g2 / self.noise(snr)
        z = (1 + beta) / ((1 + alpha) * second_hop)
        return np.asarray((_scaled_expn(2, z) + _scaled_expn(1, z) / second_hop) / (1 + alpha))

    def symbol_ber(self, snr: float) -> float:
        """Return the error rate of the symbols' bits, given the right pattern (eqs 55-61)."""
        weights, distances = np.transpose(ber_terms(self.mods[0]))
        return sum(
            weight * float(weights @ self.mean_exponential(snr, rate * distances, 0))
            for weight, rate in _Q_TERMS
        )

    def pattern_error(self, snr: float, *, tight: bool = False) -> float:
        """Return the union bound on a wrong pattern (eq 53), which factorises by subcarrier.

        If `tight`, it leaves out the subcarriers that keep their user, which cancel.
        """
        if self.csi_error:
            return min(1.0, self._sampled_pattern_error(snr, tight))
        total = 0.0
        for weight, rate in _Q_TERMS:
            sums = [
                each.rivals
                @ self.mean_exponential(snr, rate / 4 * each.primary, rate / 4 * each.secondary)
                for each in _changes(self.mods)
            ]
            for moved, rivals in enumerate(rival_patterns(self.n, self.k), 1):
                terms = np.power(sums, self._counts(moved, tight))
                total += weight * rivals * float(terms.prod())
        return min(1.0, total)

    def ber_bound(self, snr: float, *, tight: bool = False) -> float:
        """Return eq 26."""
        index_bits, symbol_bits = self._bits
        wrong = self.pattern_error(snr, tight=tight)
        spoilt = (1 if self.n == 2 else 0.5) * index_bits + symbol_bits / 2
        errors = wrong * spoilt + (1 - wrong) * symbol_bits * self.symbol_ber(snr)
        return errors / (index_bits + symbol_bits)

    def ber_asymptote(self, snr: float) -> float:
        """Return eq 62: at a high SNR the pattern is right."""
        index_bits, symbol_bits = self._bits
        return symbol_bits * self.symbol_ber(snr) / (index_bits + symbol_bits)

    @property
    def _bits(self) -> tuple[int, float]:
        index_bits = math.comb(self.n, self.k).bit_length() - 1
        return index_bits, self.k * math.log2(len(_points(self.mods[0])))

    def _counts(self, moved: int, tight: bool) -> list[int]:
        """Return how many subcarriers undergo each of `_changes`."""
        kept = [0, 0] if tight else [self.k - moved, self.n - self.k - moved]
        return [*kept, moved, moved]

    def _sampled_pattern_error(self, snr: float, tight: bool) -> float:
        """Return the mean of eq 32 over channels, summed over rivals, by importance sampling.

        Eq 32 is below exp(−tilt·Σ|δ|²), whose mean factorises. Drawing in proportion to that
        leaves a ratio between 0 and 1 to average, however rare errors are.
        """
        strongest = float(np.max(np.abs(_points(self.mods[1])) ** 2))
        tilt = 1 / (4 * (self.noise(snr) + self.csi_error * strongest))
        random = np.random.default_rng(0)
        rivals = rival_patterns(self.n, self.k)
        counts = np.array([self._counts(moved, tight) for moved in range(1, len(rivals) + 1)])
        masses, sums = zip(
            *(
                self._draw(snr, change, tilt, count, random)
                for change, count in zip(_changes(self.mods), counts.max(axis=0), strict=True)
            ),
            strict=True,
        )
        total = 0.0
        for number, row in zip(rivals, counts, strict=True):
            distance, variance = np.sum([sums[i][count] for i, count in enumerate(row)], axis=0)
            log_q = special.log_ndtr(-distance / np.sqrt(2 * variance))
            total += number * np.power(masses, row).prod() * np.exp(log_q + tilt * distance).mean()
        return float(total)

    def _draw(
        self, snr: float, change: Change, tilt: float, count: int, random: np.random.Generator
    ) -> tuple[float, Floats]:
        """Return the tilted mass, and the two sums of eq 32 over 0 to `count` subcarriers."""
        second_hop = self.relay_gain(snr) * self.h2 * _FADES[:, None]
        whitening = 1 / (1 + second_hop)
        estimated = self.g2 + self.csi_error
        # Given h2, δ is Gaussian with this variance.
        spread = whitening * (second_hop * self.h1 * change.primary + estimated * change.secondary)
        noise = (self.noise(snr) + self.csi_error * whitening * change.sent_secondary).ravel()
        mass = (_FADE_WEIGHTS[:, None] * change.rivals / (1 + tilt * spread)).ravel()
        tilted = (spread / (1 + tilt * spread)).ravel()

        sums = np.zeros((count + 1, 2, _DRAWS))
        for i in range(count):
            draws = random.multinomial(_DRAWS, mass / mass.sum())
            picks = random.permutation(np.repeat(np.arange(mass.size), draws))
            distance = tilted[picks] * random.standard_exponential(_DRAWS)
            sums[i + 1] = sums[i] + [distance, distance * noise[picks]]
        return float(mass.sum()), sums


def outage(first_snr: float, second_snr: float, threshold: float) -> float:
    """Return the chance that two Rayleigh hops and a fixed gain give an SNR below `threshold`."""
    z = 2 * math.sqrt(threshold * (1 + 1 / first_snr) / second_snr)
    return max(1 - math.exp(-threshold / first_snr) * z * float(special.k1(z)), 0.0)


def silent_rate(mean_snr: float, threshold: float, rician_k: float, channels: int) -> float:
    """Return the chance that the mean SNR of this many Rician channels is below `threshold`."""
    freedom = 2 * channels
    limit = freedom * (rician_k + 1) * threshold / mean_snr
    centre, deviation = freedom * (rician_k + 1), math.sqrt(2 * freedom * (2 * rician_k + 1))
    if freedom * rician_k > 1e6 or limit > centre + 100 * deviation:  # beyond chndtr's series
        return float(special.ndtr((limit - centre) / deviation))
    return float(special.chndtr(limit, freedom, freedom * rician_k))


@functools.cache
def rival_patterns(n: int, k: int) -> tuple[float, ...]:
    """Return how many legal patterns move 1, 2, ... subcarriers of the average legal one.

    A legal pattern follows the last legal one (state k + 1) until it takes a subcarrier that
    this leaves idle, and is free from then on (state: its active subcarriers so far). Running
    two at once counts all pairs without listing any.
    """
    bound = k + 1
    pairs = np.zeros((min(k, n - k) + 1, k + 2, k + 2))
    pairs[0, bound, bound] = 1
    rank, active = 2 ** (math.comb(n, k).bit_length() - 1) - 1, 0
    for j in range(n):
        skip, take = np.eye(k + 2), np.eye(k + 2, k=-1)
        take[bound, k] = 0
        with_j = math.comb(n - 1 - j, k - 1 - active) if active < k else 0
        if rank < with_j:
            skip[bound, bound], take[bound, bound] = 0, 1
            active += 1
        else:
            take[active + 1, bound] = active < k
            rank -= with_j
        moved = take @ pairs @ skip.T
        pairs = skip @ pairs @ (skip + take).T + take @ pairs @ take.T
        pairs[1:] += moved[:-1]
    counts = pairs[:, k:, k:].sum(axis=(1, 2))
    return tuple(counts[1:] / counts[0])


@functools.cache
def _points(mod: str) -> NDArray[np.complex128]:
    return np.asarray(_core.Constellation(mod).points, np.complex128)


@functools.cache
def _changes(mods: tuple[str, str]) -> list[Change]:
    """Return those of a subcarrier that stays primary, stays secondary, is lost and is won."""
    u, v = (_points(mod) for mod in mods)

    def change(primary: ArrayLike, secondary: ArrayLike, sent: ArrayLike) -> Change:
        ways = np.abs(np.broadcast_arrays(primary, secondary, sent)) ** 2  # by sent, then rival
        listed = ways.reshape(3, -1)
        _, first, count = np.unique(listed.round(5), axis=1, return_index=True, return_counts=True)
        x, y, z = listed[:, first]
        return Change(x, y, z, count / ways.shape[1])

    return [
        change(u[:, None] - u, 0, 0),
        change(0, v[:, None] - v, v[:, None]),
        change(u[:, None], v, 0),
        change(u, v[:, None], v[:, None]),
    ]


def _scaled_expn(order: int, z: Floats) -> Floats:
    """Return exp(z)·E_order(z). Where the factors would overflow, a series takes over."""
    near, far = np.minimum(z, 500), np.maximum(z, 500)
    series = np.ones_like(far)
    for i in range(8, 0, -1):
        series = 1 - (order + i - 1) / far * series
    return np.where(z < 500, np.exp(near) * special.expn(order, near), series / far)
