"""The flags that `link` and the nodes share."""

from dataclasses import dataclass
from pathlib import Path

from ..link.profile import profile_parameters
from ..link.traffic import PACKETS, REPEAT
from ..params import Scheme
from ..params.channel import SEED
from ..params.frame import Frame
from ..params.kinds import File, Maybe, Switch
from ..params.parameters import Scope, Settings, param
from .scheme_command import Section, scheme_sections

FILE = Maybe(File())


@dataclass(frozen=True, kw_only=True)
class Traffic(Settings):
    in_: Path | None = param(None, FILE, "The file to send; - is stdin.", Scope.LINK_NODE)
    out: Path | None = param(
        None, FILE, "Where the file goes, if it arrives whole; - is stdout.", Scope.LINK_NODE
    )
    packets: int | None = param(
        None, Maybe(PACKETS), "Seeded test packets, in place of a file.", Scope.LINK_NODE
    )
    seed: int = param(
        0, SEED, "The seed of the test packets and of a simulated channel.", Scope.LINK_NODE
    )
    repeat: int = param(1, REPEAT, "Send everything this many times.", Scope.LINK_NODE)


@dataclass(frozen=True, kw_only=True)
class Reporting(Settings):
    frames: Path | None = param(
        None, FILE, "Write each frame's SNR, offsets and errors to this CSV.", Scope.LINK_NODE
    )
    csi: Path | None = param(
        None, FILE, "Write each frame's complex channel to this FILE.npz.", Scope.LINK_NODE
    )
    json: bool = param(False, Switch(), "Print JSON lines; the summary is last.", Scope.LINK_NODE)

    def check(self) -> None:
        self.require(not self.csi or self.csi.suffix.lower() == ".npz", "csi", "must end in .npz")


def profile_sections(scheme: type[Scheme] | None) -> list[Section]:
    own = scheme_sections(scheme, profile_parameters(scheme)) if scheme else []
    return [*own, Section("The frame", Frame.parameters())]
