import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio.imrelay._core import ConvolutionalCode
from gnuradio.imrelay.params.code import CODE

CODES = [
    "1,1",
    "3,1",
    "7,5",
    "4,7",
    "15,17,13",
    "23,35,27,33,37",
    "53,75",
    "171,133",
    "133,171,165",
    "117,127,155,171",
    "247,371",
    "561,753",
    "557,663,711,561,753,1,400,777",
]


def make(text):
    return ConvolutionalCode(CODE.parse(text))


def convolve(text, info):
    generators = CODE.parse(text)
    length = max(generators).bit_length()
    taps = [[int(tap) for tap in f"{generator:0{length}b}"] for generator in generators]
    return np.stack([np.convolve(info, each) % 2 for each in taps], axis=1).ravel()


def both_decoders(code, soft):
    """Decode the rows one at a time, then as a batch."""
    return [np.array([code.decode(frame) for frame in soft]), code.decode(soft)]


def noisy_frames(code, frames, bits, spread_db=0):
    rng = np.random.default_rng(bits)
    info = rng.integers(0, 2, (frames, bits), dtype=np.uint8)
    sent = 1.0 - 2.0 * code.encode(info)
    snr = 0.5 * 10 ** (rng.uniform(-spread_db, spread_db, sent.shape) / 20)
    return info, (snr * sent + np.sqrt(snr) * rng.normal(size=sent.shape)).astype(np.float32)


def test_worked_examples():
    assert "".join(map(str, make("7,5").encode([1, 0, 1, 1]))) == "111000010111"
    assert "".join(map(str, make("171,133").encode([1]))) == "11101111000111"


@pytest.mark.parametrize("text", CODES)
def test_encoders_convolve(text):
    code, rng = make(text), np.random.default_rng(1)
    for bits in [*range(1, 20), 1000]:
        info = rng.integers(0, 2, (3, bits))
        expected = [convolve(text, frame) for frame in info]
        assert code.coded_bits(bits) == len(expected[0])
        np.testing.assert_array_equal(code.encode(info[0]), expected[0])
        np.testing.assert_array_equal(code.encode(info), expected)


@pytest.mark.parametrize("text", CODES)
def test_decoders_match_a_search_of_all_codewords(text, simd_target):
    code = make(text)
    for bits in (1, 2, 11):
        messages = np.array(list(itertools.product((0, 1), repeat=bits)))
        soft = np.random.default_rng(bits).normal(size=(70, code.coded_bits(bits)))
        best = messages[(soft @ code.encode(messages).T).argmin(axis=1)]
        for decoded in both_decoders(code, soft):
            np.testing.assert_array_equal(decoded, best)


@pytest.mark.parametrize("text", ["7,5", "4,7", "171,133", "133,171,165"])
def test_flawless_signs_are_believed_only_if_they_end_in_the_zero_state(text):
    code, rng = make(text), np.random.default_rng(3)
    messages = np.array(list(itertools.product((0, 1), repeat=6)))
    length = code.coded_bits(6)
    for tail in ([0], [1], [0, 1]):
        signs = 1.0 - 2.0 * code.encode(np.hstack([messages, [tail] * 64]))[:, :length]
        soft = signs * rng.exponential(size=signs.shape) ** 3
        best = messages[(soft @ code.encode(messages).T).argmin(axis=1)]
        np.testing.assert_array_equal([code.decode(frame) for frame in soft], best)


def double_precision_viterbi(generators, soft):
    memory = max(generators).bit_length() - 1
    registers = np.arange(2 << memory)
    outputs = np.array([[(r & g).bit_count() % 2 for r in registers.tolist()] for g in generators])
    costs = np.where(np.arange(1 << memory) == 0, 0.0, np.inf)
    choices = []
    for step in soft.astype(float).reshape(-1, len(generators)):
        candidates = (costs[registers % (1 << memory)] + step @ outputs).reshape(-1, 2)
        choices.append(candidates.argmin(axis=1))
        costs = candidates.min(axis=1)
    state, inputs = 0, []
    for chosen in reversed(choices):
        inputs.append(state >> (memory - 1))
        state = (2 * state + chosen[state]) % (1 << memory)
    return inputs[: memory - 1 : -1]


@pytest.mark.parametrize("text", ["7,5", "171,133", "133,171,165", "561,753"])
@pytest.mark.parametrize("spread_db", [0, 40, 80])
def test_long_frames_decode_as_in_double_precision(text, spread_db, simd_target):
    code = make(text)
    info, soft = noisy_frames(code, 1, 2000, spread_db)
    expected = double_precision_viterbi(CODE.parse(text), soft[0])
    assert np.any(expected != info[0])
    for decoded in both_decoders(code, soft):
        np.testing.assert_array_equal(decoded[0], expected)


@pytest.mark.parametrize("scale", [2.0**-90, 2.0**125])
def test_scale_does_not_matter(scale, simd_target):
    code = make("171,133")
    _, soft = noisy_frames(code, 3, 500)
    for decoded in both_decoders(code, soft * np.float32(scale)):
        np.testing.assert_array_equal(decoded, code.decode(soft))


def test_a_very_sure_bit_does_not_drown_the_others(simd_target):
    code = make("171,133")
    info, soft = noisy_frames(code, 3, 500)
    sure = 1.0 - 2.0 * code.encode(info)[:, ::9]
    soft[:, ::9] = 1e3 * sure
    expected = code.decode(soft)
    soft[:, ::9] = 1e30 * sure
    for decoded in both_decoders(code, soft):
        np.testing.assert_array_equal(decoded, expected)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_values_that_are_not_finite_are_erasures(bad, simd_target):
    code = make("171,133")
    _, soft = noisy_frames(code, 3, 300)
    soft[:, ::7] = 0
    for decoded in both_decoders(code, np.where(soft == 0, bad, soft)):
        np.testing.assert_array_equal(decoded, code.decode(soft))


def test_threads_share_a_code_on_the_longest_frames():
    code = make("171,133")
    info = np.random.default_rng(2).integers(0, 2, (4, 600_000))
    with ThreadPoolExecutor(4) as pool:
        decoded = list(pool.map(lambda bits: code.decode(1.0 - 2.0 * code.encode(bits)), info))
    np.testing.assert_array_equal(decoded, info)


def test_empty_frames_pass_and_impossible_lengths_are_refused():
    code = make("7,5")
    assert code.encode([]).tolist() == [0] * 4
    assert code.decode(np.zeros(4)).size == 0
    assert code.decode(code.encode(np.zeros((3, 0)))).shape == (3, 0)
    for soft in (np.zeros(2), np.zeros(7), np.zeros((2, 2, 8))):
        with pytest.raises(ValueError, match="must be"):
            code.decode(soft)


@pytest.mark.parametrize("written", ["171,133", " 171, 133", [171, 133], ("0o171", "0133")])
def test_generators_are_octal_however_they_are_written(written):
    code = CODE.parse(written)
    assert code == (0o171, 0o133)
    assert CODE.parse(pickle.loads(pickle.dumps(list(code)))) == code
    assert CODE.format(code) == "171,133"


@pytest.mark.parametrize(
    ("written", "reason"),
    [
        ("6,5", "catastrophic: every generator has the factor 3"),
        ("7,7", "catastrophic"),
        ("16,7", "catastrophic"),
        ("7", "2 to 8"),
        ("7,5," * 4 + "7", "2 to 8"),
        ("7,8", "octal"),
        ("7,0", "octal"),
        ([7.5, 5], "octal"),
        ("1000,7", "constraint length up to 9"),
    ],
)
def test_bad_generators_are_refused(written, reason):
    with pytest.raises(ValueError, match=reason):
        CODE.parse(written)
