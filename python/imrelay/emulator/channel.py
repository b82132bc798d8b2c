"""The channel block."""

import dataclasses
from collections.abc import Sequence

from .. import _blocks
from ..params.channel import BURST_POWER, FFT_SIZE, Channel
from ..params.parameters import checked
from .interference import core_impairments


class channel(_blocks.channel):
    __doc__ = _blocks.channel.__doc__

    def __init__(
        self,
        *,
        seed: int = 0,
        fft_size: int = 64,
        period: int = 0,
        gain_db: float = 0.0,
        response: Sequence[complex] | None = None,
        dc: complex = 0,
        signal_power: float = BURST_POWER,
        **settings: object,
    ) -> None:
        """`settings` are the fields of `Channel`. Give each hop its own `seed`.

        Fading is redrawn every `period` samples, or never if that is 0; a `response` is a fixed
        impulse response in its place. The noise is `snr` below `signal_power`, whatever the input.

        A hop applies the sender's amplifier, the delay and clock offset, fading, the carrier
        offset and its gain. The receiver adds noise and interference, and then applies phase
        noise, I/Q imbalance, DC and its converter. Values between samples come from a 24-tap
        windowed sinc, whose error is over 50 dB below a signal within 52/64 of the band.
        """
        hop = Channel.from_values(settings).with_hardware(checked("fft_size", fft_size, FFT_SIZE))
        propagation = hop.propagation(seed, period, gain_db=gain_db, response=response)
        offset, rf = hop.oscillator(fft_size), core_impairments(hop, fft_size, signal_power)
        dc += hop.dc(signal_power)
        super().__init__(propagation, offset, hop.snr_db, signal_power, dc, rf)
        self._hop, self._fft_size = hop, fft_size

    def set_cfo(self, cfo: float) -> None:
        """Change the carrier offset, in subcarrier spacings. The carrier keeps its phase."""
        hop = dataclasses.replace(self._hop, cfo=cfo)
        hop.oscillator(self._fft_size)  # refuses an offset that is too large
        super().set_cfo(hop.cfo / self._fft_size)

    def set_ppm(self, ppm: float) -> None:
        """Change the clock offset. The channel begins anew, and a frame in it is lost."""
        super().set_ppm(dataclasses.replace(self._hop, ppm=ppm).ppm)

    def set_doppler(self, doppler: float) -> None:
        """Change the largest Doppler shift, in Hz. The fading is drawn anew."""
        hop = dataclasses.replace(self._hop, doppler=doppler)
        super().set_doppler(hop.doppler / hop.sample_rate)
