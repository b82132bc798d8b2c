"""The simulator on one thread, in information bits, as `imrelay sim --jobs 1` counts them."""

import time
from collections.abc import Iterator
from typing import Any

from gnuradio import imrelay

from .harness import Baseline, Figure

_VARIANTS: dict[str, dict[str, Any]] = {
    "greedy, 4 antennas": {"detector": "greedy", "antennas": 4},
    "ML, multipath": {"channel": "multipath"},
    "ML, variable-gain relay": {"relay": "variable"},
    "code 171,133": {"code": "171,133"},
}


def simulated_mbps(scheme: str, snr_db: float, **flags: Any) -> float:
    """Return the speed of the whole simulator, its Python included."""

    def run(bits: int) -> dict[str, Any]:
        return imrelay.simulate(scheme, snr_db, bits=bits, jobs=1, **flags)[0]

    trial = run(1_000_000)
    start = time.process_time()
    bits = run(int(0.3 * trial["bits"] / trial["cpu_seconds"]))["bits"]
    return bits / 1e6 / (time.process_time() - start)


def figures() -> Iterator[Figure]:
    plain = Baseline("(4,2) QPSK, ML", simulated_mbps("ofdm-im", 20))
    for name, flags in _VARIANTS.items():
        speed = simulated_mbps("ofdm-im", 20, **flags)
        yield Figure(f"ofdm-im (4,2) QPSK, {name}", speed, "Mb/s", plain)
    wide = simulated_mbps("ofdm-im", 20, n=32, k=16, mod="16qam")
    yield Figure("ofdm-im (32,16) 16-QAM, ML", wide, "Mb/s", plain)
    yield Figure("dm-ofdm-im (4,2) QPSK, ML", simulated_mbps("dm-ofdm-im", 20), "Mb/s", plain)
    yield Figure("ofdm QPSK", simulated_mbps("ofdm", 20), "Mb/s", plain)
