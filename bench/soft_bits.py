"""The SNR that `--soft-bits fast` costs with the code (171,133). `headline` has its speed."""

import math
from collections.abc import Iterator
from typing import Any

from gnuradio import imrelay

from .harness import Figure

REPEATS = False  # it is seeded, and times nothing
# The flags, and the SNR in dB at which about one coded frame in ten is lost.
LARGE_SUBBLOCKS: dict[str, tuple[dict[str, Any], float]] = {
    "ofdm-im (16,8) QPSK": ({"scheme": "ofdm-im", "n": 16, "k": 8}, 11.0),
    "ofdm-im (32,16) QPSK": ({"scheme": "ofdm-im", "n": 32, "k": 16}, 13.5),
    "jm-snm (16,8) QPSK": ({"scheme": "jm-snm", "n": 16, "v": 8, "mod": "qpsk"}, 23.5),
}
_CODED = {"code": "171,133", "frame_bits": 1000, "metric": "bler", "bits": 5_000_000}
_STEP_DB = 0.5


def _loss_db(snr_db: float, scheme: str, **flags: Any) -> float:
    """Compare the two rules on the same noise, and read the gap from the exact curve's slope."""

    def log_bler(rule: str, snr: float) -> float:
        return math.log(imrelay.simulate(scheme, snr, soft_bits=rule, **_CODED, **flags)[0]["bler"])

    exact = log_bler("exact", snr_db)
    slope = (log_bler("exact", snr_db - _STEP_DB) - exact) / _STEP_DB
    return (log_bler("fast", snr_db) - exact) / slope


def figures() -> Iterator[Figure]:
    for name, (flags, snr_db) in LARGE_SUBBLOCKS.items():
        yield Figure(f"loss of fast soft bits, {name}", _loss_db(snr_db, **flags), "dB")
