"""OFDM index modulation and amplify-and-forward relaying for GNU Radio.

The names in `__all__` are the public Python interface. Each is imported when it is first
used, so that the simulator does not load GNU Radio and the blocks do not load SciPy.
"""

from importlib import import_module
from typing import Any

from ._core import simd_target, simd_targets
from ._core import version as __version__

# Public name -> the module that defines it.
_EXPORTS = {
    "Air": ".nodes.air",
    "Channel": ".schemes.channel",
    "ConvolutionalCode": ".coding",
    "Monitor": ".nodes.monitor",
    "ParameterError": ".schemes",
    "Profile": ".nodes.profile",
    "Waveform": ".waveform",
    "bit_source": ".nodes.pieces",
    "channel": ".nodes.channel",
    "combiner": ".nodes.pieces",
    "companion": ".companion",
    "destination": ".nodes.blocks",
    "error_meter": ".nodes.pieces",
    "frame_bits": ".nodes.pieces",
    "framer": ".nodes.pieces",
    "im_detector": ".nodes.pieces",
    "im_mapper": ".nodes.pieces",
    "relay": ".nodes.blocks",
    "relay_gain": ".nodes.pieces",
    "scm_detector": ".nodes.scm_im_pieces",
    "scm_mapper": ".nodes.scm_im_pieces",
    "scm_reorder": ".nodes.scm_im_pieces",
    "secondary": ".nodes.blocks",
    "simulate": ".experiments.simulation",
    "source": ".nodes.blocks",
    "synchroniser": ".nodes.pieces",
    "theory": ".theory",
}

__all__ = ["__version__", "simd_target", "simd_targets"]
__all__ += _EXPORTS


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_EXPORTS[name], __name__)
    return module if _EXPORTS[name] == f".{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return sorted(__all__)
