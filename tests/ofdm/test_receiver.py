"""Synchronisation, estimation and tracking, through a channel written in NumPy."""

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay import Profile
from scipy import special

from support.modem import frames_of, hop, noise, receive, run, transmit

PLAIN = Profile("ofdm-im")
ECHOES = (1, 0.3j, -0.2, 0.1)
LATE_ECHO = (0.4, 0, 0, 0, 0, 0, 0, 0, 0, 1j)


@pytest.fixture(scope="module")
def twenty():
    return transmit(PLAIN, 20)


def test_every_simd_target_carries_packets(simd_target):
    observed = hop(transmit(PLAIN, 10), taps=ECHOES, cfo=2.7, ppm=40, dc=0.1)
    assert receive(PLAIN, observed).good == list(range(10))
    assert imrelay.simd_target() == simd_target


@pytest.mark.parametrize("cfo", [-6.9, -4, -3, -1.02, -0.5, 0.01, 1, 2.5, 4, 6.9])
def test_carrier_offset_is_removed_and_reported(twenty, cfo):
    received = receive(PLAIN, hop(twenty, taps=ECHOES, cfo=cfo, dc=0.07 + 0.07j))
    assert received.good == list(range(20))
    assert [frame["cfo"] for frame in received.frames] == pytest.approx([cfo] * 20, abs=2e-3)


@pytest.mark.parametrize("level", [1e-5, 1, 1e5])
def test_a_stronger_late_echo_does_no_harm_at_any_level(twenty, level):
    received = receive(PLAIN, hop(twenty, taps=LATE_ECHO, cfo=-3.4, dc=0.1, level=level))
    assert received.good == list(range(20))
    starts = [frame["sample"] for frame in received.frames]
    assert starts == pytest.approx(1024 + PLAIN.period * np.arange(20), abs=1)


@pytest.mark.parametrize("seed", range(6))
def test_sidelobes_of_paths_between_samples_are_not_taken_for_early_paths(twenty, seed):
    taps = np.array([1, 0.5, 0.3]) * np.exp(2j * np.pi * np.random.default_rng(seed).random(3))
    frames = receive(PLAIN, run(imrelay.channel(response=taps, ppm=10), twenty)).frames
    arrivals = (1024 + PLAIN.period * np.arange(20)) / (1 + 10e-6)
    assert [frame["sample"] for frame in frames] == pytest.approx(arrivals, abs=1.5)


@pytest.mark.parametrize("snr", [3, 12, 30, 45])
def test_snr_is_measured(twenty, snr):
    frames = receive(PLAIN, hop(twenty, snr=snr, cfo=0.3)).frames
    assert len(frames) == 20
    assert np.mean([frame["snr_db"] for frame in frames]) == pytest.approx(snr, abs=0.3)


@pytest.mark.parametrize("fft_size", [128, 256, 512, 1024, 2048])
def test_larger_ffts(fft_size, simd_target):
    profile = Profile("ofdm-im", fft_size=fft_size, packet_bytes=2000)
    taps = np.zeros(fft_size // 8, complex)
    taps[[0, 3, -1]] = 0.3, 0.2j, 1
    observed = hop(transmit(profile, 4), taps=taps, cfo=-3.7, ppm=40, dc=0.1, fft_size=fft_size)
    assert receive(profile, observed).good == [0, 1, 2, 3]


def test_uncoded_qpsk_is_near_the_ideal_receiver():
    profile = Profile("ofdm")
    received = receive(profile, hop(transmit(profile, 1000), snr=12, cfo=1.3), packets=1000)
    assert received.counters["frames"] == 1000
    # An ideal receiver loses 20, with a deviation of 4.4. One that is 0.2 dB worse loses 32.
    assert 970 <= received.counters["packets_ok"] <= 993

    received = receive(profile, hop(transmit(profile, 200), snr=7, cfo=1.3), packets=200)
    ideal, worse = (special.ndtr(-np.sqrt(10 ** (snr / 10) * 64 / 52)) for snr in (7.05, 6.7))
    assert ideal < received.ber < worse


def test_coded_qpsk_at_low_snr():
    profile = Profile("ofdm", code="171,133")
    received = receive(profile, hop(transmit(profile, 300), snr=4.5, cfo=-2.2))
    assert received.counters["packets_ok"] >= 299


def test_the_header_outlasts_the_sturdiest_usual_payload():
    profile = Profile("ofdm", mod="bpsk", code="171,133")
    counters = receive(profile, hop(transmit(profile, 100), snr=-1)).counters
    assert counters["frames"] >= 90
    assert counters["packets_bad"] > 100 - counters["frames"]


@pytest.mark.parametrize(("ppm", "cfo"), [(40, 0.1), (-40, -0.1), (40, -2), (-40, 2)])
def test_the_longest_frame_survives_clock_offsets_on_two_hops(ppm, cfo):
    profile = Profile("ofdm-im", packet_bytes=65535, relay="variable")
    first, second = (imrelay.channel(ppm=ppm, cfo=cfo, response=ECHOES, seed=s) for s in (0, 1))
    forwarded = run(imrelay.relay(profile), run(first, transmit(profile)))
    received = receive(profile, run(second, forwarded))
    assert received.good == [0]
    assert received.frames[0]["ppm"] == pytest.approx(2 * ppm, abs=1)


def test_phase_noise_is_followed(twenty):
    steps = np.random.default_rng(0).normal(0, np.radians(1) / np.sqrt(80), len(twenty))
    observed = hop(twenty * np.exp(1j * np.cumsum(steps)), snr=20)
    assert receive(PLAIN, observed).good == list(range(20))


@pytest.mark.parametrize("combiner", ["mrc", "sc"])
def test_antennas_fill_each_others_nulls(twenty, combiner):
    profile = Profile("ofdm-im", combiner=combiner)
    antennas = [hop(twenty, snr=20, taps=(1, 0, 0, 0, s), cfo=1, seed=s + 1) for s in (1, -1)]
    assert not any(receive(profile, antenna).good for antenna in antennas)
    assert receive(profile, *antennas).good == list(range(20))


@pytest.mark.parametrize("dead", [0, np.nan, "noise"])
def test_a_dead_antenna_does_no_harm(twenty, dead):
    good = hop(twenty, cfo=2.3)
    other = noise(len(good), -10, 5) if dead == "noise" else np.full(len(good), dead)
    assert receive(PLAIN, other, good).good == list(range(20))


def test_a_frame_survives_losing_its_first_samples():
    (frame,) = frames_of(PLAIN, 1)
    assert receive(PLAIN, hop(frame[24:])).good == [0]
