"""Cognitive radio: a primary user's source, relay and destination, and secondary pairs."""

from ...link.network import Hop, Network, Role, Topology, numbered
from ...params import ParameterError
from .params import PAPERS_RICIAN_K, ImCr, WithSecondary


class ImCrNetwork(Network[WithSecondary]):
    """It serves ofdm-cr too, whose secondary transmitter is its relay."""

    schemes = WithSecondary
    more_flows = ("secondary",)
    senders = ("source", "secondary")

    @property
    def antennas(self) -> int:
        return self.scheme.antennas if isinstance(self.scheme, ImCr) else 1

    def topology(self, antennas: int, flows: frozenset[str]) -> Topology:
        if antennas not in (1, self.antennas):
            raise ParameterError("antennas", antennas, f"must be the profile's, {self.antennas}")

        def role(kind: str, id: int = 1, receive: str = "primary") -> Role:
            talks = kind != "destination"
            return Role(kind=kind, antennas=self.antennas, talks=talks, id=id, receive=receive)

        users = range(1, self.scheme.users + 1)
        relays = {"relay": role("relay")} if isinstance(self.scheme, ImCr) else {}
        secondaries = {numbered("secondary", id): role("secondary", id) for id in users}
        peers = {
            numbered("secondary_destination", id): role("destination", id, "secondary")
            for id in users
        }
        listeners = {"destination": role("destination"), **peers}
        return Topology(
            period=self.core.period(2, self.frame.gap),
            roles={"source": Role(kind="source", antennas=0), **relays, **secondaries, **listeners},
            hops=[
                *(Hop("source", name) for name in relays),
                *(Hop("source", name, rician_k=PAPERS_RICIAN_K) for name in secondaries),
                *(Hop(sender, name) for sender in (*relays, *secondaries) for name in listeners),
            ],
            flows={
                "": ("source", "destination"),
                **{name: (name, peer) for name, peer in zip(secondaries, peers, strict=True)},
            },
            half_duplex=False,
            like=dict.fromkeys(secondaries, "secondary"),
        )
