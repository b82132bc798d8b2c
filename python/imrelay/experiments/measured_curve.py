"""Turns the frames that `imrelay measure` has received into points, beside simulated ones."""

import dataclasses
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..link.channel_log import ChannelLog
from ..link.profile import Profile
from ..params.channel import Channel
from ..params.measured import MeasuredChannel
from ..params.single_link import SingleLink
from .intervals import Floats
from .level_plan import LevelPlan
from .link_point import Batch, LinkPoint, LinkSetup
from .plot import Panel, Series, save_panels
from .point import Goal, Measurement, Point, Row
from .runner import Workers, run_point, threads
from .tally import Extension, Tally

METRICS = {"ber": "Bit error rate", "per": "Packet error rate"}

LEGENDS = {"measured": "measured", "link": "simulated link", "sim": "ideal receiver"}

_WELL_HEARD = 0.98  # with more frames missed, those that arrive overstate the SNR
_TIMING_SLACK = 8  # samples
_MOST_REPLAYED = 500  # frames of a level
_MOST_REPLAYED_BITS = 1 << 21


class Arrival(NamedTuple):
    sample: int
    snr: float  # linear
    bit_errors: int
    is_intact: bool


class Level(NamedTuple):
    """What one level has brought."""

    level_db: float
    counts: dict[str, Floats]  # of each turn
    arrivals: list[Arrival]

    @property
    def share_heard(self) -> float:
        return len(self.arrivals) / float(self.counts["packets"].sum())

    @property
    def snr_db(self) -> float:
        return 10 * math.log10(np.mean([each.snr for each in self.arrivals]))


class MeasuredCurve:
    """Listens to the destination of one profile."""

    def __init__(
        self, name: str, profile: Profile, flags: Mapping[str, object], plan: LevelPlan, node: Any
    ) -> None:
        """`flags` are those that made the `profile`."""
        self.name, self.profile = name, profile
        self.strangers = 0  # whole packets that are not the plan's
        self.last: tuple[int, int] | None = None  # a frame's sample here, and in the plan
        self.channels = ChannelLog(node, profile.frame.fft_size)
        self._flags, self._plan, self._node = flags, plan, node
        self._arrivals: dict[int, Arrival] = {}
        node.listen("frames", self._take)

    def _take(self, info: Mapping[str, Any], _: object) -> None:
        errors, is_intact = info.get("bit_errors"), bool(info["crc_ok"])
        self.strangers += is_intact and errors != 0
        if errors is None:
            return
        arrival = Arrival(info["sample"], 10 ** (info["snr_db"] / 10), errors, is_intact)
        # Of a frame that comes both directly and through a relay, the stronger counts.
        earlier = self._arrivals.get(info["sequence"], arrival)
        self._arrivals[info["sequence"]] = max(earlier, arrival, key=lambda each: each.snr)
        self.last = arrival.sample, self._plan.start_of(self.profile, info["sequence"])

    @property
    def is_over(self) -> bool:
        """Whether the sender's last frame is past, by the receiver's own clock."""
        if self.last is None:
            return False
        left = self._plan.length - self.last[1]
        return bool(self._node.counters()["samples"] > self.last[0] + 1.001 * left)

    def turns(self) -> range:
        """Return the turns that were listened to, from the first round heard to the last.

        So a receiver that comes late, or a sender that is stopped, is not taken for loss.
        """
        if not self._arrivals:
            return range(0)
        plan, size = self._plan, self._plan.timing(self.profile).packets
        levels, frame = len(plan.levels_db), self.profile.frame_length

        def slot_of(sequence: int) -> tuple[int, int]:
            """Return its turn, and the sample at which that turn's first frame came."""
            return sequence // size, self._arrivals[sequence].sample - sequence % size * frame

        (first, before), (last, latest) = slot_of(min(self._arrivals)), slot_of(max(self._arrivals))
        after = self._node.counters()["samples"] - latest - size * frame
        start = first - (before + _TIMING_SLACK) // plan.turn_length
        stop = last + 1 + (after + _TIMING_SLACK) // plan.turn_length
        return range(max(start, first - first % levels), min(stop, last - last % levels + levels))

    def levels(self) -> list[Level]:
        plan, size = self._plan, self._plan.timing(self.profile).packets
        bits, turns, found = 8 * self.profile.frame.packet_bytes, self.turns(), []
        for number, level_db in enumerate(plan.levels_db):
            own = turns[(number - turns.start) % len(plan.levels_db) :: len(plan.levels_db)]
            sent = (range(turn * size, (turn + 1) * size) for turn in own)
            heard = [[self._arrivals[n] for n in each if n in self._arrivals] for each in sent]
            frames, packets = np.array([len(each) for each in heard]), np.full(len(own), size)
            counts = {
                "bits": bits * packets,
                "bit_errors": [sum(a.bit_errors for a in each) for each in heard],
                "bits_compared": bits * frames,
                "packets_lost": [size - sum(a.is_intact for a in each) for each in heard],
                "packets": packets,
                "frames_missed": packets - frames,
                "frames": packets,
            }
            if own:
                floats = {key: np.array(values, float) for key, values in counts.items()}
                found.append(Level(level_db, floats, [a for each in heard for a in each]))
        return found

    def measured_rows(self) -> Iterator[Row]:
        """Yield lines of the CSV."""
        for level, _, heading in self._points():
            yield from self._lines("measured", self._result(level, heading["snr_db"]), heading)

    def simulated_rows(self, workers: Workers) -> Iterator[Row]:
        """Yield their counterparts, if the destination has seen all of the channel."""
        estimates, scheme = self.channels.arrays(), self.profile.scheme
        if not isinstance(scheme, SingleLink):
            return
        for _, known, heading in self._points():
            room, snr_db = _room_of(estimates, known, heading["snr_db"])
            points = {"link": self._link_point(room, snr_db)}
            if not getattr(scheme, "strongest", None):  # a mask shares the power otherwise
                points["sim"] = self._model_point(scheme, room, snr_db)
            for source, point in points.items():
                # The model draws its channels in Python, where threads would only take turns.
                with threads(1) if source == "sim" else nullcontext(workers) as chosen:
                    result = point.row(deque(run_point(point, chosen), maxlen=1)[0])
                yield from self._lines(source, result, heading)

    def _points(self) -> Iterator[tuple[Level, Level, Row]]:
        """Yield each level, the level that tells its SNR, and what its lines say of both."""
        levels = self.levels()
        if not any(level.arrivals for level in levels):
            return
        best = min(max(level.share_heard for level in levels), _WELL_HEARD)
        well_heard = [level for level in levels if level.share_heard >= best]
        for level in levels:
            # The SNR of a level that is too weak to tell follows from the nearest that is not.
            known = min(well_heard, key=lambda each: abs(each.level_db - level.level_db))
            snr_db = round(known.snr_db + level.level_db - known.level_db, 2)
            heading = {"snr_db": snr_db, "level_db": level.level_db}
            yield level, known, heading | {"snr_measured": known is level}

    def _setup(self, channel: Channel, antennas: int = 1, **changes: object) -> LinkSetup:
        flags = tuple(sorted({**self._flags, **changes}.items()))
        return LinkSetup(self.profile.scheme.name, flags, channel, Batch(antennas=antennas))

    def _result(self, level: Level, snr_db: float) -> Row:
        """Each turn is a batch, whose spread gives the intervals."""
        size = self._plan.timing(self.profile).packets
        setup = dataclasses.replace(self._setup(Channel()), batch=Batch(packets=size))
        point = LinkPoint(setup, snr_db, Goal())
        metrics = {name: point.metrics[name] for name in (*METRICS, "miss_rate")}
        tally = Extension(Tally(size), level.counts, metrics.values()).tally(-1, 0)
        ending = {"stopped_by": "packets", "seed": self._plan.seed, "cpu_seconds": None}
        return point.row(tally) | ending

    def _replay_bits(self) -> int:
        """Ten times what a level has, so that the simulated curve is the finer one."""
        packets = self._plan.rounds * self._plan.timing(self.profile).packets
        return min(10 * packets * 8 * self.profile.frame.packet_bytes, _MOST_REPLAYED_BITS)

    def _link_point(self, room: MeasuredChannel, snr_db: float) -> Measurement:
        antennas = room.gains.shape[1]
        setup = self._setup(Channel(channel=room), antennas, relay="none", frames_per_slot=1)
        goal = Goal(metric=tuple(METRICS), precision=0.1, max_bits=self._replay_bits())
        return LinkPoint(setup, snr_db, goal)

    def _model_point(self, scheme: SingleLink, room: MeasuredChannel, snr_db: float) -> Measurement:
        antennas, bits = room.gains.shape[1], 8 * self.profile.frame.packet_bytes
        model = dataclasses.replace(
            scheme, channel=room, antennas=antennas, relay="none", frame_bits=bits
        )
        # The model's SNR is a subcarrier's. Those that hold subblocks share 48/52 of the power.
        size, data = model.modulation().subcarriers, room.fft_size * 3 // 4
        gain = 48 / 52 * room.fft_size / (data // size * size or data) / model.snr_scale
        goal = Goal(precision=0.1, max_bits=8 * self._replay_bits())
        return Point(model, snr_db + 10 * math.log10(gain), goal)

    def _lines(self, source: str, result: Row, more: Row) -> Iterator[Row]:
        snr_db = more["snr_db"]
        ebn0_db = self._setup(Channel()).ebn0_db(snr_db)
        facts = ("bits", "batches", "stopped_by", "seed", "cpu_seconds")
        for metric in (name for name in METRICS if name in result):
            yield {
                "curve": self.name,
                "panel": METRICS[metric],
                "source": source,
                "scheme": self.profile.scheme.name,
                "snr_db": snr_db,
                "ebn0_db": ebn0_db and round(ebn0_db, 2),
                "bits_per_subcarrier": result["bits_per_subcarrier"],
                "metric": metric,
                "value": result[metric],
                "value_ci": result[f"{metric}_ci"],
                **{key: result[key] for key in facts},
                **more,
                **{key.replace("-", "_"): text for key, text in self.profile.flags.items()},
                "counts": result["counts"],
            }


def _room_of(
    estimates: Mapping[str, NDArray[Any]], level: Level, snr_db: float
) -> tuple[MeasuredChannel, float]:
    """Return a level's channels, and their mean SNR. A relay's hops and noise act as one."""
    rows = np.flatnonzero(np.isin(estimates["sample"], [each.sample for each in level.arrivals]))
    if not len(rows):  # the log was full before this level was heard
        rows = np.arange(len(estimates["sample"]))
    rows = rows[:: math.ceil(len(rows) / _MOST_REPLAYED)]
    channel, noise = estimates["channel"][rows], estimates["noise"][rows]
    gains = channel / np.sqrt(noise)
    # A frame's SNR is its best antenna's, and the simulator's is the mean of all.
    reported = np.mean(np.max(np.mean(abs(channel) ** 2, 2) / np.mean(noise, 2), axis=1))
    mean_db = snr_db + 10 * math.log10(np.mean(abs(gains) ** 2) / reported)
    return MeasuredChannel.of(gains, "measured"), float(np.clip(mean_db, -90, 90))


def save_curves(path: Path, rows: Sequence[Row]) -> None:
    """Draw what was measured as markers, and what is simulated as lines."""
    names = list(dict.fromkeys(row["curve"] for row in rows))

    def series(metric: str, name: str, source: str) -> Iterator[Series]:
        own = [r for r in rows if (r["metric"], r["curve"], r["source"]) == (metric, name, source)]
        if own:
            label = f"{name}, {LEGENDS[source]}"
            curve = Series.from_rows(label, own, "snr_db", "value", names.index(name))
            is_line = source != "measured"
            yield dataclasses.replace(curve, intervals=None if is_line else curve.intervals)

    def panel(metric: str) -> Panel:
        sources = [(name, source) for name in names for source in LEGENDS]
        return Panel([s for each in sources for s in series(metric, *each)], METRICS[metric])

    save_panels(path, [panel(metric) for metric in METRICS], x_label="Measured SNR (dB)")
