"""What the radio adapters cost, beside GNU Radio's Copy block."""

from collections.abc import Iterator

import pmt
from gnuradio import blocks, gr, imrelay

from .channel import ITEM, SAMPLES, peer, rate
from .harness import Figure

PERIOD, BURST = 5000, 4500


def figures() -> Iterator[Figure]:
    def through(*between: object) -> float:
        tag = gr.tag_utils.python_to_tag((0, pmt.intern("burst_len"), pmt.from_long(BURST)))
        bursts = blocks.vector_source_c([0.2] * PERIOD, True, 1, [tag])
        head = blocks.head(ITEM, SAMPLES)
        for block in (bursts, head):
            block.set_min_output_buffer(0, 1 << 16)
        return rate([bursts, head, *between, blocks.null_sink(ITEM)])

    copy = blocks.copy(ITEM)
    copy.set_min_output_buffer(0, 1 << 16)
    stock = peer("copy", through(copy))
    clock = imrelay.RadioClock(1e6)
    yield Figure("radio receive", through(imrelay.radio_receive(clock)), "MS/s", stock)
    clock.observe(0, (1000, 0.0), 0)
    transmit = imrelay.radio_transmit(clock, lambda: (0, 0.0))
    yield Figure("radio transmit, 90 % bursts", through(transmit), "MS/s", stock)
