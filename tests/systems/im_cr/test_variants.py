"""At link level: several secondary users, several antennas, and the baseline ofdm-cr."""

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay.emulator.scenario import shipped_scenarios
from gnuradio.imrelay.link.link import Flow, Link

from support.command import imrelay as command
from support.command import refusal, summary
from support.emulator import Lab
from support.streams import noise_like

CLEAR = {"snr": 50, "channel": "multipath", "static": True, "cfo": 3.3, "ppm": 20}


def link(scheme, flags, flows, channel=CLEAR):
    profile = imrelay.Profile(scheme, **{"packet_bytes": 100, "turnaround": 256, **flags})
    flows = {name: Flow(packets=count) for name, count in flows.items()}
    with Link(profile, imrelay.Channel(**channel), flows) as whole:
        return whole.run()


@pytest.mark.parametrize(
    ("scheme", "flags"),
    [
        ("im-cr", {"users": 5, "secondary_mod": "16qam", "code": "171,133"}),
        ("im-cr", {"users": 3, "n": 16, "k": 8, "sensing": "perfect"}),
        ("im-cr", {"antennas": 2, "mod": "qpsk", "code": "ldpc-1/2", "frames_per_slot": 2}),
        ("im-cr", {"antennas": 4, "n": 8, "k": 3, "sensing": "energy", "relay": "variable"}),
        ("im-cr", {"antennas": 3, "users": 2, "detector": "ml2", "fft_size": 128}),
        ("ofdm-cr", {"mod": "qpsk", "xi": 0.9, "code": "171,133"}),
        ("ofdm-cr", {"detector": "single", "secondary_mod": "qpsk", "xi": 0.97}),
    ],
    ids=str,
)
def test_every_user_gets_its_packets(scheme, flags):
    found = link(scheme, flags, {"": 3, "secondary": 3})
    delivered = [count for key, count in found.items() if key.endswith("packets_ok")]
    assert delivered == [3] * (1 + flags.get("users", 1))


@pytest.mark.parametrize(
    ("scheme", "flags", "snr", "packets"),
    [
        ("im-cr", {"users": 3}, 15, 42),
        ("im-cr", {"antennas": 2}, 12, 167),
        ("ofdm-cr", {}, 17, 250),
    ],
    ids=str,
)
def test_both_users_are_within_two_decibels_of_the_simulator(scheme, flags, snr, packets):
    # A subcarrier has 64/52 of the SNR in the whole sample rate.
    channel = {"snr": snr + 10 * np.log10(52 / 64), "channel": "multipath", "cfo": 1, "ppm": 20}
    # The model's line of sight has the phase 0, which would put ofdm-cr's users on one line.
    line_of_sight = {"rician_k": 1e-6} if scheme == "ofdm-cr" else {}
    flows = {"": 250, "secondary": packets}  # as many as fill the primary's frames
    found = link(scheme, flags | {"min_frames": 1}, flows, channel | line_of_sight)
    model = {"sensing": "ml"} if scheme == "im-cr" else line_of_sight
    worse, better = imrelay.simulate(
        scheme, (snr - 2, snr + 1), precision=0.03, jobs=1, **flags, **model
    )
    secondary = [ber for key, ber in found.items() if key.startswith("secondary") and "_ber" in key]
    assert len(secondary) == flags.get("users", 1)
    assert better["ber"] < found["ber"] < worse["ber"]
    assert better["secondary_ber"] < np.mean(secondary) < worse["secondary_ber"]


@pytest.mark.parametrize(
    ("scheme", "flags", "flows"),
    [
        ("im-cr", {"users": 3}, {"": 4, "secondary2": 1}),
        ("im-cr", {"antennas": 2}, {"": 4}),
        ("ofdm-cr", {"mod": "16qam"}, {"": 4}),
    ],
    ids=str,
)
def test_silent_secondary_users_cost_the_others_nothing(scheme, flags, flows):
    found = link(scheme, flags, flows)
    assert {name: found[f"{name}_packets_ok".lstrip("_")] for name in flows} == flows


@pytest.mark.soak
def test_two_antennas_on_recordings(tmp_path):
    profile = ("im-cr", "--antennas", 2, "--mod", "qpsk")
    files = {"primary": b"first " * 100, "secondary": b"second" * 30}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)

    def hear(seed, *names):
        """Write what two antennas receive, interleaved as the senders' recordings are."""
        sent = [
            np.fromfile(tmp_path / f"{name}.cf32", np.complex64).reshape(-1, 2) for name in names
        ]
        total = noise_like(2 * max(map(len, sent)), seed, 1e-6).reshape(-1, 2)
        for number, each in enumerate(sent):
            total[: len(each)] += each @ noise_like(4, seed + number + 1).reshape(2, 2)
        total.tofile(tmp_path / "heard.cf32")
        return (*profile, "--from", "heard.cf32")

    command("source", *profile, "--in", "primary", "--to", "1.cf32", cwd=tmp_path)
    command("relay", *hear(10, "1"), "--to", "2.cf32", cwd=tmp_path)
    command("secondary", *hear(20, "1"), "--in", "secondary", "--to", "3.cf32", cwd=tmp_path)
    heard = hear(30, "2", "3")
    for name, content in files.items():
        summary("destination", *heard, "--receive", name, "--out", "out", cwd=tmp_path)
        assert (tmp_path / "out").read_bytes() == content
    stock = "zmq:tcp://127.0.0.1:1,socket=push"
    assert "sends on 2" in refusal("relay", *heard, "--to", stock, cwd=tmp_path)


def test_two_antennas_on_arrays():
    profile, data = imrelay.Profile("im-cr", antennas=2), b"two streams" * 9
    mix = np.array([[0.8, 0.3j], [-0.4, 0.7]])
    relayed = imrelay.forward(profile, mix @ imrelay.transmit(profile, data))
    assert imrelay.receive(profile, mix.T @ relayed).data == data


def run_processes(scenario, profile, user, relays):
    with Lab() as lab:
        air = lab.air(scenario)
        hears, talks = ("--from", lab.zmq), ("--to", lab.zmq)
        nodes = [lab.start("relay", *profile, *hears, *talks) for _ in range(relays)]
        nodes += [
            lab.start("secondary", *profile, *hears, *talks, "--id", user, "--packets", 1),
            lab.start("source", *profile, *talks, "--packets", 5),
        ]
        primary = lab.start("destination", *profile, *hears, "--packets", 5)
        peer = ("--receive", "secondary", "--id", user, "--packets", 1)
        secondary = lab.start("destination", *profile, *hears, *peer)
        assert (primary.finish()["packets_ok"], secondary.finish()["packets_ok"]) == (5, 1)
        for each in (*nodes, air):
            each.finish()


@pytest.mark.soak
def test_the_baseline_as_processes():
    run_processes(shipped_scenarios()["ofdm-cr"].read_text(), ("ofdm-cr", "--xi", 0.85), 1, 0)


def test_a_second_user_with_two_antennas_as_processes():
    senders, listeners = ("relay", "secondary2"), ("destination", "secondary_destination2")
    links = [f"source > {name}" for name in senders]
    links += [f"{sender} > {listener}" for sender in senders for listener in listeners]
    lines = [f"links = {links}", 'channel = "multipath"', "snr = 45", "cfo = 0.7", "linger = 0"]
    for name in ("source", *senders, *listeners):
        lines += [f"[node.{name}]", "antennas = 2", f"sends-on = {1 + (name not in listeners)}"]
    run_processes("\n".join(lines), ("im-cr", "--antennas", 2, "--users", 2), 2, 1)


def test_refusals():
    two = imrelay.Profile("im-cr", users=2, antennas=2)
    for make, message in (
        (lambda: imrelay.secondary(two, id=3), "no such secondary user"),
        (lambda: imrelay.destination(two), "must be the profile's, 2"),
        (lambda: imrelay.cr_sensing(two), "except in whole nodes"),
        (lambda: imrelay.scheduler("ofdm-cr", role="secondary"), "use the whole node"),
        (lambda: imrelay.Profile("ofdm-cr", xi=1), "some power"),
        (lambda: Link(two, imrelay.Channel(), {"": Flow(packets=1)}), "use multipath"),
    ):
        with pytest.raises(ValueError, match=message):
            make()
