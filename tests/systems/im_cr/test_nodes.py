"""The five nodes: together in a link, and one by one on recordings that NumPy mixes."""

import numpy as np
import pytest
from gnuradio import blocks, gr, imrelay
from gnuradio.imrelay.link.link import Flow, Link
from gnuradio.imrelay.link.runner import TimeLimits

from support.command import imrelay as command
from support.command import refusal, summary
from support.streams import noise_like, through

CODE = "171,133"
STATIC = {"snr": 35, "channel": "multipath", "static": True, "cfo": 3.3, "ppm": 40}


def link(profile, flows, seed=0, **channel):
    with Link(profile, imrelay.Channel(**channel), flows, seed=seed) as whole:
        return whole.run()


def both(packets):
    return {"": Flow(packets=packets), "secondary": Flow(packets=packets)}


class Room:
    """Static paths between nodes whose oscillators each have an error of their own."""

    def __init__(self, seed=0, snr=35, delays=None):
        self.seed, self.noise, self.delays = seed, 0.04 / 10 ** (snr / 10), delays or {}
        self.random = np.random.default_rng(seed)
        self.errors = {}

    def oscillator(self, node):
        """Return its carrier, in cycles a sample, and the rate of its clock."""
        drawn = self.random.uniform(-2, 2) / 64, 1 + self.random.uniform(-20e-6, 20e-6)
        return self.errors.setdefault(node, drawn)

    def hear(self, listener, **senders):
        count = max(map(len, senders.values())) + 100
        observed = noise_like(count, self.random.integers(1 << 30), self.noise).astype(complex)
        carrier, clock = self.oscillator(listener)
        for sender, sent in senders.items():
            its_carrier, its_clock = self.oscillator(sender)
            taps = noise_like(4, self.random.integers(1 << 30))
            echoed = np.convolve(sent, taps / np.linalg.norm(taps))
            times = np.arange(count) * its_clock / clock - self.delays.get(sender, 0)
            turn = np.exp(2j * np.pi * (its_carrier - carrier) * np.arange(count))
            observed += interpolated(echoed, times) * turn
        return observed.astype(np.complex64)


def interpolated(samples, times):
    padded = np.pad(samples, (50, 300 + max(len(times) - len(samples), 0)))
    whole = np.floor(times).astype(int)
    steps, taps = np.rint((times - whole) * 1024).astype(int), np.arange(-9, 11)
    distance = np.arange(1025)[:, None] / 1024 - taps
    kernels = np.sinc(distance) * np.cos(np.pi * distance / 21) ** 2
    return sum(padded[whole + 50 + tap] * kernels[steps, i] for i, tap in enumerate(taps))


def sent_by(source):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(source, sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def second_slot(profile, room, packets, secondary_packets):
    first = sent_by(imrelay.source(profile, packets=packets))
    secondary = imrelay.secondary(profile, packets=secondary_packets, seed=1)
    return {
        "relay": through(imrelay.relay(profile), room.hear("relay", source=first)),
        "secondary": through(secondary, room.hear("secondary", source=first)),
    }


def received(profile, observed, packets, user="primary", most=10_000_000):
    seed = int(user == "secondary")
    node = imrelay.destination(profile, packets=packets, seed=seed, receive=user)
    sequences = []
    node.listen("out", lambda about, _: sequences.append(about["sequence"]))
    through(node, observed, most)
    return node.counters() | {"sequences": sequences}


@pytest.mark.parametrize("sizes", [(9000, 700), (40, 9000), (0, 0)])
def test_two_files_arrive_whichever_is_longer(tmp_path, sizes):
    flows = {}
    for name, size in zip(("", "secondary"), sizes, strict=True):
        flows[name] = Flow(file=tmp_path / f"{name}.in", out=tmp_path / f"{name}.out")
        flows[name].file.write_bytes(np.random.default_rng(size).bytes(size))
    link(imrelay.Profile("im-cr", code=CODE), flows, **STATIC)
    for flow in flows.values():
        assert flow.out.read_bytes() == flow.file.read_bytes()


@pytest.mark.parametrize(
    "flags",
    [
        {"n": 4, "k": 1, "secondary_mod": "16qam", "packet_bytes": 30},
        {"n": 8, "k": 7, "mod": "16qam", "secondary_mod": "bpsk", "packet_bytes": 20},
        {"n": 5, "k": 2, "mod": "qpsk", "sensing": "energy", "relay": "variable"},
        {"frames_per_slot": 3, "turnaround": 256, "gap": 0, "packet_bytes": 100},
        *({"detector": each, "code": None} for each in ("ml1", "ml3", "near-ml1", "llr")),
    ],
    ids=str,
)
def test_any_profile_carries_both_users(flags):
    profile = imrelay.Profile("im-cr", **{"code": CODE, **flags})
    found = link(profile, both(8), **STATIC | {"channel": "awgn"})
    assert (found["packets_ok"], found["secondary_packets_ok"]) == (8, 8)


@pytest.mark.parametrize(("snr", "least"), [(35, 95), (45, 100)])
def test_the_largest_subblock_carries_both_users(snr, least):
    # Both send BPSK at one power, and look alike whenever their carriers pass through one phase.
    profile = imrelay.Profile("im-cr", code=CODE, n=64, k=32, fft_size=512, sensing="perfect")
    found = link(profile, both(100), **STATIC | {"channel": "awgn", "snr": snr})
    assert min(found["packets_ok"], found["secondary_packets_ok"]) >= least


def test_a_long_burst_of_the_relays_does_not_stall_a_silent_secondary():
    profile = imrelay.Profile("im-cr", packet_bytes=30_000)
    with Link(profile, imrelay.Channel(), {"": Flow(packets=1)}) as whole:
        assert whole.run(TimeLimits(duration=20))["stopped_by"] != "duration"
        assert whole.nodes["destination"].counters()["packets_ok"] == 1


def test_equal_flat_paths_leave_the_users_apart_at_any_phase():
    profile = imrelay.Profile("im-cr", packet_bytes=50)
    first = sent_by(imrelay.source(profile, packets=2))
    relayed = through(imrelay.relay(profile), first)
    own = through(imrelay.secondary(profile, packets=1, seed=1), first)[: len(relayed)]
    own = np.pad(own, (0, len(relayed) - len(own)))
    for degrees in (0, 22.5, 45, 90):
        observed = (
            relayed + own * np.exp(1j * np.radians(degrees)) + noise_like(len(own), power=4e-5)
        )
        assert received(profile, observed, 2)["packets_ok"] == 2
        assert received(profile, observed, 1, "secondary")["packets_ok"] == 1


@pytest.mark.parametrize("seed", range(4))
def test_static_multipath_and_an_oscillator_error_at_every_node(seed):
    found = link(imrelay.Profile("im-cr", code=CODE), both(5), seed, **STATIC)
    assert (found["packets_ok"], found["secondary_packets_ok"]) == (5, 5)


def test_the_primary_is_within_two_decibels_of_the_simulator():
    snr = 17  # on a subcarrier, which has 64/52 of the SNR in the whole sample rate
    flows = {"": Flow(packets=1200), "secondary": Flow(packets=600)}
    channel = {"snr": snr + 10 * np.log10(52 / 64), "channel": "multipath", "cfo": 1, "ppm": 20}
    found = link(imrelay.Profile("im-cr", packet_bytes=100), flows, **channel)
    worse, ideal = imrelay.simulate("im-cr", (snr - 2, snr), jobs=1)
    assert 0.8 * ideal["ber"] < found["ber"] < worse["ber"]
    assert ideal["ber"] < 1e-2 < worse["ber"]
    assert found["frames_missed"] <= 12


def test_the_commands_one_by_one_on_recordings(tmp_path):
    room, profile = Room(seed=7), ("im-cr", "--code", CODE)
    files = {"primary": b"first " * 200, "secondary": b"second" * 300}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)

    def run(kind, observed, *args):
        observed.tofile(tmp_path / "heard.cf32")
        return summary(kind, *profile, "--from", "heard.cf32", *args, cwd=tmp_path)

    def sent():
        return np.fromfile(tmp_path / "sent.cf32", np.complex64)

    to = ("--to", "sent.cf32")
    command("source", *profile, "--in", "primary", "--min-frames", 9, *to, cwd=tmp_path)
    first, second = sent(), {}
    for name, args in (("relay", ()), ("secondary", ("--in", "secondary"))):
        run(name, room.hear(name, source=first), *to, *args)
        second[name] = sent()
    for name, content in files.items():
        run("destination", room.hear(f"{name}'s", **second), "--receive", name, "--out", "out")
        assert (tmp_path / "out").read_bytes() == content


@pytest.mark.parametrize("delays", [{"secondary": 10}, {"relay": 9}], ids=str)
def test_either_path_may_come_first_within_the_prefix(delays):
    profile = imrelay.Profile("im-cr", mod="16qam", packet_bytes=200)
    room = Room(seed=1, snr=40)  # which is free of errors when the paths come together
    second = second_slot(profile, room, 6, 4)
    room.delays = delays
    assert received(profile, room.hear("destination", **second), 6)["packets_ok"] == 6


def test_the_secondary_sends_in_the_relays_slot_on_the_idle_subcarriers_alone():
    profile = imrelay.Profile("im-cr", packet_bytes=60)
    first = sent_by(imrelay.source(profile, packets=1))
    first = first * np.exp(2j * np.pi * 2.3 / 64 * np.arange(len(first)))
    relayed = through(imrelay.relay(profile), first)
    own = through(imrelay.secondary(profile, packets=1), first)
    head = np.flatnonzero(own)[0] - 160
    due = profile.frame.turnaround + profile.network.core.slot_step + 864
    assert due - 2 <= head <= due

    def occupied(samples):
        data = samples[head + 800 :][: 12 * 80] * np.exp(-2j * np.pi * 2.3 / 64 * np.arange(960))
        return np.abs(np.fft.fft(data.reshape(12, 80)[:, 16:])) > 0.05

    assert not (occupied(own) & occupied(relayed)).any()
    assert set(occupied(own).sum(axis=1)) == set(occupied(relayed).sum(axis=1)) == {24 + 2}


def test_switching_the_secondary_loses_no_primary_packet_and_shifts_no_bit():
    profile, room = imrelay.Profile("im-cr", code=CODE, packet_bytes=100), Room(seed=3)
    second = second_slot(profile, room, 12, 6)
    frames = second["secondary"][1024 : 1024 + 12 * profile.period].reshape(12, -1)
    frames[[0, 5]] = 0
    frames[8, profile.period - 3000 :] = 0  # in the middle of a burst
    observed = room.hear("destination", **second)
    primary = received(profile, observed, 12)
    assert (primary["packets_ok"], primary["frames_shared"]) == (12, 10)
    secondary = received(profile, observed, 6, "secondary")
    assert {1, 5} <= set(secondary["sequences"]) <= {1, 4, 5}
    assert received(profile, observed, 6, "secondary", most=257) == secondary


def test_the_secondary_keeps_silent():
    profile = imrelay.Profile("im-cr", packet_bytes=50)
    first = sent_by(imrelay.source(profile, packets=3))
    weak = first + noise_like(len(first), power=0.02)
    relayed = through(imrelay.relay(profile), first)
    switched_off = imrelay.secondary(profile, packets=3)
    switched_off.set("enabled", 0)
    for node, observed, reason in (
        (imrelay.secondary(profile), first, "frames_idle"),
        (switched_off, first, "frames_idle"),
        (imrelay.secondary(profile, packets=3), weak, "frames_weak"),
        (imrelay.secondary(profile, packets=3), relayed, "echoes"),
    ):
        assert not through(node, observed).any()
        assert (node.counters()[reason], node.counters()["packets_sent"]) == (3, 0)


def test_cut_frames_and_bad_samples_cost_only_their_own_packets():
    profile = imrelay.Profile("im-cr", packet_bytes=50)
    room = Room(snr=50)
    second = second_slot(profile, room, 6, 3)
    observed = room.hear("destination", **second)
    start = np.flatnonzero(second["relay"])[0]
    spoilt = observed.copy()
    spoilt[start + 1100 : start + 1900] = np.nan
    cut = [observed[start : start + length] for length in (900, 1200, 1750)]
    for user in ("primary", "secondary"):
        counts = received(profile, np.concatenate([*cut, spoilt]), 6, user)
        assert counts["sequences"] == list(range(1, 6 if user == "primary" else 3))
    assert through(imrelay.relay(profile), np.concatenate(cut)).any()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"duplex": "frequency"}, "use --duplex time"),
        ({"var_g2": 2}, "only sim and theory"),
        ({"users": 13}, "must be from 1 to 12"),
        ({"n": 64, "k": 32}, "use --fft-size 128"),
        ({"n": 48, "k": 47, "mod": "16qam", "secondary_mod": "bpsk", "packet_bytes": 9}, "short"),
    ],
)
def test_what_the_frames_cannot_carry_is_refused(flags, message):
    with pytest.raises(ValueError, match=message):
        imrelay.Profile("im-cr", **flags)


def test_perfect_sensing_is_refused_outside_link(tmp_path):
    (tmp_path / "x.cf32").write_bytes(bytes(800))
    args = ("--from", "x.cf32", "--to", "y.cf32", "--packets", 1, "--sensing", "perfect")
    assert "sensing = perfect" in refusal("secondary", "im-cr", *args, cwd=tmp_path)
    assert not (tmp_path / "y.cf32").exists()
