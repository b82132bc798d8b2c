"""`imrelay plan`."""

import dataclasses
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ...cli.scheme_command import SchemeCommand, Section, Values
from ...experiments.files import check_writable, write_whole
from ...link.profile import Profile, profile_parameters
from ...params import ParameterError, Scheme
from ...params.config import CONFIG_VERSION
from ...params.kinds import File, Integer, Maybe, Switch
from ...params.parameters import LINK_LEVEL, Scope, Settings, param
from ...params.snr import DECIBELS
from ...streams import takes_stdout
from .cost import analysis_of, holds_an_event
from .params import CoopBicm
from .relay_groups import CHUNK_MAPS, GROUPS, PerHop, Slots
from .selection import rank, search_size

_MARKS = "123456789ABCDEFGHIJKLMNOPQRSTU"  # of relays 1 to 30
_MAP_WIDTH = 60
_SEARCH_KEYS = ("select", "slots", "max-relays")


@dataclass(frozen=True, kw_only=True)
class Planning(Settings):
    hop_snr_db: tuple[tuple[float, float], ...] | None = param(
        None,
        Maybe(PerHop(DECIBELS, "20:20,22:17")),
        "Mean SNR of each relay's two hops, in place of --hop-gain-db. It is a subcarrier's SNR, "
        "0.9 dB more than a destination reports.",
    )
    top: int = param(10, Integer(1, 1000), "Candidates to show.")
    out: Path | None = param(None, Maybe(File()), "Write the best as a link profile, for --config.")
    json: bool = param(
        False,
        Switch(),
        "Print rank, groups, log10_cost, diversity and chunk_map for each candidate. The last line "
        "is the best again, with the number of candidates and the relays on its subcarriers.",
    )


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    network = [
        dataclasses.replace(each, default="grouping") if each.name == "select" else each
        for each in profile_parameters(CoopBicm) + CoopBicm.parameters(frozenset({Scope.MODEL}))
    ]
    return [Section("The network", network), Section("The plan", Planning.parameters())]


def _network(values: Values, planning: Planning) -> CoopBicm:
    """Return the scheme with the link level's defaults. Given groups are judged, not searched."""
    defaults = dict(CoopBicm.link_defaults)
    if not values.keys() & {"groups", "chunk_map"}:
        defaults["select"] = "grouping"
    scheme = CoopBicm.from_values(defaults | values)
    if not planning.hop_snr_db:
        return scheme
    planning.require("hop_gain_db" not in values, "hop_snr_db", "does not go with --hop-gain-db")
    relays = len(scheme.hop_taps)
    rule = f"must hold a pair for each of the {relays} relays of --relays"
    planning.require(len(planning.hop_snr_db) == relays, "hop_snr_db", rule)
    gains = tuple((a - scheme.design_snr, b - scheme.design_snr) for a, b in planning.hop_snr_db)
    return dataclasses.replace(scheme, hop_gain_db=gains)


def _row(scheme: CoopBicm, position: int, groups: Slots) -> dict[str, Any]:
    chunk_maps = scheme.chunk_map or tuple(map(scheme.allocate, groups))
    analysis = analysis_of(scheme)
    cost = analysis.log_cost(chunk_maps, 10 ** (scheme.design_snr / 10), scheme.cost)
    return {
        "rank": position,
        "groups": GROUPS.format(groups),
        "log10_cost": cost / math.log(10),
        "diversity": analysis.diversity(chunk_maps),
        "chunk_map": CHUNK_MAPS.format(chunk_maps),
    }


def _table(scheme: CoopBicm, rows: Sequence[Mapping[str, Any]], size: int) -> Iterator[str]:
    searched = f"{scheme.select}: the best {len(rows)} of {size:,}; " * (scheme.select != "none")
    yield (
        f"{searched}{scheme.cost} cost at {scheme.design_snr:g} dB, {scheme.allocation} "
        f"allocation, {scheme.carriers} subcarriers, stride {scheme.stride}\n"
    )
    width = max(len("groups"), *(len(row["groups"]) for row in rows))
    yield f"rank  {'groups':{width}}  log10 cost  diversity"
    for row in rows:
        yield "{rank:4}  {groups:{0}}  {log10_cost:10.3f}  {diversity:9}".format(width, **row)


def _map(scheme: CoopBicm) -> Iterator[str]:
    """Draw a line for each relay in each slot, with its mark on the subcarriers that it sends."""
    lines = {"slot 0  source": "#" * scheme.carriers}
    for slot, owners in enumerate(scheme.owners(), 1):
        for relay in sorted(set(owners)):
            marks = (_MARKS[relay - 1] if owner == relay else "." for owner in owners)
            lines[f"slot {slot}  relay {relay}"] = "".join(marks)
    width = max(map(len, lines)) + 2
    for first in range(0, scheme.carriers, _MAP_WIDTH):
        last = min(first + _MAP_WIDTH, scheme.carriers)
        ruler = "".join(f"{carrier:<10}" for carrier in range(first, last, 10))
        yield f"\n{'subcarrier':{width}}{ruler}".rstrip()
        yield from (f"{label:{width}}{marks[first:last]}" for label, marks in lines.items())


def _link_profile(scheme: CoopBicm) -> str:
    """Return TOML that sim, link and the nodes all take, or refuse what the nodes would."""
    texts = scheme.as_text(LINK_LEVEL) | {"fft-size": str(scheme.fft_size)}
    flags = {key: text for key, text in texts.items() if text and key not in _SEARCH_KEYS}
    Profile(scheme.name, **flags)
    lines = [f"version = {CONFIG_VERSION}", f'scheme = "{scheme.name}"']
    for each in scheme.parameters():
        if each.key in flags:
            value = getattr(scheme, each.name)
            number = isinstance(value, int | float)
            lines.append(f"{each.key} = {json.dumps(value if number else flags[each.key])}")
    return "\n".join(lines) + "\n"


def _run(scheme_type: type[Scheme], values: Values) -> int:
    if scheme_type is not CoopBicm:
        raise ParameterError("scheme", scheme_type.name, f"only {CoopBicm.name} has groups to plan")
    planning = Planning.take(values)
    scheme = _network(values, planning)
    holds, need = holds_an_event(scheme)
    scheme.require(holds, "carriers", f"a plan needs {need}")
    scheme.require(bool(scheme.hop_taps), "relays", "a plan needs relays")
    if planning.out:
        check_writable(planning.out)

    searches = scheme.select != "none"
    size = search_size(scheme) if searches else 1
    ranked = rank(scheme, planning.top) if searches else [scheme.chosen_groups]
    rows = [_row(scheme, position, groups) for position, groups in enumerate(ranked, 1)]
    best = dataclasses.replace(scheme, select="none", groups=ranked[0])
    if planning.out:
        write_whole(planning.out, _link_profile(best).encode())
    if planning.json:
        summary = rows[0] | {"candidates": size, "subcarriers": best.owners()}
        text = "\n".join(map(json.dumps, [*rows, summary]))
    else:
        written = [f"\nwrote {planning.out}"] if planning.out else []
        text = "\n".join([*_table(scheme, rows, size), *_map(best), *written])
    click.echo(text, err=takes_stdout(planning.out))
    return 0


class _PlanCommand(SchemeCommand):
    """Only one scheme has anything to plan, so its name may be left out."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = args and not args[0].startswith("-")
        return super().parse_args(ctx, args if named else [CoopBicm.name, *args])


plan = _PlanCommand(
    "plan",
    _sections,
    _run,
    help="Rank the groupings or subsets of coop-bicm's relays by their cost, from tap counts and "
    "mean SNRs, and draw the best. With --groups and no --select it judges those. The defaults "
    "are the link level's; the paper has --carriers 60 --stride 1. Within a factor of 1 + 1e-6 "
    "the earlier candidate wins: splits go in lexicographic order of each relay's slot, and "
    "subsets by size first.",
)
