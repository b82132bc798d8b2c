"""SCM-IM: two terminals that talk both ways through relays that pair their hops' chunks."""

import itertools

from ...link.network import Hop, Network, Role, Topology, numbered
from .params import ScmIm


class ScmImNetwork(Network[ScmIm]):
    schemes = ScmIm
    more_flows = ("uplink",)
    senders = receivers = ("source", "destination")

    def topology(self, antennas: int, flows: frozenset[str]) -> Topology:
        hops = self.scheme.hops
        roles = {
            "source": Role(kind="source"),
            **{numbered("relay", id): Role(kind="relay", id=id) for id in range(1, hops)},
            "destination": Role(kind="destination", antennas=antennas),
        }
        gains_db = self.scheme.hop_gains_db or (0.0,) * hops
        return Topology(
            period=self.core.packet_round_start(True) + self.core.round(False) + self.frame.gap,
            roles=roles,
            hops=[
                Hop(*ends, two_way=True, gain_db=gain_db)
                for ends, gain_db in zip(itertools.pairwise(roles), gains_db, strict=True)
            ],
            flows={"": ("source", "destination"), "uplink": ("destination", "source")},
        )
