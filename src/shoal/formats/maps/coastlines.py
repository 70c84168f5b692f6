"""Land from open coastlines, which have it on their left, as OpenStreetMap's do."""

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.formats.maps.content import polygons_of


def close_coast(
    coast: list[shapely.Geometry], extent: shapely.Polygon
) -> tuple[shapely.MultiPolygon, Floats]:
    """The land within the extent, and the loose ends that had to be continued."""
    lines = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(coast)), directed=True)
    links, loose = _continuations(shapely.get_parts(lines), extent)
    edges = shapely.union_all([lines, *links, extent.boundary])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    faces = faces[shapely.contains(extent, shapely.point_on_surface(faces))]

    # Each stretch of coast votes, by its length, for the faces on its two sides.
    inside = shapely.get_parts(shapely.clip_by_rect(lines, *extent.bounds))
    points, line = shapely.get_coordinates(inside, return_index=True)
    steps = np.diff(points, axis=0)[line[1:] == line[:-1]]
    middles = points[:-1][line[1:] == line[:-1]] + steps / 2
    left, votes = 1e-3 * steps[:, ::-1] * (-1, 1), np.zeros(len(faces))
    for side in (1, -1):
        face, stretch = shapely.STRtree(shapely.points(middles + side * left)).query(
            faces, "contains"
        )
        np.add.at(votes, face, side * np.hypot(*steps[stretch].T))
    if not len(steps):  # it passes by outside
        votes[:] = _is_left(lines, extent.centroid)
    return polygons_of(shapely.union_all(faces[votes > 0])), loose


def _is_left(lines: shapely.Geometry, place: shapely.Point) -> bool:
    parts = shapely.get_parts(lines)
    line = parts[shapely.distance(parts, place).argmin()]
    along = (line.project(place) + 1e-6 * line.length * np.array([-1, 1])).clip(0)
    (x0, y0), (x1, y1) = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
    return bool((x1 - x0) * (place.y - y0) > (y1 - y0) * (place.x - x0))


def _continuations(lines: Floats, extent: shapely.Polygon) -> tuple[list[shapely.Geometry], Floats]:
    """An end joins the nearest loose beginning, or else the extent's edge, whichever is nearer."""
    lines = lines[~shapely.is_closed(lines)]
    margin = 1e-9 * extent.length
    ends, beginnings = (
        [each for each in shapely.get_point(lines, index) if extent.buffer(-margin).contains(each)]
        for index in (-1, 0)
    )
    loose, links = shapely.get_coordinates([*ends, *beginnings]), []
    # Slightly beyond the edge, so that rounding leaves no gap.
    edge = extent.buffer(margin, join_style="mitre").boundary
    gaps = shapely.distance(np.array(ends)[:, None], beginnings) if ends and beginnings else None
    joined = set()
    for flat in [] if gaps is None else np.argsort(gaps, axis=None):
        k, j = divmod(int(flat), len(beginnings))
        link = shapely.LineString([ends[k], beginnings[j]])
        free = ("end", k) not in joined and ("beginning", j) not in joined
        nearer = link.length < min(edge.distance(ends[k]), edge.distance(beginnings[j]))
        if free and nearer and not shapely.crosses(link, lines).any():
            links.append(link)
            joined |= {("end", k), ("beginning", j)}
    corners = shapely.get_coordinates(edge)
    sides = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    for kind, points in (("end", ends), ("beginning", beginnings)):
        for k, point in enumerate(points):
            if (kind, k) not in joined:
                ways = shapely.shortest_line(point, sides)
                crossings = shapely.crosses(ways[:, None], lines).sum(axis=1)
                links.append(ways[np.lexsort((shapely.length(ways), crossings))[0]])
    return links, loose
