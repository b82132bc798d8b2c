"""The OFDM packet modems of liquid-dsp and of GNU Radio."""

import functools
import json
import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr  # type: ignore[attr-defined, unused-ignore]

from ..harness import Baseline, scratch

_PACKET_BYTES, _GAP = 500, 400
_STOCK = {"fft_len": 64, "cp_len": 16, "bps_payload": 2, "packet_length_tag_key": "length"}


@dataclass(frozen=True)
class Modem:
    """One run of a modem. It has only a name if it is not installed."""

    name: str
    packets: int = 0
    samples: int = 0
    delivered: int = 0
    tx_seconds: float = 0
    rx_seconds: float = 0

    @property
    def sending(self) -> Baseline:
        return self._rate("sending", self.samples / 1e6, self.tx_seconds)

    @property
    def receiving(self) -> Baseline:
        return self._rate("receiving", self.samples / 1e6, self.rx_seconds)

    @property
    def subcarriers(self) -> Baseline:
        """Millions of QPSK subcarriers received: a yardstick for kernels that have no peer."""
        return self._rate("receiving", self.packets * _PACKET_BYTES * 4 / 1e6, self.rx_seconds)

    @property
    def link(self) -> Baseline:
        """Packets sent and received, with no channel or relay: a yardstick likewise."""
        return self._rate("both ends", self.packets, self.tx_seconds + self.rx_seconds)

    @property
    def percent_lost(self) -> Baseline:
        lost = 100 * (1 - self.delivered / self.packets) if self.packets else None
        return Baseline(self.name, lost)

    def _rate(self, work: str, items: float, seconds: float) -> Baseline:
        return Baseline(f"{self.name}, {work}", items / seconds if seconds else None, is_peer=True)


@functools.cache
def _liquid_program() -> Path | None:
    source, program = Path(__file__).with_name("liquid_ofdm.c"), scratch() / "liquid_ofdm"
    compiler = shlex.split(os.environ.get("CC", "cc"))
    flags = ["-O2", "-w", "-lliquid", "-lm", "-o", str(program)]
    built = subprocess.run([*compiler, source, *flags], capture_output=True, text=True)
    if built.returncode:
        cause = built.stderr.partition("\n")[0]
        print(f"bench: liquid-dsp is skipped, as it does not build: {cause}", file=sys.stderr)
        return None
    return program


def liquid_dsp(packets: int = 1000, snr_db: float = 30) -> Modem:
    if not (program := _liquid_program()):
        return Modem("liquid-dsp")
    printed = subprocess.check_output([program, str(packets), str(snr_db)])
    return Modem("liquid-dsp", packets, **json.loads(printed))


def _cpu_seconds(*chain: Any) -> float:
    top = gr.top_block()
    top.connect(*chain)
    start = time.process_time()
    top.run()
    return time.process_time() - start


def gnu_radio(packets: int = 500, snr_db: float = 30) -> Modem:
    """Run `digital.ofdm_tx` and `ofdm_rx`."""
    gr.logging().set_default_level(gr.log_levels.off)  # it logs each header that it cannot read
    random = np.random.default_rng(0)
    data = random.integers(256, size=packets * _PACKET_BYTES).tolist()

    def send(sink: Any) -> float:
        packed = blocks.stream_to_tagged_stream(1, 1, _PACKET_BYTES, "length")
        return _cpu_seconds(blocks.vector_source_b(data), packed, digital.ofdm_tx(**_STOCK), sink)

    tx_seconds = send(blocks.null_sink(gr.sizeof_gr_complex))
    send(sent := blocks.vector_sink_c())
    frames = np.array(sent.data(), np.complex64).reshape(packets, -1)
    frames /= np.sqrt(np.mean(abs(frames) ** 2))
    # The receiver holds its last frames back until more samples come.
    stream = np.r_[np.pad(frames, ((0, 0), (_GAP, 0))).ravel(), np.zeros(20_000, np.complex64)]
    noise = random.standard_normal(2 * len(stream), np.float32).view(np.complex64)
    stream += noise * np.float32(np.sqrt(0.5 / 10 ** (snr_db / 10)))

    received = blocks.vector_sink_b()
    rx_seconds = _cpu_seconds(blocks.vector_source_c(stream), digital.ofdm_rx(**_STOCK), received)
    delivered = len(received.data()) // _PACKET_BYTES
    return Modem("GNU Radio", packets, len(stream), delivered, tx_seconds, rx_seconds)
