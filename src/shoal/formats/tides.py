"""A table of the water's level over time."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.logs.table_times import read_clocks
from shoal.formats.table import Table, read_table
from shoal.formats.values.quantities import LENGTH

_LEVELS = ("level", "water_level", "tide", "height", "prediction", "predicted", "pred", "v")


def read_tide_table(path: Path, start: datetime | None, notes: list[str]) -> tuple[Floats, Floats]:
    """Seconds from `start`, or from the first row; and metres."""

    def is_header(table: Table) -> bool:
        return bool(table.matching(_LEVELS)) and len(table.columns) > 1

    try:
        table = read_table(path, [is_header], notes)
    except InputError as error:
        if not error.cause.startswith("no row names"):
            raise
        remedy = "Add a header row that names the columns time and level."
        raise InputError("no column holds the water's level.", remedy, place=f"{path}:1") from None
    levels, clock = table.numbers(table.column(_LEVELS), LENGTH), read_clocks(table, notes)[0]
    known = np.isfinite(levels + clock.seconds)
    order = np.argsort(clock.seconds[known], kind="stable")
    times, levels = clock.seconds[known][order], levels[known][order]
    if not len(times) or (np.abs(levels) > 100).any():
        raise InputError(
            "it has no level, or one beyond ±100 m.",
            "Give metres, or put the unit in the heading, as in `level (cm)`.",
            place=str(path),
        )
    if not clock.dated and clock.bare:
        return times, levels
    if not clock.dated or start is None:
        notes.append(f"{path.name}: the run starts at its first row. Set world.current_start.")
        return times - times[0], levels
    times = times - (start if start.tzinfo else start.replace(tzinfo=UTC)).timestamp()
    if not times[0] <= 0 <= times[-1]:
        cause = f"world.current_start is outside {path.name}'s times."
        remedy = "Choose a time within the table. Both are in UTC, unless they name a zone."
        raise InputError(cause, remedy, key=("world", "current_start"))
    return times, levels
