"""The index detectors against their definitions, on every SIMD target."""

import functools
import itertools
import math

import numpy as np
import pytest
from gnuradio.imrelay import Waveform, _core
from gnuradio.imrelay.params import find_scheme
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp

from support import brute_force as brute

NOISE = 0.4
SUBBLOCKS = 67  # leaves a part of a vector over on every target
RING = "1100,0110,0011,1001"
WIDE = ",".join(format(3 << shift, "040b") for shift in range(38, 6, -1))

SMALL = [
    ("ofdm-im", 4, 2, "qpsk", None),
    ("ofdm-im", 4, 2, "16qam", RING),
    ("ofdm-im", 4, 2, "qpsk", "0101"),
    ("ofdm-im", 1, 1, "64psk", None),
    ("ofdm-im", 2, 1, "256qam", None),
    ("ofdm-im", 3, 3, "8qam", None),
    ("ofdm-im", 3, 2, "32qam", None),
    ("ofdm-im", 5, 2, "8psk", None),
    ("ofdm-im", 7, 3, "4pam", None),
    ("ofdm-im", 8, 4, "bpsk", None),
    ("ofdm-im", 9, 7, "bpsk", None),
    ("ofdm-im", 40, 2, "bpsk", WIDE),
    ("ofdm-im", 64, 1, "qpsk", None),
    ("dm-ofdm-im", 4, 2, "qpsk", None),
    ("dm-ofdm-im", 4, 2, "bpsk", RING),
    ("dm-ofdm-im", 2, 1, "16qam", None),
    ("dm-ofdm-im", 7, 3, "bpsk", None),
]
# Too many codewords to list, but not too many patterns.
LARGE = [
    ("ofdm-im", 16, 8, "qpsk", None),
    ("ofdm-im", 20, 6, "bpsk", None),
    ("ofdm-im", 64, 3, "bpsk", None),
    ("ofdm-im", 40, 37, "bpsk", None),
    ("dm-ofdm-im", 17, 7, "qpsk", None),
    ("ofdm-im", 11, 5, "8psk", None),
    ("ofdm-im", 19, 8, "bpsk", None),
]


def cases(listed):
    return pytest.mark.parametrize("case", listed, ids=lambda case: "-".join(map(str, case[:4])))


def flags_of(case):
    return dict(zip(("n", "k", "mod", "patterns"), case[1:], strict=True))


def waveform_of(case, **flags):
    return Waveform(case[0], **flags_of(case), **flags)


class Trial:
    """Noisy subblocks of one case, and the likelihood of each point on each subcarrier."""

    def __init__(self, case):
        scheme, n, k, mod, patterns = case
        rng = np.random.default_rng(n * k)
        self.k = k
        self.table = brute.legal_patterns(n, k, patterns)
        self.index_bits = len(self.table).bit_length() - 1
        self.modes = brute.modes(scheme, n, k, mod)
        waveform = waveform_of(case)
        self.sent = rng.integers(0, 2, (SUBBLOCKS, waveform.bits))
        self.received, self.channel = brute.noisy(rng, waveform.map(self.sent), NOISE)
        self.reception = (self.received, self.channel, NOISE)
        self.points = [
            -(abs(self.received[..., None] - self.channel[..., None] * mode) ** 2) / NOISE
            for mode in self.modes
        ]

    def scores(self, detector):
        if detector == "greedy":
            return abs(self.received) ** 2
        merge = np.max if detector == "ml" else logsumexp
        return merge(self.points[0], axis=-1) - merge(self.points[1], axis=-1)

    def patterns(self, detector, unused):
        scores = self.scores(detector)
        if unused == "best" or detector == "ml":
            return self.table[np.argmax(scores @ self.table.T, axis=1)]
        return np.argsort(np.argsort(-scores)) < self.k

    def bits(self, patterns):
        index = [np.argmax((self.table == pattern).all(axis=1)) for pattern in patterns]
        fields = [brute.bits_of(index, self.index_bits)]
        for points, where in zip(self.points, (patterns, ~patterns), strict=True):
            labels = brute.bits_of(points.argmax(axis=-1)[where], points.shape[-1].bit_length() - 1)
            fields.append(labels.reshape(SUBBLOCKS, labels.size // SUBBLOCKS))
        return np.hstack(fields)

    @functools.cached_property
    def words(self):
        return brute.index_codebook(self.table, *self.modes)

    @functools.cached_property
    def likelihoods(self):
        return brute.likelihoods(self.words, *self.reception)

    @functools.cached_property
    def soft_bits_by_pattern(self):
        sums = self.scores("ml") @ self.table.T
        soft = [brute.max_log(sums)]
        for points, table in zip(self.points, (self.table, ~self.table), strict=True):
            if points.shape[-1] > 1:
                for places in np.nonzero(table)[1].reshape(len(table), -1).T:
                    used = np.unique(places)
                    best = np.stack([sums[:, places == j].max(axis=1) for j in used], axis=1)
                    losses = (points - points.max(axis=-1, keepdims=True))[:, used]
                    soft.append(brute.max_log((best[..., None] + losses).max(axis=1)))
        return np.hstack(soft)


trial_of = functools.cache(Trial)


@cases(SMALL)
def test_every_codeword(case, simd_target):
    waveform, words = waveform_of(case), trial_of(case).words
    assert_allclose(waveform.map(brute.bits_of(range(len(words)), waveform.bits)), words, atol=2e-6)
    assert np.mean(abs(words) ** 2) == pytest.approx(1)


@cases(SMALL)
def test_ml_and_soft_bits_equal_a_search_of_all_codewords(case, simd_target):
    waveform, trial = waveform_of(case), trial_of(case)
    best = brute.bits_of(trial.likelihoods.argmax(axis=1), waveform.bits)
    assert_array_equal(waveform.detect(*trial.reception), best)
    assert_allclose(
        waveform.soft_bits(*trial.reception), brute.max_log(trial.likelihoods), atol=1e-3
    )


@cases(SMALL + LARGE)
def test_detectors_equal_a_search_of_all_patterns(case, simd_target):
    trial = trial_of(case)
    detectors = ["ml", "llr"] + ["greedy"] * (case[0] == "ofdm-im")
    for detector, unused in itertools.product(detectors, ("best", "keep")):
        found = waveform_of(case, detector=detector, unused=unused).detect(*trial.reception)
        assert_array_equal(found, expected_bits(case, detector, unused), f"{detector}, {unused}")


@functools.cache
def expected_bits(case, detector, unused):
    return trial_of(case).bits(trial_of(case).patterns(detector, unused))


@cases(LARGE)
def test_soft_bits_equal_a_search_of_all_patterns(case, simd_target):
    trial = trial_of(case)
    soft = waveform_of(case, detector="llr").soft_bits(*trial.reception)
    assert_allclose(soft, trial.soft_bits_by_pattern, atol=1e-3)


@functools.cache
def soft_bits_of_rivals(case):
    """Return the soft index bits over the best pattern through each edge of the lattice."""
    trial = trial_of(case)
    table, sums = trial.table, trial.scores("ml") @ trial.table.T
    # The nodes of the last legal pattern, and the edges that leave them, count apart.
    follows = np.logical_and.accumulate(table == table[-1], axis=1)
    follows = np.insert(follows[:, :-1], 0, True, axis=1)
    listed = np.full_like(sums, -np.inf)
    for edges in (4 * table.cumsum(axis=1) + 2 * table + follows).T:
        for edge in np.unique(edges):
            through = np.flatnonzero(edges == edge)
            best = np.arange(SUBBLOCKS), through[sums[:, through].argmax(axis=1)]
            listed[best] = sums[best]
    return brute.max_log(listed)


@cases([LARGE[3], LARGE[5]])  # with so few idle subcarriers, no edge is left out
def test_fast_soft_bits_search_the_best_pattern_through_each_edge(case, simd_target):
    trial = trial_of(case)
    soft = waveform_of(case, soft_bits="fast").soft_bits(*trial.reception)
    index, labels = np.hsplit(soft, [trial.index_bits])
    assert_allclose(index, brute.capped(soft_bits_of_rivals(case)), rtol=2**-8, atol=1e-3)
    assert_allclose(labels, trial.soft_bits_by_pattern[:, trial.index_bits :], atol=1e-3)


@pytest.mark.parametrize(("n", "k"), [(16, 8), (32, 16), (34, 17), (60, 5), (48, 24), (64, 32)])
def test_fast_soft_bits_of_long_ranks_are_mostly_exact(n, k, simd_target):
    exact, fast = (Waveform("ofdm-im", n=n, k=k, soft_bits=rule) for rule in ("exact", "fast"))
    rng = np.random.default_rng(n)
    reception = *brute.noisy(rng, exact.map(rng.integers(0, 2, (SUBBLOCKS, exact.bits))), 0.1), 0.1
    wanted, found = (each.soft_bits(*reception)[:, : -2 * k] for each in (exact, fast))
    assert (abs(wanted) > abs(found) + 1).any()
    wanted = brute.capped(wanted)
    assert_array_equal(np.signbit(found), exact.detect(*reception)[:, : -2 * k])
    assert (abs(found) > abs(wanted) * (1 - 2**-8) - 1e-3).all()
    assert 0.8 < np.isclose(found, wanted, rtol=2**-8, atol=1e-3).mean() < 1


@pytest.mark.parametrize(
    ("case", "detector", "unused"),
    [
        (SMALL[0], "greedy", "keep"),
        (SMALL[1], "greedy", "best"),
        (SMALL[5], "ml", "best"),
        (SMALL[13], "llr", "keep"),
        (LARGE[3], "greedy", "keep"),
    ],
)
def test_error_counts(case, detector, unused, simd_target):
    trial = trial_of(case)
    scheme = find_scheme(case[0])(**flags_of(case), detector=detector, unused=unused)
    waveform = scheme.modulation()
    arrays = [np.broadcast_to(each, (1, *trial.received.shape)) for each in trial.reception]
    counted = waveform.count_errors(trial.sent, _core.Reception(*arrays, _core.Combiner.mrc))

    sent = trial.table[trial.sent[:, : trial.index_bits] @ (1 << np.arange(trial.index_bits)[::-1])]
    found = trial.patterns(detector, unused)
    nearest = [m[p.argmax(axis=-1)] for m, p in zip(trial.modes, trial.points, strict=True)]
    symbols = waveform.map(trial.sent)
    wrong = ((abs(np.where(found, *nearest) - symbols) > 1e-3) & (symbols != 0)).sum(axis=1)
    lost = (sent != found).any(axis=1)
    scores = trial.scores(detector)
    best_idle = np.where(sent, -np.inf, scores).max(axis=1, keepdims=True)
    assert wrong.any()
    assert counted == {
        "patterns": lost.sum(),
        "subblocks": (lost | (wrong > 0)).sum(),
        "spoilt": np.where(lost, waveform.symbols, wrong).sum(),
        "symbols": wrong.sum(),
        "outscored": (sent & (scores < best_idle)).sum(),
    }


def rank_of(pattern):
    rank, left = 0, sum(pattern)
    for j, active in enumerate(pattern):
        rank += 0 if active or not left else math.comb(len(pattern) - 1 - j, left - 1)
        left -= active
    return rank


@pytest.mark.parametrize(("n", "k"), [(4, 2), (8, 4), (32, 16), (33, 16), (34, 17), (64, 32)])
def test_unused_patterns_give_zero_or_wrap(n, k, simd_target):
    scores = np.random.default_rng(n).normal(size=(200, n)).astype(np.float32)
    scores[0] = np.arange(n)  # the very last pattern
    patterns = _core.PatternSet(n, k)
    size = 1 << patterns.index_bits
    ranks = np.array([rank_of(row) for row in (np.argsort(np.argsort(-scores)) < k).tolist()])
    for wrapped, index in ((False, ranks * (ranks < size)), (True, ranks % size)):
        expected = brute.bits_of(index, patterns.index_bits)
        assert_array_equal(patterns.index_of_highest(scores, wrapped), expected)


def test_any_size_maps_by_rank_and_comes_back(simd_target):
    @settings(max_examples=40)
    @given(st.integers(1, 64), st.floats(0, 1), st.integers(0, 2**32))
    def check(n, share, seed):
        k = max(1, round(share * n))
        waveform = Waveform("ofdm-im", n=n, k=k)
        bits = np.random.default_rng(seed).integers(0, 2, (5, waveform.bits))
        bits[0], bits[1] = 0, 1
        symbols = waveform.map(bits)
        ranks = [rank_of(row) for row in (symbols != 0).tolist()]
        assert_array_equal(brute.bits_of(ranks, waveform.bits - 2 * k), bits[:, : -2 * k])
        assert_array_equal(waveform.detect(symbols), bits)
        assert_array_equal(np.sign(waveform.soft_bits(symbols, 1, 0.1)), 1 - 2 * bits)

    check()


def test_soft_index_bits_among_2_to_the_60_patterns(simd_target):
    """Twelve subcarriers are in doubt and the rest are certain, so 924 patterns matter."""
    rng = np.random.default_rng(5)
    waveform = Waveform("ofdm-im", n=64, k=32, mod="bpsk")
    for _ in range(3):
        order = rng.permutation(np.arange(4, 64))
        doubtful, certain = np.append(order[:8], range(4)), order[8:34]
        received = np.zeros(64)
        received[certain], received[doubtful] = 2**0.5, rng.uniform(0.7, 0.715, 12)
        sums, ranks = [], []
        for chosen in itertools.combinations(doubtful, 6):
            pattern = np.isin(np.arange(64), [*certain, *chosen])
            if (rank := rank_of(pattern.tolist())) < 2**60:
                ranks.append(rank)
                sums.append(-np.sum((received - 2**0.5 * pattern) ** 2))
        ones = brute.bits_of(ranks, 60).T.astype(bool)
        both = ones.any(axis=1) & ~ones.all(axis=1)
        expected = [
            np.max(np.array(sums)[~bit]) - np.max(np.array(sums)[bit]) for bit in ones[both]
        ]
        assert both.sum() > 50
        assert_allclose(waveform.soft_bits(received, 1, 1)[:60][both], expected, atol=5e-5)


@pytest.mark.timeout(20)
def test_the_tree_search_ends_among_millions_of_tied_patterns():
    erased, rest = 29, "011100000001101100001101011001111"
    received = np.array([np.nan] * erased + [2**0.5 * int(digit) for digit in rest])
    waveform = Waveform("ofdm-im", n=62, k=31, mod="bpsk")
    soft = waveform.soft_bits(received, 1, 1)
    # Moving one known subcarrier costs 2, and flips any index bit that the ties leave alone.
    agreement = (soft * (1 - 2.0 * waveform.detect(received)))[:-31]
    assert ((agreement > -1e-4) & (agreement < 2 + 1e-4)).all()


@cases([SMALL[0], SMALL[1], SMALL[7], SMALL[13], LARGE[0], ("ofdm-im", 64, 32, "qpsk", None)])
def test_ties_erasures_and_empty_input(case, simd_target):
    n = case[1]
    for detector, unused in (("ml", "best"), ("llr", "best"), ("llr", "keep")):
        waveform = waveform_of(case, detector=detector, unused=unused)
        received = np.array([np.nan, np.inf, 1e38, 1])[:, None] * np.ones(n)
        channel = np.array([1, 1, 1e30, 0])[:, None]
        assert not waveform.detect(received, channel)[:, : 2 if case[4] else None].any()
        assert not waveform.soft_bits(received, channel, 1).any()
        assert waveform.detect(np.empty((0, n))).shape == (0, waveform.bits)
        assert waveform.soft_bits(np.empty((0, n)), 1, 1).shape == (0, waveform.bits)
        assert waveform.map(np.empty((0, waveform.bits))).shape == (0, n)


@pytest.mark.parametrize(("n", "k"), [(4, 2), (7, 3), (12, 6), (16, 8)])
def test_equal_sums_go_to_the_lowest_index(n, k, simd_target):
    received = np.random.default_rng(k).integers(0, 3, (300, n))
    table = brute.legal_patterns(n, k)
    found = Waveform("ofdm-im", n=n, k=k, mod="bpsk", detector="greedy").detect(received)
    best = np.argmax(received**2 @ table.T.astype(float), axis=1)
    assert_array_equal(found[:, :-k], brute.bits_of(best, found.shape[1] - k))
    assert not found[:, -k:].any()


@pytest.mark.parametrize(
    ("n", "k", "table", "message"),
    [
        (65, 1, [], "n = 65"),
        (4, 5, [], "k = 5"),
        (4, 2, [3, 5, 6], "power of two"),
        (4, 2, [3, 3], "listed once"),
        (4, 2, [3, 7], "must set k = 2"),
        (4, 2, [3, 17], "lowest 4 bits"),
    ],
)
def test_the_core_refuses_impossible_patterns(n, k, table, message):
    with pytest.raises(ValueError, match=message):
        _core.PatternSet(n, k, table)


def test_worked_example(simd_target):
    assert_allclose(Waveform("ofdm-im").map([1, 0, 0, 1, 1, 1]), [1 - 1j, 0, 0, -1 - 1j], atol=1e-6)
    reception = ([0.3 + 0.1j, 0.9 - 0.7j, 0.6 + 0.1j, -0.8 + 0.5j], [0.2, 1, 1.5, 0.7], 0.5)
    for detector, unused, bits in [
        ("ml", "keep", "000001"),
        ("llr", "best", "000001"),
        ("greedy", "best", "110100"),
        ("greedy", "keep", "000110"),
    ]:
        waveform = Waveform("ofdm-im", detector=detector, unused=unused)
        assert "".join(map(str, waveform.detect(*reception))) == bits
        soft = [0.72, 4.96, 0.48, 0.16, 0.72, -0.72]
        assert_allclose(waveform.soft_bits(*reception), soft, atol=1e-5)
