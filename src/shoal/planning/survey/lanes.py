"""Cut water into strips as wide as the team, and find the quickest direction and order.

Where land cuts a strip in two, each part is a pass of its own. The passes are then ordered as a
tour from the team to its home.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats, Indices
from shoal.formats.maps.content import polygons_of

COURSES = 18  # that are tried over half a turn, besides the area's own
SCRAP = 0.03  # of the strip's width squared: a smaller part is not worth the whole team's visit
OVERLAND = 4.0  # metres of way round, for each metre of a straight link that is over land
MANY = 60  # passes, beyond which links are taken as straight


class LaneFrame(NamedTuple):
    """x runs along the lanes, and y to their left."""

    course: float  # rad from east

    @property
    def axes(self) -> Floats:
        cos, sin = math.cos(self.course), math.sin(self.course)
        return np.array([[cos, sin], [-sin, cos]])

    def into(self, points: Floats) -> Floats:
        return np.asarray(points[..., :2] @ self.axes.T)

    def out(self, points: Floats) -> Floats:
        return np.asarray(points @ self.axes)

    def turned(self, geometry: shapely.Geometry) -> shapely.Geometry:
        turned = shapely.transform(geometry, self.into)  # rounding can make two edges cross
        return turned if turned.is_valid else shapely.make_valid(turned, method="structure")


class Pass(NamedTuple):
    """In the lanes' frame."""

    water: shapely.Geometry
    middle: float  # the strip's y
    way: int = 1  # along x, or against it

    @property
    def ends(self) -> Floats:
        """Where it begins, and where it ends."""
        west, _, east, _ = self.water.bounds
        return np.column_stack([[west, east][:: self.way], [self.water.centroid.y] * 2])


def long_axis(water: shapely.Geometry) -> float:
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(water))[:3], axis=0)
    east, north = sides[np.linalg.norm(sides, axis=1).argmax()]
    return math.atan2(north, east) % math.pi


def courses_to_try(water: shapely.Geometry) -> list[float]:
    own = long_axis(water)
    return [own + math.pi * k / COURSES for k in range(COURSES)]


def cut_into_passes(
    turned: shapely.Geometry, width: float, overlap: float, least: float
) -> list[Pass]:
    """Strips spread evenly from edge to edge. Parts under `least` (m²) go, but for the largest."""
    west, near, east, far = turned.bounds
    count = max(math.ceil((far - near - width) / (width * (1 - overlap)) - 1e-3), 0) + 1
    middles = np.linspace(near + width / 2, far - width / 2, count)
    middles = middles if count > 1 else np.array([(near + far) / 2])
    strips = shapely.box(west - 1, middles - width / 2, east + 1, middles + width / 2)
    passes = [
        Pass(part, float(middle))
        for middle, water in zip(middles, shapely.intersection(turned, strips), strict=True)
        for part in shapely.get_parts(polygons_of(water))
    ]
    least = min(least, max(each.water.area for each in passes))
    return [each for each in passes if each.water.area >= least]


def quickest(
    water: shapely.Geometry,
    free: shapely.Geometry,
    courses: Iterable[float],
    width: float,
    overlap: float,
    start: Floats | None,
    home: Floats | None,
) -> tuple[float, list[Pass]]:
    """The course whose tour is the shortest, and its passes in order."""
    best: tuple[float, float, list[Pass]] | None = None
    for course in courses:
        frame = LaneFrame(course)
        passes = cut_into_passes(frame.turned(water), width, overlap, SCRAP * width**2)
        ends = np.array([each.ends for each in passes])
        length = float(np.abs(np.diff(ends[..., 0])).sum()) + width / 2 * len(passes)  # to turn
        if best and length + width * (1 - overlap) * (len(passes) - 1) / 2 > best[0]:
            continue
        links, order = _tour(_links(frame.out(ends).reshape(-1, 2), free, start, home))
        if best is None or length + links < 0.995 * best[0]:
            sailed = [passes[end // 2]._replace(way=1 - 2 * (end % 2)) for end in order.tolist()]
            best = length + links, course, sailed
    assert best is not None
    return best[1:]


def _links(
    ends: Floats, free: shapely.Geometry, start: Floats | None, home: Floats | None
) -> Floats:
    """About how far it is between each two of the ends, then the start and the home."""
    places = np.vstack([ends, *(ends[0] if each is None else each[:2] for each in (start, home))])
    offsets = places[:, None] - places
    links = np.linalg.norm(offsets, axis=2)
    if len(ends) <= 2 * MANY:
        a, b = np.triu_indices(len(places), 1)
        on_way = places[b] + np.linspace(0.2, 0.8, 6)[:, None, None] * offsets[a, b]
        overland = 0.7 * (~shapely.contains_xy(free, on_way[..., 0], on_way[..., 1])).mean(axis=0)
        links[a, b] = links[b, a] = links[a, b] * (1 + (OVERLAND - 1) * overland**2)
    for k, place in ((-2, start), (-1, home)):
        if place is None:
            links[k] = links[:, k] = 0.0
    return np.asarray(links)


def _tour(links: Floats) -> tuple[float, Indices]:
    """The end at which to enter each pass, in order. End e's other end is e ^ 1."""
    start, home = len(links) - 2, len(links) - 1
    tours = []
    for first in sorted({0, 1, start - 2, start - 1, int(links[start, :start].argmin())}):
        order, open_ends = [first], np.ones(start, dtype=bool)
        while len(order) < start // 2:
            open_ends[[order[-1], order[-1] ^ 1]] = False
            order.append(int(np.where(open_ends, links[order[-1] ^ 1, :start], np.inf).argmin()))
        entries = _untangled(links, np.array(order))
        tours.append((float(links[[start, *entries ^ 1], [*entries, home]].sum()), entries))
    return min(tours, key=lambda tour: round(tour[0], 6))


def _untangled(links: Floats, entries: Indices) -> Indices:
    """Reverse a stretch of passes, or move one pass, for as long as that shortens the tour."""
    start, home = len(links) - 2, len(links) - 1
    for _ in range(min(4 * len(entries), 4 * MANY)):
        leaves, enters = np.append(start, entries ^ 1), np.append(entries, home)
        now = links[leaves, enters]
        turned = links[leaves[:, None], leaves] + links[enters[:, None], enters]
        turned = np.triu(turned - now[:, None] - now, 1)
        # (way, pass, link): the pass is taken out, and put into that link.
        either = np.array([entries, entries ^ 1])[..., None]
        moved = links[either, leaves] + links[either ^ 1, enters] - now
        moved += (links[leaves[:-1], enters[1:]] - now[:-1] - now[1:])[:, None]
        k = np.arange(len(entries))
        moved[:, k, k] = moved[:, k, k + 1] = 0.0
        if min(turned.min(), moved.min()) > -1e-6:
            break
        if turned.min() <= moved.min():
            a, b = divmod(int(turned.argmin()), len(now))
            entries[a:b] = entries[a:b][::-1] ^ 1
        else:
            way, taken, link = map(int, np.unravel_index(moved.argmin(), moved.shape))
            put = entries[taken] ^ way
            entries = np.insert(np.delete(entries, taken), link - (link > taken), put)
    return entries
