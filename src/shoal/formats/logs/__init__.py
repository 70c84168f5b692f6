"""Recorded tracks, read by their extension."""

from collections.abc import Callable
from pathlib import Path

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.logs.autopilots import read_dataflash, read_ulog
from shoal.formats.logs.bags import read_bag
from shoal.formats.logs.clocks import without_steps
from shoal.formats.logs.text_logs import read_csv_log, read_gpx_log
from shoal.formats.logs.tlog import read_tlog
from shoal.formats.logs.track import Track
from shoal.formats.text import check_file

READERS: dict[str, Callable[[Path, bool, list[str]], list[Track]]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_csv_log),
    ".gpx": read_gpx_log,
    ".tlog": read_tlog,
    ".bin": read_dataflash,
    ".ulg": read_ulog,
    **dict.fromkeys((".bag", ".mcap", ".db3"), read_bag),
}


def read_log(path: Path, geographic: bool, notes: list[str]) -> list[Track]:
    """Where a log has both degrees and metres, `geographic` chooses."""
    if (path / "metadata.yaml").is_file():
        tracks = read_bag(path, geographic, notes)
    else:
        check_file(path, 25 * limits.BINARY_BYTES)
        if path.suffix.lower() not in READERS:
            cause = f"{path.name} is not a kind of log that Shoal reads."
            raise InputError(cause, f"A log ends in one of {' '.join(READERS)}")
        tracks = READERS[path.suffix.lower()](path, geographic, notes)
    if not tracks:
        remedy = "Check that the vehicle had a fix, and that its position was logged."
        raise InputError("it holds no track.", remedy, place=str(path))
    return [without_steps(track, notes) for track in tracks]
