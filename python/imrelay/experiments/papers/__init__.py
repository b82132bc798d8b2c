"""The five papers. A module holds one's claims, and its figures are the shipped PAPER-*.toml."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from ..claims import Claim, Figure
from ..experiment import SHIPPED

PAPERS = ("ofdm-im", "jm-snm", "scm-im", "im-cr", "coop-bicm")

# By what follows the paper's name in the name of the file, such as "fig03".
Figures = Mapping[str, Figure]


def figure_files(paper: str) -> dict[str, Path]:
    paths = sorted(SHIPPED.glob(f"{paper}-*.toml"))
    return {path.stem.removeprefix(f"{paper}-"): path for path in paths}


def claims_of(paper: str, figures: Figures) -> list[Claim]:
    return list(import_module(f".{paper.replace('-', '_')}", __name__).claims(figures))
