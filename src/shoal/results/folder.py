"""The run folder's files, and how they are written so that a crash tears none."""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from shoal.errors import InputError
from shoal.mission.saving import input_files
from shoal.results.replacing import Results, finish_exchange, replacing, superseding

FORMAT = 1
MISSION, SUMMARY, EVENTS, REPORT = "mission.yaml", "summary.json", "events.jsonl", "report.html"
TRAJECTORY, SHIPS = "trajectory.parquet", "ships.parquet"
GROWING = "trajectory.arrows"  # until the run ends: Parquet cannot be read before it is closed
_NEEDED: dict[str, Any] = {
    "name": str,
    "verdict": str,
    "reasons": list,
    "duration": int | float,
    "robots": list,
}
INPUTS, EXPORT = "inputs", "export"
# What `shoal export` writes. Any other file in its folder is the user's.
_EXPORTS = (
    *("trajectory.csv", "tracks.geojson", "tracks.gpx", "tracks.kml", "run.mcap", "replay.gif"),
    *("map.png", "map.svg", "plots.png", "plots.svg", "*.plan", "*.waypoints", "fence.txt"),
)


def _files_of_run(folder: Path) -> list[Path]:
    """All but the summary. The mission comes last, since it tells which the inputs are."""
    copies = []
    with suppress(OSError, yaml.YAMLError, RecursionError):
        copies = input_files(yaml.safe_load((folder / MISSION).read_bytes()), folder)
    inputs = (folder / INPUTS).resolve()
    return [
        *(path for pattern in _EXPORTS for path in (folder / EXPORT).glob(pattern)),
        *(path for path in copies[::-1] if path.resolve().is_relative_to(inputs)),
        *(folder / name for name in (REPORT, SHIPS, TRAJECTORY, GROWING, EVENTS, MISSION)),
    ]


RUN = Results(SUMMARY, _files_of_run)


def _holds_run(folder: Path) -> bool:
    """Even a damaged one. A file that only shares a name with one of a run's is not enough."""
    rows = (folder / TRAJECTORY).exists() or (folder / GROWING).exists()
    if rows and ((folder / EVENTS).exists() or (folder / SUMMARY).exists()):
        return True
    with suppress(OSError, ValueError, TypeError, RecursionError):
        return {"format", *_NEEDED} <= set(json.loads((folder / SUMMARY).read_bytes()))
    return False


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse a folder in which a run would replace what it should not."""
    finish_exchange(folder, RUN)
    if _holds_run(folder):
        if overwrite:
            return
        raise InputError(
            "This folder holds an earlier run.",
            "Choose another folder, or replace the run with --overwrite (overwrite=True).",
            place=str(folder),
        )
    # An empty log of events marks a folder that is claimed, but whose run has not begun.
    claimed = (folder / EVENTS).is_file() and (folder / EVENTS).stat().st_size == 0
    ours = () if claimed else (MISSION, EVENTS, REPORT, INPUTS)
    for name in (*ours, SUMMARY, TRAJECTORY, GROWING, SHIPS):
        if (folder / name).exists():
            raise InputError(
                f"This folder holds {name}, which belongs to no run.",
                "Choose a new or an empty folder.",
                place=str(folder),
            )


def claim_folder(folder: Path) -> None:
    """Make a folder ready for its first run."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        check_folder(folder, overwrite=False)
        (folder / EVENTS).touch()


@contextmanager
def new_run(folder: Path, overwrite: bool, keep_draft: bool = False) -> Iterator[Path]:
    """Where to write a run. An earlier one stays until the block ends, and then goes whole."""
    with ExitStack() as exchange:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            check_folder(folder, overwrite)
            target = folder
            if _holds_run(folder):
                target = exchange.enter_context(superseding(folder, RUN, keep_draft))
        yield target
        with writing(folder):
            exchange.close()


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Report a full disk, or a folder that cannot be written, as what it is."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The results cannot be written here: {error.strerror or error}.",
            "Choose a folder that you can write to, on a disk with room.",
            place=str(folder),
        ) from error


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for every number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    write_text(folder / SUMMARY, json.dumps(plain(summary), indent=2) + "\n")


def event_lines(events: Iterable[dict[str, Any]]) -> str:
    return "".join(json.dumps(event) + "\n" for event in events)


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    with writing(folder):
        finish_exchange(folder, RUN)
    try:
        summary = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"This is not a run folder: its {SUMMARY} cannot be read ({error.strerror}).",
            "Give the folder that `shoal run` wrote.",
            place=str(folder),
        ) from error
    except (ValueError, RecursionError) as error:
        raise damaged(path, str(error)) from error
    if not isinstance(summary, dict) or not isinstance(summary.get("format"), int):
        raise damaged(path, "it gives no format")
    if summary["format"] > FORMAT:
        raise InputError(
            f"This run is in format {summary['format']}, and this Shoal reads up to {FORMAT}.",
            "Upgrade Shoal.",
            place=str(path),
        )
    for key, kind in _NEEDED.items():
        if not isinstance(summary.get(key), kind):
            raise damaged(path, f"its {key} is missing or of the wrong kind")
    return summary


def read_events(folder: Path) -> list[dict[str, Any]]:
    """The events in order of time. A last line that a crash cut short is left out."""
    path, events = folder / EVENTS, []
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise damaged(path, str(error.strerror)) from error
    for number, line in enumerate(lines, 1):
        try:
            event = json.loads(line)
            if not (math.isfinite(event["t"]) and isinstance(event["kind"], str)):
                raise ValueError(line)
            events.append(event)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            if line.strip() and not (number == len(lines) and (folder / GROWING).exists()):
                raise damaged(path, f"line {number} is no event") from error
    return sorted(events, key=lambda event: event["t"])


def damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"This file is damaged or missing: {cause}.",
        f"Copy the folder again, or run its {MISSION} again.",
        place=str(path),
    )
