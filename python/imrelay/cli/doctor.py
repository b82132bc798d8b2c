"""`imrelay doctor`."""

import json
import os
import platform
import sys
from collections.abc import Iterator
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import click

from .. import __version__, simd_target, simd_targets
from ..errors import DATA_MISSING
from ..installation import explained
from ..io.settings import Radio
from ..params.kinds import Real
from ..params.parameters import checked

_PACKAGE = Path(__file__).parents[1]
_OPTIONAL_PARTS = {"gnuradio.grc": "gnuradio-grc", "gnuradio.uhd": "gnuradio-uhd"}
_OUR_BLOCK = "imrelay_profile.block.yml"


class Finding(NamedTuple):
    key: str
    label: str
    value: object
    text: str
    is_fine: bool = True


def _installation() -> Iterator[Finding]:
    python = platform.python_version()
    yield Finding("python", "Python", python, f"{python}, {sys.executable}")
    yield Finding("imrelay", "gr-imrelay", __version__, f"{__version__}, {_PACKAGE}")
    others = ", ".join(simd_targets())
    yield Finding("simd", "SIMD target", simd_target(), f"{simd_target()}, of {others}")
    for key, label, probe in (
        ("numpy", "NumPy", lambda: import_module("numpy").__version__),
        ("gnuradio", "GNU Radio", lambda: import_module("gnuradio.gr").version()),
        ("bindings", "Bindings", _bindings),
        ("grc_blocks", "GRC blocks", _grc_blocks),
        ("uhd", "UHD", lambda: import_module("gnuradio.uhd").get_version_string()),
        ("zeromq", "ZeroMQ", lambda: import_module("zmq").zmq_version()),
        ("virtual_radio", "Virtual radio", _virtual_radio),
    ):
        try:
            with explained():
                found = probe()
        except (ImportError, OSError) as error:
            if package := _OPTIONAL_PARTS.get(getattr(error, "name", "")):
                yield Finding(key, label, None, f"not installed; in conda, it is {package}")
            else:
                yield Finding(key, label, None, str(error).partition("\n")[0], is_fine=False)
        else:
            yield Finding(key, label, found, found)


def _bindings() -> str:
    from .. import _blocks

    return f"pybind11 {_blocks.pybind11_version}, compiler {_blocks.compiler}"


def _grc_blocks() -> str:
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    from ..companion.launcher import blocks_folder

    folders = Config(gr.version(), prefs=gr.prefs()).block_paths
    found = list(dict.fromkeys(p.resolve() for f in folders for p in Path(f).rglob(_OUR_BLOCK)))
    if not found:
        return "GRC sees them only when it is started as `imrelay grc`"
    if found[-1].read_bytes() != (blocks_folder() / _OUR_BLOCK).read_bytes():
        raise OSError(f"GRC takes another version's from {found[-1].parent}; use `imrelay grc`")
    return f"GRC sees them in {found[-1].parent}"


def _virtual_radio() -> str:
    for plugin in (_PACKAGE / "soapy").glob("*Support.so"):
        return str(plugin)
    raise OSError(f"no plug-in is in {_PACKAGE / 'soapy'}")


def _turnaround(endpoint: str, radio: Radio, seconds: float) -> Iterator[Finding]:
    os.environ.setdefault("GR_CONF_LOG_LOG_LEVEL", "crit")  # late bursts are the aim here
    from ..io.latency import smallest_turnaround
    from ..link.profile import Profile

    found = smallest_turnaround(endpoint, radio, "relay", seconds)
    if found.samples is None:
        text = "bursts are late even after half a second"
    else:
        text = (
            f"{found.samples} samples ({1e3 * found.samples / found.sample_rate:.1f} ms) held for "
            f"{seconds:g} s"
        )
    if not found.with_transmitter:
        text += "; without --tx-freq, the way to the radio is not counted"
    if found.overflows:
        text += f"; {found.overflows} overflows"
    yield Finding("turnaround", "Turnaround", asdict(found), text, found.samples is not None)
    if flags := found.profile_flags(radio.link_rate, Profile().frame_length):
        text = " ".join(f"--{key} {value}" for key, value in flags.items())
        yield Finding("profile_flags", "Profile flags", flags, f"{text}, on every node")


def _doctor(endpoint: str | None, seconds: str, as_json: bool, **flags: Any) -> int:
    radio = Radio(**{name: value for name, value in flags.items() if value is not None})
    trial_seconds = checked("seconds", seconds, Real(0.1, 3600, "s"))
    measured = [*_turnaround(endpoint, radio, trial_seconds)] if endpoint else []
    findings = [*_installation(), *measured]
    problems = {each.key: each.text for each in findings if not each.is_fine}
    if as_json:
        click.echo(json.dumps({each.key: each.value for each in findings} | {"problems": problems}))
    else:
        for each in findings:
            click.echo(f"{each.label:<14} {'' if each.is_fine else 'PROBLEM: '}{each.text}")
    return DATA_MISSING if problems else 0


doctor = click.Command(
    "doctor",
    callback=_doctor,
    help="Check the installation. Given a uhd: or soapy: ENDPOINT and --rx-freq, also find the "
    "smallest turnaround that this host keeps, and the profile flags to use. With --tx-freq it "
    "sends bursts of zeros.",
    params=[
        click.Argument(["endpoint"], required=False),
        *(
            click.Option([f"--{each.key}", each.name], metavar=each.kind.metavar, help=each.help)
            for each in Radio.parameters()
        ),
        click.Option(["--seconds"], metavar="X", default="1", help="How long each trial lasts."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object."),
    ],
)
