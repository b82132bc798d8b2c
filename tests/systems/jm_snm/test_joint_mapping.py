"""The modulations jm-snm and jm-iq-snm, against worked examples and plain enumeration."""

import functools
import math

import numpy as np
import pytest
from gnuradio.imrelay import Waveform, _core
from gnuradio.imrelay.params import find_scheme
from gnuradio.imrelay.params.constellations import NAMES, PAM_NAMES
from hypothesis import given, settings
from hypothesis import strategies as st

from support.brute_force import bits_of, capped, likelihoods, max_log, noisy
from systems.jm_snm import enumeration as oracle

SMALL = [
    ("jm-snm", 1, 1, "bpsk", "auto"),
    ("jm-snm", 3, 1, "qpsk", 3),
    ("jm-snm", 4, 3, "bpsk", "auto"),
    ("jm-snm", 4, 2, "qpsk", "auto"),
    ("jm-snm", 4, 2, "qpsk", "first"),
    ("jm-snm", 4, 2, "8psk,qpsk", "last"),
    ("jm-snm", 4, 3, "bpsk,4psk,bpsk", "auto"),
    ("jm-snm", 2, 2, "32qam,8qam", 0),
    ("jm-snm", 5, 4, "16qam,bpsk,qpsk,bpsk", 77),
    ("jm-snm", 20, 1, "8qam", 21),
    ("jm-iq-snm", 4, 2, "2pam", "auto"),
    ("jm-iq-snm", 3, 2, "4pam,2pam", 41),
    ("jm-iq-snm", 3, 3, "2pam", "auto"),
]

# Far too large to list. The last four have indices beyond 32 bits.
LARGE = [
    ("jm-snm", 16, 8, "qpsk", 123456789),
    ("jm-snm", 19, 19, "bpsk", 12345),
    ("jm-iq-snm", 8, 3, "8pam", 7654321),
    ("jm-snm", 20, 20, "bpsk", 999),
    ("jm-snm", 64, 6, "64qam", 2**50 + 12345),
    ("jm-snm", 32, 8, "16psk", "first"),
    ("jm-iq-snm", 16, 7, "4pam", 2**40 + 99),
]


def name_of(case):
    return "-".join(map(str, case))


def build(case, **more):
    name, n, v, mod, window = case
    flags = {"n": n, "v": v, "mod": mod, "window": window} | more
    return find_scheme(name)(**flags), Waveform(name, **flags)


@functools.cache
def exchange(case, count=150, noise_var=0.3):
    """Return the enumerated codebook, y, h, and the likelihood of each codeword."""
    scheme, _ = build(case)
    book = oracle.Enumerated(scheme, scheme.offset)
    rng = np.random.default_rng(1)
    y, h = noisy(rng, rng.choice(book.codewords, count), noise_var)
    return book, y, h, likelihoods(book.codewords, y, h, noise_var)


def number(bits):
    return int("".join(map(str, bits)), 2)


@pytest.mark.parametrize(
    ("case", "u", "symbols", "mean_count"),
    [
        (("jm-snm", 4, 3, "bpsk", "auto"), 0, [-1, 0, 0, 0], 2.375),
        (("jm-snm", 4, 3, "bpsk", "auto"), 30, [0, 0, 1, -1], 2.375),
        (("jm-snm", 4, 3, "bpsk", "auto"), 62, [0, 1, 1, -1], 2.375),
        (("jm-iq-snm", 4, 2, "2pam", "auto"), 62, [1, 0, 1j, -1j], 3.5),
    ],
)
def test_the_papers_table(case, u, symbols, mean_count):
    _, waveform = build(case)
    expected = np.multiply(symbols, math.sqrt(4 / mean_count))
    np.testing.assert_allclose(waveform.map(bits_of(u, waveform.bits)), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("n", "v", "mod", "u", "positions", "labels"),
    [
        (4, 2, "qpsk", 0, [0, 1], [1, 2]),
        (4, 2, "qpsk", 63, [1, 3], [1, 1]),
        (4, 2, "bpsk,qpsk", 63, [1, 2], [1, 3]),
        (8, 4, "qpsk", 10000, [1, 2, 4, 5], [1, 3, 1, 2]),
        (16, 8, "qpsk", 123456789, [1, 2, 3, 4, 6, 7, 8, 15], [3, 0, 3, 1, 0, 1, 1, 1]),
    ],
)
def test_worked_codewords(n, v, mod, u, positions, labels):
    waveform = Waveform("jm-snm", n=n, v=v, mod=mod)
    x = waveform.map(bits_of(u, waveform.bits))
    assert list(np.flatnonzero(x)) == positions
    assert list(2 * (x.real > 0)[positions] + (x.imag > 0)[positions]) == labels


@pytest.mark.parametrize(
    ("name", "n", "v", "mod", "entries", "offset", "pairs", "mean_count"),
    [
        ("jm-snm", 4, 2, "qpsk", 112, 22, (264, 174, 192), 2),
        ("jm-snm", 4, 2, "bpsk,qpsk", 104, 0, (164, 164, 192), 1.875),
        ("jm-snm", 2, 2, "8qam", 80, 4, (440, 424, 448), 1.8125),
        ("jm-snm", 8, 2, "32qam", 28928, 752, (533120, 499472, 507904), 2),
        ("jm-snm", 8, 4, "qpsk", 21984, 4166, (152288, 97998, 98304), 4),
        ("jm-snm", 16, 8, "qpsk", 1068658624, 531787712, None, 8),
        ("jm-iq-snm", 4, 2, "4pam", 12544, 2943, None, 3.857421875),
    ],
)
def test_worked_windows(name, n, v, mod, entries, offset, pairs, mean_count):
    scheme = find_scheme(name)(n=n, v=v, mod=mod)
    assert (scheme.entries, scheme.offset) == (entries, offset)
    assert scheme.mean_count == pytest.approx(mean_count, rel=1e-12)
    if pairs:
        counted = scheme.codebook().neighbour_pairs()
        assert (counted[0], counted[offset], counted[-1]) == pairs


def test_worked_detection():
    h = np.array([1, 1j, 0.5, -1]) / 2  # a subblock has energy 4 here, and 1 in the paper
    waveform, y = Waveform("jm-snm", v=3), [0.1, 0.7j, -0.2, 0.05]
    assert number(waveform.detect(y, h, 0.1)) == 22
    expected = [2.913, -0.245, 3.158, -0.245, -3.562, 0.245]
    np.testing.assert_allclose(waveform.soft_bits(y, h, 0.1), expected, atol=1e-3)

    y = [-0.6 - 0.4j, 0.4 - 0.3j, 0.2 - 0.1j, 0.1 + 0.05j]
    for detector, u in (("ml", 12), ("llr", 0)):
        assert number(Waveform("jm-snm", mod="qpsk", detector=detector).detect(y, h, 0.1)) == u


@pytest.mark.parametrize("case", SMALL, ids=name_of)
def test_window_search_counts_every_pair(case):
    scheme, _ = build(case)
    assert scheme.codebook().neighbour_pairs() == exchange(case)[0].neighbour_pairs()


@pytest.mark.parametrize("case", SMALL, ids=name_of)
def test_kernels_match_enumeration(case, simd_target):
    scheme, waveform = build(case)
    book, y, h, likelihood = exchange(case)
    every = bits_of(np.arange(2**book.bits), book.bits)
    np.testing.assert_allclose(waveform.map(every), book.codewords, atol=1e-5)
    np.testing.assert_array_equal(waveform.detect(y, h, 0.3), every[likelihood.argmax(axis=1)])
    np.testing.assert_allclose(waveform.soft_bits(y, h, 0.3), max_log(likelihood), atol=1e-3)
    left = scheme.modulation().equivocation(y, h, 0.3)
    np.testing.assert_allclose(left, oracle.posterior_entropy(likelihood), atol=1e-3)


@functools.cache
def llr_decisions(case):
    book, y, h, _ = exchange(case, 150, 1.0)
    return [book.llr_decision(*each, 1.0) for each in zip(y, h, strict=True)]


@pytest.mark.parametrize("case", SMALL, ids=name_of)
def test_llr_follows_the_paper(case, simd_target):
    _, y, h, _ = exchange(case, 150, 1.0)
    found = build(case, detector="llr")[1].detect(y, h, 1.0)
    assert [number(bits) for bits in found] == llr_decisions(case)


@settings(max_examples=60)
@given(st.data())
def test_any_window_of_any_list_is_searched_exactly(data):
    name = data.draw(st.sampled_from(["jm-snm", "jm-iq-snm"]))
    most, names = (
        (5, ["bpsk", "qpsk", "4psk", "8qam"]) if name == "jm-snm" else (3, ["2pam", "4pam"])
    )
    n = data.draw(st.integers(1, most))
    v = data.draw(st.integers(1, min(n, most // 2 + 1)))
    mods = st.lists(st.sampled_from(names), min_size=v, max_size=v)
    flags = {"n": n, "v": v, "mod": data.draw(mods)}
    flags |= {"mod_q": data.draw(mods)} if name == "jm-iq-snm" else {}
    offset = data.draw(st.integers(0, find_scheme(name)(window="last", **flags).offset))
    book = oracle.Enumerated(find_scheme(name)(**flags), offset)
    waveform = Waveform(name, window=offset, **flags)

    every = bits_of(np.arange(2**book.bits), book.bits)
    np.testing.assert_allclose(waveform.map(every), book.codewords, atol=1e-5)
    np.testing.assert_array_equal(waveform.detect(book.codewords), every)
    # Sending unused entries too puts the nearest of the whole list outside the window.
    rng = np.random.default_rng(offset)
    y, h = noisy(rng, rng.choice(book.entries, 30) * book.scale, 0.2)
    likelihood = likelihoods(book.codewords, y, h, 0.2)
    np.testing.assert_array_equal(waveform.detect(y, h), every[likelihood.argmax(axis=1)])
    np.testing.assert_allclose(waveform.soft_bits(y, h, 0.2), max_log(likelihood), atol=1e-3)


@settings(max_examples=60)
@given(st.data())
def test_ranking_undoes_unranking_at_any_size(data):
    name = data.draw(st.sampled_from(["jm-snm", "jm-iq-snm"]))
    names = st.sampled_from(NAMES if name == "jm-snm" else PAM_NAMES)
    n = data.draw(st.integers(1, 64))
    mod = data.draw(st.lists(names, min_size=1, max_size=min(n, 4 if name == "jm-snm" else 3)))
    spare = build((name, n, len(mod), mod, "last"))[0].offset
    scheme, waveform = build((name, n, len(mod), mod, data.draw(st.integers(0, spare))))
    u = data.draw(st.integers(0, 2**waveform.bits - 1))
    x = waveform.map(bits_of(u, waveform.bits))
    expected = oracle.unrank_joint(scheme, scheme.offset + u)
    np.testing.assert_allclose(x * math.sqrt(scheme.mean_count / n), expected, atol=1e-5)
    assert number(waveform.detect(x)) == u


@pytest.mark.parametrize("case", LARGE, ids=name_of)
def test_large_lists_need_no_table(case, simd_target):
    scheme, waveform = build(case)
    rng = np.random.default_rng(2)
    last = 2**waveform.bits - 1
    numbers = [0, 1, last - 1, last, *map(int, rng.integers(last, size=33))]
    sent = bits_of(numbers, waveform.bits)
    x = waveform.map(sent)
    expected = [oracle.unrank_joint(scheme, scheme.offset + u) for u in numbers]
    np.testing.assert_allclose(x * math.sqrt(scheme.mean_count / scheme.n), expected, atol=1e-5)
    np.testing.assert_array_equal(waveform.detect(x), sent)
    np.testing.assert_array_equal(build(case, detector="llr")[1].detect(x), sent)

    y, h = noisy(rng, x, 0.1)
    found = waveform.detect(y, h, 0.1)
    distances = [(abs(y - h * word) ** 2).sum(axis=1) for word in (waveform.map(found), x)]
    assert (distances[0] <= distances[1] + 1e-4).all()
    np.testing.assert_array_equal(waveform.soft_bits(y, h, 0.1) < 0, found)


@functools.cache
def exact_soft_bits(case):
    """Return y, h and the soft bits, from every codeword that the modulation maps."""
    _, waveform = build(case)
    words = waveform.map(bits_of(np.arange(2**waveform.bits, dtype=np.int32), waveform.bits))
    rng = np.random.default_rng(3)
    y, h = noisy(rng, rng.choice(words, 8), 0.2)
    likelihood = (2 * ((y.conj() * h) @ words.T).real - abs(h) ** 2 @ abs(words.T) ** 2) / 0.2
    sides = [
        likelihood.reshape(8, 2**bit, 2, -1).max(axis=1).max(axis=2) for bit in range(waveform.bits)
    ]
    return y, h, np.transpose([side[:, 0] - side[:, 1] for side in sides])


ALIGNED = ("jm-snm", 13, 3, "qpsk", "last")  # the window is the last 256 patterns of one count
EXACT = [
    ALIGNED,
    ("jm-snm", 8, 4, "qpsk", "auto"),
    ("jm-snm", 8, 4, "qpsk", "first"),
    ("jm-snm", 7, 5, "8psk", 12345),
    ("jm-iq-snm", 8, 3, "2pam", 333),
]


@pytest.mark.parametrize("case", EXACT, ids=name_of)
def test_soft_bits_of_long_lists_are_exact(case, simd_target):
    y, h, exact = exact_soft_bits(case)
    np.testing.assert_allclose(build(case)[1].soft_bits(y, h, 0.2), exact, atol=1e-3)


def test_soft_bits_beyond_that_are_mostly_exact(simd_target):
    case = ("jm-snm", 13, 8, "bpsk", 123)
    y, h, exact = exact_soft_bits(case)
    soft = build(case)[1].soft_bits(y, h, 0.2)
    assert soft.shape == (8, 19)
    np.testing.assert_array_equal(soft < 0, exact < 0)
    assert np.isclose(soft, exact, atol=1e-3).mean() > 0.9


def test_fast_soft_bits_approximate_the_pattern_bits_alone(simd_target):
    y, h, exact = exact_soft_bits(ALIGNED)
    soft = build(ALIGNED, soft_bits="fast")[1].soft_bits(y, h, 0.2)
    np.testing.assert_array_equal(soft < 0, exact < 0)
    np.testing.assert_allclose(soft[:, 8:], exact[:, 8:], atol=1e-3)
    assert np.isclose(soft[:, :8], capped(exact[:, :8]), rtol=2**-8, atol=1e-3).mean() > 0.9
    assert not np.allclose(soft[:, :8], exact[:, :8], rtol=0, atol=1e-3)


@pytest.mark.parametrize("detector", ["ml", "llr"])
@pytest.mark.parametrize("case", [SMALL[5], LARGE[0], LARGE[-1]], ids=name_of)
def test_bad_samples_are_erasures(case, detector, simd_target):
    _, waveform = build(case, detector=detector)
    y = np.array([[np.nan], [np.inf], [1e30]]) * np.ones(waveform.subcarriers)
    assert not waveform.soft_bits(y, 1, 1).any()
    np.testing.assert_array_equal(waveform.detect(y), waveform.detect(np.zeros_like(y), 0))
    assert waveform.detect(y[:0]).shape == (0, waveform.bits)


def test_the_core_refuses_what_it_cannot_hold():
    qam = _core.Constellation("256qam")
    for arguments, message in [
        ((64, [[qam] * 8]), "fewer than 2\\^63"),
        ((16, [[qam] * 4] * 2), "fewer than 2\\^63"),
        ((2, [[qam] * 3]), "v = 3"),
        ((2, [[qam]], 1), "window = 1"),
    ]:
        with pytest.raises(ValueError, match=message):
            _core.JointCodebook(*arguments)
