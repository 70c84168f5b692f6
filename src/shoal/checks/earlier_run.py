"""The water that an earlier run of a survey swept."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.world.chart import Projection
from shoal.world.geometry.swaths import swept_by
from shoal.world.scenario import Scenario

_REMEDY = "Give the folder that `shoal run` or `shoal live` wrote for the survey."


def swept_before(
    folder: Path, projection: Projection | None, restore: Callable[[Path], Scenario]
) -> shapely.Geometry:
    """In this mission's metres, with all that the run itself went on from."""
    if not (folder / "mission.yaml").is_file() or not any(folder.glob("trajectory.*")):
        raise InputError(f"{folder} is not a run folder.", _REMEDY)
    earlier = restore(folder / "mission.yaml")
    if earlier.survey is None:
        raise InputError(f"the run in {folder} was no survey.", _REMEDY)
    x, y, working = _columns(folder, len(earlier.names))
    swept = swept_by(np.stack([x, y], axis=-1), working > 0, earlier.survey.swath)
    swept, theirs = swept.union(earlier.survey.done), earlier.chart.projection
    if theirs is None and projection is None:
        return swept
    if theirs is None or projection is None:
        cause = f"only one of this mission and the run in {folder} has latitudes and longitudes."
        raise InputError(cause, "Give both the same world.origin.")

    def moved(points: Floats) -> Floats:
        return np.column_stack(projection.to_metres(*theirs.to_lon_lat(*points.T)))

    return shapely.make_valid(shapely.transform(swept, moved), method="structure")


def _columns(folder: Path, robots: int) -> list[Floats]:
    """A run that was killed has only its stream, whose last batch may be cut short."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        if (folder / "trajectory.parquet").exists():
            with pq.ParquetFile(folder / "trajectory.parquet") as file:
                table = file.read()
        else:
            batches = []
            with suppress(OSError, pa.ArrowException):
                for batch in pa.ipc.open_stream((folder / "trajectory.arrows").read_bytes()):
                    batches.append(batch)
            table = pa.Table.from_batches(batches)
        return [table[name].to_numpy().reshape(-1, robots) for name in ("x", "y", "working")]
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        cause = f"the trajectory in {folder} is damaged."
        raise InputError(cause, "Copy the folder again.") from error
