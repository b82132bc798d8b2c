"""The decoders on one thread, in information bits."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio.imrelay import _core

from .baselines.viterbi import cc_decoder
from .harness import Figure, mega_rate

# A frame of 1944 coded bits, and the Eb/N0 in dB at which about one in 100 is lost.
_LDPC = {"1/2": (972, 1.45), "2/3": (1296, 2.25), "3/4": (1458, 2.8), "5/6": (1620, 3.55)}


def _decoding(name: str, bits: int, ebn0_db: float) -> tuple[float, float]:
    """Return the information Mb/s of a decoder, and its frame error rate."""
    code, frames = _core.Code(name), 1_000_000 // bits
    coded = code.coded_bits(bits)
    rng, variance = np.random.default_rng(1), coded / bits / 2 / 10 ** (ebn0_db / 10)
    info = rng.integers(0, 2, bits, dtype=np.uint8)
    noisy = 1 - 2.0 * code.encode(info) + rng.normal(0, variance**0.5, (frames, coded))
    soft = list((2 * noisy / variance).astype(np.float32))

    def decode() -> list[Any]:
        return [code.decode(frame, bits) for frame in soft]

    return mega_rate(decode, frames * bits), float((np.array(decode()) != info).any(1).mean())


def figures() -> Iterator[Figure]:
    stock = cc_decoder()
    yield Figure("(171,133)", _decoding("171,133", 4000, 3.5)[0], "Mb/s", stock)
    for rate, (bits, ebn0_db) in _LDPC.items():
        speed, lost = _decoding(f"ldpc-{rate}", bits, ebn0_db)
        yield Figure(f"ldpc-{rate} at {ebn0_db} dB", speed, "Mb/s", stock)
        yield Figure("  frames lost", 100 * lost, "%")
