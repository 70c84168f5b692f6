"""The ships' tracks, as a run folder keeps them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from shoal.results.folder import SHIPS, damaged
from shoal.results.replacing import replacing
from shoal.world.traffic.ships import Ship

_KNOT = ("t", "x", "y", "yaw")
_PARTICULARS = ("name", "length", "beam", "transponder", "restricted")


def during(ships: Sequence[Ship], seconds: float) -> list[Ship]:
    """Each track, cut to the run's time."""
    cut = []
    for ship in ships:
        times = ship.knots[:, 0]
        first, last = max(times[0], 0.0), min(times[-1], max(seconds, 1e-3))
        if first < last:
            ends = np.column_stack([[first, last], ship.at(np.array([first, last]))[:, :3]])
            knots = np.vstack([ends[0], ship.knots[(times > first) & (times < last)], ends[1]])
            cut.append(replace(ship, knots=knots))
    return cut


def write_ships(ships: Sequence[Ship], folder: Path) -> None:
    if not ships:
        return
    number = np.repeat(np.arange(len(ships)), [len(ship.knots) for ship in ships])
    columns = {
        "ship": number,
        **dict(zip(_KNOT, np.vstack([s.knots for s in ships]).T, strict=True)),
    }
    particulars = {key: [getattr(ships[k], key) for k in number.tolist()] for key in _PARTICULARS}
    with replacing(folder / SHIPS) as draft:
        pq.write_table(pa.table(columns | particulars), draft)


def read_ships(folder: Path) -> list[Ship] | None:
    """None if the run has no such file."""
    if not (path := folder / SHIPS).exists():
        return None
    try:
        table = pq.read_table(path)
        knots = np.column_stack([table[name].to_numpy() for name in _KNOT])
        firsts = np.unique(table["ship"].to_numpy(), return_index=True)[1]
        rows = table.select(_PARTICULARS).take(firsts).to_pylist()
    except (OSError, KeyError, pa.ArrowException) as error:
        raise damaged(path, str(error).rstrip(".")) from error
    tracks = np.split(knots, firsts[1:])
    return [Ship(knots=track, **row) for track, row in zip(tracks, rows, strict=True)]
