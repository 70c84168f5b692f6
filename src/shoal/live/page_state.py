"""What the live page shows."""

from typing import Any, Protocol

import numpy as np
import shapely

from shoal.live.sentry import Sentry
from shoal.world.scenario import Scenario

MOST_ROUTE_POINTS = 300


class Conductor(Protocol):
    """Whatever takes the operator's orders: the pilots here, or the way to those on board."""

    hold: bool
    finished: bool

    def resume(self) -> None: ...

    def view(self) -> dict[str, Any] | None:
        """Once under way: the `reason` for giving up, `done`, `route`, `slots` and `traffic`."""


def chart_of(scenario: Scenario) -> dict[str, Any]:
    """What does not change: each solid as its rings, the walls and the waypoints."""
    chart, fine = scenario.chart, 0.1 * float(scenario.radii.min())
    fixed = [each.footprint.buffer(each.radius) for each in chart.obstacles if not each.moves]
    solids = shapely.get_parts(shapely.simplify([chart.land, *fixed], fine))
    walls = [*chart.low[:2], *chart.high[:2]]
    return {
        "name": scenario.mission.name,
        "solids": [
            [shapely.get_coordinates(ring).round(3).tolist() for ring in shapely.get_rings(solid)]
            for solid in solids
        ],
        "walls": walls if np.isfinite(walls).all() else None,
        "waypoints": scenario.waypoints[:, :2].tolist(),
        "margin": 2 * scenario.settings.spacing,
    }


def state_of(sentry: Sentry, conductor: Conductor) -> dict[str, Any]:
    state: dict[str, Any] = {"phase": "checking", "done": 0, "route": [], "traffic": []}
    with sentry.lock:
        robots = [_robot(sentry, row) for row in sentry.links]
        view, left, faulty = conductor.view(), sentry.time_to_resume, bool(sentry.faults)
    hold, reason = conductor.hold or left is not None, sentry.alarm or (view and view["reason"])
    if view:
        points = view["route"]
        kept = np.linspace(0, len(points) - 1, min(len(points), MOST_ROUTE_POINTS)).astype(int)
        state |= {
            "phase": "holding" if hold else "under way",
            "done": view["done"],
            "route": points[kept, :2].round(3).tolist(),
            "traffic": view["traffic"],
        }
        for robot, slot in zip(robots, view["slots"], strict=True):
            robot["slot"] = slot[:2].tolist()
    if reason:
        state["phase"] = "stopped"
    elif conductor.finished:
        state["phase"] = "arrived"
    elif left is not None:
        step = "Resume once it has passed" if faulty else "It has passed. Resume"
        reason = f"The team holds for a fault. {step}, or the mission ends in {left:.0f} s."
    may_resume = hold and (left is None or not faulty)
    return state | {"reason": reason, "robots": robots, "hold": hold, "may_resume": may_resume}


def _robot(sentry: Sentry, row: int) -> dict[str, Any]:
    link, fix = sentry.links[row], sentry.fixes[row]
    robot = {
        "name": sentry.scenario.names[row],
        "radius": sentry.scenario.specs[row].radius,
        "link": str(link.address),
        "state": link.state,
        "trouble": sentry.trouble(row),
        "taken": row in sentry.taken,
        "loss": link.loss,
        "warning": link.last_warning,
    }
    if fix:
        robot |= {
            "at": fix.position.tolist(),
            "yaw": fix.yaw,
            "speed": float(np.linalg.norm(fix.velocity)),
            "age": max(sentry.clock.now() - fix.time, 0.0),
        }
    return robot
