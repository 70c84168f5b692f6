"""A logger's clocks: one that counts steadily from its start, and one that may be set late."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from shoal.arrays import Floats, Indices
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.formats.values.times import DAY

DATED = 1e9  # s since 1970: September 2001. A clock that shows less has not been set.
_REBOOT = 5.0  # s: a steady clock that goes back by less has only had its messages reordered
_YEAR = 365 * DAY
_AROUND = 5  # fixes on each side of a step in the clock, which show how the robot was moving


def runs_steadily(clock: Floats) -> bool:
    steps = np.diff(clock)
    return bool(np.isfinite(clock).all() and (steps > 0).sum() > 2 * (steps < 0).sum())


def _ticks(dated: Floats) -> Indices:
    """Where a clock that has been set changes. One that shows only minutes is right only there."""
    return np.flatnonzero((dated[1:] > DATED) & (np.diff(dated) != 0)) + 1


def rate_between(steady: Floats, dated: Floats) -> float:
    """Seconds of the dated clock for each unit of the steady one; NaN if it does not show."""
    ticks = _ticks(dated)
    lag = max(len(ticks) // 8, 1)
    ours, theirs = (clock[ticks[lag:]] - clock[ticks[:-lag]] for clock in (steady, dated))
    return float(np.median(theirs[ours > 0] / ours[ours > 0])) if (ours > 0).any() else np.nan


def anchored(steady: Floats, dated: Floats, name: str, notes: list[str]) -> Floats:
    """The steady clock's seconds, moved to the dates that the other shows once it is set."""
    if not runs_steadily(steady):
        return dated
    times = dated.copy()
    reboots = np.flatnonzero(np.diff(steady) < -_REBOOT) + 1
    for begin, end in pairwise([0, *reboots, len(steady)]):
        ticks = _ticks(dated[begin:end])
        offsets = (dated - steady)[begin:end][ticks if len(ticks) else dated[begin:end] > DATED]
        if len(offsets):
            # The last few agree on how it was set; all that agree with them even out the delays.
            last = np.median(offsets[-9:])
            offset = np.median(offsets[np.abs(offsets - last) < 1.0]) if len(offsets) > 8 else last
            times[begin:end] = steady[begin:end] + offset
        elif not len(reboots):
            return steady
    if abs((rate := rate_between(steady, dated)) - 1) > 0.05:
        notes.append(
            Unchecked(
                f"{name}'s two clocks disagree: the logger's shows {rate:.3g} s for each second "
                "of the vehicle's, which was used."
            )
        )
    return times


def without_steps(track: Track, notes: list[str]) -> Track:
    """Times from before the clock was set, moved up to those after."""
    steps = np.diff(track.times)
    if not steps.any():
        return track
    usual = float(np.median(steps[steps != 0]))
    suspects = np.flatnonzero(np.abs(steps) > max(60.0, 20 * abs(usual)))
    sets = [k for k in suspects[:1000] if abs(steps[k]) > _YEAR or _sails_through(track, k)]
    if not sets:
        return track
    shifts = np.zeros(len(track.times))
    shifts[np.add(sets, 1)] = steps[sets] - usual
    shifts = np.cumsum(shifts)
    notes.append(
        Unchecked(
            f"{track.name}'s clock jumps by {steps[sets[0]]:,.0f} s after {sets[0] + 1} "
            "sample(s). It was taken to have been set then, and the times before were moved."
        )
    )
    return replace(track, times=track.times - shifts + np.median(shifts[-3:]))


def _sails_through(track: Track, k: int) -> bool:
    """Whether the robot held its way from fix k to the next, as if no more time had passed."""
    begin = max(k - _AROUND, 0)
    near, times = track.points[begin : k + 2 + _AROUND, :2], track.times[begin : k + 2 + _AROUND]
    moves, steps = np.linalg.norm(np.diff(near, axis=0), axis=1), np.diff(times)
    if len(moves) <= _AROUND or np.linalg.norm(near[-1] - near[0]) <= 0.9 * moves.sum():
        return False
    # A hand-held receiver that logs by distance has even moves too, but not even times.
    steps = np.delete(steps, k - begin)
    even = np.ptp(steps) < 0.5 * abs(np.median(steps))
    return bool(even and abs(moves[k - begin] - np.median(moves)) < 0.5 * np.median(moves))
