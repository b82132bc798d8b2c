"""The command group, and the exit statuses that every command shares."""

import difflib
import os
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from .. import __version__, registry, simd_target
from ..errors import BAD_INPUT, DATA_MISSING, INTERRUPTED
from ..installation import InstallationError, explained
from ..stopping import stops_as_interrupts

SCHEME_KEY = "imrelay.scheme"  # in a click context's meta

# Command -> (its module, its summary). A module is imported only when its command runs.
COMMANDS: dict[str, tuple[str, str]] = {
    "demo": (".demo", "Send a file through a relay, and draw what arrived."),
    "link": (".link", "Run all of a scheme's nodes over a simulated channel."),
    "source": (".node", "Send a file or test packets."),
    "relay": (".node", "Forward what a source sends."),
    "secondary": (".node", "Send on the subcarriers that a primary user leaves idle."),
    "destination": (".node", "Receive a file, or measure error rates."),
    "measure": (".measure", "Measure error rates against the SNR, over radios."),
    "air": (".air", "Emulate the channel between nodes that run as separate processes."),
    "doctor": (".doctor", "Check the installation, and how fast a radio can answer."),
    "grc": (".grc", "Open GNU Radio Companion with these blocks, or compile a flowgraph."),
    "sim": (".sim", "Measure error rates in a paper's model, by Monte Carlo."),
    "theory": (".theory", "Evaluate a scheme's closed forms."),
    "sweep": (".sweep", "Run an experiment file: many curves, one CSV and one plot."),
    "reproduce": (".reproduce", "Draw a paper's figures, and test its claims."),
} | {
    command: (f"..systems.{name}.{command}", summary)
    for name, system in registry.systems().items()
    for command, summary in getattr(system, "COMMANDS", {}).items()
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(COMMANDS[cmd_name][0], __package__), cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = plain_flag(args[0])
        if name not in COMMANDS and name[:1].isalpha():
            near = [each for each in COMMANDS if name.startswith(each)]
            near += difflib.get_close_matches(name[:100], COMMANDS, n=1)
            ctx.fail(
                f"No such command {args[0]!r}" + (f". Did you mean {near[0]}?" if near else "")
            )
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:
            if not error.filename:
                raise  # only the report was cut, as by `| head`, and click ends quietly
            name = "standard output" if error.filename == "-" else error.filename
            click.echo(f"imrelay: {name}: its reader closed the pipe before the end", err=True)
            return DATA_MISSING

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])


def plain_flag(word: str) -> str:
    """Return a flag or a command as it is declared: --FFT_size is --fft-size."""
    return word.lower().replace("_", "-")


@click.group(
    cls=LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": plain_flag},
)
@click.version_option(__version__, message="gr-imrelay %(version)s")
def imrelay() -> None:
    """OFDM index modulation and amplify-and-forward relaying.

    Start with 'imrelay demo'. 'imrelay COMMAND SCHEME --help' lists a command's flags, as in
    'imrelay sim ofdm-im --help'.

    The exit status is 0 when the job is done, 1 when it ran but data is missing, and 2 for bad
    usage or input.
    """
    simd_target()  # refuses a mistyped IMRELAY_SIMD


def main() -> NoReturn:
    """Run the command line. A command returns its exit status, or None for 0."""
    # BLAS threads would only spin here, and be charged to cpu_seconds.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")  # GNU Radio would log to stdout
    try:
        with explained(), stops_as_interrupts():
            sys.exit(imrelay.main(prog_name="imrelay", standalone_mode=False))
    except click.UsageError as error:
        hint = f" See '{_help_command(error.ctx)}'." if error.ctx else ""
        message = error.format_message().rstrip(".")
        if "unexpected extra argument" in message:
            message += "; a list has commas and no spaces, as in 0,5,10, and a switch has no value"
        _refuse(message + "." * (not message.endswith("?")) + hint)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(INTERRUPTED)
    except OSError as error:
        _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        _refuse("out of memory")
    except (ValueError, RuntimeError, InstallationError) as error:  # C++ raises the first two
        _refuse(str(error))


def _help_command(ctx: click.Context) -> str:
    return " ".join(filter(None, [ctx.command_path, ctx.meta.get(SCHEME_KEY), "--help"]))


def _refuse(cause: str) -> NoReturn:
    click.echo(f"imrelay: {cause}", err=True)
    sys.exit(BAD_INPUT)
