"""A relayed link on virtual radios at 2 MS/s: four processes that follow the wall clock.

It needs an otherwise idle machine, since a node that waits for a core is late.
"""

import contextlib
import time
from collections.abc import Iterator

from gnuradio import imrelay

from .harness import Baseline, Figure, scratch
from .harness.processes import Running, virtual_radio

REPEATS = False
SCENARIO = """
links = ["source > relay", "relay > destination"]
sample-rate = {rate}
channel = "multipath"
rician-k = 10
cfo = 0.3
ppm = 5
"""
TURNAROUND_SECONDS = 0.04
FRAMES_PER_SLOT = 64


def relayed_link(rate: float, seconds: float) -> Iterator[Figure]:
    slots = {"turnaround": round(TURNAROUND_SECONDS * rate), "frames-per-slot": FRAMES_PER_SLOT}
    period = imrelay.Profile("ofdm-im", relay="variable", **slots).period
    packets = FRAMES_PER_SLOT * -(-round(seconds * rate) // period)
    link = ["ofdm-im", "--relay", "variable", *(f"--{key}={value}" for key, value in slots.items())]
    scenario = scratch() / "scenario.toml"
    scenario.write_text(SCENARIO.format(rate=rate))
    address = f"ipc://{scenario.parent}/air"

    with contextlib.ExitStack() as running:

        def node(kind: str, *flags: object) -> Running:
            radio = virtual_radio(address, rate, kind)
            return running.enter_context(Running(kind, *link, *radio, *flags))

        emulator = running.enter_context(Running("air", scenario, "--endpoint", address))
        destination, relay = node("destination"), node("relay")
        for listener in (destination, relay):
            listener.await_start()
        started, cpu_before = time.monotonic(), emulator.cpu_seconds()
        sent = node("source", "--packets", packets).summary(patience=2 * seconds + 60)
        time.sleep(period / rate + 0.5)  # for the relay's last slot
        load = (emulator.cpu_seconds() - cpu_before) / (time.monotonic() - started)
        relayed, received = relay.summary(), destination.summary()

    name = f"relayed at {rate / 1e6:g} MS/s for {seconds:g} s"
    yield Figure(name, received["packets_ok"], "packets", Baseline("sent", packets))
    for trouble in ("bursts_late", "underflows", "overflows"):
        count = sum(each.get(trouble, 0) for each in (sent, relayed, received))
        yield Figure(f"  {trouble}", count, "")
    yield Figure("  the emulator's share of a core", 100 * load, "%")


def figures() -> Iterator[Figure]:
    yield from relayed_link(2e6, 60)
