"""Decode and forward, unequal hops and a direct path, at link level."""

import pytest

from support.command import refusal, summary

WHOLE, LOST = 0, 1


def link(*flags, scheme="ofdm", packets=20, status=LOST):
    return summary(
        "link", scheme, "--packets", packets, "--packet-bytes", 100, *flags, status=status
    )


@pytest.mark.parametrize("flags", [(), ("--frames-per-slot", 3), ("--duplex", "frequency")])
def test_a_decoding_relay_leaves_the_first_hops_noise_behind(flags):
    hops = ("--channel", "awgn", "--snr", 13.5, *flags)
    assert link("--relay", "df", *hops, status=WHOLE)["packets_ok"] == 20
    assert link("--relay", "variable", *hops)["packets_ok"] < 20


def test_it_never_passes_a_damaged_packet_off_as_good():
    hops = ("--channel", "awgn", "--snr", 30, "--hop-gains-db", "-20,0")
    result = link("--relay", "df", *hops, packets=200)
    relay = result["nodes"]["relay"]
    assert min(relay["frames_undecoded"], relay["frames_forwarded"]) > 0
    assert (result["packets_ok"], result["bit_errors"]) == (relay["frames_forwarded"], 0)


@pytest.mark.parametrize(("scheme", "relay"), [("ofdm", ("--relay", "fixed")), ("scm-im", ())])
def test_a_gain_on_each_hop_is_as_good_as_that_snr(scheme, relay):
    flags = (*relay, "--channel", "awgn", "--mod", "16qam")
    weak = link(*flags, "--snr", 24, "--hop-gains-db", "-7,-7", scheme=scheme)
    plain = link(*flags, "--snr", 17, scheme=scheme)
    assert weak["ber"] == pytest.approx(plain["ber"], rel=0.3)
    assert plain["ber"] > 1e-3


def test_a_direct_path_delivers_what_the_relay_cannot():
    cut = ("--relay", "variable", "--channel", "awgn", "--snr", 25, "--hop-gains-db", "0,-60")
    assert link(*cut, "--direct-gain-db", -3, status=WHOLE)["packets_ok"] == 20
    assert "needs --duplex time" in refusal(
        "link", "ofdm", "--packets", 1, *cut, "--direct-gain-db", 0, "--duplex", "frequency"
    )
