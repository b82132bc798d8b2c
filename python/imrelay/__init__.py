"""OFDM index modulation and amplify-and-forward relaying for GNU Radio.

The names in `__all__` are the public Python interface. Each is imported when it is first
used, so that the simulator does not load GNU Radio and the blocks do not load SciPy.
"""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from . import installation

with installation.explained():
    from ._core import pybind11_version as _pybind11_version
    from ._core import simd_target, simd_targets
    from ._core import version as __version__

installation.check_numpy(_pybind11_version)

# Public name -> the module that defines it.
_EXPORTS = {
    "Air": ".nodes.air",
    "Channel": ".schemes.channel",
    "ConvolutionalCode": ".coding",
    "Monitor": ".nodes.monitor",
    "ParameterError": ".schemes",
    "Profile": ".nodes.profile",
    "RadioClock": ".radio.adapters",
    "Waveform": ".waveform",
    "bicm_decoder": ".nodes.coop_pieces",
    "bicm_encoder": ".nodes.coop_pieces",
    "bit_source": ".nodes.pieces",
    "channel": ".nodes.channel",
    "combiner": ".nodes.pieces",
    "companion": ".companion",
    "cr_primary_detector": ".nodes.im_cr_pieces",
    "cr_secondary_detector": ".nodes.im_cr_pieces",
    "cr_secondary_mapper": ".nodes.im_cr_pieces",
    "cr_sensing": ".nodes.im_cr_pieces",
    "destination": ".nodes.blocks",
    "error_meter": ".nodes.pieces",
    "frame_bits": ".nodes.pieces",
    "framer": ".nodes.pieces",
    "im_detector": ".nodes.pieces",
    "im_mapper": ".nodes.pieces",
    "masking_relay": ".nodes.coop_pieces",
    "radio_receive": ".radio.adapters",
    "radio_transmit": ".radio.adapters",
    "relay": ".nodes.blocks",
    "relay_gain": ".nodes.pieces",
    "scm_detector": ".nodes.scm_im_pieces",
    "scm_mapper": ".nodes.scm_im_pieces",
    "scm_reorder": ".nodes.scm_im_pieces",
    "secondary": ".nodes.blocks",
    "simulate": ".experiments.simulation",
    "slot_combiner": ".nodes.coop_pieces",
    "source": ".nodes.blocks",
    "synchroniser": ".nodes.pieces",
    "theory": ".theory",
}

__all__ = ["__version__", "simd_target", "simd_targets"]
__all__ += _EXPORTS


def _offer_virtual_radio() -> None:
    """Let SoapySDR, and so UHD, find our plug-in in any flowgraph that imports this package."""
    ours = str(Path(__file__).with_name("soapy"))
    paths = [path for path in os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(os.pathsep) if path]
    if ours not in paths:
        os.environ["SOAPY_SDR_PLUGIN_PATH"] = os.pathsep.join([*paths, ours])


_offer_virtual_radio()


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with installation.explained():
        module = import_module(_EXPORTS[name], __name__)
    return module if _EXPORTS[name] == f".{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return sorted(__all__)
