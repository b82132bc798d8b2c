"""`imrelay air`."""

import contextlib
import json
import time
from pathlib import Path

import click

from ..emulator.protocol import ZmqAddress
from ..emulator.scenario import (
    EmulatorSettings,
    LinkSettings,
    NodeSettings,
    Scenario,
    shipped_scenarios,
)
from ..emulator.server import EmulatorServer
from ..link.runner import TimeLimits
from ..link.summary import Summary
from ..params.parameters import Settings, checked
from ..params.spellings import known_name
from ..stopping import stop_requests

_SHIPPED = ", ".join(shipped_scenarios())
_TABLES: dict[str, type[Settings]] = {
    "Keys at the top of a scenario": EmulatorSettings,
    "Keys of a table [node.NAME]": NodeSettings,
    'Keys of a table [link."A > B"]': LinkSettings,
}


class _AirCommand(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, table in _TABLES.items():
            rows = [
                (each.key, f"{each.help} [{default}]" if default else each.help)
                for each in table.parameters()
                for default in [each.kind.format(each.default)]
            ]
            with formatter.section(title):
                formatter.write_dl(rows)
        super().format_epilog(ctx, formatter)


@click.command(cls=_AirCommand, epilog=f"Shipped scenarios: {_SHIPPED}.")
@click.argument("path", metavar="SCENARIO.toml", type=click.Path(path_type=Path))
@click.option("--endpoint", metavar="ENDPOINT", help="Listen here, not at the scenario's endpoint.")
@click.option("--duration", metavar="SECONDS", help="Stop after this many seconds.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines; the summary is last.")
def air(path: Path, endpoint: str | None, duration: str | None, as_json: bool) -> int:
    """Emulate the channel between nodes that run as separate processes.

    A scenario says who receives whom, as in links = ["source > relay", "relay <> destination"].
    Beside the keys below, its top takes the channel's flags of `link`. A node may have its own
    interference and faults, and a link its own channel, taps, rician-k, static, doppler,
    delay-spread and delay.

    Nodes on zmq: endpoints run in lock-step, and the emulator ends after its leading node. Virtual
    radios run by the wall clock, and the emulator lasts until it is stopped.
    """
    limit = TimeLimits.from_values({"duration": duration}).duration
    if not (path.exists() or path.suffix or known_name(path, shipped_scenarios())):
        raise ValueError(f"{path}: no such file or shipped scenario ({_SHIPPED})")
    scenario = Scenario.load(path)
    address = checked("endpoint", endpoint or scenario.settings.endpoint, ZmqAddress())

    def report(event: str, text: str, node: str | None, **more: object) -> None:
        info = {"event": event, "node": node, "text": text, **more}
        click.echo(json.dumps(info) if as_json else f"air: {text}")

    with (
        stop_requests() as requested,
        contextlib.closing(EmulatorServer(scenario, address, report)) as server,
    ):
        nodes = ", ".join(scenario.air.antennas)
        report("ready", f"at {server.endpoint}, for {nodes}", None, endpoint=server.endpoint)
        started, reason = time.monotonic(), "end"
        while not server.is_over and reason == "end":
            server.turn()
            if requested.is_set():
                reason = "signal"
            elif limit and time.monotonic() - started >= limit:
                reason = "duration"

    counters, absent = server.counters(), server.absent()
    summary = {"nodes": counters, "absent": absent, "faults": server.faults, "stopped_by": reason}
    lines = [
        f"air: {name} sent {each['sent']} samples and heard {each['heard']}"
        for name, each in counters.items()
    ]
    shortfalls = [
        f"nodes died, restarted or were dropped {server.faults} time(s)" if server.faults else None,
        f"never joined: {', '.join(absent)}" if absent else None,
    ]
    return Summary(summary, lines or ["air: no node came"], shortfalls).print(as_json=as_json)
