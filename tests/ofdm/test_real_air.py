"""Moving channels, tones, narrowband noise, impulses, DC and gain steps, all from NumPy."""

import functools

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay import Profile
from gnuradio.imrelay.link.link import Flow, Link

from support import impairments as air
from support.modem import hop, receive, run, transmit

CODE = "171,133"
PLAIN = Profile("ofdm-im")
CODED = Profile("ofdm-im", code=CODE)
sent_by = functools.cache(transmit)


def noisy(samples, seed=0):
    return samples + air.white_noise(len(samples), -30, seed)


def lost(profile, samples, packets):
    return packets - len(receive(profile, noisy(samples)).good)


def rough(samples, seed=0, doppler=30):
    """A hop with a little of everything."""
    count = len(samples)
    moved = air.shifted(air.faded(samples, doppler, seed), 0.4 * seed - 1)
    spur = air.tone(count, 10, 4.3 * seed - 9)
    return noisy(moved + spur + air.impulses(count, spacing=10_000, seed=seed), seed)


@pytest.mark.parametrize(
    ("profile", "doppler", "most"),
    [
        (CODED, 30, 1),
        (CODED, 100, 1),
        (CODED, 300, 5),
        (Profile("ofdm", mod="16qam", code=CODE), 100, 5),
        (Profile("dm-ofdm-im", code=CODE), 100, 1),
        (Profile("jm-snm", code=CODE), 100, 1),
        (Profile("ofdm-im", code=CODE, fft_size=256), 30, 1),
        (Profile("ofdm-im", code=CODE, pilots=8), 500, 5),
        (Profile("ofdm-im", code=CODE, pilots=16), 1000, 5),
    ],
)
def test_a_moving_channel_is_followed(profile, doppler, most):
    assert lost(profile, air.shifted(air.faded(sent_by(profile, 100), doppler), 1.7), 100) <= most


def test_uncoded_ber_at_100_hz_is_within_twice_that_of_a_known_channel():
    sent = sent_by(PLAIN, 200)
    received = noisy(air.faded(sent, 100))
    known = air.known_channel_ber(PLAIN, sent, received, air.jakes_taps(len(sent), 100))
    counters = receive(PLAIN, received, packets=200).counters
    assert counters["frames"] == 200
    assert 0 < counters["bit_errors"] / counters["bits"] <= 2 * known


@pytest.mark.parametrize("ppm", [-40, 40])
def test_a_long_frame_is_followed_through_fading_and_drift(ppm):
    profile = Profile("ofdm-im", code=CODE, packet_bytes=10_000)
    received = receive(profile, hop(air.faded(sent_by(profile, 1), 30), ppm=ppm))
    assert received.good == [0]
    assert received.frames[0]["ppm"] == pytest.approx(ppm, abs=20)


@pytest.mark.parametrize(
    "tones",
    [
        [(-10, 5.3)],
        [(0, -11)],
        [(20, 7)],
        [(20, 29.5)],
        [(20, 3.4), (-10, -14.8)],
        [(10, 12.2), (10, 13.1)],
        [(10, 0), (0, 2.6)],
    ],
    ids=str,
)
def test_tones_cost_no_uncoded_packet(tones):
    sent = air.shifted(sent_by(PLAIN, 20), 0.4)
    received = receive(PLAIN, noisy(sent + sum(air.tone(len(sent), *each) for each in tones)))
    assert received.good == list(range(20))
    assert received.counters["tones_removed"] == sum(frequency != 0 for _, frequency in tones)


def test_a_tone_may_come_drift_and_go():
    sent = sent_by(CODED, 40)
    time = np.arange(len(sent))
    drifting = np.exp(2j * np.pi * 1e-9 * time**2.0 / 2) * (abs(time - 200_000) < 100_000)
    assert lost(CODED, sent + air.tone(len(sent), 15, 9.4) * drifting, 40) <= 3


@pytest.mark.parametrize("frequency", [-20.5, 0, 7])
def test_narrowband_noise_as_strong_as_the_signal_is_notched(frequency):
    sent = sent_by(CODED, 20)
    received = receive(CODED, noisy(sent + air.narrowband_noise(len(sent), 0, frequency)))
    assert received.good == list(range(20))
    assert received.counters["notches_set"] == 1


@pytest.mark.parametrize("level", [15, 25, 60])
def test_impulses_are_blanked_or_erased(level):
    sent = sent_by(CODED, 100)
    assert lost(CODED, sent + air.impulses(len(sent), level), 100) <= 2


@pytest.mark.parametrize("cfo", [0.5, 1.3, 1.7, 3.3])
def test_dc_far_above_the_signal_costs_nothing(cfo):
    sent = sent_by(PLAIN, 60)
    assert lost(PLAIN, air.shifted(sent, cfo) + air.tone(len(sent), 10, 0), 60) == 0


def test_a_gain_step_inside_each_frame_is_followed():
    profile = Profile("ofdm", mod="64qam", code=CODE)
    sent = sent_by(profile, 100)
    starts = range(profile.frame.turnaround, len(sent), profile.period)
    gain = air.gain_steps(len(sent), 3, starts, profile.frame_length)
    assert lost(profile, sent * gain, 100) <= 2


@pytest.mark.parametrize("snr", [5, 30, 60])
def test_clean_still_air_engages_nothing(snr):
    received = receive(CODED, hop(sent_by(CODED, 100), snr=snr, taps=(1, 0.7j, -0.5), cfo=1.2))
    assert len(received.frames) == 100
    assert sum(frame["tracked"] for frame in received.frames) <= 2
    found = ("tones_removed", "notches_set", "impulses_blanked")
    assert [received.counters[name] for name in found] == [0, 0, 0]


def test_tracking_stops_when_the_channel_does():
    sent = sent_by(CODED, 5)
    received = receive(CODED, noisy(np.concatenate([air.faded(sent, 100), sent])))
    assert [frame["tracked"] for frame in received.frames] == [1] * 5 + [0] * 5


def test_every_simd_target_copes(simd_target):
    assert receive(CODED, rough(sent_by(CODED, 5), doppler=100)).good == list(range(5))


def test_a_relay_forwards_neither_tones_nor_impulses():
    profile = Profile("ofdm-im", relay="variable")
    clean = noisy(sent_by(profile, 40))
    dirty = clean + air.tone(len(clean), 20, 6.6) + air.impulses(len(clean), spacing=1500)
    wanted, forwarded = (run(imrelay.relay(profile), heard) for heard in (clean, dirty))
    assert np.sum(abs(forwarded - wanted) ** 2) < 0.02 * np.sum(abs(wanted) ** 2)


@pytest.mark.parametrize("max_items", [7, 333])
def test_nothing_depends_on_how_the_stream_is_cut(max_items):
    profile = Profile("ofdm-im", code=CODE, relay="variable", packet_bytes=60)
    sent = sent_by(profile, 8)
    heard = rough(sent) + air.impulses(len(sent), spacing=500, seed=9)
    heard += air.narrowband_noise(len(sent), 0, 15)
    whole, cut = (run(imrelay.relay(profile), heard, max_items=n) for n in (10**7, max_items))
    assert whole.any()
    assert np.array_equal(whole, cut)
    assert receive(profile, heard).frames == receive(profile, heard, max_items=max_items).frames


def test_a_spur_is_not_taken_for_the_primary_user():
    profile = Profile("im-cr")
    clean = noisy(sent_by(profile, 5))
    dirty = clean + air.tone(len(clean), 10, 11)
    wanted, sent = (run(imrelay.secondary(profile, packets=50), x) for x in (clean, dirty))
    # One subblock that was sensed wrongly would leave a thousandth.
    assert np.sum(abs(sent - wanted) ** 2) < 2e-4 * np.sum(abs(wanted) ** 2)


@pytest.mark.parametrize(
    ("scheme", "flags"),
    [("ofdm-im", {"relay": "variable"}), ("scm-im", {}), ("im-cr", {}), ("coop-bicm", {})],
)
def test_every_system_crosses_two_rough_hops(scheme, flags):
    profile = Profile(scheme, code=CODE, **flags)
    sent = sent_by(profile, 20)
    senders = [imrelay.relay(profile)]
    if scheme == "coop-bicm":
        senders = [imrelay.relay(profile, id=number) for number in (1, 2)]
    if scheme == "im-cr":
        senders.append(imrelay.secondary(profile, packets=100))
    bursts = [run(node, rough(sent, seed)) for seed, node in enumerate(senders)]
    count = max(map(len, bursts))
    padded = [np.pad(burst, (0, count - len(burst))) for burst in bursts]
    # Each relay and the secondary user send on the carrier that they heard.
    together = sum(
        air.faded(air.shifted(burst, 0 if scheme == "scm-im" else -0.4 * seed), 30, 10 + seed)
        for seed, burst in enumerate(padded)
    )
    assert lost(profile, together + air.tone(count, 10, 17.2), 20) <= 1


@pytest.mark.parametrize(("scheme", "other"), [("scm-im", "uplink"), ("im-cr", "secondary")])
def test_both_flows_cross_moving_hops(scheme, other):
    channel = imrelay.Channel(channel="multipath", doppler=30, cfo=0.6, ppm=10)
    flows = {"": Flow(packets=40), other: Flow(packets=40)}
    with Link(Profile(scheme, code=CODE), channel, flows) as link:
        summary = link.run()
    assert min(summary["packets_ok"], summary[f"{other}_packets_ok"]) >= 38


def test_more_pilots_take_the_place_of_data_and_change_the_hash():
    profiles = [Profile("ofdm", pilots=pilots) for pilots in (4, 8, 16)]
    assert profiles[0].hash == Profile("ofdm").hash
    assert len({profile.hash for profile in profiles}) == 3
    symbols = [(profile.frame_length - 384) // 80 for profile in profiles]
    assert symbols == [-(-288 // data) + -(-4096 // (2 * data)) for data in (48, 44, 36)]
    with pytest.raises(ValueError, match=r"pilots.*4, 8 or 16"):
        Profile("ofdm", pilots=6)
