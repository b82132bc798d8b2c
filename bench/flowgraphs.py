"""Each node as a flowgraph of small blocks, beside the whole node on the same recording.

The recording is what the node received in a link of whole nodes at 30 dB, with the default
profile. Each rate is its samples over the CPU time of all threads, reading it included.
"""

import contextlib
import io
import runpy
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr, imrelay  # type: ignore[attr-defined, unused-ignore]

from .harness import Baseline, Figure, scratch

PACKETS = 500
PROFILES = {
    "ofdm_im": ("ofdm-im", {"relay": "variable"}),
    "scm_im": ("scm-im", {}),
    "im_cr": ("im-cr", {}),
    "coop_bicm": ("coop-bicm", {}),
}


def whole_node(profile: Any, role: Any) -> Any:
    options = {
        "source": {"packets": PACKETS, "feedback": role.antennas > 0},
        "secondary": {"packets": PACKETS},
        "relay": {"id": role.id},
        "destination": {"packets": PACKETS, "receive": role.receive},
    }
    return getattr(imrelay, role.kind)(profile, **options[role.kind])


def record(profile: Any, topology: Any, folder: Path) -> None:
    """Keep what each node receives as NAME.cf32."""
    links = (f"{hop.sender} {'<>' if hop.two_way else '>'} {hop.listener}" for hop in topology.hops)
    air = imrelay.Air.from_links(",".join(links), snr=30, half_duplex=topology.half_duplex)
    top = gr.top_block()
    nodes = {name: whole_node(profile, role) for name, role in topology.roles.items()}
    for name, role in topology.roles.items():
        if role.antennas:
            received = air.source(name)
            top.connect(received, nodes[name])
            top.connect(received, blocks.file_sink(gr.sizeof_gr_complex, f"{folder}/{name}.cf32"))
        if role.talks:
            top.connect(nodes[name], air.sink(name))
    top.run()


def node_alone(profile: Any, role: Any, recording: Path) -> Any:
    top = gr.top_block()
    top.node = whole_node(profile, role)
    played = [blocks.file_source(gr.sizeof_gr_complex, str(recording))] if role.antennas else []
    top.connect(*played, top.node, blocks.null_sink(gr.sizeof_gr_complex))
    return top


def cpu_seconds(make: Callable[[], Any]) -> float:
    top = make()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        started = time.process_time()
        top.run()
        return time.process_time() - started


def system_figures(system: str, folder: Path) -> Iterator[Figure]:
    scheme, flags = PROFILES[system]
    profile = imrelay.Profile(scheme, **flags)
    topology = profile.network.topology(1, frozenset())
    record(profile, topology, folder)
    firsts: dict[str, tuple[str, Any]] = {}
    for name, role in topology.roles.items():
        firsts.setdefault(role.kind, (name, role))
    for kind, (name, role) in firsts.items():
        recording, program = folder / f"{name}.cf32", f"{system}_{kind}"
        given: dict[str, Any] = {"tx": "/dev/null", "number": role.id}
        given |= {"rx": str(recording)} if role.antennas else {}
        given |= {"packets": PACKETS} if kind != "relay" else {}
        flowgraph = runpy.run_path(str(folder / f"{program}.py"))[program]
        samples = PACKETS * topology.period / 1e6
        node = samples / cpu_seconds(partial(node_alone, profile, role, recording))
        rate = samples / cpu_seconds(partial(flowgraph, **given))
        yield Figure(program, rate, "MS/s", Baseline("the whole node", node))


@cache
def compiled_flowgraphs() -> Path:
    folder = scratch()
    command = [sys.executable, "-m", "gnuradio.imrelay", "grc", "--compile", str(folder)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return folder


def figures() -> Iterator[Figure]:
    for system in PROFILES:
        yield from system_figures(system, compiled_flowgraphs())
