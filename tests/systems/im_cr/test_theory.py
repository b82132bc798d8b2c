"""The closed forms and the model, against sums, integrals and simulations written out in full."""

import itertools
import math

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay import _core
from gnuradio.imrelay.systems.im_cr.formulas import Link, rival_patterns
from scipy import integrate, special

BPSK = ("bpsk", "bpsk")


def simulated(scheme, snr, bits=1_000_000, **flags):
    return imrelay.simulate(scheme, snr, bits=bits, jobs=1, **flags)[0]


def theory(snr, **flags):
    return imrelay.theory.evaluate("im-cr", snr, **flags)[0]


def test_the_analysis_worked_by_hand():
    link = Link(n=4, k=2, mods=BPSK)
    assert (link.noise(10), math.sqrt(link.relay_gain(10))) == pytest.approx((0.05, 0.953463))
    means = link.mean_exponential(10, [1, 0, 0.25, 0], [0, 1, 0.25, 0])
    assert means == pytest.approx([0.1750314, 0.0856753, 1 / 6, 1])
    assert (link.symbol_ber(10), link.pattern_error(10)) == pytest.approx((0.0504097, 0.0824567))
    found = [theory(10)[name] for name in ("ber_bound", "ber_bound_tight", "ber_asymptote")]
    assert found == pytest.approx([0.0643549, 0.0569091, 0.0252048], rel=2e-6)
    assert theory(60)["ber_bound"] == pytest.approx(1.024473e-6)


@pytest.mark.parametrize(("x", "y"), [(1, 0), (0.01, 4), (1e-4, 30), (2, 2)])
def test_the_mean_of_the_exponential_is_its_integral(x, y):
    link, snr = Link(n=4, k=1, mods=BPSK, h1=2, h2=0.3, g2=5), 40

    def given_second_hop(power):
        relayed = link.relay_gain(snr) * link.h2 * power
        spread = (relayed * link.h1 * x + link.g2 * y) / (1 + relayed)
        return math.exp(-power) / (1 + spread / link.noise(snr))

    expected = integrate.quad(given_second_hop, 0, 60, points=[1e-3, 0.1], epsabs=0)[0]
    assert link.mean_exponential(snr, x, y) == pytest.approx(expected)


@pytest.mark.parametrize(("n", "k"), [(2, 1), (4, 2), (5, 1), (7, 3), (8, 7), (9, 6), (10, 5)])
def test_rival_patterns_are_counted_without_listing_them(n, k):
    legal = list(itertools.combinations(range(n), k))[: 2 ** int(math.log2(math.comb(n, k)))]
    moved = [len(set(a) - set(b)) for a in legal for b in legal]
    expected = np.bincount(moved, minlength=min(k, n - k) + 1)[1:] / len(legal)
    assert rival_patterns(n, k) == pytest.approx(expected)


def words(link):
    """Return the pattern, the primary's and the secondary's subcarriers of every word."""
    u, v = (_core.Constellation(mod).points for mod in link.mods)
    count = 2 ** int(math.log2(math.comb(link.n, link.k)))
    listed = []
    for rank, pattern in enumerate(list(itertools.combinations(range(link.n), link.k))[:count]):
        active = np.isin(range(link.n), pattern)
        for points in itertools.product(*(u if each else v for each in active)):
            listed.append((rank, active * points, ~active * points))
    return [np.array(column) for column in zip(*listed, strict=True)]


def test_the_factorised_bound_is_the_sum_over_pairs_of_words():
    link, snr = Link(n=4, k=2, mods=("bpsk", "4pam"), h2=3), 1000
    rank, xp, xs = words(link)
    x, y = (np.abs(each[:, None] - each) ** 2 for each in (xp, xs))
    pairs = sum(
        weight * link.mean_exponential(snr, q * x, q * y).prod(axis=-1)
        for weight, q in ((1 / 12, 1 / 4), (1 / 4, 1 / 3))
    )
    expected = pairs[rank[:, None] != rank].sum() / len(rank)
    assert link.pattern_error(snr) == pytest.approx(expected, rel=1e-5)


def test_the_bound_with_csi_error_is_the_plain_monte_carlo_mean():
    link, snr = Link(n=3, k=1, mods=("bpsk", "4pam"), g2=2, csi_error=0.2), 10
    rank, xp, xs = words(link)
    random, draws = np.random.default_rng(1), 20_000
    h1, h2, g2 = random.normal(size=(3, draws, 1, link.n, 2)) @ [1, 1j] / math.sqrt(2)
    h2, g2 = h2 * math.sqrt(link.relay_gain(snr)), g2 * math.sqrt(link.g2 + link.csi_error)
    sent, whitening = random.integers(len(rank), size=(draws, 1)), 1 / (1 + np.abs(h2) ** 2)
    distance = whitening * np.abs(h1 * h2 * (xp[sent] - xp) + g2 * (xs[sent] - xs)) ** 2
    noise = link.noise(snr) + link.csi_error * whitening * np.abs(xs[sent]) ** 2
    tails = special.ndtr(-distance.sum(-1) / np.sqrt(2 * (distance * noise).sum(-1) + 1e-30))
    sums = np.sum(tails * (rank[sent] != rank), axis=1)
    assert link.pattern_error(snr) == pytest.approx(sums.mean(), abs=4 * sums.std() / draws**0.5)


@pytest.mark.parametrize("mod", ["bpsk", "qpsk", "8psk", "16psk", "16qam", "64qam"])
def test_the_asymptote_meets_the_simulator(mod):
    flags = {"n": 2, "k": 1, "mod": mod, "secondary_mod": "bpsk", "var_g2": 100}
    measured = simulated("im-cr", 35, 6_000_000, **flags)["ber"]
    # In fading, eq 35 is 8 % too high, and the weights of the PSK formula up to 9 % more.
    assert 0.8 < measured / theory(35, **flags)["ber_asymptote"] < 1.05


def test_the_silent_rate_is_exact_for_several_users_and_antennas():
    flags = {"antennas": 2, "users": 2, "var_g1": "1,1.3", "sensing_threshold_db": 10}
    measured = simulated("im-cr", 10, 300_000, **flags)["silent_rate"]
    assert measured == pytest.approx(theory(10, **flags)["silent_rate"], abs=0.01)
    assert 0.1 < measured < 0.5


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize("detector", ["ml1", "ml2", "ml3"])
def test_a_silent_secondary_leaves_the_baseline(detector, antennas):
    flags = {"detector": detector, "sensing_threshold_db": 100, "csi_error": 0.5}
    silent = simulated("im-cr", 8, 400_000, antennas=antennas, **flags)
    assert (silent["silent_rate"], silent["secondary_ber"]) == (1, None)
    baseline = simulated("im-af", 8, 400_000, antennas=antennas)["ber"]
    assert silent["ber"] == pytest.approx(baseline, rel=0.05)


@pytest.mark.parametrize("scheme", ["im-cr", "im-af"])
def test_the_primarys_outage_is_that_of_a_fixed_gain_relay(scheme):
    flags = {"metric": "outage", "outage_snr_db": 8}
    [row] = imrelay.simulate(scheme, 15, var_h1=10, var_h2=0.1, precision=0.01, jobs=1, **flags)
    [exact] = imrelay.theory.evaluate("ofdm", 15, relay="fixed", hop_gains_db="10,-10", **flags)
    assert row["outage"] == pytest.approx(exact["outage"], rel=0.02)
    own = theory(15, var_h1=10, var_h2=0.1, **flags)
    assert own["outage"] == pytest.approx(exact["outage"], rel=1e-6)


def test_the_plain_ofdm_baseline_against_numpy(simd_target):
    random, count, noise, xi = np.random.default_rng(2), 60_000, 0.01, 0.9
    u, v = (_core.Constellation(mod).points for mod in ("8psk", "qpsk"))
    g1, g2, w1, w2 = random.normal(size=(4, count, 2)) @ [1, 1j] / math.sqrt(2)
    g1 = math.sqrt(2 * 5 / 6) + g1 * math.sqrt(2 / 6)
    a, b = math.sqrt(xi / (2 + noise)), math.sqrt(1 - xi)
    i, j = random.integers(8, size=count), random.integers(4, size=count)
    y = a * (g1 * u[i] + w1 * noise**0.5) + b * v[j] + w2 * noise**0.5 / g2
    distance = np.abs(y[:, None, None] - a * g1[:, None, None] * u[:, None] - b * v)
    found = np.divmod(distance.reshape(count, -1).argmin(axis=1), 4)
    flags = {"mod": "8psk", "secondary_mod": "qpsk", "xi": xi, "var_g1": 2}
    measured = simulated("ofdm-cr", 20, 300_000, **flags)
    sinr = np.abs(a * g1) ** 2 / (b**2 + noise * (a**2 + np.abs(g2) ** -2))
    [row] = imrelay.simulate("ofdm-cr", 20, metric="outage", precision=0.01, jobs=1, **flags)
    assert row["outage"] == pytest.approx(np.mean(sinr < 10**0.5), rel=0.05)
    for metric, wrong, bits in (("ber", found[0] ^ i, 3), ("secondary_ber", found[1] ^ j, 2)):
        expected = np.unpackbits(wrong.astype(np.uint8)).sum() / (bits * count)
        assert measured[metric] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"k": 4}, "k = 4: must be below n = 4"),
        ({"users": 3, "var_h2": "1,2"}, "var-h2 = 1.0,2.0: must list one value, or one for each"),
        ({"antennas": 3, "secondary_mod": "64qam"}, "antennas = 3: must be at most 2"),
        ({"var_g2": 0}, "var-g2"),
        ({"code": "7,5"}, "belongs to the link level"),
        ({"sensing": "ml", "metric": "ber_bound"}, "needs --sensing perfect"),
        ({"n": 32, "csi_error": 0.1, "metric": "ber_bound"}, "needs --n of at most 16"),
    ],
)
def test_bad_flags_are_refused(flags, message):
    with pytest.raises(ValueError, match=message):
        theory(10, **flags)
