"""The checks before anything moves, the plan from where the vehicles are, and arming."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.failsafe.suitability import as_limited, unsuitable
from shoal.pilot.protocol.plans import PlanBook
from shoal.planning.team.form_up import Poses
from shoal.world.scenario import Scenario

LISTENING = 0.5  # s, at least, so that a second vehicle on a link has a chance to be heard
ARMING = 10.0  # s
FARTHEST = 2000.0  # m from the start of the route; more means a wrong origin or frame
ARM_THEM = "Arm each vehicle in GUIDED mode yourself, or add --arm."
_NOTHING_MOVED = "Nothing was told to move."

Say = Callable[[str], None]


def await_team(failsafe: Failsafe, patience: float, say: Say) -> None:
    """Until every vehicle is heard, has a fix and is in free water, clear of the others."""
    remedy = "Check the vehicles and their links, or start `shoal emulate`."
    _await(failsafe, lambda row: unready(failsafe, row), LISTENING, patience, remedy, say)
    remedy = "Move it, or check world.origin, and that all robots report in the mission's frame."
    _await(failsafe, lambda row: misplaced(failsafe, row), 0.0, 0.0, remedy)


def give_notes(failsafe: Failsafe, others: list[str | None], say: Say) -> list[str]:
    """Of parameters that do not suit, whose limits the failsafe takes up, and then the `others`."""
    scenario, robots = failsafe.scenario, defaultdict(list)
    for row, link in failsafe.links.items():
        failsafe.specs[row] = as_limited(scenario.specs[row], link.parameters)
        for words in unsuitable(scenario.specs[row], scenario.settings.speed, link.parameters):
            robots[words].append(scenario.names[row])
    notes = [f"{'Each of ' * (len(who) > 1)}{', '.join(who)} {why}." for why, who in robots.items()]
    notes += filter(None, others)
    for each in notes:
        say(f"Note: {each}")
    return notes


def require_obedience(failsafe: Failsafe) -> None:
    _await(failsafe, lambda row: _disobedient(failsafe, row), 0.0, 0.0, ARM_THEM)


def plan_from(failsafe: Failsafe, poses: Floats) -> PlanBook:
    """The very plan that was rehearsed if the vehicles are where it starts, or else a new one.

    `poses` are each robot's x, y, z and yaw.
    """
    briefing, at, yaw = failsafe.scenario.briefing, poses[:, :3].copy(), poses[:, 3]
    book, tolerance = PlanBook(briefing), briefing.settings.pivot_tolerance
    if np.linalg.norm(book.launch - at, axis=1).max() > tolerance:
        book = PlanBook(briefing, Poses(at, np.column_stack([np.cos(yaw), np.sin(yaw), 0 * yaw])))
    leaves = np.abs(book.first.plan.slots_along(50)[..., 2]).max(axis=0) > tolerance

    def trouble(row: int) -> str | None:
        cannot = leaves[row] and not failsafe.links[row].dives
        return "is a boat or a rover, and the mission has it leave the surface" if cannot else None

    _await(failsafe, trouble, 0.0, 0.0, "Keep the mission at z = 0, or check the robot's link.")
    return book


def arm_team(failsafe: Failsafe, say: Say) -> None:
    with failsafe.lock:
        if not failsafe.alarm:
            for link in failsafe.links.values():
                link.arm()
    remedy = "Put that right and start again. Any vehicle that was armed is still armed."
    _await(failsafe, lambda row: _disobedient(failsafe, row), 0.0, ARMING, remedy, say)


def unready(failsafe: Failsafe, row: int) -> str | None:
    link, route = failsafe.links[row], failsafe.scenario.mission.route
    if trouble := link.trouble(now := failsafe.clock.now()) or link.unready(now):
        return trouble
    if (route.seek or route.adaptive_sampling) and not link.counts_radiation:
        return "sends no radiation counts, which route.seek and route.adaptive_sampling need"
    return failsafe.trouble(row)


def _disobedient(failsafe: Failsafe, row: int) -> str | None:
    link = failsafe.links[row]
    trouble = failsafe.trouble(row) or link.unready(failsafe.clock.now())
    return trouble or (None if link.obeys else f"is {link.state}")


def misplaced(failsafe: Failsafe, row: int) -> str | None:
    scenario, fix = failsafe.scenario, failsafe.fixes[row]
    assert fix
    start = scenario.waypoints[0] if scenario.starts is None else scenario.starts[row]
    if (away := np.linalg.norm(fix.position - start)) > FARTHEST:
        return f"is {away / 1000:,.1f} km from where the mission starts"
    known = {each: other.position for each, other in failsafe.fixes.items() if other}
    return too_near(scenario, row, known) or failsafe.trespass(row, fix)


def too_near(scenario: Scenario, row: int, places: dict[int, Floats]) -> str | None:
    settings, radii = scenario.settings, scenario.radii
    for other, place in places.items():
        gap = np.linalg.norm(place - places[row]) - radii[row] - radii[other]
        if other != row and gap < max(settings.separation - settings.pivot_tolerance, 0.0):
            return f"is too near {scenario.names[other]}: {gap:.3g} m, hull to hull"
    return None


def _await(
    failsafe: Failsafe,
    trouble: Callable[[int], str | None],
    least: float,
    most: float,
    remedy: str,
    say: Say | None = None,
) -> None:
    clock, names = failsafe.clock, failsafe.scenario.names
    began = clock.now()
    while True:
        check_alarm(failsafe)
        with failsafe.lock:
            faults = [f"{names[row]} {why}." for row in failsafe.links if (why := trouble(row))]
            if say:
                show_warnings(failsafe, say)
        waited = clock.now() - began
        if not faults and waited >= least:
            return
        if faults and waited >= most:
            raise not_ready(faults, remedy)
        failsafe.wait_until(clock.now() + failsafe.scenario.settings.step)


def check_alarm(failsafe: Failsafe) -> None:
    if failsafe.alarm:
        raise InputError(f"Stopped before the start: {failsafe.alarm}", _NOTHING_MOVED)


def show_warnings(failsafe: Failsafe, say: Say) -> None:
    for warning in failsafe.warnings():
        say('{robot} says "{text}".'.format_map(warning))


def not_ready(faults: list[str], remedy: str) -> InputError:
    return InputError(
        "\n  ".join(["The team is not ready.", *faults]), f"{remedy} {_NOTHING_MOVED}"
    )
