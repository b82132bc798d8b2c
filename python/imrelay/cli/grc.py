"""`imrelay grc`: GNU Radio Companion with this module's blocks."""

import os
import subprocess
import sys
from pathlib import Path

import click

from ..companion import workbench


@click.command(epilog=f"Shipped flowgraphs: {', '.join(workbench.shipped_flowgraphs())}.")
@click.argument("names", metavar="[FLOWGRAPH]...", nargs=-1)
@click.option(
    "--compile",
    "folder",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Generate Python into DIR, with no window. With no FLOWGRAPH, for all shipped ones.",
)
def grc(names: tuple[str, ...], folder: Path | None) -> None:
    """Open GNU Radio Companion with these blocks.

    FLOWGRAPH is a .grc file, or the name of a shipped one.
    """
    flowgraphs = [workbench.find_flowgraph(name) for name in names]
    if folder:
        _compile(flowgraphs or list(workbench.shipped_flowgraphs().values()), folder)
        return
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        raise click.UsageError("there is no display for a window; --compile DIR needs none")
    command = [*workbench.command("gnuradio-companion"), *map(str, flowgraphs)]
    os.execve(command[0], command, workbench.environment())


def _compile(flowgraphs: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):  # grcc would quietly write somewhere else
        raise OSError(f"{folder}: cannot be written to")
    command = [*workbench.command("grcc"), "--output", *map(str, (folder.resolve(), *flowgraphs))]
    done = subprocess.run(command, env=workbench.environment(), capture_output=True, text=True)
    for line in done.stdout.splitlines():
        if line.startswith(">>> Generating: "):
            click.echo(line.partition(": ")[2])
    if done.returncode:
        # GRC's account of the last flowgraph names each block that is at fault.
        account = done.stdout.rpartition(">>> Loading: ")[2] or done.stderr
        raise ValueError(f"cannot compile {account.strip()}")
