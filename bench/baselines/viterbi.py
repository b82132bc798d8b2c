"""GNU Radio's Viterbi decoder for the code (171,133), which runs on VOLK."""

import time

import numpy as np
from gnuradio import blocks, fec, gr  # type: ignore[attr-defined, unused-ignore]

from ..harness import Baseline

_BITS, _FRAMES = 4000, 2000


def cc_decoder() -> Baseline:
    """Return its information Mb/s, which do not depend on the soft bits."""
    coded_bits = 2 * (_BITS + 6)
    soft = np.random.default_rng(0).integers(256, size=coded_bits).tolist()
    code = fec.cc_decoder.make(_BITS, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED, False)
    top = gr.top_block()
    top.connect(
        blocks.vector_source_b(soft, True),
        blocks.head(1, _FRAMES * coded_bits),
        fec.decoder(code, 1, 1),
        blocks.null_sink(1),
    )
    start = time.process_time()
    top.run()
    mbps = _FRAMES * _BITS / 1e6 / (time.process_time() - start)
    return Baseline("GNU Radio's cc_decoder", mbps, is_peer=True)
