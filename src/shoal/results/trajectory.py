"""The trajectory table: its columns, and its storage while it grows."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from shoal.arrays import Floats
from shoal.results.folder import GROWING, TRAJECTORY
from shoal.results.replacing import replacing
from shoal.results.sample import Sample
from shoal.world.environment.radiation import count_rates, dose_rate
from shoal.world.scenario import Scenario

MOST_IN_MEMORY = 64 * 2**20  # bytes; a longer log goes to a temporary file
ROW_GROUP = 2**17


def _floats(values: Floats) -> Any:
    """A column with null for all that is not finite. `pa.array` would import pandas."""
    values = np.ascontiguousarray(values, dtype=float).ravel()
    finite = np.isfinite(values)
    valid = None if finite.all() else pa.py_buffer(np.packbits(finite, bitorder="little"))
    return pa.Array.from_buffers(pa.float64(), len(values), [valid, pa.py_buffer(values)])


def _flags(values: Any) -> Any:
    bits = pa.py_buffer(np.packbits(values.ravel(), bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), values.size, [None, bits])


def _texts(names: tuple[str, ...], repeats: int) -> Any:
    encoded = [name.encode(errors="replace") for name in names]
    ends = np.cumsum(
        np.append(0, np.tile([len(name) for name in encoded], repeats)), dtype=np.int32
    )
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded) * repeats)]
    return pa.Array.from_buffers(pa.string(), len(names) * repeats, buffers)


def rows_of(scenario: Scenario, times: Floats, samples: Sample, gaps: Floats) -> pa.RecordBatch:
    """The table's rows for several samples. The first axis is over the times, but the second of
    `gaps`: the separation, the clearance and, where it is known, the water under the keel.
    """
    chart, sensing = scenario.chart, scenario.mission.sensing

    def axes(prefix: str, points: Floats) -> dict[str, Any]:
        return {prefix + axis: _floats(points[..., k]) for k, axis in enumerate("xyz")}

    columns = {
        "t": _floats(np.repeat(times.round(9), len(scenario.names))),
        "robot": _texts(scenario.names, len(times)),
        **axes("", samples.position),
        "yaw": _floats(samples.yaw),
        **axes("v", samples.velocity),
        **axes("slot_", samples.slot),
    }
    position = samples.position.reshape(-1, 3)
    if chart.projection is not None:
        lon, lat = chart.projection.to_lon_lat(position[:, 0], position[:, 1])
        columns |= {"lat": _floats(lat), "lon": _floats(lon)}
    columns |= {
        "energy_wh": _floats(samples.energy / 3600),
        "separation": _floats(gaps[0]),
        "clearance": _floats(gaps[1]),
        "working": _flags(samples.working),
        "silence": _floats(samples.silence),
    }
    if len(gaps) > 2:
        columns["under_keel"] = _floats(gaps[2])
    if sensing.position_noise or sensing.dropout or sensing.gnss:
        columns |= axes("believed_", samples.believed)
    if chart.sources:
        rates = np.empty(len(position))
        count_rates(chart, position, rates)
        columns |= {"counts": _floats(samples.counts), "dose_rate": _floats(dose_rate(rates))}
    return pa.RecordBatch.from_arrays(list(columns.values()), names=list(columns))


def _whole_batches(path: Path) -> Iterator[pa.RecordBatch]:
    """The batches of an Arrow stream, up to where its writer was killed."""
    with pa.OSFile(str(path)) as file:
        reader = pa.ipc.open_stream(file)
        try:
            yield from reader
        except (pa.ArrowInvalid, OSError):
            return


class Trajectory:
    """Rows in memory, in an Arrow stream that is still growing, or in a Parquet file."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._batches: list[pa.RecordBatch] = []
        self._bytes = 0

    def append(self, batch: pa.RecordBatch) -> None:
        self._batches.append(batch)
        self._bytes += batch.nbytes
        if self._path is None and self._bytes > MOST_IN_MEMORY:
            self._path = Path(tempfile.mkdtemp(prefix="shoal-")) / GROWING
            weakref.finalize(self, shutil.rmtree, self._path.parent, ignore_errors=True)
        if self._path is not None:
            with self._path.open("ab") as stream:
                if stream.tell() == 0:
                    stream.write(batch.schema.serialize())
                for each in self._batches:
                    stream.write(each.serialize())
            self._batches.clear()

    def batches(self) -> Iterator[pa.RecordBatch]:
        if self._path is None:
            yield from self._batches
        elif self._path.name == GROWING:
            yield from _whole_batches(self._path)
        else:
            with pq.ParquetFile(self._path) as file:
                yield from file.iter_batches(ROW_GROUP)

    def table(self) -> pa.Table:
        return pa.Table.from_batches(list(self.batches()))

    def write(self, folder: Path) -> None:
        """Write the folder's Parquet file, which takes the place of a stream that grew there."""
        schema = next(self.batches()).schema
        with (
            replacing(folder / TRAJECTORY) as draft,
            pq.ParquetWriter(draft, schema, use_dictionary=["t", "robot"]) as writer,
        ):
            group, rows = [], 0
            for batch in self.batches():
                group.append(batch)
                rows += len(batch)
                if rows >= ROW_GROUP:
                    writer.write_table(pa.Table.from_batches(group))
                    group, rows = [], 0
            if group:
                writer.write_table(pa.Table.from_batches(group))
        if self._path is not None and self._path.parent == folder:
            self._path = folder / TRAJECTORY
        (folder / GROWING).unlink(missing_ok=True)
