"""Paths on which a scattered team gathers into its slots. Zuo et al., with timing and detours."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.world.geometry.route import arc_lengths, points_at

ARC_TURNS = (0.0, 0.3 * math.pi, -0.3 * math.pi, 0.6 * math.pi, math.pi)


class Poses(NamedTuple):
    position: Points
    direction: Points  # unit vectors

    def of(self, robot: int) -> "Poses":
        return Poses(self.position[robot], self.direction[robot])


class Gathering(NamedTuple):
    tracks: Floats  # (samples, robots, 3), at even steps of time
    length: float  # m, of the longest


def _timed(paths: list[Points], samples: int, rolling: bool) -> Gathering:
    """All arrive together; if `rolling`, at one speed too, so that short paths start late."""
    lengths = [float(arc_lengths(path)[-1]) for path in paths]
    longest = max(lengths)
    share = np.linspace(0, 1, samples)
    tracks = [
        points_at(path, length * share ** (longest / max(length, 1e-9) if rolling else 1))
        for path, length in zip(paths, lengths, strict=True)
    ]
    return Gathering(np.stack(tracks, axis=1), longest)


def along_tangents(
    poses: Poses, slots: Poses, radii: Floats, near: float, samples: int
) -> Gathering:
    """A robot that is already `near` its slot does not loop round to it."""
    from shoal.planning.tangent import tangent_path

    paths = []
    for start, facing, slot, forward, radius in zip(*poses, *slots, radii, strict=True):
        if np.linalg.norm(slot - start) < near:
            paths.append(np.array([start, slot]))
        else:
            paths.append(tangent_path(start, facing, slot, forward, radius).sample(radius / 4))
    return _timed(paths, samples, rolling=True)


def along_arcs(places: Points, slots: Points, samples: int) -> Iterator[Gathering]:
    """Straight lines, then ever fuller arcs. Half circles swap a ring as one turning body."""
    share = np.linspace(0, 1, samples)[:, None]
    chord = slots - places
    for turn in ARC_TURNS:
        done = np.expm1(1j * turn * share) / np.expm1(1j * turn) if turn else share
        level = done * (chord[:, 0] + 1j * chord[:, 1])
        tracks = places + np.stack([level.real, level.imag, share * chord[:, 2]], axis=2)
        yield Gathering(tracks, float(np.linalg.norm(np.diff(tracks, axis=0), axis=2).sum(0).max()))


def round_obstacles(
    places: Points, slots: Points, way: Callable[[Floats, Floats], Points | None], samples: int
) -> Gathering:
    """A robot with no way to its slot is given the straight line, and will be seen to be stuck."""
    paths = []
    for start, slot in zip(places, slots, strict=True):
        path = way(start, slot)
        paths.append(np.array([start, slot]) if path is None else path)
    return _timed(paths, samples, rolling=False)
