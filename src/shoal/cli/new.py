import json
import string
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options, targets
from shoal.cli.chart import USUAL_RADIUS, Offline, Radius, Server, write_chart
from shoal.cli.terminal import show
from shoal.errors import InputError

TEMPLATES = Path(__file__).with_name("templates")


class Template(StrEnum):
    BOATS = "boats"
    UNDERWATER = "underwater"
    SPHERES = "spheres"
    SURVEY = "survey"


AT_A_PLACE = {Template.BOATS: "place.yaml.in", Template.SURVEY: "bay.yaml.in"}


def new(
    template: Annotated[Template, typer.Argument(help="The kind of team or job.")] = Template.BOATS,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(
        "mission.yaml"
    ),
    overwrite: options.Overwrite = False,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="LAT,LON", help="Start boats there, on a map as `shoal chart` gets it."
        ),
    ] = None,
    radius: Radius = USUAL_RADIUS,
    offline: Offline = False,
    server: Server = None,
) -> None:
    """Write a commented mission to start from."""
    from shoal.results.replacing import replacing

    targets.refuse_unless_mission(out)
    targets.refuse_existing([out], overwrite)
    text = (TEMPLATES / f"{template}.yaml").read_text(encoding="utf-8")
    if at is not None:
        if template not in AT_A_PLACE:
            raise InputError(f"--at starts boats, and not {template}.", "Leave one of them out.")
        from shoal.formats.values.places import read_lat_lon

        place, drawn = read_lat_lon(at), out.with_name(f"{out.stem}-chart.geojson")
        write_chart(place, radius, drawn, offline, server, overwrite)
        text = _mission_at(*place, drawn, TEMPLATES / AT_A_PLACE[template])
        show(f"Wrote {drawn}.")
    targets.make_folder(out.parent)
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")
    show(f"Wrote {out}. Edit it, then: shoal run {out}")


def _mission_at(lat: float, lon: float, drawn: Path, template: Path) -> str:
    import numpy as np

    from shoal.mission.loading import parse_mission
    from shoal.mission.section import LatLon
    from shoal.world.chart.first_route import first_route
    from shoal.world.chart.land import read_land
    from shoal.world.geometry.places import write_place
    from shoal.world.geometry.projection import LocalProjection

    projection, like = LocalProjection(lat, lon), LatLon(lat=lat, lon=lon)
    bare = {"shoal": 1, "world": {"map": str(drawn.absolute())}, "team": {}, "route": {}}
    land = read_land(parse_mission(bare), projection)
    assert land is not None
    start, goal = (
        write_place(np.array([p.x, p.y, 0]), like, projection) for p in first_route(land)
    )
    return string.Template(template.read_text(encoding="utf-8")).substitute(
        place=f"{lat:g}, {lon:g}", map=json.dumps(drawn.name), start=start, goal=goal
    )
