import numpy as np
import pytest
from gnuradio.imrelay import _core
from scipy import integrate, stats

DRAWS = {
    "words": (),
    "bits": (),
    "gaussian": (2.0,),
    "complex_gaussian": (2.0,),
    "exponential": (2.0,),
}


def plain_words(key, steps):
    """SplitMix64 seeding and 16 lanes of xoshiro128++, from their definitions."""
    golden, mask = 0x9E3779B97F4A7C15, 2**64 - 1

    def mix(x):
        x &= mask
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & mask
        x = (x ^ x >> 27) * 0x94D049BB133111EB & mask
        return x ^ x >> 31

    def rotated(x, by):
        return x << np.uint32(by) | x >> np.uint32(32 - by)

    start = 0
    for part in key:
        start = mix(mix(start + golden) ^ part)
    s = np.array([mix(start + i * golden) for i in range(1, 33)], "<u8").view("<u4").reshape(4, 16)
    for _ in range(steps):
        yield from rotated(s[0] + s[3], 7) + s[0]
        shifted = s[1] << np.uint32(9)
        for target, source in (2, 0), (3, 1), (1, 2), (0, 3):
            s[target] ^= s[source]
        s[2] ^= shifted
        s[3] = rotated(s[3], 11)


def test_every_target_gives_the_defined_integers(simd_target):
    key = (7, 2**63 + 1, 3)
    assert _core.RandomStream(*key).words(640).tolist() == list(plain_words(key, 40))


@pytest.mark.parametrize("method", DRAWS)
def test_values_do_not_depend_on_how_requests_are_cut(method):
    sizes = [0, 1, 7, 255, 256, 1, 1000, 33]
    whole = getattr(_core.RandomStream(1), method)(sum(sizes), *DRAWS[method])
    draw = getattr(_core.RandomStream(1), method)
    assert np.array_equal(np.concatenate([draw(size, *DRAWS[method]) for size in sizes]), whole)


def test_neighbouring_keys_are_uncorrelated():
    keys = np.ndindex(3, 3, 3)
    streams = [_core.RandomStream(*key).gaussian(10_000, 1) for key in keys]
    assert np.abs(np.corrcoef(streams) - np.eye(27)).max() < 0.045  # 4.5 deviations


def test_distributions(simd_target):
    stream, count = _core.RandomStream(2), 100_000
    noise = stream.complex_gaussian(count, 3)
    for values, law in [
        (stream.gaussian(count, 4), stats.norm(scale=2)),
        (np.abs(noise) ** 2, stats.expon(scale=3)),
        (np.angle(noise), stats.uniform(-np.pi, 2 * np.pi)),
        (stream.exponential(count, 5), stats.expon(scale=5)),
        ([stream.uniform() for _ in range(5000)], stats.uniform()),
    ]:
        assert stats.kstest(values, law.cdf).pvalue > 1e-3
    assert stats.chisquare(np.bincount(np.packbits(stream.bits(count)))).pvalue > 1e-3


def test_the_transform_is_precise_from_the_deepest_fade_to_the_largest_noise(simd_target):
    rng = np.random.default_rng(1)
    small = np.concatenate([[0], (2 ** rng.uniform(0, 43, 20_000)).astype(np.int64)])
    u = np.concatenate([small, 2**44 - 1 - small])
    phase = rng.integers(2**20, size=u.size)
    values = _core.box_muller(u >> 12, phase << 12 | u & 0xFFF)
    assert np.abs(values) ** 2 == pytest.approx(-np.log((u + 0.5) / 2**44), rel=3e-6, abs=0)


@pytest.mark.parametrize("sigmas", [6.0, 6.5, 7.0])
def test_the_tail_beyond_six_sigma(simd_target, sigmas):
    """Only u < exp(−sigmas²/2) can reach so far: sample there and weigh by its share."""
    rng, count = np.random.default_rng(1), 200_000
    reach = int(2**44 * np.exp(-(sigmas**2) / 2)) * 2
    u, phase = rng.integers(reach, size=count), rng.integers(2**20, size=count)
    values = _core.box_muller(u >> 12, phase << 12 | u & 0xFFF) * np.sqrt(2)
    for part in values.real, values.imag:
        share = np.mean(np.abs(part) > sigmas) * reach / 2**44
        assert share == pytest.approx(2 * stats.norm.sf(sigmas), rel=0.04, abs=0)


def test_one_word_gives_the_power_between_the_far_tails(simd_target):
    small = (2 ** np.random.default_rng(1).uniform(16, 31, 20_000)).astype(np.int64)
    words = np.concatenate([small, 2**32 - 1 - small])
    power = np.abs(_core.box_muller(words)) ** 2
    assert np.allclose(power, -np.log((words + 0.5) / 2**32), rtol=1e-5, atol=4e-8)


@pytest.mark.parametrize("degrees", [0, 30, 45, 90, 200])
def test_one_word_gives_the_tail_in_every_direction(degrees):
    """All the words that can reach 4 sigma, less the 2^16 that are never used alone."""
    values = _core.box_muller(np.arange(2**16, 2**21)) * np.sqrt(2)
    beyond = np.count_nonzero((values * np.exp(1j * np.radians(degrees))).real > 4)
    far, _ = integrate.quad(lambda u: np.arccos(4 / np.sqrt(-2 * np.log(u))) / np.pi, 0, 2**-16)
    assert beyond / 2**32 + far == pytest.approx(stats.norm.sf(4), rel=3e-4, abs=0)


def test_deep_fades_are_finer_than_one_word_can_make_them():
    power = _core.RandomStream(3).exponential(2**23, 1).astype(float)
    deep = power[power < 1e-5]
    low, high = stats.poisson(1e-5 * power.size).interval(0.999)
    assert low <= deep.size <= high
    assert stats.kstest(-np.expm1(-deep) * 2**32 % 1, "uniform").pvalue > 1e-3


def test_the_largest_noise_is_finer_than_one_word_can_make_it():
    """Beyond u = 2^-16 a value has a phase of its own, so it lies off the lattice."""
    noise = _core.RandomStream(4).complex_gaussian(2**23, 1)
    large = noise[np.abs(noise) ** 2 > 17 * np.log(2)]
    lattice = _core.box_muller(np.arange(2**15))
    assert large.size > 30
    assert np.median([np.abs(lattice - each).min() for each in large]) > 1e-3


def test_the_stream_itself_reaches_five_sigma_as_often_as_it_should():
    stream, size, rounds = _core.RandomStream(3), 2**18, 1000
    beyond = sum(np.count_nonzero(np.abs(stream.gaussian(size, 1)) > 5) for _ in range(rounds))
    low, high = stats.poisson(2 * stats.norm.sf(5) * size * rounds).interval(0.999)
    assert low <= beyond <= high
