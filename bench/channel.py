"""The channel, the emulator and the recordings, beside GNU Radio's own blocks.

Each rate is that of a whole flowgraph, the signal's source included.
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, channels, filter, gr, imrelay  # type: ignore[attr-defined]
from gnuradio.imrelay import _blocks, _core
from gnuradio.imrelay.io.endpoints import open_input, open_output

from .harness import Baseline, Figure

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
    return samples / 1e6 / (time.process_time() - start)


def peer(name: str, speed: float) -> Baseline:
    return Baseline(name, speed, is_peer=True)


def hop_rate(block: Any, samples: int = SAMPLES, duty: float = 1) -> float:
    return rate([*signal(samples, duty), block, blocks.null_sink(ITEM)], samples=samples)


def figures() -> Iterator[Figure]:
    rough: dict[str, Any] = {"channel": "multipath", "cfo": 1, "ppm": 40}
    model = channels.channel_model(0.01, 1 / 64, 1.00004, [0.5] * 4)
    stock = peer("channel_model", hop_rate(model, SAMPLES // 5))
    yield Figure("channel, 4 taps and offsets", hop_rate(imrelay.channel(**rough)), "MS/s", stock)
    air = imrelay.Air.from_links("source > destination", **rough)
    ports = [*signal(), air.sink("source")], [air.source("destination"), blocks.null_sink(ITEM)]
    yield Figure("air, one such hop", rate(*ports), "MS/s", stock)
    sparse = hop_rate(imrelay.channel(**rough), duty=0.1)
    yield Figure("channel, the same on 90 % silence", sparse, "MS/s", stock)
    faulty = imrelay.channel(**rough, hardware="rtl-sdr", tone="0@5", impulse_db=25)
    yield Figure("channel, the same with a radio's faults", hop_rate(faulty), "MS/s", stock)

    taps = filter.firdes.low_pass(1, 4, 0.5, 0.19)
    stock = peer(
        "freq_xlating_fir_filter", hop_rate(filter.freq_xlating_fir_filter_ccf(4, taps, 1, 4))
    )
    for ratio in (4, 2.048):
        converter = _core.down_converter(_core.Conversion(ratio, 0.25, False), 1)
        radio_rate = hop_rate(_blocks.ProcessorBlock(converter))
        yield Figure(f"from a radio at {ratio} times the rate", radio_rate, "MS/s", stock)

    model = channels.fading_model(8, 1e-4, False)
    stock = peer("fading_model, one tap", hop_rate(model, SAMPLES // 20))
    moving = hop_rate(imrelay.channel(channel="tdl-a", doppler=100))
    yield Figure("channel, TDL-A with Doppler", moving, "MS/s", stock)

    with tempfile.TemporaryDirectory() as folder:
        name = f"{folder}/stock"
        writing = peer("file_sink, cf32", rate([*signal(), blocks.file_sink(ITEM, name)]))
        chain = [blocks.file_source(ITEM, name), blocks.null_sink(ITEM)]
        reading = peer("file_source, cf32", rate(chain))
        for kind in ("cf32", "ci16", "cu8"):
            path = Path(folder, f"x.{kind}")
            with open_output(path) as endpoint:
                yield Figure(f"write {kind}", rate([*signal(), endpoint.block]), "MS/s", writing)
            with open_input(path) as endpoint:
                chain = [endpoint.block, blocks.null_sink(ITEM)]
                yield Figure(f"read {kind}", rate(chain), "MS/s", reading)
