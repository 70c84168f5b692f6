"""The chart that a mission describes: its land, walls, obstacles, current and sources."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from shoal.arrays import Floats, Points, Vector
from shoal.errors import InputError
from shoal.formats.maps.content import polygons_of
from shoal.formats.notes import Unchecked
from shoal.mission.keys.world import ObstacleEntry, World
from shoal.mission.schema import Mission
from shoal.mission.source import about, spell
from shoal.world.chart import Chart, Current, Obstacle, Source, UniformCurrent
from shoal.world.chart.land import Land
from shoal.world.chart.sounding import read_seabed, read_tide
from shoal.world.geometry.frames import boxes_round
from shoal.world.geometry.places import has_height, locate
from shoal.world.geometry.projection import LocalProjection
from shoal.world.traffic.shipping import read_ships


def build_chart(
    mission: Mission,
    projection: LocalProjection | None,
    land: Land | None,
    visited: Points,
    notes: list[str],
) -> Chart:
    """`visited` holds the places where the team is to be."""
    world = mission.world
    area = shapely.MultiPolygon() if land is None else land.area
    low, high = _bounds(world, projection)
    if land is not None:
        notes += land.notes
        inside = shapely.intersects_xy(land.extent, visited[:, 0], visited[:, 1]).all()
        if land.grid or (world.bounds is None and (land.closed or (inside and not land.island))):
            area, box = _wall_in(land.area, land.extent), land.extent.bounds
            low[:2], high[:2] = np.maximum(low[:2], box[:2]), np.minimum(high[:2], box[2:])
        elif not inside and not (land.island and _beside(land, visited, projection)):
            notes.append(
                Unchecked(
                    "The route leaves the map's extent; all beyond it is taken as open water."
                )
            )
    elif world.depth is not None:
        notes.append(Unchecked("There is no world.map, so no pier, mark or wreck was checked."))
    elif projection is not None:
        notes.append(Unchecked("There is no map, so no shore was checked. Give one as world.map."))
    with about("world", "current"):
        current = _current(mission, projection, visited, notes)
    charted = land.depths if land else ()
    seabed = read_seabed(mission, projection, charted, boxes_round(visited), notes)
    ships, moored = read_ships(mission, projection, boxes_round(visited)[0], notes)
    obstacles = [_obstacle(entry, i, projection) for i, entry in enumerate(world.obstacles)]
    return Chart(
        land=area,
        low=_vector(low),
        high=_vector(high),
        obstacles=(*obstacles, *moored),
        ships=tuple(ships),
        current=current,
        sources=tuple(
            Source(
                _vector(locate([s.at], projection, ("world", "sources", i, "at"))[0]), s.strength
            )
            for i, s in enumerate(world.sources)
        ),
        background=world.background,
        projection=projection,
        seabed=seabed,
        tide=read_tide(mission, notes),
        marked=land.marked if land else (),
    )


def _beside(island: Land, visited: Points, projection: LocalProjection | None) -> bool:
    """A map of one island speaks for the water round it, but not for a real coast further off."""
    away = shapely.distance(island.extent, shapely.points(visited[:, :2]))
    return projection is None or bool(away.max() <= island.extent.length / 2)


def _vector(values: Sequence[float] | Floats) -> Vector:
    return float(values[0]), float(values[1]), float(values[2]) if len(values) > 2 else 0.0


def _bounds(world: World, projection: LocalProjection | None) -> tuple[Floats, Floats]:
    low, high = np.full(3, -np.inf), np.full(3, np.inf)
    if world.bounds is not None:
        key = ("world", "bounds")
        corners = locate(world.bounds, projection, key)
        for wall, corner, place in zip((low, high), corners, world.bounds, strict=True):
            wall[: 2 + has_height(place)] = corner[: 2 + has_height(place)]
        if (low >= high).any():
            remedy = "Write the south-west corner first: [[xmin, ymin], [xmax, ymax]]."
            raise InputError("world.bounds encloses nothing.", remedy, key=key)
    if world.floor is not None:
        low[2] = max(low[2], world.floor)
    if world.surface is not None:
        high[2] = min(high[2], world.surface)
    if low[2] >= high[2]:
        cause = f"the floor, at z = {low[2]:g}, is not below the surface, at z = {high[2]:g}."
        raise InputError(cause, "z is up, so depths are negative.", key=("world", "floor"))
    return low, high


@lru_cache(maxsize=8)
def _wall_in(area: shapely.Geometry, extent: shapely.Geometry) -> shapely.Geometry:
    """Projection or rotation leaves an extent not quite square; land fills it out to its box."""
    if extent.area > (1 - 1e-9) * extent.envelope.area:
        return area
    beyond = extent.envelope.difference(extent.buffer(-1e-6 * extent.length, join_style="mitre"))
    return polygons_of(area.union(beyond))


def _obstacle(entry: ObstacleEntry, index: int, projection: LocalProjection | None) -> Obstacle:
    key = ("world", "obstacles", index)

    def refuse(cause: str, remedy: str) -> InputError:
        return InputError(f"{spell(key)} {cause}.", remedy, key=key)

    bottom, top = entry.z or (-np.inf, np.inf)
    if bottom > top:
        raise refuse("has its bottom above its top", "Write z: [bottom, top]; z is up.")
    if entry.polygon is not None and entry.at is None:
        if entry.velocity is not None and any(entry.velocity):
            raise refuse(
                "is a polygon, which cannot move", "Give traffic as {at, radius, velocity}."
            )
        corners = locate(entry.polygon, projection, (*key, "polygon"))
        footprint = polygons_of(
            shapely.make_valid(shapely.Polygon(corners[:, :2]), method="structure")
        )
        if footprint.is_empty:
            raise refuse("encloses no area", "Give three or more corners that are not in a line.")
        footprint = footprint.geoms[0] if len(footprint.geoms) == 1 else footprint
        return Obstacle(footprint, entry.radius or 0.0, bottom, top, entry.known)
    if entry.at is None or entry.radius is None or entry.polygon is not None:
        raise refuse("is neither a disc nor a polygon", "Give `at` and `radius`, or `polygon`.")
    x, y, z = _vector(locate([entry.at], projection, (*key, "at"))[0])
    if has_height(entry.at):
        if entry.z is not None:
            raise refuse("has two heights", "Give a sphere three coordinates, or a post `z`.")
        bottom = top = z
    velocity = _vector(entry.velocity or (0.0, 0.0))
    return Obstacle(shapely.Point(x, y), entry.radius, bottom, top, entry.known, velocity)


def _current(
    mission: Mission, projection: LocalProjection | None, visited: Points, notes: list[str]
) -> Current:
    given = mission.world.current
    if not isinstance(given, str):
        return UniformCurrent(_vector(given or (0.0, 0.0)))
    from shoal.world.environment.currents import read_current

    path = mission.source.path(given)
    return read_current(path, mission.world.current_start, projection, visited, notes)
