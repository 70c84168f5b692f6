"""Choose the team's form all along a route, from the free width there."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats, Indices
from shoal.compiled import kernel
from shoal.formation.forms import Forms
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import Route

MAX_STATIONS = 3000
MAX_LANES = 64
MISFIT_COST = 300.0  # per metre of route, against 1 for going in column
EASY_SLOPE = 0.35  # metres that a slot moves in the formation, per metre of route
HASTY_SLOPE = 1.0  # the same, for a line that is overdue: any more, and a slot would go astern
LATE_COST = 30.0  # per metre of route, for each metre by which a slot is late for the line


class Narrowing(NamedTuple):
    form: Floats  # the form's number, with fractions, at even steps from 0 to the route's length
    fits: bool


class Lanes(NamedTuple):
    """The free width beside a route, in each direction in which the shape has a slot."""

    width: Floats  # (lanes, stations)
    radius: Floats  # of the bend, on its inner side; otherwise endless
    first: float  # m along the route, of station 0
    step: float


def _lanes(route: Route, field: DistanceField, ways: Floats, forms: Forms, keep: float) -> Lanes:
    offsets = forms.offsets
    step = max(route.step, 0.25 * keep)
    first = offsets[..., 0].min() - 2 * step
    stations = np.arange(first, route.length + offsets[..., 0].max() + 3 * step, step)
    centre, axes = route.at(stations), route.axes_at(stations)
    reach = 1.01 * np.linalg.norm(offsets[..., 1:], axis=2).max() + keep
    bend = (route.axes_at(stations + 2 * step)[:, 0] - route.axes_at(stations - 2 * step)[:, 0]) / (
        4 * step
    )
    width, radius = np.empty((2, len(ways), len(stations)))
    for lane, way in enumerate(ways):
        direction = way[0] * axes[:, 1] + way[1] * axes[:, 2]
        width[lane] = reach * field.free_shares(centre, centre + reach * direction, keep)
        radius[lane] = 1 / np.maximum(np.einsum("ki,ki->k", bend, direction), 1e-9)
    return Lanes(width, radius, first, step)


def _overrun(
    route: Route, field: DistanceField, forms: Forms, stations: Floats, keep: float
) -> Floats:
    """(stations, forms): how far the team sticks out past what lies beyond the route's ends."""
    rear, front = forms.offsets[..., 0].min(axis=1), forms.offsets[..., 0].max(axis=1)
    ends = route.points[[0, -1]]
    far = route.at(np.array([min(rear.min(), 0) - keep, route.length + max(front.max(), 0) + keep]))
    shares = field.free_shares(ends, far, np.minimum(keep, 0.99 * field.distances(ends, 2 * keep)))
    back, on = shares * np.linalg.norm(far - ends, axis=1)
    return np.asarray(
        np.maximum(-back - stations[:, None] - rear, stations[:, None] + front - route.length - on)
    )


@kernel
def _shortfall(
    lanes: Lanes, lane: Indices, offsets: Floats, give: Floats, stations: Floats
) -> Floats:
    """(stations, forms): by how many metres the worst slot overruns the free width."""
    shortfall = np.zeros((len(stations), len(offsets)))
    for form in range(len(offsets)):
        for slot in range(offsets.shape[1]):
            forward, left, up = offsets[form, slot]
            out = math.hypot(left, up)
            for k in range(len(stations)):
                at = int((stations[k] + forward - lanes.first) / lanes.step)
                free = min(lanes.width[lane[slot], at], lanes.width[lane[slot], at + 1])
                free = min(free, give[form, slot] * lanes.radius[lane[slot], at])
                shortfall[k, form] = max(shortfall[k, form], out - free)
    return shortfall


@kernel
def _cheapest_forms(cost: Floats, effort: Floats) -> Indices:
    """Viterbi's search. A move pays `effort[a, b]`, and the dearest of the forms it crosses."""
    stations, forms = cost.shape
    total, came_from = np.zeros((stations, forms)), np.zeros((stations, forms), dtype=np.int64)
    for k in range(stations):
        for form in range(forms):
            best = cost[k, form] + (total[k - 1, form] if k else 0.0)
            came_from[k, form] = form
            for way in (-1, 1):
                other, dearest = form + way, cost[k, form]
                while k and 0 <= other < forms:
                    trial = total[k - 1, other] + effort[other, form] + dearest
                    if trial < best:
                        best, came_from[k, form] = trial, other
                    dearest = max(dearest, min(cost[k, other], cost[k - 1, other]))
                    other += way
            total[k, form] = best
    chosen = np.zeros(stations, dtype=np.int64)
    for form in range(forms):
        if total[stations - 1, form] < total[stations - 1, chosen[stations - 1]]:
            chosen[stations - 1] = form
    for k in range(stations - 1, 0, -1):
        chosen[k - 1] = came_from[k, chosen[k]]
    return chosen


class Narrows:
    """What each form lacks at each point of a route.

    A slot keeps `keep` metres from solids; on the centre line it may come nearer to `bare`.
    """

    def __init__(
        self, route: Route, field: DistanceField, forms: Forms, keep: float, bare: float
    ) -> None:
        self.route, self.field, self.forms, self.keep = route, field, forms, keep
        shape = forms.offsets[0]
        angles = np.round(np.arctan2(shape[:, 2], shape[:, 1]) / math.tau * MAX_LANES) % MAX_LANES
        angles, lane = np.unique(angles * math.tau / MAX_LANES, return_inverse=True)
        ways = np.column_stack([np.cos(angles), np.sin(angles)]).round(12)
        self.stations = np.linspace(0, route.length, min(len(route.points), MAX_STATIONS))
        lanes = _lanes(route, field, ways, forms, keep)
        self.shortfall = np.maximum(
            _shortfall(lanes, lane, forms.offsets, forms.give, self.stations),
            _overrun(route, field, forms, self.stations, (keep + bare) / 2),
        )

    def span(self, begin: float) -> tuple[float, float]:
        """The first and last points from `begin` on at which some form fits.

        Neither gives up more of the route than the team's own length.
        """
        fits = (self.shortfall.min(axis=1) <= 0) & (self.stations >= begin - self.route.step)
        slack = np.ptp(self.forms.offsets[..., 0]) + 4 * self.keep
        early = self.stations[fits & (self.stations <= begin + slack)]
        late = self.stations[fits & (self.stations >= self.route.length - slack)]
        first = max(begin, float(early[0])) if len(early) else begin
        return first, max(first, float(late[-1])) if len(late) else self.route.length

    def choose(
        self,
        span: tuple[float, float],
        start: float | None,
        column_only: bool,
        shy: float,
        single_file: float = 0.0,
    ) -> Narrowing:
        """The widest forms that fit, with each change begun early enough to be gentle.

        `start` is the form to begin in, if it fits. With `shy`, the team is in column from that
        many metres before a solid until it is well past. So it is for the first `single_file`.
        """
        forms, count = self.forms, len(self.forms.offsets)
        step = max(self.route.length / (len(self.stations) - 1), 1e-9)
        first, last = (round(end / step) for end in span)
        shortfall = self.shortfall[first : last + 1]
        moves = np.linalg.norm(np.diff(forms.offsets, axis=0), axis=2).max(axis=1)
        travel = np.concatenate([[0.0], np.cumsum(moves)])
        cost = np.tile(self._dislike(column_only), (len(shortfall), 1))
        most = np.full(len(cost), np.inf)  # m that the change to a column can have gone by then
        if shy or single_file:
            if start is not None:
                begun = np.interp(start, np.arange(count), travel)
                most = begun + HASTY_SLOPE * step * np.arange(len(cost))
            in_line = self.stations < single_file
            in_line = (in_line | self._near(shy, travel[-1] / EASY_SLOPE))[first : last + 1]
            due = np.minimum(_due(in_line, travel[-1], step), most)
            # A form that does not fit is no headway, or haste would put a slot behind a wall.
            cost += LATE_COST * np.maximum(due[:, None] - travel * (shortfall <= 0), 0)
        cost += MISFIT_COST * (shortfall > 0) * (1 + shortfall / self.keep)
        cost *= step
        # The ends count most: the team finishes in the widest form that fits.
        ends = (travel[-1] / EASY_SLOPE + step) * 30
        cost[[0, -1]] += 3 * ends * (shortfall[[0, -1]] > 0)
        cost[-1] += ends * np.arange(count) / count
        if start is not None:
            cost[0] += ends * np.abs(np.arange(count) - start) / count
        move = np.abs(travel[:, None] - travel)
        stride = max(moves.max(initial=0), EASY_SLOPE * step)
        chosen = _cheapest_forms(cost, move / EASY_SLOPE * (1 + np.maximum(move / stride - 1, 0)))
        fits = bool(np.all(shortfall[np.arange(len(chosen)), chosen] <= 0))
        eased = _ease(travel[chosen], shortfall, travel, EASY_SLOPE * step)
        eased = np.minimum(eased, np.maximum(travel[chosen], most))
        form = np.interp(eased, travel, np.arange(count))
        return Narrowing(np.pad(form, (first, len(self.stations) - 1 - last), mode="edge"), fits)

    def _dislike(self, column_only: bool) -> Floats:
        """The cost per metre of each form. Those on the way to the column cost most."""
        count, scaled = len(self.forms.offsets), self.forms.scaled
        dislike = np.full(count, 4.0 if column_only else 1.3)
        dislike[-1] = 1.0
        if not column_only:
            dislike[: scaled + 1] = 0.3 + 0.4 * np.arange(scaled + 1) / max(scaled, 1)
        dislike[0] = 0.0
        return dislike

    def _near(self, shy: float, wary: float) -> Flags:
        """Whether a solid is within `shy` of the column, or was so in the last `wary` metres.

        One solid may hide the next, and a team that opened out between them would be caught so.
        """
        forward = self.forms.offsets[-1, :, 0]
        near = self.stations[self.field.distances(self.route.at(self.stations), shy) < shy]
        reached = np.searchsorted(near, self.stations + forward.max())
        return np.asarray(reached > np.searchsorted(near, self.stations + forward.min() - wary))


def _due(in_line: Flags, whole: float, step: float) -> Floats:
    """How far (m), of its `whole` way, a gentle change to a column has gone at each station."""
    along = step * np.arange(len(in_line))
    next_line = np.minimum.accumulate(np.where(in_line, along, np.inf)[::-1])[::-1]
    return np.asarray(np.maximum(whole - EASY_SLOPE * (next_line - along), 0.0))


@kernel
def _ease(chosen: Floats, shortfall: Floats, travel: Floats, stride: float) -> Floats:
    """Stretch each change to `stride` a station where the forms on the way fit, and round it."""
    eased = chosen.copy()
    count = len(eased)
    for sweep in range(2 + 40):
        for j in range(1, count - 1):
            k = j if sweep % 2 else count - 1 - j
            if sweep < 2:
                trial = max(eased[k], eased[k - 1 if sweep else k + 1] - stride)
            else:
                trial = (eased[k - 1] + eased[k + 1]) / 2
            form = 0
            while form < len(travel) - 1 and travel[form + 1] <= trial:
                form += 1
            after = min(form + (trial > travel[form]), len(travel) - 1)
            if max(shortfall[k, form], shortfall[k, after]) <= 0:
                eased[k] = trial
    return eased
