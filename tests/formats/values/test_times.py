from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

import shoal
from shoal.formats.logs import read_log
from shoal.formats.notes import unchecked_among

START = datetime(2025, 6, 14, 23, 58, 50, tzinfo=UTC)  # so that a minute, an hour and a day turn
ELAPSED = np.arange(0, 130.0)
MOMENTS = [START + timedelta(seconds=t) for t in ELAPSED]
UNIX = START.timestamp() + ELAPSED
BOOT = 44.5 + ELAPSED


def read(folder, columns, notes=None):
    """A robot that goes east at 1 m/s."""
    columns = columns | {"x": ELAPSED, "y": 0 * ELAPSED}
    rows = [columns.keys(), *zip(*columns.values(), strict=True)]
    (folder / "a.csv").write_text("\n".join(";".join(map(str, row)) for row in rows), "utf-8")
    return read_log(folder / "a.csv", False, [] if notes is None else notes)[0].times


def written(pattern, hours=0):
    zone = timezone(timedelta(hours=hours))
    return [moment.astimezone(zone).strftime(pattern) for moment in MOMENTS]


def whole(values):
    return np.round(values).astype(int)


DATED = [
    *({"time": written(pattern)} for pattern in (
        "%Y-%m-%dT%H:%M:%SZ", "%Y%m%dT%H%M%SZ", "%Y/%m/%d %H:%M:%S", "%Y.%m.%d %H:%M:%S",
        "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M:%S,000", "%d-%b-%Y %H:%M:%S",
        "%d-%b-%y %H:%M:%S", "%B %d, %Y %I:%M:%S\u202f%p", "%a %b %d %H:%M:%S %Y",
        "%a, %d %b %Y %H:%M:%S GMT", "%Y-%m-%d %H:%M:%S UTC", "%H:%M:%S %d/%m/%Y",
        "%Y-%m-%d_%H:%M:%S", "%Y:%m:%d %H:%M:%S", "%Y%m%d%H%M%S",
    )),
    {"time": written("%d/%m/%Y %H:%M:%S %z", -4)},
    {"time": written("%d/%m/%Y %H:%M:%S UTC+2", 2)},
    {"time": written("%d %b %Y %H:%M:%S CEST", 2)},
    {"Date": written("%d/%m/%Y"), "Time": written("%H:%M:%S")},
    {"date": written("%d%m%y"), "utc": written("%H%M%S.00")},
    {"date": written("%Y%m%d"), "time": written("%H%M%S")},
    {"date": written("%Y-%m-%d %H:%M:%S")},
    {"%time": whole(UNIX * 1e9)},
    {"time_usec": whole(UNIX * 1e6)},
    {"header.stamp.sec": whole(UNIX), "header.stamp.nanosec": whole(0 * UNIX)},
    {"t": ELAPSED, "time": written("%d/%m/%Y %H:%M")},
    {"timestamp": UNIX, "T": whole(BOOT * 1e3)},
    {"TimeUS": whole(BOOT * 1e6), "GWk": [2370] * 52 + [2371] * 78,
     "GMS": whole((604_748 + ELAPSED) % 604_800 * 1e3)},
    {"timestamp": whole(BOOT * 1e6), "time_utc_usec": whole(UNIX * 1e6 * (ELAPSED > 20))},
    {"time": UNIX - 7200 * (ELAPSED < 20), "time_boot_ms": whole(BOOT * 1e3)},
]  # fmt: skip
UNDATED = [
    {"time": written("%H:%M:%S")},
    {"time": written("%I:%M:%S %p")},
    {"time": written("%M:%S.0")},
    {"utc": written("%H%M%S.00")},
    {"time": [int(text) for text in written("%H%M%S", 9)]},
    {"time": 45_000 + ELAPSED},
    {"time": 135_830 + ELAPSED},
    {"TimeUS": whole(BOOT * 1e6)},
    {"time_boot_ms": whole(BOOT * 1e3)},
    {"t": ELAPSED, "time": written("%H:%M")},
    {"Time [min]": ELAPSED / 60},
    {"t": [f"{t * 1000:.0f} ms" for t in ELAPSED]},
]


def name(columns):
    return " ".join(f"{heading}={cells[0]}" for heading, cells in columns.items())


@pytest.mark.parametrize("columns", DATED, ids=name)
def test_dated_times_are_the_same_moments(tmp_path, columns):
    np.testing.assert_allclose(read(tmp_path, columns), UNIX, rtol=0, atol=1e-3)


@pytest.mark.parametrize("columns", UNDATED, ids=name)
def test_undated_times_have_the_same_intervals(tmp_path, columns):
    times = read(tmp_path, columns)
    np.testing.assert_allclose(times - times[0], ELAPSED, atol=1e-3)


@pytest.mark.parametrize("behind", [START.timestamp() - 12, 3 * 86_400, 7200, -3600])
def test_clock_that_is_set_late_is_mended_and_said_to_be(tmp_path, behind):
    notes = []
    times = read(tmp_path, {"time": UNIX - behind * (ELAPSED < 20)}, notes)
    np.testing.assert_allclose(times, UNIX, rtol=0, atol=1e-3)
    assert "clock jumps" in unchecked_among(notes)[0]


def test_silence_in_a_count_of_seconds_is_not_taken_for_hhmmss(tmp_path):
    times = np.append(np.arange(60.0), np.arange(100.0, 170.0))
    np.testing.assert_array_equal(read(tmp_path, {"time": times}), times)


def test_midnight_shows_which_is_the_day(tmp_path):
    for pattern in ("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"):
        cells = [(moment - timedelta(days=10)).strftime(pattern) for moment in MOMENTS]
        assert read(tmp_path, {"time": cells})[0] == UNIX[0] - 10 * 86_400


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (written("01/02/2025 %H:%M:%S", 5), "1 February or 2 January"),
        (written("%Y-%m-%d %H:%M:%S CST"), "several zones"),
        (written("31/02/2025 %H:%M:%S"), "is not a time"),
        (written("14 June %H:%M:%S"), "is not a time"),
        ([*written("%d/%m/%Y %H:%M:%S")[:-1], "00:00:59"], "a.csv:131: .*which have dates"),
    ],
    ids=lambda value: value[0],
)
def test_time_in_doubt_is_refused(tmp_path, cells, words):
    with pytest.raises(shoal.InputError, match=words):
        read(tmp_path, {"time": cells})
