from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import targets
from shoal.cli.terminal import announce_compiling, say, show
from shoal.errors import InputError


def fit(
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG...", help="Each a .bin, a .tlog or a live run's folder."),
    ],
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The model to rescale: the run's own, or blueboat."),
    ] = None,
    robot: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this one, of several in the logs.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The picture (.png, .svg or .pdf); NAME-fit.png by default."
        ),
    ] = None,
) -> None:
    """Describe a vehicle from its logs, and plot the model against them."""
    from shoal.identification.recordings import read_recordings
    from shoal.results.replacing import replacing

    picture = targets.picture(out or Path(f"{logs[0].resolve().stem}-fit.png"), "fit.png")
    notes: list[str] = []
    recordings = [each for log in logs for each in read_recordings(log, notes)]
    if robot is not None:
        names = dict.fromkeys(each.name for each in recordings)
        recordings = [each for each in recordings if each.name in (robot, f"system {robot}")]
        if not recordings:
            raise InputError(f"No vehicle is named {robot!r}.", f"There are: {', '.join(names)}.")
    announce_compiling()
    from shoal.identification.fit import fit_vehicle
    from shoal.identification.picture import draw_fit

    try:
        found = fit_vehicle(recordings, model, notes)
    finally:  # that a log is damaged may be why it shows nothing
        for note in notes:
            say(f"Note: {note}")
    targets.make_folder(picture.parent)
    with replacing(picture) as draft:
        draw_fit(found, draft)
    # All that is shown is YAML, so it can be pasted whole.
    figures = ", ".join(f"{key}: {value:g}" for key, value in found.figures.items())
    show(f"vehicle: {{model: {found.model}, {figures}}}")
    for heading, lines in (
        ("The most that it did, over the ground:", found.shown),
        ("The log could not show:", found.not_shown),
    ):
        if lines:
            show("\n#   ".join([f"# {heading}", *(f"{key}: {why}" for key, why in lines.items())]))
    say(f"Picture: {picture}")
