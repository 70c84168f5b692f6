import json
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import targets
from shoal.cli.terminal import say, show
from shoal.errors import InputError

Radius = Annotated[
    str, typer.Option(metavar="LENGTH", help="How far the map reaches each way, such as `5 km`.")
]
Offline = Annotated[
    bool, typer.Option("--offline", help="Use the coarse world shoreline, and no network.")
]
Server = Annotated[
    str | None,
    typer.Option(
        metavar="URL", envvar="SHOAL_OVERPASS", help="An Overpass server, in place of the main one."
    ),
]
USUAL_RADIUS = "2 km"


def chart(
    place: Annotated[list[str], typer.Argument(metavar="LAT,LON", help="The map's middle.")],
    radius: Radius = USUAL_RADIUS,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(
        "chart.geojson"
    ),
    offline: Offline = False,
    server: Server = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier map.")] = False,
) -> None:
    """Get a map of a place from OpenStreetMap, or else from a world shoreline."""
    from shoal.formats.values.places import read_lat_lon

    for word in (each for each in place if each.startswith("--")):
        raise typer.BadParameter(f"there is no option {word}")
    write_chart(read_lat_lon(" ".join(place)), radius, out, offline, server, overwrite)
    show(f"Wrote {out}. Name it in a mission: world: {{map: {out.name}}}")


def write_chart(
    place: tuple[float, float],
    radius: str,
    out: Path,
    offline: bool,
    server: str | None,
    overwrite: bool,
) -> None:
    from shoal.formats.maps.of_a_place import OVERPASS, map_of_place
    from shoal.formats.values.quantities import LENGTH, read_quantity
    from shoal.results.replacing import replacing

    if out.suffix.lower() not in (".geojson", ".json"):
        raise InputError(f"the map is GeoJSON, and {out} is not.", "End --out in .geojson.")
    try:
        metres = read_quantity(radius, LENGTH)
    except ValueError:
        raise InputError(f"--radius {radius!r} is no length.", "Give one like 2km.") from None
    targets.refuse_unless_chart(out)
    targets.refuse_existing([out], overwrite)
    notes: list[str] = []
    data = map_of_place(*place, metres, None if offline else server or OVERPASS, notes)
    targets.make_folder(out.parent)
    with replacing(out) as draft:
        draft.write_text(json.dumps(data), encoding="utf-8")
    for note in notes:
        say(f"Note: {note}")
