"""The relay's rule and the detectors, through their blocks, against NumPy."""

import itertools
import math

import numpy as np
import pytest
from gnuradio import blocks, gr, imrelay
from scipy.optimize import linear_sum_assignment

DETECTORS = ("ml", "ml-weighted", "greedy", "greedy-gain")
KINDS = {"c": np.complex64, "f": np.float32, "b": np.uint8}


def profile(**flags):
    return imrelay.Profile("scm-im", fft_size=256, **flags)


def run(block, inputs, kinds, outputs, max_items=1 << 20, fails=False):
    """`kinds` and `outputs` have a letter of KINDS for each stream."""
    top = gr.top_block()
    for port, (values, kind) in enumerate(zip(inputs, kinds, strict=True)):
        items = np.asarray(values, KINDS[kind]).ravel().tolist()
        top.connect(getattr(blocks, f"vector_source_{kind}")(items), (block, port))
    sinks = [getattr(blocks, f"vector_sink_{kind}")() for kind in outputs]
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    top.run(max_items)
    assert bool(block.error()) == fails, block.error()
    return [np.array(sink.data(), KINDS[kind]) for sink, kind in zip(sinks, outputs, strict=True)]


def detect(link, y, c, noise, output="bits"):
    block = imrelay.scm_detector(link, output=output)
    return run(block, (y, c, noise), "ccf", "f" if output == "soft" else "b")[0].reshape(len(y), -1)


def gaussian(random, *shape):
    return random.normal(size=(*shape, 2)) @ [1, 1j] / math.sqrt(2)


def points_by_label(name):
    size = {"bpsk": 2, "qpsk": 4}.get(name) or int(name[:-3])
    points = np.zeros(size, complex)
    if name.endswith("psk"):
        places = np.arange(size)
        points[places ^ places >> 1] = np.exp(2j * np.pi * places / size)
        return points
    side = math.isqrt(size)
    for a, b in itertools.product(range(side), repeat=2):
        points[(a ^ a >> 1) * side + (b ^ b >> 1)] = complex(side - 1 - 2 * a, side - 1 - 2 * b)
    return points * math.sqrt(1.5 / (size - 1))


def modes_of(scheme):
    plain = [points_by_label(name) for name in scheme.constellations]
    if scheme.modes == "rotate":
        return [each * np.exp(1j * math.radians(j * scheme.step)) for j, each in enumerate(plain)]
    side, j = math.isqrt(scheme.n), np.arange(scheme.n)
    offsets = j % side + 1j * (j // side) - (side - 1) / 2 * (1 + 1j)
    offsets *= math.sqrt(6 / (len(plain[0]) - 1)) / side
    return [(plain[0] + each) / math.sqrt(1 + np.mean(abs(offsets) ** 2)) for each in offsets]


def noisy_blocks(scheme, count, noise_power):
    """Return y, c and the noise variance, each by block, slot and subcarrier."""
    random, modes = np.random.default_rng(scheme.n), modes_of(scheme)
    shape = count, scheme.n, scheme.chunk
    sent = np.stack([random.choice(mode, (count, scheme.chunk)) for mode in modes], 1)
    sent = np.stack([random.permutation(block) for block in sent])
    c = np.broadcast_to(gaussian(random, count, scheme.n, 1), shape).astype(np.complex64)
    noise = np.broadcast_to(noise_power * random.uniform(0.2, 5, (count, scheme.n, 1)), shape)
    y = c * sent + np.sqrt(noise) * gaussian(random, *shape)
    return y.astype(np.complex64), c, noise.astype(np.float32)


def distances(scheme, y, c):
    """Return for each mode the squared distances, by block, slot, subcarrier and label."""
    return [abs(y[..., None] - c[..., None] * mode) ** 2 for mode in modes_of(scheme)]


def costs_of(scheme, y, c):
    return np.stack([each.min(-1).sum(-1) for each in distances(scheme, y, c)], -1)


def search_all(rule, cost, c, noise):
    n = len(cost)
    if rule.startswith("ml"):
        cost = cost / noise[:, None] if rule == "ml-weighted" else cost
        orders = np.array(list(itertools.permutations(range(n))))
        return orders[cost[np.arange(n), orders].sum(1).argmin()]
    order = np.full(n, -1)
    for k in np.argsort(-(abs(c) ** 2) / (noise if rule == "greedy" else 1), kind="stable"):
        order[k] = next(j for j in np.argsort(cost[k], kind="stable") if j not in order)
    return order


def label_bits(size):
    return np.arange(size)[:, None] >> np.arange(size.bit_length() - 1)[::-1] & 1


CASES = [
    {"n": 2, "mod": "bpsk"},
    {"n": 5, "mod": "qpsk", "chunk": 2},
    {"n": 4, "mod": "bpsk,qpsk,8psk,32psk"},
    {"n": 3, "mod": "qpsk,16qam,64qam", "chunk": 2},
    {"n": 4, "mod": "16qam", "modes": "offset"},
    {"n": 2, "mod": "16psk", "chunk": 70},
]


@pytest.mark.parametrize("rule", DETECTORS)
@pytest.mark.parametrize("flags", CASES, ids=lambda flags: "-".join(map(str, flags.values())))
def test_a_detector_agrees_with_brute_force(simd_target, flags, rule):
    link = profile(detector=rule, **flags)
    scheme = link.scheme
    y, c, noise = noisy_blocks(scheme, 37, 0.05)
    cost, apart = costs_of(scheme, y, c), distances(scheme, y, c)
    orders = [search_all(rule, *each) for each in zip(cost, c[..., 0], noise[..., 0], strict=True)]
    assert np.array_equal(detect(link, y, c, noise, "order")[:, :: scheme.chunk], orders)

    if rule == "ml":
        soft = [
            [
                (received[ones].min() - received[~ones].min()) / noise[b, k, 0]
                for j, k in enumerate(np.argsort(order))
                for received in apart[j][b, k]
                for ones in label_bits(len(received)).T == 1
            ]
            for b, order in enumerate(orders)
        ]
        assert np.array_equal(detect(link, y, c, noise), np.array(soft) < 0)
        assert np.allclose(detect(link, y, c, noise, "soft"), soft, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("rule", ["ml", "ml-weighted"])
@pytest.mark.parametrize(
    ("n", "noise_power"), [(8, 0.1), (16, 0.01), (17, 0.01), (64, 1e-5), (64, 0.1)]
)
def test_ml_is_exact_where_no_search_could_try_all_orders(simd_target, rule, n, noise_power):
    link = profile(n=n, mod="qpsk", detector=rule)
    y, c, noise = noisy_blocks(link.scheme, 19, noise_power)
    costs = costs_of(link.scheme, y, c) / (noise if rule == "ml-weighted" else 1)
    for cost, order in zip(costs, detect(link, y, c, noise, "order"), strict=True):
        assert sorted(order) == list(range(n))
        least = cost[linear_sum_assignment(cost)].sum()
        assert cost[np.arange(n), order].sum() == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize(("rule", "order"), [("ml", [1, 0]), ("greedy-gain", [0, 1])])
def test_the_worked_detection(rule, order):
    link = profile(n=2, detector=rule)
    y, c = np.array([[0.2 + 0.15j, 0.7 + 0.1j]]), np.array([[1, 0.8]])
    cost = costs_of(link.scheme, y[..., None], c[..., None])
    assert np.allclose(cost, [[0.6625, 0.7625], [0.02, 0.98]])
    assert detect(link, y, c, [1, 1], "order").tolist() == [order]


@pytest.mark.parametrize("rule", DETECTORS)
def test_bad_values_still_give_an_order_and_ties_the_natural_one(simd_target, rule):
    link = profile(n=6, detector=rule)
    y, c, noise = (np.array(each) for each in noisy_blocks(link.scheme, 40, 0.1))
    random = np.random.default_rng(0)
    for values in (y, c, noise):
        spoilt = random.random(values.shape) < 0.2
        values[spoilt] = random.choice([0, -1, np.nan, np.inf, 3e38, 1e-38, 1e-12], spoilt.sum())
    c[0] = 0
    orders = detect(link, y, c, noise, "order")
    assert (np.sort(orders) == np.arange(6)).all()
    assert orders[0].tolist() == list(range(6))


@pytest.mark.parametrize(
    ("pairing", "downlink", "uplink"),
    [("btb", [3, 1, 0, 2], [2, 1, 3, 0]), ("btw", [0, 2, 3, 1], [0, 3, 1, 2])],
)
def test_the_worked_pairings(pairing, downlink, uplink):
    hops = [0.9, 0.2, 1.4, 0.6], [0.5, 0.3, 0.8, 1.1]
    for (first, second), order in ((hops, downlink), (hops[::-1], uplink)):
        relay = imrelay.scm_reorder(profile(pairing=pairing))
        sent, _, found = run(relay, (np.ones(4), first, second), "ccc", "ccb")
        assert found.tolist() == order
        assert np.allclose(np.angle(sent, deg=True), 45 * found, atol=1e-4)


@pytest.mark.parametrize("pairing", ["btb", "btw"])
def test_the_relay_ranks_by_mean_power_with_ties_to_the_lower_index(simd_target, pairing):
    random = np.random.default_rng(1)
    first, second = random.integers(0, 3, (2, 21, 19, 2)).astype(float)
    first[0, 3] = np.nan
    y = gaussian(random, 21, 19, 2)
    link = profile(n=19, chunk=2, pairing=pairing)
    relay = imrelay.scm_reorder(link, gain=2, first=False)
    sent, cascade, found = run(relay, (y, first, second), "ccc", "ccb", max_items=53)

    chunks, slots = (np.nan_to_num(h**2).sum(-1).argsort(kind="stable") for h in (first, second))
    order = np.zeros_like(chunks)
    np.put_along_axis(order, slots if pairing == "btb" else slots[:, ::-1], chunks, 1)
    assert np.array_equal(found, order.repeat(2))
    assert np.allclose(sent, 2 * np.take_along_axis(y, order[..., None], 1).ravel())
    expected = 2 * second * np.take_along_axis(first, order[..., None], 1)
    assert np.allclose(cascade, expected.ravel(), equal_nan=True)


@pytest.mark.parametrize(
    "flags", [*CASES, {"signalling": "none"}, {"signalling": "ideal"}, {"n": 64}], ids=str
)
def test_bits_cross_the_three_blocks(simd_target, flags):
    link = profile(**flags)
    scheme, random = link.scheme, np.random.default_rng(2)
    size = 23 * scheme.n * scheme.chunk
    bits = random.integers(0, 2, round(size * scheme.bits_per_subcarrier()))
    first, second = gaussian(random, 2, size)
    [x] = run(imrelay.scm_mapper(link), [bits], "b", "c", max_items=101)
    sent, c, order = run(imrelay.scm_reorder(link), (first * x, first, second), "ccc", "ccb")
    received = [second * sent, c, np.ones(size)] + [order] * (scheme.signalling == "ideal")
    [found] = run(imrelay.scm_detector(link), received, "ccfb"[: len(received)], "b", max_items=101)
    assert np.array_equal(found, bits)


def test_the_blocks_refuse_what_they_cannot_do():
    untagged = imrelay.scm_detector(profile(signalling="explicit"))
    run(untagged, [np.ones(8)] * 3, "ccf", "b", fails=True)
    assert "need the frames of a synchroniser" in untagged.error()
    with pytest.raises(ValueError, match="for scm-im"):
        imrelay.scm_mapper(imrelay.Profile("ofdm"))
