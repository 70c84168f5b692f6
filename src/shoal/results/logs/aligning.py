"""Tracks at different rates, put on one clock."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.errors import InputError
from shoal.formats.logs.track import Track

_SETTLING = 3.0  # s over which a robot's fixes show rest, where two alone show only noise
_TOGETHER = 5.0  # s within which a team's loggers start or stop as one
_MOST_SAMPLES = 4_000_000  # times × robots; beyond it the tracks are resampled evenly


@dataclass(frozen=True)
class AlignedLog:
    times: Floats  # s from the first sample
    position: Floats  # [time, robot, 3]; NaN in a gap
    velocity: Floats
    extras: dict[str, Floats]  # [time, robot]; NaN for a robot whose log lacks it
    gaps: list[tuple[float, float, int]]  # start, duration and robot


def _period(track: Track) -> float:
    return float(np.median(np.diff(track.times))) if len(track.times) > 1 else 0.0


def _velocity(track: Track) -> Floats:
    if {"vx", "vy", "vz"} <= track.extras.keys():
        return np.column_stack([track.extras[name] for name in ("vx", "vy", "vz")])
    if len(track.times) < 2:
        return np.zeros((1, 3))
    velocity = np.asarray(np.gradient(track.points, track.times - track.times[0], axis=0))
    rows, times = np.arange(len(track.times)), track.times
    since = np.minimum(np.searchsorted(times, times - _SETTLING), rows - 1)[1:]
    settled = (track.points[1:] - track.points[since]) / (times[1:] - times[since])[:, None]
    slower = np.linalg.norm(settled, axis=1) < np.linalg.norm(velocity[1:], axis=1)
    velocity[1:][slower] = settled[slower]
    return velocity


def patience_with(track: Track) -> float:
    """The longest silence (s) across which a track is taken as straight."""
    return max(5 * _period(track), 2.0)


def align(tracks: list[Track], jumps: list[Flags]) -> AlignedLog:
    """`jumps` marks the steps of each track that are gaps, however short."""
    patience = np.array([patience_with(track) for track in tracks])
    starts, ends = np.array([track.times[[0, -1]] for track in tracks]).T
    if starts.max() > ends.min():
        late, early = tracks[starts.argmax()].name, tracks[ends.argmin()].name
        cause = f"{late}'s track starts {starts.max() - ends.min():,.0f} s after {early}'s ends."
        raise InputError(cause, "The logs must share one clock: check their dates and time zones.")
    # Loggers that start or stop within a few samples of each other leave no gap.
    together = min(patience.max(), _TOGETHER)
    first = starts[starts <= starts.min() + together].max()
    last = ends[ends >= ends.max() - together].min()
    times = np.unique(np.concatenate([track.times for track in tracks]))
    times = times[(times >= first) & (times <= last)]
    if len(times) * len(tracks) > max(_MOST_SAMPLES, 2 * sum(len(t.times) for t in tracks)):
        times = np.linspace(
            first, last, max(_MOST_SAMPLES // len(tracks), *(len(t.times) for t in tracks))
        )
    shape = len(times), len(tracks)
    position, velocity = np.empty((*shape, 3)), np.empty((*shape, 3))
    extras = {key: np.full(shape, np.nan) for track in tracks for key in track.extras}
    gaps = []
    for i, track in enumerate(tracks):
        for out, values in ((position, track.points), (velocity, _velocity(track))):
            for axis in range(3):
                out[:, i, axis] = np.interp(times, track.times, values[:, axis])
        latest = np.maximum(np.searchsorted(track.times, times, "right") - 1, 0)
        for key, values in track.extras.items():
            smooth = key.startswith("slot")
            extras[key][:, i] = np.interp(times, track.times, values) if smooth else values[latest]
        edges = np.concatenate([[first - 1e-3], track.times, [last + 1e-3]])
        for k in np.flatnonzero((np.diff(edges) > patience[i]) | np.pad(jumps[i], 1)):
            gaps.append((max(edges[k] - first, 0.0), edges[k + 1] - edges[k], i))
            inside = slice(
                np.searchsorted(times, edges[k], "right"), np.searchsorted(times, edges[k + 1])
            )
            position[inside, i] = velocity[inside, i] = np.nan
    return _broken_at_gaps(AlignedLog(times - first, position, velocity, extras, sorted(gaps)))


def _broken_at_gaps(motion: AlignedLog) -> AlignedLog:
    """A gap in every track at once holds no sample; give it one, so that nothing bridges it."""
    starts, spans = np.array([gap[:2] for gap in motion.gaps]).reshape(-1, 2).T
    middles = starts + spans / 2
    after = np.searchsorted(motion.times, middles).clip(1, len(motion.times) - 1)
    before_it, after_it = motion.times[after - 1] - starts, motion.times[after] - starts
    middles = np.unique(middles[(before_it < 1e-6) & (after_it > spans - 1e-6)])
    after = np.searchsorted(motion.times, middles).clip(1, len(motion.times) - 1)

    def filled(values: Floats) -> Floats:
        share = (middles - motion.times[after - 1]) / (
            motion.times[after] - motion.times[after - 1]
        )
        between = values[after - 1] + share[:, None, None] * (values[after] - values[after - 1])
        for start, span, robot in motion.gaps:
            between[(middles > start) & (middles < start + span), robot] = np.nan
        return np.insert(values, after, between, axis=0)

    extras = {key: np.insert(v, after, v[after - 1], axis=0) for key, v in motion.extras.items()}
    times = np.insert(motion.times, after, middles)
    return AlignedLog(times, filled(motion.position), filled(motion.velocity), extras, motion.gaps)
