"""The channel, the air and the recordings, beside GNU Radio's own blocks.

Run as `python -m bench.channel`. Rates are samples per second of CPU time, of all threads,
the signal's source included.
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr, imrelay  # type: ignore[attr-defined]
from gnuradio.imrelay.radio.places import open_input, open_output

SAMPLES = 20_000_000
ITEM = gr.sizeof_gr_complex


def signal(samples: int = SAMPLES, duty: float = 1) -> list[Any]:
    period = np.exp(2j * np.pi * np.random.default_rng(0).random(50_000)) / 5
    period[int(duty * len(period)) :] = 0
    chain = [blocks.vector_source_c(period, True), blocks.head(ITEM, samples)]
    for block in chain:
        block.set_min_output_buffer(0, 1 << 16)
    return chain


def rate(*chains: list[Any], samples: int = SAMPLES) -> float:
    top = gr.top_block()
    for chain in chains:
        top.connect(*chain)
    start = time.process_time()
    top.run()
    return samples / (time.process_time() - start)


def hop_rate(block: Any, samples: int = SAMPLES, duty: float = 1) -> float:
    return rate([*signal(samples, duty), block, blocks.null_sink(ITEM)], samples=samples)


def cases() -> Iterator[tuple[str, float, float]]:
    """Yield each case's name, its rate and its baseline's."""
    rough: dict[str, Any] = {"channel": "multipath", "cfo": 1, "ppm": 40}
    stock = hop_rate(channels.channel_model(0.01, 1 / 64, 1.00004, [0.5] * 4), SAMPLES // 5)
    yield "channel, 4 taps and offsets", hop_rate(imrelay.channel(**rough)), stock
    yield "the same, 90 % silence", hop_rate(imrelay.channel(**rough), duty=0.1), stock
    air = imrelay.Air.from_links("source > destination", **rough)
    ports = [*signal(), air.sink("source")], [air.source("destination"), blocks.null_sink(ITEM)]
    yield "air, the same hop", rate(*ports), stock

    stock = hop_rate(channels.fading_model(8, 1e-4, False), SAMPLES // 20)
    moving = imrelay.channel(channel="tdl-a", doppler=100)
    yield "channel, TDL-A with Doppler (stock: one tap)", hop_rate(moving), stock

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stock")
        writing = rate([*signal(), blocks.file_sink(ITEM, str(path))])
        reading = rate([blocks.file_source(ITEM, str(path)), blocks.null_sink(ITEM)])
        for kind in ("cf32", "ci16", "cu8"):
            path = Path(folder, f"x.{kind}")
            with open_output(path) as place:
                yield f"write {kind} (stock: cf32)", rate([*signal(), place.block]), writing
            with open_input(path) as place:
                ours = rate([place.block, blocks.null_sink(ITEM)])
                yield f"read {kind} (stock: cf32)", ours, reading


if __name__ == "__main__":
    for name, ours, stock in cases():
        print(f"{name:46}{ours / 1e6:7.0f} MS/s{ours / stock:7.1f} × stock")
