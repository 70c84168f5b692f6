"""A twin-screw boat in surge, sway and yaw: Fossen 2021, chapter 6, with diagonal mass and drag."""

import math
from typing import Any, NamedTuple

from numpy.typing import NDArray

from shoal.arrays import Indices, Points, Vector
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.kinematics import limited, row_of, substeps
from shoal.vehicles.scale import Scale, scale_of
from shoal.vehicles.twin_screw import (
    LONGEST_STEP,
    Screws,
    drive,
    hold_or_turn,
    new_helms,
    power_drawn,
    steer,
    throttle,
)
from shoal.world.geometry.angles import clamp, wrap


class Hull(NamedTuple):
    """In SI units. Masses include the water that moves with the hull; drags are positive."""

    surge_mass: float
    sway_mass: float
    inertia: float
    x_u: float
    x_uu: float
    y_v: float
    y_vv: float
    n_r: float
    n_rr: float
    n_ur: float  # a hull under way resists a turn more
    ramp: float  # m/s², the most that its autopilot asks for
    brakes_first: bool  # steering may take thrust away, but never adds any


@tight_kernel
def _drag(hull: Hull, u: float, v: float, r: float, agility: float) -> Vector:
    """For each unit of surge, sway and yaw rate."""
    return (
        hull.x_u + hull.x_uu * abs(u),
        hull.y_v + hull.y_vv * abs(v),
        hull.n_r + hull.n_rr * abs(r) / agility + hull.n_ur * abs(u),
    )


@tight_kernel
def respond(
    hull: Hull, u: float, v: float, r: float, force: float, moment: float, agility: float, h: float
) -> Vector:
    """What `h` seconds of thrust add to u, v and r, in axes that do not turn with the hull.

    `agility` is how many times faster than the model this hull turns for the same thrust.
    """
    surge_drag, sway_drag, yaw_drag = _drag(hull, u, v, r, agility)
    coupling = (hull.sway_mass - hull.surge_mass) * r
    # The drag is implicit, so no current makes a step unstable.
    return (
        (force + coupling * v - surge_drag * u) / (hull.surge_mass / h + surge_drag),
        (coupling * u - sway_drag * v) / (hull.sway_mass / h + sway_drag),
        (agility * moment - yaw_drag * r) / (hull.inertia / h + yaw_drag),
    )


@tight_kernel
def _step(
    motion: Motion,
    rows: Indices,
    scale: Scale,
    boat: tuple[Hull, Screws, float, float],
    helms: NDArray[Any],
    command: Points,
    current: Points,
    dt: float,
) -> None:
    hull, screws, max_speed, agility = boat
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    metres = scale.speed * scale.time
    for k, i in enumerate(rows):
        helm, yaw = helms[k], motion.yaw[i]
        cx, cy, _ = row_of(current, i, scale.speed)
        wx, wy, _ = row_of(command, i, scale.speed)
        wx, wy, _ = limited(wx - cx, wy - cy, 0.0, max_speed)
        hold_or_turn(helm, yaw, wx, wy, 0.0)
        vx, vy, _ = row_of(motion.velocity, i, scale.speed)
        for _ in range(count):
            cosine, sine = math.cos(yaw), math.sin(yaw)
            u, v = cosine * (vx - cx) + sine * (vy - cy), cosine * (vy - cy) - sine * (vx - cx)
            r = helm["yaw_rate"]
            force = moment = 0.0
            if motion.powered[i]:
                surge_drag, _, yaw_drag = _drag(hull, u, v, r, agility)
                ahead = throttle(helm, cosine * wx + sine * wy - u, hull.ramp, h)
                ahead -= hull.sway_mass / hull.surge_mass * v * r
                force = hull.surge_mass * ahead + surge_drag * u
                moment = hull.inertia * steer(helm, yaw, scale.turn_rate, h) + yaw_drag * r
                moment /= agility
                if hull.brakes_first:
                    # Screws pull less astern than ahead, so full helm would drive the boat on.
                    # With sternway it may stop one screw, or it would back for ever and not turn.
                    kept = max(force, screws.most_astern) if u < 0 else force
                    moment = clamp(moment, max(kept / 2 - screws.most_astern, 0.0) * screws.beam)
                force, moment = drive(screws, helm, force, moment, h)
                power = power_drawn(screws, helm["port"], helm["starboard"])
                motion.energy[i] += power * h * scale.energy
            du, dv, dr = respond(hull, u, v, r, force, moment, agility, h)
            helm["yaw_rate"] += dr
            dx, dy = cosine * du - sine * dv, sine * du + cosine * dv
            motion.position[i, 0] += (vx + dx / 2) * h * metres
            motion.position[i, 1] += (vy + dy / 2) * h * metres
            vx, vy, yaw = vx + dx, vy + dy, yaw + helm["yaw_rate"] * h
        motion.velocity[i, 0], motion.velocity[i, 1] = vx * scale.speed, vy * scale.speed
        motion.yaw[i] = wrap(yaw)


class Catamaran:
    hull: Hull
    screws: Screws

    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        model, scale = MODELS[spec.model], scale_of(spec)
        agility = max(scale.turn_rate / model.turn_rate, 1.0)
        self.helms = new_helms(motion.yaw[rows])
        boat = self.hull, self.screws, model.max_speed, agility
        self.step = bound(_step, motion, rows, scale, boat, self.helms)
