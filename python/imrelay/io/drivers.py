"""What each radio's driver does without saying so. It comes from their sources, not from trials."""

import re
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Driver:
    """The defaults are safe for a driver of which nothing is known."""

    name: str
    pattern: str = ""  # of the driver's key and the hardware's name
    is_usrp: bool = False  # so that uhd: suits it
    bits: int = 12  # of its converters, nominally
    lowest_rate: float = 0  # that it is specified for, if it takes lower ones
    tunes_offset: bool = False  # it can set its oscillator apart from the carrier
    pairs_channels: bool = False  # two channels that receive need two that send, or none
    full_scale: float = 127 / 128  # the largest sample that does not wrap

    timed_channels: int = 64  # with more receive channels than these, its time is of no use
    free_running: bool = False  # its time runs while it receives nothing
    pause: int = 8192  # the fewest idle samples between two timed bursts
    idle_underflows: bool = False  # it reports underflows between timed bursts
    takes_all_or_fails: bool = False  # a write that takes part of a buffer has failed


UNKNOWN = Driver(name="unknown radio")

# new_tx_control.v and vita_tx_control.v compare a burst's time only after the last one has
# ended. The pause of 8 samples is a chosen margin.
USRP = Driver(
    name="USRP", is_usrp=True, tunes_offset=True, full_scale=1, free_running=True, pause=8
)


def _usrp(name: str, pattern: str, **more: object) -> Driver:
    return Driver(**{**vars(USRP), "name": name, "pattern": pattern, **more})


DRIVERS = (
    _usrp("virtual radio", "virtual radio", bits=24),
    # A B2xx changes its clock with the rate, which rescales its time, so a PPS must come last.
    _usrp("USRP B2xx", r"\bB2\d\d", pairs_channels=True),  # b200_impl.cpp, update_enables()
    _usrp("USRP", r"\b(usrp|[NXE]\d{3}(?!\d))"),
    # Its driver key names the USB chip. Streamer.cpp: the time is that of the last packet
    # received. dataTypes.h: packets hold 1,020 samples. fifo.h: an empty queue is an underflow.
    # A packet gets the time of the write that fills it, so every write is stamped, and a read is
    # held back until it is full, so we read one packet at a time. Here and on a bladeRF, lost
    # samples may show only as a jump of the time, which is therefore checked at every read.
    Driver(name="LimeSDR", pattern="lime", full_scale=1, pause=1020, idle_underflows=True),
    # bladeRF_Streaming.cpp: samples are scaled by 2048, and two channels come without times.
    # sync.c: a burst is filled up to a buffer of 4,096 samples, and a time that is past is
    # refused, so that burst is dropped whole. It starts with its AGC on.
    Driver(name="bladeRF", pattern="bladerf", full_scale=2047 / 2048, timed_channels=1, pause=4096),
    # HackRF_Streaming.cpp: samples are scaled by 127. hackrf_transfer's usage gives 2 to 20 MS/s.
    # It sends only full buffers of 131,072 samples and drops its queue when stopped, so a node
    # fills the last buffer and waits until that has left.
    Driver(
        name="HackRF", pattern="hackrf", bits=8, full_scale=1, lowest_rate=2e6, timed_channels=0
    ),
    # PlutoSDR_Streaming.cpp: a failed write returns 3.
    Driver(name="Pluto", pattern="pluto", full_scale=1, timed_channels=0, takes_all_or_fails=True),
    # Streaming.cpp: its "hardware time" counts the samples that have reached the host.
    Driver(name="RTL-SDR", pattern="rtlsdr", bits=8, timed_channels=0),
)


def driver_of(name: str, otherwise: Driver = UNKNOWN) -> Driver:
    """Return the entry for a device that calls itself `name`."""
    return next((each for each in DRIVERS if re.search(each.pattern, name, re.I)), otherwise)
