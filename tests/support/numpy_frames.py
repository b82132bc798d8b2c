"""Frames built in NumPy from docs/frame-format.md, with whatever fields a test asks for."""

import itertools
import math
import struct
import zlib

import numpy as np
from gnuradio import imrelay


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

    def header(self, digest, kind, sequence, length, *, sender=0, copy=0, version=1):
        values = version, digest, kind, sender, copy, sequence, length
        fields = map(field, values, (4, 16, 2, 5, 3, 28, 16))
        return self.control(list(itertools.chain(*fields)))

    def payload(self, flags, label, packet, sequence, copy=0):
        """That of ofdm-im. The only code that it knows is 171,133."""
        body = struct.pack("<II", *label) + packet
        bits = bits_of(body + struct.pack("<I", zlib.crc32(body)))
        bits ^= random_bits(2**40 + copy * 2**32 + sequence, len(bits))
        if "code" in flags:
            bits = interleave(encode(bits, (0o171, 0o133)))
        own = {key: flags[key] for key in {"n", "k", "mod"} & set(flags)}
        waveform = imrelay.Waveform("ofdm-im", **own)
        n = waveform.subcarriers
        blocks = self.data // n
        bits = np.r_[bits, random_bits(3, -len(bits) % (blocks * waveform.bits))]
        mapped = waveform.map(bits.reshape(-1, waveform.bits)).reshape(-1, blocks, n)
        rows = mapped.transpose(0, 2, 1).reshape(-1, blocks * n) * np.sqrt(self.data / (blocks * n))
        return self.symbols(np.pad(rows, ((0, 0), (0, self.data % n))))

    def frame(self, *fields):
        frame = np.concatenate([self.opening(), *fields])
        return np.r_[frame, frame[-self.size :][: self.size // 8 + len(frame) // 10_000]]
