"""A run in other tools' formats."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from shoal.errors import InputError
from shoal.formats.extras import require
from shoal.results.export import figures, ground_station, tracks
from shoal.results.export.naming import safe_names
from shoal.results.export.ros import write_mcap
from shoal.results.run import Run

_WHOLE_RUN: dict[str, dict[str, Callable[[Run, Path], None]]] = {
    "csv": {"trajectory.csv": tracks.write_csv},
    "geojson": {"tracks.geojson": tracks.write_geojson},
    "gpx": {"tracks.gpx": tracks.write_gpx},
    "kml": {"tracks.kml": tracks.write_kml},
    "mcap": {"run.mcap": write_mcap},
    "png": {"map.png": figures.draw_map, "plots.png": figures.draw_plots},
    "svg": {"map.svg": figures.draw_map, "plots.svg": figures.draw_plots},
    "gif": {"replay.gif": figures.draw_replay},
}
FENCE = "fence.txt"  # goes with waypoint files, which cannot hold one
_EACH_ROBOT = {"plan": ground_station.write_plan, "waypoints": ground_station.write_waypoints}


def export_files(run: Run, kind: str) -> dict[str, Callable[[Path], None]]:
    """Each file's name, and what writes it. Nothing is written yet."""
    if kind in ("geojson", "gpx", "kml", *_EACH_ROBOT) and run.scenario.chart.projection is None:
        raise InputError(
            f"{kind} needs latitudes and longitudes, and this run has only metres.",
            "Say where [0, 0] is: add world.origin: {lat: …, lon: …} to the run's mission.yaml.",
        )
    if kind == "mcap":
        for module in ("mcap.writer", "rosbags.typesys"):
            require(module, "export", "writing MCAP")
    if kind in _EACH_ROBOT:
        routes = ground_station.robot_routes(run)
        writers: dict[str, Callable[[Path], None]] = {
            f"{name}.{kind}": partial(_EACH_ROBOT[kind], route)
            for name, route in zip(safe_names(run.scenario.names), routes, strict=True)
        }
        if kind == "waypoints" and routes[0].fences:
            writers[FENCE] = partial(ground_station.write_fences, routes[0])
        return writers
    return {name: partial(write, run) for name, write in _WHOLE_RUN[kind].items()}
