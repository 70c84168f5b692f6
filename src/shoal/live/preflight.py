"""The checks before anything moves, the plan from where the vehicles are, and arming."""

from collections.abc import Callable

import numpy as np

from shoal.errors import InputError
from shoal.live.sentry import Sentry
from shoal.pilot.plans import PlanBook
from shoal.planning.team.form_up import Poses
from shoal.planning.team.plan import Plan
from shoal.world.scenario import Scenario

LISTENING = 0.5  # s, at least, so that a second vehicle on a link has a chance to be heard
ARMING = 10.0  # s
FARTHEST = 2000.0  # m from the start of the route; more means a wrong origin or frame
_NOTHING_MOVED = "Nothing was told to move."


def await_team(sentry: Sentry, patience: float) -> None:
    """Until every vehicle is heard, has a fix and is in free water, clear of the others."""
    remedy = "Check the vehicles and their links, or start `shoal emulate`."
    _await(sentry, sentry.trouble, LISTENING, patience, remedy)
    remedy = "Move it, or check world.origin, and that all robots report in the mission's frame."
    _await(sentry, lambda row: _misplaced(sentry, row), 0.0, 0.0, remedy)


def require_obedience(sentry: Sentry) -> None:
    remedy = "Arm each vehicle in GUIDED mode yourself, or add --arm."
    _await(sentry, lambda row: _disobedient(sentry, row), 0.0, 0.0, remedy)


def require_divers(sentry: Sentry, plan: Plan) -> None:
    leaves = (
        np.abs(plan.slots_along(50)[..., 2]).max(axis=0) > sentry.scenario.settings.pivot_tolerance
    )

    def trouble(row: int) -> str | None:
        cannot = leaves[row] and not sentry.links[row].dives
        return "is a boat or a rover, and the mission has it leave the surface" if cannot else None

    _await(sentry, trouble, 0.0, 0.0, "Keep the mission at z = 0, or check the robot's link.")


def arm_team(sentry: Sentry) -> None:
    with sentry.lock:
        if not sentry.alarm:
            for link in sentry.links:
                link.arm()
    remedy = "Put that right and start again. Any vehicle that was armed is still armed."
    _await(sentry, lambda row: _disobedient(sentry, row), 0.0, ARMING, remedy)


def poses_of(sentry: Sentry) -> Poses:
    fixes = [fix for fix in sentry.fixes if fix]
    yaw = np.array([fix.yaw for fix in fixes])
    direction = np.column_stack([np.cos(yaw), np.sin(yaw), 0 * yaw])
    return Poses(np.array([fix.position for fix in fixes]), direction)


def plan_from(scenario: Scenario, poses: Poses) -> PlanBook:
    """The very plan that was rehearsed if the vehicles are where it starts, or else a new one."""
    book = PlanBook(scenario.briefing)
    astray = np.linalg.norm(book.launch - poses.position, axis=1).max()
    return (
        PlanBook(scenario.briefing, poses) if astray > scenario.settings.pivot_tolerance else book
    )


def _disobedient(sentry: Sentry, row: int) -> str | None:
    link = sentry.links[row]
    return sentry.trouble(row) or (None if link.obeys else f"is {link.state}")


def _misplaced(sentry: Sentry, row: int) -> str | None:
    scenario, fix, position = sentry.scenario, sentry.fixes[row], poses_of(sentry).position
    assert fix
    start = scenario.waypoints[0] if scenario.starts is None else scenario.starts[row]
    if (away := np.linalg.norm(fix.position - start)) > FARTHEST:
        return f"is {away / 1000:,.1f} km from where the mission starts"
    gaps = np.linalg.norm(position - fix.position, axis=1) - scenario.radii - scenario.radii[row]
    gaps[row] = np.inf
    if gaps.min() < scenario.settings.separation - scenario.settings.pivot_tolerance or (
        gaps.min() < 0
    ):
        return f"is too near {scenario.names[gaps.argmin()]}: {gaps.min():.3g} m, hull to hull"
    return sentry.trespass(row, fix)


def _await(
    sentry: Sentry, trouble: Callable[[int], str | None], least: float, most: float, remedy: str
) -> None:
    clock, names = sentry.clock, sentry.scenario.names
    began = clock.now()
    while True:
        if sentry.alarm:
            raise InputError(f"Stopped before the start: {sentry.alarm}", _NOTHING_MOVED)
        with sentry.lock:
            faults = [f"{name} {why}." for row, name in enumerate(names) if (why := trouble(row))]
        waited = clock.now() - began
        if not faults and waited >= least:
            return
        if faults and waited >= most:
            cause = "\n  ".join(["The team is not ready.", *faults])
            raise InputError(cause, f"{remedy} {_NOTHING_MOVED}")
        sentry.wait_until(clock.now() + sentry.scenario.settings.step)
