"""The starts, stops and turns in a recording, found from its motion alone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import find_peaks, peak_widths

from shoal.arrays import Floats
from shoal.identification.recordings import Recording

STEP = 0.1  # s between the samples of a leg
LONGEST_GAP = 2.0  # s: a longer silence could hide a whole manoeuvre
HELD = 2.0  # s for which a speed must last to be the vehicle's own, and not a wave's
TURN_HELD = 0.5  # s, the same for a rate of turn, against the jumps of a compass
SMOOTHING = 0.3  # s, only to find where a manoeuvre begins and ends
MARGIN = 1.0  # s that are kept before and after it
LEAST_CHANGE = 1 / 3  # of the fastest speed: a smaller change shows the lag, not the acceleration
LEAST_TURN = math.radians(45)


class Leg(NamedTuple):
    """A stretch of a recording with no gap, sampled at each `STEP`."""

    name: str
    times: Floats
    speed: Floats  # m/s: ahead, for a hull
    sway: Floats
    yaw: Floats  # rad, unwrapped
    throttle: Floats


class Manoeuvre(NamedTuple):
    """A change in the speed (m/s) or the yaw (rad), with a little of what came before and after."""

    name: str
    times: Floats
    values: Floats
    onset: int  # the sample at which it begins
    before: float
    after: float
    speed: float  # m/s, its mean


def legs_of(recording: Recording, hull: bool) -> Iterator[Leg]:
    table = np.column_stack(recording[1:6])
    table[:, 3] = table[:, 3] if hull else 0.0
    table = table[np.isfinite(table[:, :4]).all(axis=1)]
    # The clock of a vehicle that restarts goes back; a radio also repeats and reorders messages.
    for boot in np.split(table, np.flatnonzero(np.diff(table[:, 0]) < -LONGEST_GAP) + 1):
        rows = boot[np.unique(boot[:, 0], return_index=True)[1]]
        for part in np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > LONGEST_GAP) + 1):
            if len(part) and np.ptp(part[:, 0]) > 2 * HELD:
                yield _leg(recording.name, part, hull)


def _leg(name: str, rows: Floats, hull: bool) -> Leg:
    sampled, east, north, yaw, throttle = rows.T
    velocity = east + 1j * north
    velocity = velocity * np.exp(-1j * yaw) if hull else np.abs(velocity)
    rate = median_filter(np.diff(np.unwrap(yaw)) / np.diff(sampled), 3, mode="mirror")
    yaw = yaw[0] + np.append(0.0, np.cumsum(rate * np.diff(sampled)))
    values = median_filter(velocity.real, 3, mode="nearest"), velocity.imag, yaw, np.abs(throttle)
    times = np.arange(sampled[0], sampled[-1], STEP)
    return Leg(name, times, *(np.interp(times, sampled, each) for each in values))


def _held(values: Floats, seconds: float) -> Floats:
    held: Floats = median_filter(values, round(seconds / STEP) | 1, mode="mirror")
    return held


def fastest(leg: Leg) -> tuple[float, float]:
    """The greatest speed that lasted, and the throttle that kept it up."""
    speed = _held(leg.speed, 2 * HELD)
    top = speed >= speed.max() - 0.02 * abs(speed.max())
    return float(speed.max()), float(np.median(leg.throttle[top]))


def _swings(leg: Leg, values: Floats) -> Iterator[tuple[slice, Manoeuvre]]:
    """Each rise and fall, from and to where its rate is a tenth of its greatest."""
    smooth, margin = gaussian_filter1d(values, SMOOTHING / STEP), round(MARGIN / STEP)
    for sign in (1, -1):
        rate = np.pad(np.maximum(sign * np.gradient(smooth), 0.0), 1)
        peaks, found = find_peaks(rate, prominence=1e-6)
        peaks = peaks[found["prominences"] > 0.9 * rate[peaks]]
        # A steady rate has several peaks of one height, which span the same samples.
        spans = np.column_stack(peak_widths(rate, peaks, 0.9)[2:]).astype(int)
        for left, right in np.unique(spans, axis=0).tolist():
            first, last = max(left - 1, 0), min(right, len(values) - 1)
            core, shown = slice(first, last + 1), slice(max(first - margin, 0), last + 1 + margin)
            ends = float(values[first]), float(values[last])
            onset, speed = first - shown.start, float(np.abs(leg.speed[core]).mean())
            yield core, Manoeuvre(leg.name, leg.times[shown], values[shown], onset, *ends, speed)


def speed_changes(leg: Leg, top_speed: float) -> Iterator[Manoeuvre]:
    """Those made on one heading, since a turn changes what a current adds to the speed."""
    ahead = np.clip(leg.speed, 0.0, top_speed)  # as far as a model can follow
    lasting = _held(ahead, 2 * HELD)
    for core, change in _swings(leg, ahead):
        size = abs(change.after - change.before)
        if (
            size >= LEAST_CHANGE * top_speed
            and np.ptp(lasting[core]) > size / 2
            and np.ptp(leg.yaw[core]) < LEAST_TURN
        ):
            yield change


def turns(leg: Leg) -> Iterator[Manoeuvre]:
    for _, turn in _swings(leg, leg.yaw):
        if abs(turn.after - turn.before) >= LEAST_TURN:
            yield turn


def turn_rate(turn: Manoeuvre) -> float:
    """The greatest that lasted (rad/s)."""
    rate = np.diff(turn.values) / np.diff(turn.times) * np.sign(turn.after - turn.before)
    return float(_held(rate, TURN_HELD).max())


def time_at(manoeuvre: Manoeuvre, share: float) -> float:
    """When this share of the change had been made."""
    done = (manoeuvre.values - manoeuvre.before) / (manoeuvre.after - manoeuvre.before)
    k = manoeuvre.onset + int(np.argmax(done[manoeuvre.onset :] >= share))
    return float(np.interp(share, done[k - 1 : k + 1], manoeuvre.times[k - 1 : k + 1]))


def rise_time(manoeuvre: Manoeuvre) -> float:
    """Seconds from 20 to 80 % of the change."""
    return time_at(manoeuvre, 0.8) - time_at(manoeuvre, 0.2)
