"""Meet ships as one vessel, by rules 8, 9 and 13 to 18 of the collision regulations.

It runs on the leader. The duty toward a ship is fixed when a risk is first seen. If keeping to the
plan would break it, the team takes the cheapest manoeuvre that would not.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.pilot.colregs.duties import Duty, duty_toward
from shoal.pilot.colregs.foresight import OUTLOOK, TARGET, Passage, Ranks, cost_of
from shoal.pilot.colregs.manoeuvres import WAITS, Path, Sheer, evenly, flat, sheers
from shoal.pilot.colregs.ship_plot import berth_for
from shoal.pilot.leader.navigator import Navigator
from shoal.pilot.protocol.messages import Move
from shoal.planning.team.plan import Job
from shoal.world.traffic.ships import CANNOT_GIVE_WAY, UNDER_WAY, Fixes

SPARE = 0.25  # of the passing distance, for what a plan and a forecast both miss
DOUBT = 0.02  # of a ship's way: how far it may stray from its present course
# In the time that the team takes to sail a berth:
EARLY = 7.0  # it gives way this long before a limit would be broken (rule 16),
LATE = 1.7  # stands on until this long before (rule 17(a)(ii)),
HORIZON = 24.0  # looks this far ahead,
STAY = 1.0  # and must be safe for this long where it stops
LAST_ROOM = (
    5.0  # berths of route before a waypoint, in which it can still stand aside and come back
)
TO_PORT, AGAINST_THE_RULES = 0.5, 8.0  # the cost of a turn to port: at all; where a rule forbids it
STOPPING, CLOSING_RANKS = 0.4, 1.0
WORTH_A_CHANGE, GAIN = 1.0, 0.8  # a new choice must cost this much less, and this share at most
MOST_ORDERED = 4  # sheers that are planned in full, at one review
_STANDING_ON = Duty.STAND_ON, Duty.OVERTAKEN
_NOT_TO_PORT = Duty.HEAD_ON, Duty.GIVE_WAY, Duty.STAND_ON


class Choice(NamedTuple):
    cost: float
    wait: float  # s
    sheer: Sheer | None = None
    single_file: bool = False
    waits_after: float = 0.0  # m from the anchor


class KeepTheRules:
    def __init__(self, navigator: Navigator) -> None:
        book, beliefs = navigator.book, navigator.beliefs
        self._navigator, self._book, self._beliefs, self.lets_a_ship_by = (
            navigator,
            book,
            beliefs,
            False,
        )
        self._settings, self._margins = book.briefing.settings, book.margins
        self._duties: dict[int, Duty] = {}
        self._wait, self._reviewed_at, self._next_choice = 0.0, beliefs.time, -math.inf
        self._waits_at = (
            navigator.plan,
            navigator.plan.start,
        )  # the progress at which the wait (s) begins

    def review(self, speed_share: float) -> None:
        navigator, time = self._navigator, self._beliefs.time
        if len(ships := self._beliefs.ships.ships(navigator.dispatcher.robot, time)):
            self._take_stock(speed_share)
            ships = self._within_reach(ships)
        if self.lets_a_ship_by:
            self._wait = max(self._wait - (time - self._reviewed_at), 0.0)
        self._reviewed_at = time
        if not len(ships):
            self._duties, self._wait = {}, 0.0
        else:
            self._targets = self._as_targets(ships)
            self._outlooks = np.zeros(len(ships), OUTLOOK)
            # It goes on as soon as that is safe.
            if self._wait and self._cost(self._path, 0.0, self._ranks) < STOPPING:
                self._wait = 0.0
            cost = self._cost(self._path, self._wait, self._ranks, after=self._to_the_wait)
            if self._must_act() and time >= self._next_choice:
                self._act(cost + self._wait / self._unit)
        self.lets_a_ship_by = bool(self._wait) and not self._to_the_wait

    @property
    def _to_the_wait(self) -> float:
        """Metres still to sail. Under any other plan than the one it chose, it waits at once."""
        plan, progress = self._waits_at
        return max(progress - self._navigator.dispatcher.progress, 0.0) * (
            plan is self._navigator.plan
        )

    def _take_stock(self, speed_share: float) -> None:
        """The team's size, and the way ahead of it."""
        navigator, settings = self._navigator, self._settings
        plan, pace = navigator.plan, navigator.dispatcher.issued.pace
        self._progress = progress = max(navigator.dispatcher.progress, plan.choreography.begin)
        self._speed = float(pace.cruise_at(np.array(progress))) * speed_share
        shape = plan.forms.offsets[int(plan.form_at(progress))]
        self._ranks = _ranks_of(shape, plan.choreography.rigid)
        self._berth = max(settings.passing, self._margins.slot_to_slot) + self._ranks.wing
        self._unit = self._berth / self._speed
        # Its tail turns, or clears a lane, long after its head. The units allow for two berths.
        self._trailing = _overhang(self._ranks, self._berth) / self._speed  # s
        self._horizon = HORIZON * self._unit + 2 * self._trailing
        self._mark = min([*plan.leg.marks[plan.leg.marks > progress], plan.end])
        self._last_room = LAST_ROOM * self._berth + 2 * self._ranks.fore + self._ranks.aft
        self._near_a_waypoint = bool(self._mark - progress < self._last_room)
        self._stride = self._berth / 6
        self._file = _ranks_of(plan.forms.offsets[-1], plan.choreography.rigid)
        aft, fore = max(self._ranks.aft, self._file.aft), max(self._ranks.fore, self._file.fore)
        self._span = aft, aft + min(self._horizon * self._speed, plan.end - progress)
        self._stations = (
            progress - aft + np.arange(0, self._span[1] + fore + 2 * self._stride, self._stride)
        )
        points = plan.leg.route.at(self._stations)
        self._path, self._heights = flat(points), points[:, 2]
        self._highest = self._heights.max() + shape[:, 2].max()
        self._here, onward = flat(plan.leg.route.at(np.array([progress, progress + self._stride])))
        self._course = (onward - self._here) / (abs(onward - self._here) + 1e-12)
        # A team that is still forming up sets out later.
        self._delay = (progress - navigator.dispatcher.progress) / self._speed

    def _within_reach(self, ships: Fixes) -> Fixes:
        """Those that could come near in the time, and that divers do not pass under."""
        at, velocity = ships["x"] + 1j * ships["y"], ships["vx"] + 1j * ships["vy"]
        offset, seconds = self._here - at, self._horizon
        share = ((offset * velocity.conj()).real / (np.abs(velocity) ** 2 + 1e-9)).clip(0, seconds)
        reach = seconds * self._speed + 3 * self._berth + ships["length"]
        near = np.abs(offset - share * velocity) < reach
        keel = np.maximum(ships["length"] / 15, ships["beam"] / 2)
        return np.asarray(ships[near & (self._highest + 2 * self._margins.slot_to_wall > -keel)])

    def _as_targets(self, ships: Fixes) -> NDArray[Any]:
        targets, passing = np.zeros(len(ships), TARGET), self._settings.passing
        targets["at"], velocity = ships["x"] + 1j * ships["y"], ships["vx"] + 1j * ships["vy"]
        under_way = np.abs(velocity) >= min(UNDER_WAY, 0.2 * self._speed)
        targets["velocity"], targets["passing"] = velocity, passing * under_way
        targets["bow"] = (ships["length"] - ships["beam"]) / 2 * np.exp(1j * ships["yaw"])
        targets["side"] = ships["beam"] / 2 + self._margins.slot_to_wall
        targets["spare"] = np.where(under_way, SPARE * passing, 0.0) + self._margins.slot_to_wall
        hull, time = self._beliefs.own.hulls[self._navigator.dispatcher.robot], self._beliefs.time
        targets["spare"] += [berth_for(ship, time, passing, hull) - passing for ship in ships]
        targets["doubt"] = DOUBT * np.abs(velocity)
        own, duties = complex(self._speed * self._course), {}
        hampered = ships["restricted"] | (ships["length"] >= CANNOT_GIVE_WAY)
        for k, ship in enumerate(ships["ship"].tolist()):
            offset, its = complex(targets["at"][k] - self._here), complex(velocity[k])
            closing = own - its
            seconds = (offset * closing.conjugate()).real / (abs(closing) ** 2 + 1e-12)
            duty = duty_toward(offset, own, its * under_way[k], hampered[k])
            # Rule 13(d): a later bearing changes nothing, until the ship is past and clear.
            if ship in self._duties and (seconds > 0 or abs(offset) < 2 * self._berth):
                duty = duties[ship] = self._duties[ship]
            elif duty and seconds > 0 and abs(offset - seconds * closing) < self._berth:
                duties[ship] = duty
            targets["duty"][k] = duty * (ship in duties or duty != Duty.HEAD_ON)
        self._duties = duties
        astern = np.isin(targets["duty"], (Duty.GIVE_WAY, Duty.OVERTAKE))
        targets["ahead"] = astern * (2 * passing + targets["spare"])
        return targets

    def _cost(
        self, path: Path, wait: float, ranks: Ranks, sheer: Sheer | None = None, after: float = 0.0
    ) -> float:
        """Of a wait that begins `after` so many metres. It fills `_outlooks`."""
        wait += self._delay
        first, last = self._span[0], self._span[1] + (sheer.longer if sheer else 0.0)
        turns_back = sheer.turns_back if sheer else math.inf
        sailing = (last - first) / self._speed + STAY * self._unit
        horizon = min(wait + sailing + self._navigator.plan.leg.hold, self._horizon)
        passage = Passage(
            path, self._stride, (first, last), self._speed, wait, after, turns_back, horizon
        )
        return cost_of(passage, ranks, self._targets, self._outlooks)

    def _must_act(self) -> bool:
        outlooks, stands_on = self._outlooks, np.isin(self._targets["duty"], _STANDING_ON)
        due = outlooks["when"] <= np.where(stands_on, LATE, EARLY) * self._unit + self._trailing
        # A sheer ends by the next waypoint, so there is none to be had for a meeting close to one.
        meeting = np.minimum(
            self._progress + self._speed * outlooks["when"], self._navigator.plan.end
        )
        cornered = (outlooks["used"] > 1) & (meeting < self._mark + self._last_room / 2)
        return bool(due.any() or (self._near_a_waypoint and cornered.any()))

    def _act(self, present_cost: float) -> None:
        navigator, time = self._navigator, self._beliefs.time
        pressing = self._targets["duty"][self._outlooks["when"].argmin()]
        self._next_choice = time + 0.1 * self._unit
        choices = sorted(
            self._choices(float(self._outlooks["when"].min())), key=lambda choice: choice.cost
        )
        ordered = 0
        for choice in choices:
            if choice.cost > min(present_cost - WORTH_A_CHANGE, GAIN * present_cost):
                return
            if choice.sheer:
                if ordered == MOST_ORDERED:
                    continue
                corners, ordered = self._in_space(choice.sheer), ordered + 1
                side = "port" if choice.sheer.turn > 0 else "starboard"
                reason = f"{math.degrees(abs(choice.sheer.turn)):.0f}° to {side} for a ship"
                details = {"corners": corners, "reshaped": choice.single_file}
                if not navigator.attempt([Move.SHEER], reason, **details):
                    continue
            self._wait = choice.wait
            self._waits_at = navigator.plan, navigator.dispatcher.progress + choice.waits_after
            self._next_choice = time + 0.3 * self._unit  # rule 8(b): no string of small changes
            action = "wait" if choice.wait else "turn" if choice.sheer else "go on"
            navigator.log("encounter", duty=Duty(pressing).words, action=action)
            return

    def _choices(self, seconds: float) -> Iterator[Choice]:
        """For a team that has so long before a ship is too near."""
        plan, ranks, unit = self._navigator.plan, self._ranks, self._unit
        # Long enough, too, for a ship that would cross the tail to pass ahead of the team.
        waits = [*WAITS]
        if self._trailing:
            waits += [WAITS[-1] + share * self._trailing / unit for share in (0.25, 0.5, 1.0)]
        plain = [
            Choice(
                self._cost(self._path, each * unit, ranks) + each + STOPPING * bool(each),
                each * unit,
            )
            for each in (0.0, *waits)
        ]
        yield from plain
        if self._delay:
            return
        at_risk = [*self._duties.values()]
        to_port = AGAINST_THE_RULES if any(duty in _NOT_TO_PORT for duty in at_risk) else TO_PORT
        # The front of the team must have heard the order before it comes to the turn.
        cut = self._progress + max(ranks.fore, 0.0)
        cut += self._speed * (self._margins.preview + 2 * self._beliefs.timing.overdue)
        paths, best = [], min(choice.cost for choice in plain)
        radius = self._book.planner.routing.turn_radius
        berths = self._berth, self._berth - ranks.wing + self._file.wing
        for sheer in self._with_water([*sheers(plan, self._progress, cut, berths, radius)]):
            before, after = (
                self._path[self._stations < cut],
                self._path[self._stations > sheer.joint],
            )
            path = evenly(np.concatenate([before, sheer.corners, after]), self._stride)
            # Lanes that a sheer cuts off are no saving, since the team must come back for them.
            longer = sheer.longer + (sheer.joint - cut) * (plan.job is Job.SWEEP)
            effort = longer / self._berth + to_port * (sheer.turn > 0)
            paths.append((sheer, path, effort))
            choice = Choice(effort + self._cost(path, 0.0, ranks, sheer), 0.0, sheer)
            best = min(best, choice.cost)
            yield choice
        # Two changes are less plain than one, and are weighed only if no one change will do.
        # It closes ranks as it turns, so count on half of that, unless there is time for all.
        file = self._file
        in_time = seconds * self._speed > file.fore + file.aft + 2 * ranks.wing
        closing = file if in_time else Ranks(file.fore, file.aft, (file.wing + ranks.wing) / 2)
        forms = [(ranks, 0.0), *[(closing, CLOSING_RANKS)] * (file.wing < 0.5 * ranks.wing)]
        for (sheer, path, effort), (form, trouble) in product(paths, forms):
            effort += trouble
            if trouble and effort < best:
                yield Choice(effort + self._cost(path, 0.0, form, sheer), 0.0, sheer, True)
            # It waits before it turns. With no room to run on until the ship is past, it may
            # stand aside instead, with its head short of the turn back.
            aside = max(sheer.turns_back - form.fore - self._berth / 2, 0.0)
            places = [0.0] * (not trouble) + [aside] * self._near_a_waypoint
            for each, place in product(waits[1::2], places):
                if (cost := effort + each + 2 * STOPPING) < best:
                    cost += self._cost(path, each * unit, form, sheer, place)
                    yield Choice(cost, each * unit, sheer, bool(trouble), place)

    def _in_space(self, sheer: Sheer) -> NDArray[np.float64]:
        along = np.linspace(self._progress, sheer.joint, len(sheer.corners))
        heights = np.interp(along, self._stations, self._heights)
        return np.column_stack([sheer.corners.real, sheer.corners.imag, heights])

    def _with_water(self, options: list[Sheer]) -> list[Sheer]:
        """Those that single file could sail, at least."""
        if not options:
            return []
        self._navigator.dispatcher.chart()
        field, keep = self._book.planner.routing.field, 1.5 * self._margins.slot_to_wall
        corners = [self._in_space(each) for each in options]
        tails, tips = (
            np.vstack([each[:-1] for each in corners]),
            np.vstack([each[1:] for each in corners]),
        )
        last = np.cumsum([len(each) - 1 for each in corners]) - 1
        aground = field.aground(tips, keep)
        aground[last] = False  # that is the route's own water
        blocked = np.append(0, np.cumsum(aground | ~field.in_sight(tails, tips, keep))[last])
        return [each for each, count in zip(options, np.diff(blocked), strict=True) if not count]


def _overhang(ranks: Ranks, berth: float) -> float:
    """Metres by which a team is longer than two berths."""
    return max(ranks.fore + ranks.aft - 2 * berth, 0.0)


def _ranks_of(shape: NDArray[np.float64], rigid: bool) -> Ranks:
    """A shape that does not bend with the route may lie any way to it."""
    if rigid:
        return Ranks(0.0, 0.0, float(np.hypot(shape[:, 0], shape[:, 1]).max()))
    forward, left = shape[:, 0], np.abs(shape[:, 1])
    return Ranks(float(forward.max()), float(-forward.min()), float(left.max()))
