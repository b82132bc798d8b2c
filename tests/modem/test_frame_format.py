"""Frames built in NumPy from docs/frame-format.md, and recordings that must always decode."""

import hashlib
import itertools
import math
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay import Profile

from support.command import summary
from support.modem import frames_of

RECORDINGS = Path(__file__).parent / "recordings"


def split_mix(state):
    while True:
        word = state = (state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        yield word ^ word >> 31


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8)).astype(int)


def random_bits(state, count):
    words = itertools.islice(split_mix(state), count // 64 + 1)
    return bits_of(b"".join(struct.pack("<Q", word) for word in words))[:count]


def field(value, width):
    return [value >> shift & 1 for shift in reversed(range(width))]


def encode(bits, generators):
    taps = [field(generator, max(generators).bit_length()) for generator in generators]
    return np.stack([np.convolve(bits, each) % 2 for each in taps], axis=1).ravel()


def interleave(coded):
    modulus = -(-len(coded) // 576) * 576
    positions = np.arange(modulus) * (235 if modulus == 576 else 491) % modulus
    sent = np.empty_like(coded)
    sent[positions[positions < len(coded)]] = coded
    return sent


class Ofdm:
    def __init__(self, size):
        self.size, edge = size, 26 * size // 64
        self.used = np.r_[-edge:0, 1 : edge + 1]
        self.is_pilot = abs(self.used) % 13 == 7
        self.data = np.sum(~self.is_pilot)

    def samples(self, values, first, end):
        turns = np.outer(np.arange(first, end), self.used) / self.size
        return np.sqrt(0.04 / len(self.used)) * np.exp(2j * np.pi * turns) @ values

    def qpsk(self, state):
        return (1 - 2 * random_bits(state, 2 * len(self.used))).reshape(-1, 2) @ [1, 1j] / 2**0.5

    def opening(self):
        segment = self.samples(self.qpsk(1786) * (self.used % 2 == 0) * 2**0.5, 0, self.size // 2)
        training = self.samples(self.qpsk(3927), -self.size // 2, 2 * self.size)
        return np.r_[np.kron([1, 1, 1, 1, -1, 1, -1], segment), training]

    def symbols(self, rows):
        pilots = 1 - 2 * random_bits(1, 64 * self.is_pilot.sum()).reshape(64, -1)
        values = np.zeros((len(rows), len(self.used)), complex)
        values[:, ~self.is_pilot] = rows
        values[:, self.is_pilot] = pilots[np.arange(len(rows)) % 64]
        return np.concatenate([self.samples(row, -self.size // 4, self.size) for row in values])

    def control(self, bits):
        crc = 0xFFFF
        for bit in bits:
            crc = (crc << 1 ^ (0x1021 if crc >> 15 ^ bit else 0)) & 0xFFFF
        coded = encode(bits + field(crc, 16), (0o133, 0o171, 0o165))
        step = next(d for d in itertools.count(17) if math.gcd(d, len(coded)) == 1)
        cells = np.arange(-(-len(coded) // self.data) * self.data)
        signs = 1 - 2 * (coded[cells * step % len(coded)] ^ random_bits(2, len(cells)))
        return self.symbols(signs.reshape(-1, self.data))


@pytest.mark.parametrize(
    "flags",
    [{}, {"code": "171,133", "mod": "16qam"}, {"fft-size": 256, "k": 3, "n": 7}],
)
def test_the_source_sends_what_the_manual_says(flags):
    seed, count, sequence = 5, 3, 2
    ofdm = Ofdm(flags.get("fft-size", 64))
    lines = ["1", "ofdm-im", *(f"{key}={value}" for key, value in sorted(flags.items()))]
    digest = int.from_bytes(hashlib.sha256("\n".join(lines).encode()).digest()[:2])
    fields = (1, 4), (digest, 16), (2, 2), (0, 5), (0, 3), (sequence, 28), (500, 16)
    header = ofdm.control([bit for each in fields for bit in field(*each)])

    state = next(split_mix(next(split_mix(seed)) + sequence))
    body = struct.pack("<II", count, 0) + np.packbits(random_bits(state, 4000)).tobytes()
    bits = bits_of(body + struct.pack("<I", zlib.crc32(body))) ^ random_bits(2**40 + sequence, 4096)
    if "code" in flags:
        bits = interleave(encode(bits, (0o171, 0o133)))
    waveform = imrelay.Waveform("ofdm-im", **{k: flags[k] for k in {"n", "k", "mod"} & set(flags)})
    n = waveform.subcarriers
    blocks = ofdm.data // n
    bits = np.r_[bits, random_bits(3, -len(bits) % (blocks * waveform.bits))]
    mapped = waveform.map(bits.reshape(-1, waveform.bits)).reshape(-1, blocks, n)
    rows = mapped.transpose(0, 2, 1).reshape(-1, blocks * n) * np.sqrt(ofdm.data / (blocks * n))
    payload = ofdm.symbols(np.pad(rows, ((0, 0), (0, ofdm.data % n))))

    frame = np.r_[ofdm.opening(), header, payload]
    frame = np.r_[frame, frame[-ofdm.size :][: ofdm.size // 8 + len(frame) // 10_000]]
    sent = frames_of(Profile("ofdm-im", **flags), count, seed=seed)[sequence]
    assert sent == pytest.approx(frame, abs=1e-5)


@pytest.mark.parametrize("profile", sorted(RECORDINGS.glob("*.toml")), ids=lambda path: path.stem)
def test_stored_recordings_and_profiles_still_open(profile, tmp_path):
    """Never write these files anew: they stand for what users have stored."""
    out = tmp_path / "out"
    summary("destination", "--config", profile, "--from", profile.with_suffix(".ci8"), "--out", out)
    assert out.read_bytes() == bytes(range(40))
