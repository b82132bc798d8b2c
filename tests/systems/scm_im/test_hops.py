"""SCM-IM at link level, over more than two hops."""

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay.emulator.scenario import shipped_scenarios
from gnuradio.imrelay.link.link import Flow, Link

from support.emulator import Lab

CLEAR = {"channel": "multipath", "snr": 70, "rician_k": 3, "cfo": 1.4, "ppm": 5, "delay": 20.5}


def linked(channel, packets, **flags):
    flows = dict.fromkeys(("", "uplink"), Flow(packets=packets))
    profile = imrelay.Profile("scm-im", **{"hops": 3, "packet_bytes": 60, **flags})
    return Link(profile, imrelay.Channel(**channel), flows, seed=1)


@pytest.mark.parametrize(
    "flags",
    [
        {"mod": "qpsk", "pairing": "btw"},
        {"hops": 8, "pairing": "btw", "gap": 0},
        {"signalling": "ideal", "frames_per_slot": 3, "hop_gains_db": "0,-6,3"},
        {"mod": "bpsk,qpsk,qpsk,16qam", "code": "7,5"},
        {"mod": "16qam", "modes": "offset"},
    ],
    ids=str,
)
def test_each_end_finds_the_order_that_all_relays_make_together(flags):
    orders = {}
    with linked(CLEAR, 6, **flags) as link:
        for name, node in link.nodes.items():

            def keep(info, data, name=name):
                orders[name, info["direction"], info["sequence"]] = data.reshape(-1, 4)

            node.listen("order", keep)
        counts = link.run()
    assert counts["packets_ok"] == counts["uplink_packets_ok"] == 6
    assert not any(node["bursts_late"] for node in counts["nodes"].values())
    names = list(link.nodes)
    for direction, (_, *relays, end) in (("downlink", names), ("uplink", names[::-1])):
        for sequence in range(6):
            whole, *later = (orders[name, direction, sequence] for name in relays)
            for step in later:
                assert (step != np.arange(4)).any()
                whole = np.take_along_axis(whole, step.astype(int), axis=1)
            assert np.array_equal(whole, orders[end, direction, sequence])


@pytest.mark.parametrize("pairing", ["btb", "btw"])
def test_three_hops_are_within_two_decibels_of_the_simulator(pairing):
    snr = 20  # on a subcarrier, which has 64/52 of the SNR in the whole sample rate
    channel = {"snr": snr + 10 * np.log10(52 / 64), "channel": "multipath", "taps": 4}
    flags = {"pairing": pairing, "af_gain": "mean-power", "hops": 3}
    with linked(channel, 600, turnaround=256, **flags) as link:
        counts = link.run()
    # A frame has so many symbols that its order is nearly always found.
    worse, better = imrelay.simulate(
        "scm-im", (snr - 2, snr + 1), signalling="ideal", precision=0.02, jobs=1, **flags
    )
    for key in ("ber", "uplink_ber"):
        assert better["ber"] < counts[key] < worse["ber"]


def test_samples_pass_through_the_relays_in_their_order_only():
    profile, data = imrelay.Profile("scm-im", hops=3, mod="qpsk"), bytes(range(256)) * 3
    sent = imrelay.transmit(profile, data)
    first = imrelay.forward(profile, sent, id=1)
    assert imrelay.receive(profile, imrelay.forward(profile, first, id=2)).data == data
    assert not imrelay.forward(profile, sent, id=2).any()


@pytest.mark.soak
def test_as_processes_on_the_shipped_scenario():
    with Lab() as lab:
        down, up = lab.folder / "down", lab.folder / "up"
        down.write_bytes(b"down" * 150)
        up.write_bytes(b"up" * 50)
        air = lab.air(shipped_scenarios()["two-relays"].read_text())
        node = ("scm-im", "--hops", 3, "--from", lab.zmq, "--to", lab.zmq)
        relays = [lab.start("relay", *node, "--id", number) for number in (1, 2)]
        destination = lab.start("destination", *node, "--in", up, "--out", f"{down}.copy")
        source = lab.start("source", *node, "--in", down, "--out", f"{up}.copy")
        assert source.finish()["file_ok"] and destination.finish()["file_ok"]
        assert [relay.finish()["frames_unpaired"] for relay in relays] == [0, 0]
        air.finish()


@pytest.mark.parametrize(
    ("flags", "id", "message"),
    [
        ({"hops": 9}, 1, "at most 8"),
        ({"hops": 3}, 3, "no such relay"),
        ({"hops": 3, "mod": "bpsk,qpsk,qpsk,8psk", "pairing": "btw"}, 1, "--pairing btb"),
    ],
)
def test_refusals(flags, id, message):
    with pytest.raises(ValueError, match=message):
        imrelay.relay(imrelay.Profile("scm-im", **flags), id=id)
