"""What each robot knows, as one row of numbers for a learned policy."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.status import measures

TEAMMATES = 3  # the nearest, in each row
WIDTH = 3 + 3 + 3 + 2 + 4 + 7 * (TEAMMATES + 1)


def _nearest(offsets: Points, velocity: Points, sizes: Floats, count: int) -> Floats:
    """(count, 7): the offset, the velocity and the radius of each; zeros where there is none."""
    rows, order = np.zeros((count, 7)), np.argsort(np.linalg.norm(offsets, axis=1))[:count]
    rows[: len(order)] = np.column_stack([offsets, velocity, sizes])[order]
    return rows


def observations(pilots: Pilots) -> Floats:
    """Each row is from that robot's own beliefs, and holds nothing of the true world."""
    beliefs, briefing = pilots.beliefs, pilots.briefing
    own, heard, around = beliefs.own, beliefs.heard, beliefs.around
    rows = np.zeros((len(own.position), WIDTH))
    sight = briefing.settings.sensing_range or 10 * briefing.settings.spacing
    for group in pilots.groups:
        solids = group.field.hits(own.position[group.rows], sight)
        for i, solid in zip(group.rows.tolist(), solids, strict=True):
            table, here = heard.table[heard.view_of[i]], own.position[i]
            told, age = measures(table), beliefs.time - table["time"]
            places, velocity = told[:, :3] + age[:, None] * told[:, 3:6], told[:, 3:6].copy()
            known = beliefs.time - table["arrived"] <= beliefs.timing.timeout
            for mate in around.teammates[around.first[i] : around.last[i]]:
                motion, j = mate.tolist()[:6], mate["robot"]
                places[j], velocity[j], known[j] = motion[:3], motion[3:], True
            known[i] = False
            ships = around.tracks[i, : around.tracked[i]]
            motions = np.column_stack([ships[k] for k in ("x", "y", "z", "vx", "vy", "vz")])
            rows[i] = np.concatenate(
                [
                    *(beliefs.slot[i] - here, beliefs.slot_velocity[i], own.velocity[i]),
                    (np.cos(own.yaw[i]), np.sin(own.yaw[i])),
                    (min(solid[0], sight), *solid[1:] * (solid[0] < sight)),
                    *_nearest(
                        places[known] - here, velocity[known], briefing.radii[known], TEAMMATES
                    ),
                    *_nearest(motions[:, :3] - here, motions[:, 3:], ships["radius"], 1),
                ]
            )
    return rows
