"""What the pilots hold, for the recorder: where each robot belongs, and how the mission ended."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.slots import Choreography, slot_at
from shoal.formats.notes import Unchecked
from shoal.mission.rudder import station_radius, widest_turn
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.status import STUCK
from shoal.planning.team.routing import place_text
from shoal.results.sample import Ending
from shoal.stages import Section, Stage, call


@tight_kernel
def _as_held(
    following: NDArray[Any], own_slots: Points, slots: Points, silence: Floats, now: float
) -> None:
    for i in range(len(slots)):
        silence[i] = now - following[i].leader_at
        for axis in range(3):
            slots[i, axis] = own_slots[i, axis]


@tight_kernel
def _place_the_led(
    tracks: Choreography, members: Indices, following: NDArray[Any], slots: Points, leader: int
) -> None:
    for i in members:
        if following[i].leader == leader:
            slots[i, 0], slots[i, 1], slots[i, 2] = slot_at(tracks, i, following[leader].progress)


class Standing:
    """A robot is judged against its leader's plan, which it may not have heard."""

    def __init__(self, pilots: Pilots, in_step: bool) -> None:
        """With `in_step`, the links are so good that each robot's own slot is that very slot."""
        self._pilots, self._own = pilots, in_step and not pilots.eased
        self.slots: Points = pilots.beliefs.slot if self._own else pilots.beliefs.slot.copy()
        self.silence: Floats = np.zeros(len(self.slots))  # s since each robot heard a leader
        beliefs = pilots.beliefs
        self.stages: Stage = [
            call(_as_held, beliefs.following, beliefs.slot, self.slots, self.silence, beliefs.now),
            () if self._own else Section(self._placing, beliefs.revision),
        ]

    def _placing(self) -> Stage:
        pilots, following = self._pilots, self._pilots.beliefs.following
        plans = {robot: pilots.held_plans.held[robot].plan for robot in pilots.leadership.leaders}
        return [
            call(_place_the_led, plan.choreography, plan.members, following, self.slots, robot)
            for robot, plan in plans.items()
        ]


def share_done(pilots: Pilots) -> float:
    if not (chief := pilots.leadership.chief):
        return 0.0
    plan = chief.plan
    return (chief.dispatcher.progress - plan.start) / max(plan.length - plan.start, 1e-9)


def ending_of(pilots: Pilots, disabled: Callable[[int], bool] = lambda _: False) -> Ending:
    """`disabled(robot)` is whether a fault truly keeps it from the goal, which excuses it."""
    beliefs, briefing, leaders = pilots.beliefs, pilots.briefing, pilots.leadership.leaders.values()
    reasons = list(dict.fromkeys(leader.reason for leader in leaders if leader.reason))
    notes, slots, on_course = _notes(pilots), beliefs.own.position.copy(), True
    stuck = beliefs.status["flags"] & STUCK > 0
    for robot in np.intersect1d(np.flatnonzero(stuck), pilots.rows).tolist():
        left = f"{briefing.names[robot]} could not get on from {place_text(briefing, slots[robot])}"
        if pilots.held_plans.differs[robot]:
            reasons.append(
                f"{left}: it worked out another plan than its leader's, and held. "
                "Give every robot the same release of Shoal, and the same libraries."
            )
        elif disabled(robot):
            notes.append(Unchecked(f"{left}, and was left. The verdict is on the others."))
        else:
            reasons.append(
                f"stuck: {left}, and was left there. Give it a way out, or check its drive."
            )
    for group in pilots.groups:
        rows, plan = group.rows[~stuck[group.rows]], group.issued.plan
        on_course &= bool(group.issued.may_settle[rows].all())
        slots[rows] = plan.slots(plan.end, rows)[0]
    if not reasons and stuck[pilots.rows].all():
        reasons.append("no robot can move." if len(pilots.rows) else "every robot has failed.")
    sent = {"count": pilots.outbox.count, "bytes": pilots.outbox.bytes}
    return Ending(slots if on_course else None, reasons, notes, {"messages": sent})


def _notes(pilots: Pilots) -> list[str]:
    """How the team started and ended, and the changes of shape that it never made."""
    notes = [note for note in pilots.book.first.plan.notes if "at the start" in note]
    settings = pilots.briefing.settings
    if widest_turn(pilots.briefing.specs):
        notes.append(
            f"A boat that cannot pivot holds a circle, not a point: within "
            f"{settings.arrival:.3g} m of its slot counts, at under {settings.rest_speed:.2g} m/s."
        )
        hold = pilots.briefing.mission.route.hold
        circle = max(station_radius(spec, settings.speed, hold) for spec in pilots.briefing.specs)
        if settings.arrival < circle:
            notes.append(
                f"route.arrival is less than the {circle:.3g} m that the hull needs, so a boat "
                "that misses its slot must loop round and try again."
            )
    elif settings.weather.sway or settings.weather.fix:
        notes.append(
            f"In this weather and on these fixes a robot holds a circle, not a point: within "
            f"{settings.arrival:.2g} m of its slot counts, at under {settings.rest_speed:.2g} m/s."
        )
    if chief := pilots.leadership.chief:
        notes += [note for note in chief.plan.notes if note not in notes]
        if chief.dispatcher.issued.homeward:
            reserve = pilots.briefing.mission.route.reserve
            notes.append(
                f"The team turned for home early, to keep {reserve:.0%} of each battery "
                "(route.reserve)."
            )
        missed = pilots.book.formations[chief.dispatcher.issued.shape + 1 :]
        if times := [f"{at:g}" for at, _ in missed if at <= pilots.beliefs.time]:
            never = f"The team never made the change of shape of t = {', '.join(times)} s."
            notes.append(Unchecked(never))
    if (parts := len(pilots.leadership.leaders)) > 1:
        notes.append(f"The team ended in {parts} parts that did not hear each other.")
    return notes
