"""The nodes at link level: over the channel emulator, and one by one on mixed recordings."""

import math

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay.link.link import Flow, Link

from support import modem
from support.command import refusal, summary

THREE = {"relays": "2:2,2:2,2:2", "groups": "1+2/3"}
ROUGH = {"channel": "multipath", "static": True, "cfo": 3.4, "ppm": 40}
# Each node's carrier error in subcarrier spacings, and its clock's in ppm.
ERRORS = {
    "source": (1.3, 15),
    1: (-0.9, -20),
    2: (2.1, 8),
    3: (0.45, -11),
    "destination": (-2, -18),
}


def run(flags, flow, channel=ROUGH, **options):
    profile = imrelay.Profile("coop-bicm", **flags)
    with Link(profile, imrelay.Channel(**channel), {"": flow}, **options) as link:
        return link.run()


@pytest.mark.parametrize(
    ("gains", "received"),
    [
        ("0:0,0:0,0:0", [1, 2, 3]),
        ("-300:0,0:-300,0:0", [3]),
        ("0:0,0:0,0:-300", [1, 2]),
        ("-300:0,0:0,0:0", [2, 3]),
    ],
    ids=["all", "no first slot", "no second slot", "no first relay"],
)
def test_a_file_arrives_whole(tmp_path, gains, received):
    data = np.random.default_rng(0).bytes(10_123)
    (tmp_path / "in").write_bytes(data)
    result = run(THREE | {"hop_gain_db": gains}, Flow(file=tmp_path / "in", out=tmp_path / "out"))
    assert (tmp_path / "out").read_bytes() == data
    frames = [result["nodes"]["destination"][f"relay{n}_frames"] for n in (1, 2, 3)]
    assert frames == [21 * (n in received) for n in (1, 2, 3)]


@pytest.mark.parametrize(
    "flags",
    [
        {"relays": "none", "direct_taps": 3},
        THREE | {"direct_taps": 2, "hop_gain_db": [(-300, 0)] * 3},
        THREE | {"frames_per_slot": 4, "direct_taps": 1, "packet_bytes": 33},
        THREE | {"fft_size": 256, "code": "171,133", "mod": "8psk", "turnaround": 256, "gap": 0},
        {"relays": "5:5,2:2,1:1", "allocation": "nonuniform", "carriers": 36, "stride": 5},
        {"relays": [(2, 2)] * 7, "mod": "qpsk"},
        {"groups": "1+2/2/1+2"},
        {"turnaround": 200_000, "direct_taps": 1, "frames_per_slot": 6},
        {"duplex": "frequency", "gap": 0},
        {"relays": "1:1,1:1,1:1,1:1,5:5", "select": "grouping"},
        {"packet_bytes": 0xFFFF, "mod": "qpsk", "groups": "1/2"},
    ],
    ids=str,
)
def test_other_layouts(flags):
    packets = 1 if flags.get("packet_bytes") == 0xFFFF else 6
    result = run(flags, Flow(packets=packets))
    assert (result["packets_ok"], result["bit_errors"]) == (packets, 0)
    assert not any(node["bursts_late"] for node in result["nodes"].values())


def test_each_hops_snr_is_reported():
    flags = THREE | {"hop_gain_db": "0:-8,-12:0,3:3", "direct_taps": 1, "direct_gain_db": -20}
    counters = run(flags, Flow(packets=20), {"snr": 28})["nodes"]["destination"]
    hops = [
        counters[f"relay{n}_{hop}_hop_snr_db"] for n in (1, 2, 3) for hop in ("first", "second")
    ]
    assert [*hops, counters["direct_snr_db"]] == pytest.approx([28, 20, 16, 28, 31, 31, 8], abs=0.5)
    assert counters["relay3_snr_db"] == pytest.approx(28, abs=0.5)


@pytest.mark.parametrize(
    ("flags", "antennas"),
    [({"groups": "1+2"}, 1), ({"groups": "1/2"}, 1), ({"groups": "1+2/1+2"}, 1), ({}, 2)],
)
def test_error_rate_is_within_a_decibel_of_the_simulator(flags, antennas):
    channel = {"snr": 12, "channel": "multipath", "cfo": 2.3, "ppm": 20}
    small = {"packet_bytes": 100, "turnaround": 256, "gap": 0}
    measured = run(flags | small, Flow(packets=500), channel, antennas=antennas)["ber"]
    # Only 52 of 64 subcarriers share a burst's power.
    snrs = 12 + 10 * math.log10(64 / 52) + np.array([1, 0, -1])
    rows = imrelay.simulate("coop-bicm", snrs, carriers=48, stride=7, precision=0.05, **flags)
    better, same, worse = (row["ber"] for row in rows)
    assert better < measured < worse if antennas == 1 else measured < same / 2


@pytest.mark.parametrize("stride", [1, 59, 4093])
def test_the_papers_frame_at_any_stride_is_within_a_decibel_of_the_simulator(stride):
    flags = {"carriers": 60, "stride": stride, "fft_size": 128, "relays": "4:4,4:4"}
    channel = {"snr": 14, "channel": "multipath"}
    measured = run(flags | {"packet_bytes": 50, "turnaround": 256}, Flow(packets=250), channel)
    snrs = 14 + 10 * math.log10(64 / 52) + np.array([1, -1])
    better, worse = imrelay.simulate("coop-bicm", snrs, precision=0.05, jobs=1, **flags)
    assert better["ber"] < measured["ber"] < worse["ber"]


def clocked(samples, ppm):
    """What a listener samples whose clock is slower by `ppm`, by a windowed sinc."""
    whole, fraction = np.divmod(np.arange(len(samples)) * (1 + 1e-6 * ppm), 1)
    padded, offsets = np.pad(samples, 32), np.arange(-11, 13)
    distances = offsets - np.linspace(0, 1, 1025)[:, None]
    table = np.float32(np.sinc(distances) * np.cos(np.pi * distances / 24) ** 2)
    weights = table[np.rint(1024 * fraction).astype(int)]
    return np.sum(weights * padded[whole.astype(int)[:, None] + offsets + 32], axis=1)


def hop(samples, sender, listener, random, delay=0):
    """Three random taps, and both nodes' oscillators, without any code of ours."""
    cfo, ppm = np.subtract(ERRORS[sender], ERRORS[listener])
    taps = np.r_[np.zeros(delay), [1, 0.5, 0.3] * np.exp(2j * np.pi * random.random(3))]
    return modem.hop(clocked(samples, ppm), snr=200, taps=taps, cfo=cfo)


def mix(*arrivals):
    total = modem.noise(max(map(len, arrivals)), 30, seed=len(arrivals))
    for samples in arrivals:
        total[: len(samples)] += samples
    return total


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    """A folder with a planned profile and a file, and each relay as the destination hears it."""
    folder, random = tmp_path_factory.mktemp("coop"), np.random.default_rng(5)
    (folder / "in").write_bytes(random.bytes(4321))
    summary("plan", "--relays", THREE["relays"], "--groups", "1+2/3", "--out", folder / "link.toml")
    options = {"cwd": folder}
    summary("source", "--config", "link.toml", "--in", "in", "--to", "sent.cf32", **options)
    sent = np.fromfile(folder / "sent.cf32", np.complex64)
    arrivals = {0: hop(sent, "source", "destination", random) / 10}
    for n in (1, 2, 3):
        mix(hop(sent, "source", n, random, delay=n)).tofile(folder / f"heard{n}.cf32")
        endpoints = ("--from", f"heard{n}.cf32", "--to", f"sent{n}.cf32")
        summary("relay", "--config", "link.toml", "--id", n, *endpoints, **options)
        forwarded = np.fromfile(folder / f"sent{n}.cf32", np.complex64)
        arrivals[n] = hop(forwarded, n, "destination", random)
    return folder, arrivals


def receive(samples, max_items=10_000_000):
    profile = imrelay.Profile("coop-bicm", **THREE)
    return modem.receive(profile, samples, max_items=max_items).frames


def test_separate_processes_on_recordings(recordings):
    folder, arrivals = recordings
    mix(*arrivals.values()).tofile(folder / "mixed.cf32")
    flags = ("--config", "link.toml", "--from", "mixed.cf32", "--out", "out")
    result = summary("destination", *flags, cwd=folder)
    assert (folder / "out").read_bytes() == (folder / "in").read_bytes()
    assert [result[f"{path}_frames"] for path in ("direct", "relay1", "relay2", "relay3")] == [
        9
    ] * 4


@pytest.mark.parametrize("present", [(1, 2), (3,), (2, 3), (0, 1, 3)])
def test_any_part_of_the_recordings_may_be_missing(recordings, present):
    frames = receive(mix(*(recordings[1][n] for n in present)))
    assert [frame["crc_ok"] for frame in frames] == [1] * 9
    # Whoever is heard, it is on the source's carrier.
    assert [frame["cfo"] for frame in frames] == pytest.approx([3.3] * 9, abs=0.005)


@pytest.mark.parametrize("late", [1, 2])
def test_a_relay_may_be_most_of_a_prefix_late(recordings, late):
    arrivals = [np.r_[np.zeros(11 * (n == late)), recordings[1][n]] for n in (1, 2)]
    frames = receive(mix(*arrivals))
    assert [frame["crc_ok"] for frame in frames] == [1] * 9


def test_results_do_not_depend_on_how_streams_are_cut(recordings):
    folder, arrivals = recordings
    received = np.fromfile(folder / "heard2.cf32", np.complex64)
    relay = imrelay.relay(imrelay.Profile("coop-bicm", **THREE), id=2)
    sent = modem.run(relay, received, max_items=251)
    assert sent.tobytes() == (folder / "sent2.cf32").read_bytes()
    mixed = mix(*arrivals.values())
    assert receive(mixed, 251) == receive(mixed)


def test_bad_samples_cost_only_the_copy_that_they_hit(recordings):
    arrivals = recordings[1]
    mixed = mix(arrivals[1], arrivals[2], arrivals[3])
    start = np.argmax(abs(arrivals[1]) > 0.1)
    mixed[start : start + 6000] = np.nan
    assert [frame["crc_ok"] for frame in receive(mixed)] == [1] * 9


def test_a_relay_sends_in_its_slot_on_its_subcarriers():
    profile = imrelay.Profile("coop-bicm", **THREE)
    sent = modem.run(imrelay.relay(profile, id=2), modem.transmit(profile))
    active = np.flatnonzero(sent)
    slot_start = 1024 + profile.frame_length + 1024
    assert active[0] == slot_start + 13 * 80
    assert active[-1] == slot_start + profile.frame_length - 1

    payload = sent[active[0] + 1024 + 2 * 80 :][: 40 * 80].reshape(40, 80)[:, 16:]
    power = np.mean(abs(np.fft.fft(payload)) ** 2, axis=0)
    data = [k for k in range(-26, 27) if abs(k) not in (0, 7, 20)]
    assert list(power[data] > 1e-3) == [owner == 2 for owner in profile.scheme.owners()[0]]


def test_a_relay_keeps_time_when_a_path_falls_between_samples():
    profile = imrelay.Profile("coop-bicm")
    received = modem.hop(clocked(modem.transmit(profile, 12), -7), taps=[1, -0.5, 0.3])
    sent = modem.run(imrelay.relay(profile), received)
    periods = np.arange(12) * profile.period
    starts = np.array([first + np.argmax(sent[first:] != 0) for first in periods])
    due = (periods + 2 * 1024 + profile.frame_length) * (1 + 7e-6)
    assert starts == pytest.approx(due, abs=2)


def test_only_what_shapes_the_signal_is_hashed():
    def hashed(**flags):
        profile = imrelay.Profile("coop-bicm", **flags)
        assert imrelay.Profile("coop-bicm", **profile.flags).hash == profile.hash
        return profile.hash

    assert hashed() == hashed(groups="1+2", relays="3:4,1:1,5:5", direct_taps=2, tap_decay_db=1)
    assert hashed(relays="1:1,4:4", select="best") == hashed(groups=2)
    assert hashed(relays="1:1,4:4", allocation="nonuniform") == hashed(chunk_map="1,2,2,2,2,2")
    others = [
        {"groups": "2+1"},
        {"stride": 5},
        {"fft_size": 128},
        {"relays": None, "direct_taps": 1},
    ]
    assert len({hashed(**flags) for flags in [{}, *others]}) == 5


def test_the_data_fill_the_band():
    schemes = [imrelay.Profile("coop-bicm", fft_size=size).scheme for size in (64, 256)]
    assert [(scheme.carriers, scheme.stride) for scheme in schemes] == [(48, 7), (192, 7)]


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ({"carriers": 60}, "use --fft-size 128"),
        ({"stride": 9}, "coprime to the 48 carriers"),
        ({"groups": "1/2", "duplex": "frequency"}, "one slot"),
        ({"groups": "/".join(["1+2"] * 16)}, "room for 30 relays"),
        ({"af_gain": "ideal"}, "uses exact"),
    ],
)
def test_refusals(flags, reason):
    with pytest.raises(ValueError, match=reason):
        imrelay.relay(imrelay.Profile("coop-bicm", **flags))


def test_an_unknown_relay_is_refused_before_any_file_is_made(recordings):
    folder = recordings[0]
    flags = ("--id", 3, "--from", "sent.cf32", "--to", "never.cf32")
    assert "no such relay" in refusal("relay", "coop-bicm", *flags, cwd=folder)
    assert not (folder / "never.cf32").exists()
