"""Arguments that several commands take, and what they mean."""

import itertools
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shoal.errors import InputError

if TYPE_CHECKING:
    from shoal.mission.schema import Mission

MissionFile = Annotated[Path, typer.Argument(metavar="MISSION", help="The mission's YAML file.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in route.speed=1.2."),
]
RunFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The run's folder; a new one in runs/ by default."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is there already.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")]
NoOpen = Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Local processes; one a core by default.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's workers.")
]


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers and scheduler:
        raise InputError("--workers is for this machine.", "Give it or --scheduler, not both.")


def read_mission(path: Path, changes: list[str] | None) -> "Mission":
    """The mission with each --set applied. `shoal.checks.prepare` has yet to check it."""
    from shoal.mission.loading import parse_mission

    return parse_mission(path, read_changes(changes))


def read_changes(changes: list[str] | None) -> dict[str, Any]:
    from shoal.mission.loading import parse_value

    values = {}
    for change in changes or []:
        key, equals, text = change.partition("=")
        if not equals:
            raise InputError(f"--set {change} has no value.", "Write it like route.speed=1.2.")
        values[key] = parse_value(key, text)
    return values


def choose_folder(out: Path | None, name: str, overwrite: bool) -> Path:
    """`--out`, or else a folder in runs/: a new one, or with `overwrite` the first of that name."""
    stem = re.sub(r"[^\w-]+", "-", name)[:60]
    numbers = itertools.count(1)
    while out is None:
        number = next(numbers)
        folder = Path("runs", stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir(parents=True, exist_ok=overwrite)
            out = folder
        except FileExistsError:
            if not folder.parent.is_dir():
                raise
    return out
