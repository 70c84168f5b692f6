"""The ships that an autopilot's AIS receiver reports."""

import math
from typing import Any

import numpy as np

from shoal.live.ardupilot import mavlink
from shoal.live.contacts import Contact
from shoal.live.earth import Earth

UNKNOWN_RADIUS = 15.0  # m, until a ship sends its size, which it does every six minutes
LIFETIME = 360.0  # s: two of the longest gaps between reports


def contact_of(vessel: Any, earth: Earth, now: float) -> Contact | None:
    """From AIS_VESSEL. The disc is about the antenna, and holds the whole hull."""
    lat, lon = 1e-7 * vessel.lat, 1e-7 * vessel.lon
    if abs(lat) > 90 or abs(lon) > 180 or not (lat or lon):  # 91 and 181 mean unknown
        return None
    if (place := earth.to_metres(lat, lon)) is None:
        return None
    moves = vessel.flags & mavlink.AIS_FLAGS_VALID_VELOCITY and vessel.COG < 36000
    speed, course = 0.01 * vessel.velocity * bool(moves), math.radians(0.01 * vessel.COG)
    radius = math.hypot(
        max(vessel.dimension_bow, vessel.dimension_stern),
        max(vessel.dimension_port, vessel.dimension_starboard),
    )
    velocity = speed * np.array([math.sin(course), math.cos(course), 0.0])
    at, time = np.append(place, 0.0), now - vessel.tslc
    return Contact(f"MMSI {vessel.MMSI}", time, at, velocity, radius or UNKNOWN_RADIUS, LIFETIME)
