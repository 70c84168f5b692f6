"""Recorded AIS: where each ship was, and what it said of itself."""

from functools import lru_cache
from pathlib import Path

from shoal.formats import limits
from shoal.formats.ais.nmea import is_nmea, read_nmea
from shoal.formats.ais.reports import Recording
from shoal.formats.ais.tables import read_ais_table
from shoal.formats.maps.content import Window
from shoal.formats.text import check_file


def read_ais(path: Path, window: Window) -> Recording:
    """Of a large table, only the reports within the window."""
    check_file(path, limits.BINARY_BYTES)
    size, changed = path.stat().st_size, path.stat().st_mtime_ns
    return _read(path.absolute(), window if size > limits.WHOLE_MAP_BYTES else None, size, changed)


@lru_cache(maxsize=4)
def _read(path: Path, window: Window | None, size: int, changed: int) -> Recording:
    return read_nmea(path) if is_nmea(path) else read_ais_table(path, window)
