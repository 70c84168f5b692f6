import math
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from shoal.cli import options
from shoal.cli.terminal import FAILED, announce_compiling, progress_bar, say, show
from shoal.errors import InputError

MOST_SHOWN = 30  # settings


def sweep(
    mission: options.MissionFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder. Give it again to resume.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B", help="A key's values, as in route.speed=1,1.5."),
    ] = None,
    seeds: Annotated[
        int, typer.Option(min=1, metavar="N", help="Runs of each setting, from the mission's seed.")
    ] = 1,
    changes: options.Changes = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    no_report: options.NoReport = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Run a mission over a grid of settings and seeds."""
    from shoal.campaign.sweep import run_sweep
    from shoal.campaign.sweep_grid import build_grid
    from shoal.campaign.sweep_statistics import groups, most_unchecked

    options.check_workers(workers, scheduler)
    grid = build_grid(mission, _fixed(changes or []), _varied(vary or []), seeds)
    if not scheduler:
        announce_compiling()
    with progress_bar(f"{len(grid.cases):,} runs") as progress:
        rows = run_sweep(
            grid,
            out,
            workers=workers,
            scheduler=scheduler,
            report=not no_report,
            overwrite=overwrite,
            progress=progress,
            say=say,
        )
    settings = groups(rows, grid.heading.keys)
    for group in settings[:MOST_SHOWN]:
        rate = group.pass_rate
        errors = f", {group.errors} with an error" if group.errors else ""
        slot_error = group.mean("formation_rmse")
        mean = "" if math.isnan(slot_error.value) else f"; slot error {slot_error} m"
        show(
            f"{group.label}: {group.passed} of {group.runs} passed "
            f"(95 % interval {rate.low:.1%} to {rate.high:.1%}){errors}{mean}"
        )
    if len(settings) > MOST_SHOWN:
        show(f"and {len(settings) - MOST_SHOWN} more settings")
    for sentence, count in most_unchecked(rows):
        show(f"Not checked in {count:,} run(s): {sentence}")
    for error, count in Counter(row["error"] for row in rows if row["error"]).most_common(3):
        say(f"Error in {count:,} run(s): {error}")
    if rows:
        show(f"Results: {out / 'results.parquet'}")
    if rows and not no_report:
        show(f"Report: {out / 'report.html'}")
    if sum(group.passed for group in settings) < len(grid.cases):
        raise typer.Exit(FAILED)


def _split(flag: str, text: str, example: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not value.strip():
        raise InputError(f"{flag} {text} has no value.", f"Write it like {example}.")
    return key.strip(), value


def _fixed(changes: list[str]) -> dict[str, Any]:
    from shoal.mission.loading import parse_value

    pairs = (_split("--set", change, "route.speed=1.2") for change in changes)
    return {key: parse_value(key, value) for key, value in pairs}


def _varied(entries: list[str]) -> dict[str, list[Any]]:
    from shoal.mission.loading import parse_value

    varied: dict[str, list[Any]] = {}
    for entry in entries:
        key, text = _split("--vary", entry, "route.speed=1,1.5")
        try:
            values = parse_value(key, f"[{text}]")
        except InputError as error:
            error.place = f"--vary {key}"
            raise
        # A key that holds a name takes its text as it is.
        varied.setdefault(key, []).extend(text.split(",") if isinstance(values, str) else values)
    return varied
