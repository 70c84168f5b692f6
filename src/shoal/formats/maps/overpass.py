"""OpenStreetMap's features as the Overpass service gives them, and the query that asks for them."""

from collections.abc import Iterable
from typing import Any

import shapely

from shoal.formats.maps.content import Window, area_of
from shoal.formats.maps.osm import MARKED, SOLID, WATER, Tagged, tags_of


def query_for(window: Window, seconds: int) -> str:
    """All that `chart_of` heeds within a window, and the lake that the window may lie in."""
    west, south, east, north = window
    box, middle = f"({south},{west},{north},{east})", f"{(south + north) / 2},{(west + east) / 2}"
    groups = ({"natural": ("coastline",), "man_made": ("bridge",)}, WATER, SOLID)
    wanted = [pair for group in (*groups, {"seamark:type": (*MARKED,)}) for pair in group.items()]
    parts = [f'nwr["{key}"~"^({"|".join(values)})$"]{box};' for key, values in wanted]
    parts += [f'way["bridge"]{box};', "wr(pivot.around);"]
    around = f'is_in({middle})->.here;area.here["natural"="water"]->.around;'
    return f"[out:json][timeout:{seconds}];{around}({''.join(parts)});out geom;"


def from_overpass(answer: dict[str, Any]) -> list[Tagged]:
    """Elements carry their own geometry, or refer to nodes and ways that come with them."""
    if "error" in str(answer.get("remark", "")):
        raise ValueError(f"the answer was cut short ({answer['remark']})")
    elements = {
        (each["type"], each["id"]): each for each in answer["elements"] if "tags" not in each
    }
    elements |= {(each["type"], each["id"]): each for each in answer["elements"] if "tags" in each}

    def line(way: dict[str, Any]) -> shapely.Geometry:
        nodes = way.get("geometry") or [elements.get(("node", k)) for k in way.get("nodes", [])]
        places = [(float(node["lon"]), float(node["lat"])) for node in nodes if node]
        return shapely.LineString(places if len(places) > 1 else [])

    def rings(relation: dict[str, Any], inner: bool) -> Iterable[shapely.Geometry]:
        for member in relation.get("members", []):
            if member["type"] == "way" and (member.get("role") == "inner") == inner:
                yield line(elements.get(("way", member["ref"]), {}) | member)

    features = []
    for (kind, number), element in elements.items():
        if not (tags := tags_of(element.get("tags"))):
            continue
        if kind == "node":
            outline = shapely.Point(float(element["lon"]), float(element["lat"]))
        elif kind == "way":
            outline = line(element)
            if outline.is_ring and tags.get("natural") != "coastline" and tags.get("area") != "no":
                outline = shapely.Polygon(outline)
        else:
            outer, inner = (
                area_of([shapely.build_area(shapely.union_all(list(rings(element, side))))])
                for side in (False, True)
            )
            outline = outer.difference(inner)
        features.append(Tagged(outline, tags | {"@id": f"{kind}/{number}"}))
    return features


def stated_bounds(answer: dict[str, Any]) -> shapely.Polygon | None:
    bounds = answer.get("bounds")
    return bounds and shapely.box(
        *(float(bounds[k]) for k in ("minlon", "minlat", "maxlon", "maxlat"))
    )
