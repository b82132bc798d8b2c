"""What the simulator measures, and what theory predicts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Metric:
    """The ratio of two of a model's counts."""

    numerator: str
    denominator: str
    label: str  # for the axis of a plot
    # The largest value of a rate of events. None for any other mean, such as an achievable rate.
    most: float | None = 1.0
    on_request: bool = False  # slow, so measured only when --metric names it
    # Gives both counts from the model's own, if they are not among them.
    derive: Callable[[Mapping[str, Any]], tuple[Any, Any]] | None = None
    meaning: str = ""  # for --help


@dataclass(frozen=True)
class ClosedForm:
    """A formula. It does its slow work only when called."""

    at: Callable[[float], float | None]  # of the scheme's own SNR, linear
    predicts: str | None = None  # the metric beside which it is drawn
    note: str = ""  # what a reader must know, such as "exact"
    on_request: bool = False  # slow, or no error rate: evaluated only when --metric names it


BER = Metric("bit_errors", "bits", "Bit error rate", meaning="The share of wrong information bits.")
BLER = Metric(
    "block_errors",
    "blocks",
    "Block error rate",
    meaning="The share of subblocks with any error or, with a code, of frames.",
)
INDEX_ERROR_RATE = Metric(
    "index_errors",
    "blocks",
    "Index error rate",
    meaning="The share of subblocks with a wrong pattern.",
)
OUTAGE = Metric(
    "outages",
    "outage_trials",
    "Outage probability",
    on_request=True,
    meaning="The share of subcarriers whose SNR behind the combiner is below --outage-snr-db. "
    "With a decoding relay, either hop can fail. The SNR is that of a symbol of mean energy, so "
    "for k active subcarriers of n, lower the threshold by 10 log10(n/k). It needs a known "
    "channel.",
)
PAPR_CCDF = Metric(
    "high_peaks",
    "ofdm_symbols",
    "P(PAPR > papr-db)",
    on_request=True,
    meaning="The share of OFDM symbols whose peak power is more than --papr-db above the mean of "
    "all symbols. A symbol has --fft-size subcarriers, placed by --grouping, and is oversampled "
    "four times. It needs a link with no code.",
)
RATE = Metric(
    "information",
    "subcarriers",
    "Achievable rate (bits a subcarrier)",
    most=None,
    on_request=True,
    meaning="The mutual information between the codeword and what is received, in bits a "
    "subcarrier. It needs a known channel, no code, no decoding relay, and at most 2^16 patterns.",
)
