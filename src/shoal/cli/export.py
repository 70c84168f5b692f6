from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import show


class Format(StrEnum):
    CSV = "csv"
    GEOJSON = "geojson"
    GPX = "gpx"
    KML = "kml"
    PLAN = "plan"
    WAYPOINTS = "waypoints"
    MCAP = "mcap"
    PNG = "png"
    SVG = "svg"
    GIF = "gif"


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder.")],
    to: Annotated[list[Format], typer.Option(case_sensitive=False, help="The format; may repeat.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder, RUN/export by default; or one file's name."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a run in other tools' formats."""
    from shoal.mission.saving import inputs_of
    from shoal.results.export import FENCE, export_files
    from shoal.results.folder import EXPORT
    from shoal.results.opening import open_run
    from shoal.results.replacing import replacing

    opened = open_run(run)
    writers = {name: write for kind in to for name, write in export_files(opened, kind).items()}
    paths = [(out or run / EXPORT) / name for name in writers]
    if out and len(writers.keys() - {FENCE}) == 1 and out.suffix.lower() == paths[0].suffix:
        paths = [out, out.with_name(f"{out.stem}-{FENCE}")][: len(writers)]
    inputs = inputs_of(opened.scenario.mission)
    for path in paths if out else ():
        targets.refuse_inputs(path, inputs)
    targets.refuse_existing(paths, overwrite or out is None)
    targets.make_folder(paths[0].parent)
    # A team's plans go together, so none is replaced until all are whole.
    with ExitStack() as drafts:
        for path, write in zip(paths, writers.values(), strict=True):
            write(drafts.enter_context(replacing(path)))
    for path in paths:
        show(str(path))
