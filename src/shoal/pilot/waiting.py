"""Let a ship go by first, where the team would meet it with no room to step aside."""

import numpy as np

from shoal.arrays import Flags, Floats, Points
from shoal.planning.team.margins import Margins
from shoal.planning.team.pace import VirtualLeader, witnesses
from shoal.world.field import DistanceField
from shoal.world.team import Traffic

SAMPLES = 80  # of the time ahead
HORIZON = 1.5  # times the time that the team takes to cover its sensing range
BERTH = 1.2  # times the least gap, for the error in the team's timing


def should_wait(
    leader: VirtualLeader,
    traffic: Traffic,
    field: DistanceField,
    margins: Margins,
    sensing_range: float,
) -> bool:
    """Going on meets a ship near a solid, and stopping here until it has passed meets none."""
    pace, plan = leader.pace, leader.plan
    robots = witnesses(plan)
    stop = leader.progress + leader.rate**2 / (4 * pace.acceleration)
    here = plan.slots(stop, robots)[0]
    ranges = np.linalg.norm((traffic.position[:, None] - here)[..., :2], axis=2).min(axis=1)
    ships = Traffic(*(each[ranges - traffic.radius <= sensing_range] for each in traffic))
    if not len(ships.radius) or leader.progress < plan.choreography.begin:
        return False
    times = np.linspace(0, HORIZON * sensing_range / pace.cruise, SAMPLES)
    going = plan.slots(pace.progress_after(leader.progress, times), robots)
    tracks = ships.position + times[:, None, None] * ships.velocity
    room = ships.radius + 2 * margins.keep + 2 * margins.snug
    free = field.distances(tracks, float(room.max())).reshape(tracks.shape[:2])
    cramped = (_meetings(ships, tracks, going, margins.keep) & (free < room)).any(axis=0)
    if not cramped.any():
        return False
    # Waiting is no use against a ship that is coming here, or that will still be in the way.
    later = tracks + times[-1] * ships.velocity
    return not (
        _meetings(ships, np.vstack([tracks, later]), here[None], margins.keep / BERTH).any()
        or _meetings(ships, later, going, margins.keep)[:, cramped].any(axis=0).all()
    )


def _meetings(ships: Traffic, tracks: Floats, slots: Points, keep: float) -> Flags:
    """(times, ships): whether a slot is in the ship's way. Both tracks are sampled alike."""
    apart = np.abs(tracks[:, :, None] - slots[:, None])
    apart[..., 2] = np.maximum(apart[..., 2] - ships.half_height[:, None], 0.0)
    return np.asarray(np.linalg.norm(apart, axis=3).min(axis=2) < BERTH * (ships.radius + keep))
