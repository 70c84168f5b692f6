"""What the live page shows."""

from typing import Any, Protocol

import numpy as np
import shapely

from shoal.live.failsafe.monitor import Failsafe
from shoal.results.report import chart_scene
from shoal.world.geometry.frames import boxes_round
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

MOST_ROUTE_POINTS, MOST_SHIPS = 300, 100


class Conductor(Protocol):
    """Whatever knows how the mission stands: the pilots here, or the watch on those on board."""

    finished: bool

    def view(self) -> dict[str, Any] | None:
        """Once under way: the `reason` for giving up, `done`, `route`, `slots`, `traffic`,
        the `time` and the `ships`; and where the pilots are here, the plan that is `issued`."""


def scene_of(scenario: Scenario) -> dict[str, Any]:
    """What does not change, for the map."""
    waypoints, margin = scenario.waypoints, 2 * scenario.settings.spacing
    fixed = {k: each for k, each in enumerate(scenario.chart.obstacles) if not each.moves}
    ground = chart_scene.ground_of(scenario, shapely.box(*boxes_round(waypoints)[0]))
    return {
        "name": scenario.mission.name,
        "origin": chart_scene.origin_of(scenario.chart.projection),
        "extent": [(waypoints.min(0) - margin).tolist(), (waypoints.max(0) + margin).tolist()],
        "chart": ground | chart_scene.features_of(scenario, fixed),
        "waypoints": chart_scene.waypoints_of(scenario),
        "team": chart_scene.hulls_of(scenario, np.arange(len(scenario.names))),
    }


def chart_of(scenario: Scenario) -> dict[str, Any]:
    """The same for other programs: each solid as its rings, the walls and the waypoints."""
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


def state_of(failsafe: Failsafe, conductor: Conductor, held: bool) -> dict[str, Any]:
    state: dict[str, Any] = {"phase": "checking", "done": 0, "route": [], "traffic": []}
    state["ships"] = []
    with failsafe.lock:
        robots = [_robot(failsafe, row) for row in failsafe.links]
        view, left, faulty = conductor.view(), failsafe.time_to_resume, bool(failsafe.faults)
    hold, reason = held or left is not None, failsafe.alarm or (view and view["reason"])
    if view:
        points = view["route"]
        kept = np.linspace(0, len(points) - 1, min(len(points), MOST_ROUTE_POINTS)).astype(int)
        state |= {
            "phase": "holding" if hold else "under way",
            "done": view["done"],
            "route": points[kept, :2].round(3).tolist(),
            "traffic": view["traffic"],
            "ships": _ships(view["ships"], view["time"], [r["at"] for r in robots if "at" in r]),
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


def _ships(ships: list[Ship], time: float, team: list[list[float]]) -> list[dict[str, Any]]:
    """The nearest first."""
    seen: list[dict[str, Any]] = []
    for ship in ships if team else ():
        x, y, yaw, *velocity = ship.at(np.array([time]))[0].tolist()
        if np.isfinite([x, y, yaw, *velocity]).all():
            away = float(np.hypot(*(np.array(team)[:, :2] - (x, y)).T).min())
            motion = {"at": [x, y, yaw], "velocity": velocity, "range": away}
            seen.append({"name": ship.name, "size": [ship.length, ship.beam], **motion})
    return sorted(seen, key=lambda ship: ship["range"])[:MOST_SHIPS]


def _robot(failsafe: Failsafe, row: int) -> dict[str, Any]:
    link, fix = failsafe.links[row], failsafe.fixes[row]
    used, charge = link.energy / 3600, failsafe.scenario.specs[row].battery_wh
    reckoned = max(1 - used / charge, 0.0) if charge and used else None
    robot = {
        "name": failsafe.scenario.names[row],
        "radius": failsafe.scenario.specs[row].radius,
        "link": str(link.address),
        "state": link.state,
        "trouble": failsafe.trouble(row),
        "taken": row in failsafe.taken,
        "loss": link.loss,
        "battery": reckoned if link.battery is None else link.battery,
        "used_wh": used,
        "warning": link.last_warning,
    }
    if fix:
        robot |= {
            "at": fix.position.tolist(),
            "yaw": fix.yaw,
            "speed": float(np.linalg.norm(fix.velocity)),
            "age": max(failsafe.clock.now() - fix.time, 0.0),
        }
    return robot
