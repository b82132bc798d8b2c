"""What the schemes share that are one modulation between a source and a destination."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from .. import _core
from .code import CODE, CODE_HELP, Code
from .conditions import HOP_GAINS, ChannelFunction, Faded, ModelChannel, draw_gains, powers_of
from .kinds import Choice, Integer, OrNone, Real
from .measured import OrMeasured
from .metrics import BER, BLER, OUTAGE, PAPR_CCDF, RATE, Metric
from .parameters import Scope, param
from .snr import DECIBELS

MAX_ANTENNAS = 64
MAX_MODEL_FFT_SIZE = 4096
MAX_MODEL_TAPS = 256
MAX_FRAME_BITS = 1 << 20

COMBINER = Choice("mrc", "sc")


def soft_bits_param() -> str:
    """Declare --soft-bits, for the schemes whose subblocks can have very many patterns."""
    purpose = (
        "With a code: find the soft bits of more than 7 index bits exactly, or from a short list "
        "of rival patterns, which is several times as fast and costs under 0.1 dB."
    )
    return param("exact", Choice("exact", "fast"), purpose, Scope.NODE, added=True)


@dataclass(frozen=True, kw_only=True)
class SingleLink(Faded):
    """A modulation, which combines with any code, plain relay and number of antennas."""

    code: Code | str | None = param(None, CODE, CODE_HELP)
    relay: str = param(
        "none",
        Choice("none", "fixed", "variable", "df"),
        "A relay that amplifies with fixed or variable gain, or decodes and forwards.",
    )
    hop_gains_db: tuple[float, ...] | None = param(
        None, HOP_GAINS, "Mean gain in dB to the relay and from it (0,0).", Scope.NODE, added=True
    )
    direct_gain_db: float | None = param(
        None,
        OrNone(DECIBELS),
        "Mean gain in dB of a direct path beside the relay.",
        Scope.NODE,
        added=True,
    )
    combiner: str = param(
        "mrc", COMBINER, "How antennas are merged: maximum ratio, or selection.", Scope.NODE
    )
    antennas: int = param(1, Integer(1, MAX_ANTENNAS), "Receive antennas.", Scope.MODEL)
    channel: str | ChannelFunction = param(
        "iid",
        OrMeasured(ModelChannel("iid", "awgn", "multipath")),
        "iid draws Rayleigh fading anew on each subcarrier, and awgn has none. multipath draws "
        "equal Rayleigh taps for each OFDM symbol. A file of --csi replays measured channels.",
        Scope.MODEL,
    )
    fft_size: int = param(
        128,
        Integer(1, MAX_MODEL_FFT_SIZE),
        "Subcarriers of the multipath channel; a multiple of the subblock.",
        Scope.MODEL,
    )
    taps: int = param(10, Integer(1, MAX_MODEL_TAPS), "Taps of the multipath channel.", Scope.MODEL)
    grouping: str = param(
        "interleaved",
        Choice("interleaved", "localized"),
        "Where subcarrier j of subblock b lies on the multipath channel: of G subblocks, "
        "interleaved takes bin b + j G, and localized takes bin b n + j.",
        Scope.MODEL,
    )
    frame_bits: int = param(
        4000, Integer(1, MAX_FRAME_BITS), "Information bits in a frame, with --code.", Scope.MODEL
    )
    papr_db: float = param(
        9.0,
        Real(0, 40, "dB"),
        "The peak power whose excess papr_ccdf counts.",
        Scope.MODEL,
        added=True,
    )

    def modulation(self) -> _core.Waveform:
        """Return the mapper and detector."""
        return self.core_flags().modulation()

    @property
    def subblock_size(self) -> int:
        """Subcarriers in a subblock of the paper's model."""
        return int(self.modulation().subcarriers)

    @property
    def is_masked(self) -> bool:
        """Whether only the strongest subcarriers of each subblock are used."""
        return False

    @property
    def fields(self) -> tuple[int, int] | None:
        """The bits of the index and of each label, if a subblock holds just such fields."""
        return None

    def check(self) -> None:
        super().check()
        for name in ("hop_gains_db", "direct_gain_db"):
            is_set = getattr(self, name) is not None
            self.require(self.relay != "none" or not is_set, name, "needs a --relay")
        self.require(len(self.hop_gains) == 2, "hop_gains_db", "must list two gains, as in 0,-6")
        is_rayleigh = self.channel in ("iid", "multipath")
        self.require(is_rayleigh or not self.rician_k, "rician_k", "needs iid or multipath fading")
        if self.is_masked:
            self.require_known_channel("--strongest")
            self.require(self.relay != "df", "relay", "--strongest needs one that amplifies")
            self.require(self.direct_gain_db is None, "direct_gain_db", "--strongest has one path")
        if self.channel == "multipath":
            size = self.subblock_size
            self.require(
                self.fft_size % size == 0,
                "fft_size",
                f"must be a multiple of the subblock's {size} subcarriers",
            )
            self.require(
                self.taps <= self.fft_size, "taps", f"must be at most fft-size = {self.fft_size}"
            )

    @property
    def hop_gains(self) -> list[float]:
        """The mean power of the relay's two hops."""
        return powers_of(self.hop_gains_db, 2)

    @property
    def snr_scale(self) -> float:
        """The mean SNR of a subcarrier that the modulation uses, over the scheme's own SNR."""
        return 1.0

    def link_settings(self, metrics: frozenset[str] = frozenset()) -> _core.LinkSettings:
        """Return the channel. A modulation narrower than a subblock gets its strongest part."""
        settings = _core.LinkSettings()
        if callable(self.channel):
            settings.set_own_channel(functools.partial(draw_gains, self.channel))
        else:
            settings.channel = getattr(_core.LinkFading, self.channel)
        settings.conditions = self.conditions(metrics)
        settings.hop_gains = self.hop_gains
        if self.direct_gain_db is not None:
            settings.direct_gain = 10 ** (self.direct_gain_db / 10)
        settings.fft_size, settings.taps = self.fft_size, self.taps
        settings.interleaved = self.grouping == "interleaved"
        settings.antennas = self.antennas
        settings.combiner = getattr(_core.Combiner, self.combiner)
        settings.relay = getattr(_core.LinkRelay, self.relay)
        settings.candidates = self.subblock_size
        settings.snr_scale = self.snr_scale
        return settings

    def model_modulation(self) -> _core.Waveform:
        """Return the modulation in the subblocks of the paper's model."""
        return self.modulation()

    def model(self, metrics: frozenset[str]) -> _core.Model:
        if "rate" in metrics:
            self.require_known_channel("--metric rate")
            self.require(self.relay != "df", "relay", "--metric rate needs one that amplifies")
        if self.code is None:
            return self.uncoded_model(metrics)
        code = _core.Code(CODE.format(self.code))
        return _core.CodedLinkModel(
            self.model_modulation(), self.link_settings(metrics), code, self.frame_bits
        )

    def uncoded_model(self, metrics: frozenset[str]) -> _core.Model:
        return _core.SingleLinkModel(self.model_modulation(), self.link_settings(metrics))

    def metrics(self) -> Mapping[str, Metric]:
        metrics = {"ber": BER, "bler": BLER}
        if self.code is None:
            metrics |= {**self.uncoded_metrics(), "rate": RATE}
            if not self.is_masked:
                metrics["papr_ccdf"] = PAPR_CCDF
        return metrics | {"outage": OUTAGE}

    def uncoded_metrics(self) -> Mapping[str, Metric]:
        """Return what `uncoded_model` measures besides ber and bler."""
        return {}

    def bits_per_subcarrier(self) -> float:
        return self._subblock_rate[0] / self.subblock_size

    def ebn0_db(self, snr_db: float) -> float:
        bits, subcarriers = self._subblock_rate
        return snr_db + 10 * math.log10(self.snr_scale * subcarriers / bits)

    @functools.cached_property
    def _subblock_rate(self) -> tuple[float, int]:
        """The mean information bits in a subblock, and the subcarriers that carry them."""
        modulation = self.model_modulation()
        bits = (modulation.fewest_bits + modulation.bits) / 2
        if self.code:
            bits *= self.frame_bits / _core.Code(CODE.format(self.code)).coded_bits(self.frame_bits)
        return bits, modulation.subcarriers
