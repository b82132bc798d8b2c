"""SCM-IM at link level."""

import contextlib

import numpy as np
import pytest
from gnuradio import gr, imrelay
from gnuradio.imrelay.link.link import Flow, Link
from gnuradio.imrelay.link.runner import TimeLimits

from support.emulator import Lab
from support.streams import play, record, through

FADING = {"channel": "multipath", "taps": 4, "snr": 28}
OFFSETS = {"cfo": 1.4, "ppm": 60, "delay": 20.5}


@contextlib.contextmanager
def linked(channel, flows=None, *, packets=20, antennas=1, **flags):
    flows = flows or {"": Flow(packets=packets), "uplink": Flow(packets=packets)}
    profile = imrelay.Profile("scm-im", **flags)
    with Link(profile, imrelay.Channel(**channel), flows, seed=1, antennas=antennas) as link:
        yield link


def summary(channel, flows=None, **flags):
    with linked(channel, flows, **flags) as link:
        return link.run()


def orders_of(node, n):
    """Return a dictionary that fills with each frame's orders, by direction and sequence."""
    orders = {}

    def keep(info, data):
        orders[info["direction"], info["sequence"]] = data.reshape(-1, n)

    node.listen("order", keep)
    return orders


def test_index_signalling_wins_nearly_all_that_the_pairing_offers():
    flags = {"mod": "qpsk", "pairing": "btw", "packets": 300}
    runs = {s: summary(FADING, signalling=s, **flags) for s in ("index", "ideal", "none")}
    for key in ("ber", "uplink_ber"):
        assert runs["index"][key] <= 0.7 * runs["none"][key]
        assert 0 < runs["index"][key] <= 1.3 * runs["ideal"][key]


@pytest.mark.parametrize("sizes", [(9000, 3100), (700, 21_000)])
def test_a_file_crosses_each_way_with_offsets_at_every_node(tmp_path, sizes):
    flows = {}
    for name, size in zip(("", "uplink"), sizes, strict=True):
        flows[name] = Flow(file=tmp_path / f"{name}.in", out=tmp_path / f"{name}.out")
        flows[name].file.write_bytes(np.random.default_rng(size).bytes(size))
    channel = FADING | OFFSETS | {"static": True, "snr": 30}
    summary(channel, flows, mod="qpsk", pairing="btw", code="171,133")
    for flow in flows.values():
        assert flow.out.read_bytes() == flow.file.read_bytes()


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"signalling": "explicit", "n": 20, "mod": "qpsk"},
        {"signalling": "explicit", "mod": "bpsk,qpsk,qpsk,16qam", "code": "7,5"},
        {"signalling": "ideal", "frames_per_slot": 3},
        {"mod": "16qam", "modes": "offset", "n": 9},
        {"mod": "16qam", "detector": "greedy", "antennas": 2},
        {"mod": "bpsk,qpsk,8psk,16qam,64qam", "n": 5, "chunk": 2, "detector": "ml-weighted"},
        {"n": 16, "chunk": 4, "fft_size": 128, "detector": "greedy-gain"},
        {"frames_per_slot": 4, "gap": 0, "turnaround": 256, "packet_bytes": 100},
        {"n": 2, "mod": "bpsk,8psk", "gap": 0, "turnaround": 256, "packet_bytes": 1},
    ],
    ids=str,
)
def test_both_terminals_find_the_relays_orders_and_lose_nothing(flags):
    n = flags.get("n", 4)
    with linked(
        FADING | OFFSETS | {"snr": 70, "rician_k": 3, "ppm": 5}, packets=12, **flags
    ) as link:
        chosen, down, up = (orders_of(link.nodes[k], n) for k in ("relay", "destination", "source"))
        counts = link.run()
    assert counts["packets_ok"] == counts["uplink_packets_ok"] == 12
    assert not any(node["bursts_late"] for node in counts["nodes"].values())
    assert counts["nodes"]["relay"]["frames_unpaired"] == 0
    assert chosen.keys() == (down | up).keys()
    assert all(np.array_equal(chosen[key], found) for key, found in (down | up).items())
    assert len({each.tobytes() for each in down.values()}) > 1
    if "frames_per_slot" not in flags:
        assert all(
            np.array_equal(up["uplink", i], down["downlink", i].argsort()) for i in range(12)
        )


def test_adaptive_modulation_follows_fading_that_is_new_in_every_period():
    suited, fixed, backwards = (
        summary(FADING, mod=mod, packets=150)
        for mod in ("bpsk,bpsk,8psk,8psk", "qpsk", "8psk,8psk,bpsk,bpsk")
    )
    for key in ("ber", "uplink_ber"):
        assert 2 * suited[key] < fixed[key] < backwards[key] / 2


def test_a_burst_longer_than_every_buffer_does_not_stall_the_loop():
    with linked({"snr": 40}, packets=1, packet_bytes=20_000) as link:
        counts = link.run(TimeLimits(duration=30))
    assert counts["packets_ok"] == counts["uplink_packets_ok"] == 1


def test_two_antennas_beat_one():
    one, two = (summary(FADING, signalling="none", antennas=a, packets=100) for a in (1, 2))
    assert two["ber"] < 0.6 * one["ber"]


def test_semi_blind_gain_raises_the_relays_power():
    levels = {}
    for rule in ("mean-power", "semi-blind"):
        with linked({"snr": 10}, af_gain=rule) as link:
            gains = levels.setdefault(rule, [])
            link.nodes["relay"].listen(
                "frames", lambda info, _, to=gains: to.append(info["gain_db"])
            )
            link.run()
    # On a used subcarrier the SNR is 64/52 of 10 dB, where the two rules give G² = 0.925 and 2.18.
    assert np.mean(levels["mean-power"]) == pytest.approx(-0.34, abs=0.2)
    assert np.mean(levels["semi-blind"]) == pytest.approx(3.38, abs=0.2)


def test_as_processes_both_files_arrive_and_every_node_ends():
    with Lab() as lab:
        down, up = lab.folder / "down", lab.folder / "up"
        down.write_bytes(b"down" * 200)
        up.write_bytes(b"up" * 700)
        air = lab.air('links = ["source <> relay", "relay <> destination"]\ncfo = 0.7\nppm = 40')
        node = ("scm-im", "--mod", "qpsk", "--from", lab.zmq, "--to", lab.zmq)
        relay = lab.start("relay", *node)
        destination = lab.start("destination", *node, "--in", up, "--out", f"{down}.copy")
        source = lab.start("source", *node, "--in", down, "--out", f"{up}.copy")
        assert source.finish()["file_ok"] and destination.finish()["file_ok"]
        assert relay.finish()["frames_unpaired"] == 0
        air.finish()


def sent_by(source):
    top = gr.top_block()
    samples = record(top, source)
    top.run()
    return samples()


def received(profile, samples, packets):
    top, destination = gr.top_block(), imrelay.destination(profile, packets=packets)
    orders = orders_of(destination, profile.scheme.n)
    play(top, samples, destination)
    answers = record(top, destination)
    top.run()
    return destination.counters(), orders, answers()


@pytest.mark.parametrize("mod", ["qpsk", "bpsk,qpsk,8psk,16qam"])
def test_on_recordings_the_order_is_natural_until_a_sounding_is_received(mod):
    profile = imrelay.Profile("scm-im", mod=mod, packet_bytes=100)
    first_hop = np.convolve(sent_by(imrelay.source(profile, packets=6)), [0.7, 0.3j, -0.2])
    relay = imrelay.relay(profile)
    forwarded = through(relay, first_hop)
    assert np.array_equal(through(imrelay.relay(profile), first_hop, max_items=97), forwarded)
    assert relay.counters()["frames_unpaired"] == 6
    counts, orders, soundings = received(profile, forwarded, 6)
    assert counts["packets_ok"] == 6
    assert all((order == np.arange(4)).all() for order in orders.values())

    # Play the destination's answers to the relay too, from the third round on.
    soundings = np.convolve(soundings, [0.6, -0.4])[: len(first_hop)]
    soundings[: len(first_hop) // 3] = 0
    both = first_hop + np.pad(soundings, (0, len(first_hop) - len(soundings)))
    counts, orders, _ = received(profile, through(imrelay.relay(profile), both), 6)
    assert counts["packets_ok"] == 6
    natural = [(order == np.arange(4)).all() for order in orders.values()]
    assert natural == [True, True, False, False, False, False]


def test_a_frame_that_comes_directly_and_by_the_relay_is_delivered_once():
    profile = imrelay.Profile("scm-im", packet_bytes=100)
    direct = sent_by(imrelay.source(profile, packets=5))
    relayed = through(imrelay.relay(profile), direct)
    counts, _, _ = received(profile, relayed + np.pad(direct, (0, len(relayed) - len(direct))), 5)
    assert (counts["frames"], counts["packets_ok"], counts["packets_repeated"]) == (5, 5, 5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"n": 16, "chunk": 4}, "must fit the 48 data subcarriers; use --fft-size 128"),
        ({"n": 64, "chunk": 25}, "no FFT size has that many"),
        ({"mod": "bpsk,qpsk,8psk"}, "lists 3 constellations"),
        ({"duplex": "frequency"}, "use --duplex time"),
        ({"chunk_pilots": 0}, "at least 2"),
        ({"antennas": 2}, "only sim and theory"),
        ({"signalling": "ideal"}, "only link can"),
    ],
    ids=str,
)
def test_refusals(flags, message):
    with pytest.raises(ValueError, match=message):
        imrelay.relay(imrelay.Profile("scm-im", **flags))
