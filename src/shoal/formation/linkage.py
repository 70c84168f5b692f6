"""The virtual linkage of Hou et al. 2025, section 3.1."""

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.mission.keys.formation import LinkageJoints


def linkage_joints(linkage: LinkageJoints) -> Points:
    """Each joint's offset from the base joint, port to starboard (eqs 3 to 8).

    Eq. 7's sum ends at i − 1, as eq. 6 needs. The paper's z points down, so a positive tilt rises.
    """
    links = len(linkage.lengths)
    bends = np.radians(linkage.angles_deg if linkage.angles_deg is not None else [0] * (links - 1))
    tilts = np.radians(linkage.tilts_deg if linkage.tilts_deg is not None else [0] * links)
    base = links // 2 if linkage.base is None else linkage.base - 1
    if len(bends) != links - 1 or len(tilts) != links or not 0 <= base <= links:
        raise InputError(
            f"a linkage of {links} links takes {links - 1} `angles_deg`, {links} `tilts_deg` "
            f"and a `base` from 1 to {links + 1}.",
            "Give one angle for each joint between two links, and one tilt for each link.",
        )
    bend_at = np.concatenate([[0.0], bends, [0.0]])
    joints = np.zeros((links + 1, 3))
    for step, end in ((-1, 0), (1, links)):
        sweep = bend_at[base] / 2  # π/2 − γ: how far the link trails behind abeam
        for joint in range(base, end, step):
            link = min(joint, joint + step)
            level = np.cos(tilts[link])
            along = -level * np.sin(sweep), -step * level * np.cos(sweep), np.sin(tilts[link])
            joints[joint + step] = joints[joint] + linkage.lengths[link] * np.array(along)
            sweep += bend_at[joint + step]
    return joints
