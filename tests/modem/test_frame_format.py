"""Frames built in NumPy from docs/frame-format.md, and recordings that must always decode."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.imrelay import Profile

from support.command import summary
from support.modem import frames_of
from support.numpy_frames import Ofdm, random_bits, split_mix

RECORDINGS = Path(__file__).parent / "recordings"


@pytest.mark.parametrize(
    "flags",
    [{}, {"code": "171,133", "mod": "16qam"}, {"fft-size": 256, "k": 3, "n": 7}],
)
def test_the_source_sends_what_the_manual_says(flags):
    seed, count, sequence = 5, 3, 2
    ofdm = Ofdm(flags.get("fft-size", 64))
    lines = ["1", "ofdm-im", *(f"{key}={value}" for key, value in sorted(flags.items()))]
    digest = int.from_bytes(hashlib.sha256("\n".join(lines).encode()).digest()[:2])
    state = next(split_mix(next(split_mix(seed)) + sequence))
    packet = np.packbits(random_bits(state, 4000)).tobytes()
    header = ofdm.header(digest, 2, sequence, len(packet))
    frame = ofdm.frame(header, ofdm.payload(flags, (count, 0), packet, sequence))
    sent = frames_of(Profile("ofdm-im", **flags), count, seed=seed)[sequence]
    assert sent == pytest.approx(frame, abs=1e-5)


@pytest.mark.parametrize("profile", sorted(RECORDINGS.glob("*.toml")), ids=lambda path: path.stem)
def test_stored_recordings_and_profiles_still_open(profile, tmp_path):
    """Never write these files anew: they stand for what users have stored."""
    out = tmp_path / "out"
    summary("destination", "--config", profile, "--from", profile.with_suffix(".ci8"), "--out", out)
    assert out.read_bytes() == bytes(range(40))
