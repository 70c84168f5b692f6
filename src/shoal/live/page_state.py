"""What the live page shows."""

from typing import Any

import numpy as np
import shapely

from shoal.live.sentry import Sentry
from shoal.live.supervisor import Supervisor
from shoal.results.outcome import share_done
from shoal.world.scenario import Scenario

MOST_ROUTE_POINTS = 300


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


def state_of(sentry: Sentry, supervisor: Supervisor) -> dict[str, Any]:
    pilots, fleet = supervisor.pilots, supervisor.fleet
    state: dict[str, Any] = {"phase": "checking", "reason": sentry.alarm, "done": 0, "route": []}
    with sentry.lock:
        state["robots"] = [_robot(sentry, row) for row in range(len(sentry.links))]
    if pilots:
        chief = pilots.leadership.chief
        points = (chief or pilots.book.first).plan.route_points
        kept = np.linspace(0, len(points) - 1, min(len(points), MOST_ROUTE_POINTS)).astype(int)
        state |= {
            "phase": "holding" if supervisor.hold else "under way",
            "reason": sentry.alarm or (chief and chief.reason),
            "done": share_done(pilots),
            "route": points[kept, :2].round(3).tolist(),
        }
        for robot, slot in zip(state["robots"], pilots.beliefs.slot, strict=True):
            robot["slot"] = slot[:2].tolist()
    if state["reason"]:
        state["phase"] = "stopped"
    elif supervisor.finished:
        state["phase"] = "arrived"
    ships = fleet and fleet.sensors.ships
    discs = np.column_stack([ships.position[:, :2], ships.radius]).tolist() if ships else []
    return state | {"hold": supervisor.hold, "traffic": discs}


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
    }
    if fix:
        robot |= {
            "at": fix.position.tolist(),
            "yaw": fix.yaw,
            "speed": float(np.linalg.norm(fix.velocity)),
            "age": max(sentry.clock.now() - fix.time, 0.0),
        }
    return robot
