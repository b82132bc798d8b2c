"""The `Link` of release 0.1, to whose flowgraph a program could connect blocks of its own."""

import time
from collections.abc import Mapping
from typing import Any

from gnuradio.gr import top_block

from .. import _blocks
from ..params.channel import Channel
from . import link
from .runner import TimeLimits, run_flowgraph

Flow = link.Flow


class Link(link.Link):
    """Runs as the flowgraph `top`, which is slower than one thread."""

    _cpu_clock = staticmethod(time.process_time)

    def _connect(self, processors: Mapping[str, Any], channel: Channel, seed: int) -> None:
        self.air = self._air(_blocks.air, channel, seed)
        self.nodes = {name: _blocks.ProcessorBlock(each) for name, each in processors.items()}
        self.top = top_block("link")
        for name, role in self.topology.roles.items():
            for antenna in range(role.antennas):
                self.top.connect((self.air.source(name), antenna), (self.nodes[name], antenna))
            for antenna in range(self._sends_on(name) if role.talks else 0):
                self.top.connect((self.nodes[name], antenna), self.air.sink(name, antenna))

    def _run(self, limits: TimeLimits | None) -> str:
        return run_flowgraph(self.top, list(self.nodes.values()), limits)
