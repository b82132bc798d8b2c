"""Any flags give a clean refusal or something that works, and do so promptly."""

import contextlib
import json
import os
import time

import click
import pytest
from gnuradio import imrelay
from gnuradio.imrelay.experiments.point import Goal, Point
from gnuradio.imrelay.link.link import Flow, Link
from gnuradio.imrelay.link.runner import TimeLimits
from gnuradio.imrelay.params import all_schemes, kinds
from gnuradio.imrelay.params.channel import Channel
from gnuradio.imrelay.params.frame import Frame
from gnuradio.imrelay.params.measured import OrMeasured
from gnuradio.imrelay.params.parameters import IN_MODEL, LINK_LEVEL
from gnuradio.imrelay.systems.coop_bicm.plan import plan

from support.fuzz import pick

SLOWDOWN = 10 if "libasan" in os.environ.get("LD_PRELOAD", "") else 1
JUNK = (
    *("", " ", "-1", "0", "1.5", "nan", "inf", "1e400", "9" * 5000, "²", "٣", "\0", "\udcff"),
    *(",", "1,,2", ":", "1:", "/", "1+", "1;", "1," * 5000, "[" * 5000),
    *(None, True, -(2**70), 2**64, 10**400, float("nan"), 1j, b"1", [], [[1, [2]]], {"a": 1}),
)
# For the kinds that have a grammar of their own.
SAMPLES = {
    "code": ("7,5", "171,133", "561,753,711", "3,1", "1,1", "7", "7,5,7,5,7,5,7,5", "6,4"),
    "codebook": ("1,0;-1,0;0,1j;0,-1j", "1;-1", "0,0;1e30,1e-30", "1,1,1;1,1,-1"),
    "patterns": ("1100,0110,0011,1001", "10,01", "1100,0011", "1100"),
    "window": ("auto", "min-rank1", "first", "last", "0", "3", "1000000"),
    "relays": ("none", "1:1", "2:2,3:3,1:4", "256:256,1:1", ",".join(["1:2"] * 30)),
    "hop_gain_db": ("0:0", "0:0,2:-3", "-300:100,100:-300", "0:0,1:1,2:2"),
    "groups": ("1+2", "1/2", "1+2/3", "2/1+2", "2", "/".join(map(str, range(1, 31)))),
    "chunk_map": ("1,2", "2,1,1/2", "1/2/1", "1,2,3,1,1,1"),
}


def value_of(random, kind):
    match kind:
        case kinds.Integer(low, high):
            anywhere = int(2 ** random.uniform(0, high.bit_length()))
            return pick(random, low, high, anywhere, *(low + random.integers(8, size=3)).tolist())
        case kinds.Real(low, high):
            return pick(random, low, high, random.uniform(low, high), random.uniform(0, 1))
        case kinds.Choice():
            return pick(random, *kind.names)
        case kinds.Several(item, most, separator):
            count = pick(random, 1, 1, 1, 2, 4, most)
            return separator.join(str(value_of(random, item)) for _ in range(count))
        case kinds.Maybe(inner) | kinds.OrNone(inner) | OrMeasured(inner):
            return value_of(random, inner)
    return pick(random, "true", "false")


def misspelt(random, text):
    at = random.integers(len(text) + 1)
    return text[:at] + pick(random, "", *"0123456789,:/+;-") + text[at + random.integers(2) :]


def flags_of(random, parameters):
    flags = {each.name: SAMPLES[each.name][0] for each in parameters if each.name == "codebook"}
    for _ in range(random.integers(1, 7)):
        each = pick(random, *parameters)
        samples = SAMPLES.get(each.name)
        value = pick(random, *samples) if samples else value_of(random, each.kind)
        odd = random.integers(20)
        flags[each.name] = (
            pick(random, *JUNK) if odd == 0 else misspelt(random, str(value)) if odd == 1 else value
        )
    print({key: str(kinds.ParameterError("", value, "")) for key, value in flags.items()})
    return flags


@contextlib.contextmanager
def refused_or_done():
    started = time.process_time()
    try:
        yield
    except (ValueError, click.UsageError) as error:
        assert time.process_time() - started < SLOWDOWN
        assert len(str(error)) < 2000
        assert " = " in str(error) or "has no closed form" in str(error), "names no parameter"
    assert time.process_time() - started < 20 * SLOWDOWN


@pytest.mark.parametrize("name", all_schemes())
def test_sim(name, cases):
    scheme = all_schemes()[name]
    for random in cases(10):
        flags = flags_of(random, scheme.parameters(IN_MODEL))
        with refused_or_done():
            made = scheme.from_values(flags, IN_MODEL)
            goal = Goal(bits=1, metric=pick(random, *made.metrics()))
            point = Point(made, pick(random, -100, 10, 100), goal)
            assert point.batch_trials == 1
            if getattr(made, "users", 1) * getattr(made, "antennas", 1) <= 64:  # else it is slow
                counts, _ = point.run_batches(0, 1)
                json.dumps({key: list(values) for key, values in counts.items()}, allow_nan=False)


@pytest.mark.parametrize("name", all_schemes())
def test_theory(name, cases):
    for random in cases(5):
        flags = flags_of(random, all_schemes()[name].parameters(IN_MODEL))
        with refused_or_done():
            rows = imrelay.theory.evaluate(name, pick(random, -100, 10, 100), **flags)
            json.dumps(rows, allow_nan=False)


@pytest.mark.parametrize("name", sorted(all_schemes().keys() - {"im-af"}))
def test_profiles(name, cases):
    parameters = all_schemes()[name].parameters(LINK_LEVEL) + Frame.parameters()
    for random in cases(6):
        flags = {"packet_bytes": 20} | flags_of(random, parameters)
        with refused_or_done():
            profile = imrelay.Profile(name, **flags)
            assert imrelay.Profile(name, **profile.flags).hash == profile.hash
            flows = dict.fromkeys(("", *profile.network.more_flows), Flow(packets=1))
            with Link(profile, Channel(), flows) as link:
                if profile.period < 200_000 and "min_frames" not in flags:
                    assert link.run(TimeLimits(duration=60))["stopped_by"] == "end"


def test_plan(cases):
    for random in cases(15):
        flags = flags_of(random, all_schemes()["coop-bicm"].parameters())
        texts = {key: value for key, value in flags.items() if isinstance(value, str | float)}
        small = {key: value for key, value in flags.items() if type(value) is int and value < 2**99}
        args = [f"--{key.replace('_', '-')}={value}" for key, value in (texts | small).items()]
        with refused_or_done():
            assert plan.main([*args, "--json"], standalone_mode=False) == 0
