"""A sweep's folder: a journal that takes each run as it ends, and the table made from it."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from shoal.campaign.sweep_grid import Grid, Heading, as_text
from shoal.errors import InputError
from shoal.results.folder import REPORT
from shoal.results.replacing import Results, finish_exchange, replacing

FORMAT = 1
JOURNAL, RESULTS = "runs.jsonl", "results.parquet"
SWEEP = Results(JOURNAL, lambda folder: [folder / RESULTS, folder / REPORT])

# These keep their type even where no row has a value.
_TYPES = {"error": pa.string(), "reasons": pa.list_(pa.string()), "notes": pa.list_(pa.string())}

Row = dict[str, Any]


def claim_for_sweep(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    finish_exchange(folder, SWEEP)
    if not (folder / JOURNAL).exists() and any(path.exists() for path in SWEEP.others(folder)):
        cause = "This folder holds results that belong to no sweep."
        raise InputError(cause, "Give --out a new or empty folder.", place=str(folder))


def open_journal(folder: Path, grid: Grid) -> dict[str, Row]:
    """The summaries so far, by case. The grid may have grown since, but not changed."""
    path = folder / JOURNAL
    path.touch()
    remedy = "Choose another --out, or start afresh with --overwrite."
    done, whole = {}, 0
    with path.open("rb") as journal:
        for number, line in enumerate(journal, 1):
            if not line.endswith(b"\n"):  # cut short when the client was killed
                break
            whole += len(line)
            try:
                entry = json.loads(line)
                if entry["format"] > FORMAT:
                    raise InputError("A newer Shoal wrote this.", remedy, place=str(path))
                done[entry["id"]] = {"verdict": entry["summary"]["verdict"]} | entry["summary"]
            except (json.JSONDecodeError, UnicodeError, KeyError, TypeError) as error:
                raise InputError(
                    "This line is damaged.", remedy, place=f"{path}:{number}"
                ) from error
    if foreign := done.keys() - {case.id for case in grid.cases}:
        raise InputError(
            f"This folder holds {len(foreign):,} runs that are not in this sweep: the mission, "
            "its files or Shoal's version has changed, or values or seeds were dropped.",
            remedy,
            place=str(folder),
        )
    os.truncate(path, whole)
    return done


def note_run(folder: Path, case_id: str, summary: Row) -> None:
    with (folder / JOURNAL).open("a", encoding="utf-8") as journal:
        journal.write(json.dumps({"format": FORMAT, "id": case_id, "summary": summary}) + "\n")


def rows_of(grid: Grid, done: dict[str, Row]) -> list[Row]:
    """A row for each finished case, in the grid's order."""
    rows = []
    for case in grid.cases:
        if summary := done.get(case.id):
            row = (
                case.setting.values | {"seed": case.seed, "verdict": None, "error": None} | summary
            )
            energies = [robot["energy_wh"] or 0.0 for robot in summary.get("robots", [])]
            rows.append(row | {"energy_wh": sum(energies) if energies else None})
    return rows


def _column(values: list[Any], mixed_as_text: bool) -> Any:
    if not (mixed_as_text and any(isinstance(value, dict) for value in values)):
        try:
            return pa.array(values)
        except (pa.ArrowException, OverflowError):
            pass
    return pa.array([None if value is None else as_text(value) for value in values], pa.string())


def write_results(folder: Path, rows: Sequence[Row], heading: Heading) -> None:
    """A column whose values have no one type holds them as `--set` would take them."""
    names, keys = dict.fromkeys(name for row in rows for name in row), heading.keys
    columns = {name: _column([row.get(name) for row in rows], name in keys) for name in names}
    for name in columns.keys() & _TYPES.keys():
        columns[name] = columns[name].cast(_TYPES[name])
    metadata = {"shoal_sweep": str(FORMAT), "shoal_heading": json.dumps(asdict(heading))}
    with replacing(folder / RESULTS) as draft:
        pq.write_table(pa.table(columns, metadata=metadata), draft)


def read_results(folder: Path) -> tuple[Heading, list[Row]]:
    path = folder / RESULTS
    finish_exchange(folder, SWEEP)
    try:
        table = pq.read_table(path)
        metadata = table.schema.metadata
        newer = int(metadata[b"shoal_sweep"]) > FORMAT
        if not newer:
            stored = json.loads(metadata[b"shoal_heading"])
            heading = Heading(*(stored[field.name] for field in fields(Heading)))
            table.select([*heading.keys, "seed", "verdict", "error"])
            return heading, table.to_pylist()
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError) as error:
        remedy = f"Run the same `shoal sweep` again: it makes this file from {JOURNAL}."
        raise InputError("This file is damaged or missing.", remedy, place=str(path)) from error
    raise InputError("A newer Shoal wrote this.", "Upgrade Shoal.", place=str(path))
