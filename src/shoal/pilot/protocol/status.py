"""The routine message: where a robot is, which plan it holds, and how it fares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats
from shoal.compiled import tight_kernel
from shoal.world.briefing import Briefing

LEADS = 1  # its progress and throttle are the team's
ORPHAN = 2  # it hears no leader
STUCK = 4  # it cannot move, or is walled in, and is to be left
SETTLED = 8  # it is at rest in its last slot
GIVING_WAY = 16  # it has left its slot for traffic
WAIT = 32  # it asks the team to let a ship go by
ARRIVED = 64  # from a leader: the mission is over
STOPPED = 128  # from a leader: it has given up
OVERPOWERED = 256  # the drift that it meets is faster than it is
LOW_BATTERY = 512  # it must turn for home now, to come there with its reserve

MEASURES = (
    *("x", "y", "z", "vx", "vy", "vz"),
    *("progress", "rate", "throttle"),  # of the virtual leader, as the sender has it
    "behind",  # m from its slot, by the way that it must go
    "accuracy",
    "counts",  # of radiation, since its last status
)
# `time` is when it was sent. `arrived` is the listener's own note, and is not sent.
STATUS = np.dtype(
    [(name, "f8") for name in (*MEASURES, "time", "arrived")]
    + [("plan", "i8"), ("robot", "i4"), ("flags", "i4")],
    align=True,
)
Statuses: TypeAlias = NDArray[Any]

# A measure travels as the number of quanta above its lowest value.
SCALE = np.dtype([("lowest", "f8"), ("quantum", "f8"), ("most", "f8"), ("bits", "i8")])
Scales: TypeAlias = NDArray[Any]


def measures(statuses: Statuses) -> Floats:
    """A view of the measures, with a column for each."""
    return statuses.view(np.float64).reshape(len(statuses), -1)[:, : len(MEASURES)]


def flag_bits(briefing: Briefing) -> int:
    return (LOW_BATTERY if briefing.turns_for_home else OVERPOWERED).bit_length()


def scales_for(briefing: Briefing) -> Scales:
    """Fine enough for the smallest hull, and wide enough for any way round the waypoints."""
    settings, route = briefing.settings, briefing.mission.route
    radius, top = float(briefing.radii.min()), max(s.max_speed for s in set(briefing.specs))
    places = briefing.waypoints
    if briefing.starts is not None:
        places = np.vstack([places, briefing.starts])
    if briefing.berths is not None:
        places = np.vstack([places, briefing.berths[~np.isnan(briefing.berths[:, 0])]])
    extent = np.ptp(places, axis=0) + settings.spacing * len(briefing.names) ** 0.5
    length = float(np.linalg.norm(np.diff(briefing.waypoints, axis=0), axis=1).sum())

    def about(middle: float, reach: float, fine: float, bits: int) -> tuple[float, float, int]:
        quantum = max(fine, reach / 2 ** (bits - 1))
        return quantum * (round(middle / quantum) - 2 ** (bits - 1)), quantum, bits

    level, noise = 16 * float(extent[:2].max()), briefing.mission.sensing.position_noise
    counting = bool(route.seek or route.adaptive_sampling)
    rows = [
        about(places[0, 0], level, radius / 128, 26),
        about(places[0, 1], level, radius / 128, 26),
        about(places[0, 2], 4 * extent[2], radius / 128, 18),
        *[about(0.0, 2.5 * top, 0.0, 11)] * 3,
        about(0.0, 16 * length + level, radius / 128, 26),
        (0.0, briefing.fastest / 255, 8),
        (0.0, 1 / 63, 6),
        (0.0, settings.pivot_tolerance / 4, 15),
        (0.0, max(radius, noise) / 31, 5),
        (0.0, 1.0, 22 * counting),
    ]
    return np.array([(low, step, 2**bits - 1, bits) for low, step, bits in rows], SCALE)


@tight_kernel
def rounded(scale: Any, value: float) -> float:
    """The value as it will be heard."""
    quanta = min(max(np.floor((value - scale.lowest) / scale.quantum + 0.5), 0.0), scale.most)
    return float(scale.lowest + quanta * scale.quantum)
