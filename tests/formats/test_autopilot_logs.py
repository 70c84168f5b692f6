"""Logs are built byte by byte from the formats' own descriptions, not by the libraries."""

import gc
import struct

import numpy as np
import pytest

import shoal
from shoal.formats.logs import read_log
from shoal.formats.notes import unchecked_among

BOOT = 40 + np.arange(0, 20, 0.5)
BOOTED = 1_749_900_000  # 2025-06-14 11:20:00 UTC, which is 559,218 s into GPS week 2370
LAT, LON = -33.85 + 1e-5 * np.arange(40), -71.3 + 0 * BOOT


def dataflash(estimates=True):
    def record(kind, layout, *values):
        return bytes([0xA3, 0x95, kind]) + struct.pack(f"<{layout}", *values)

    def form(kind, name, letters, layout, columns):
        size = 3 + struct.calcsize(f"<{layout}")
        return record(0x80, "BB4s16s64s", kind, size, name, letters, columns)

    log = form(0x80, b"FMT", b"BBnNZ", "BB4s16s64s", b"Type,Length,Name,Format,Columns")
    log += form(1, b"GPS", b"QBBIHLL", "QBBIHii", b"TimeUS,I,Status,GMS,GWk,Lat,Lng")
    log += form(2, b"POS", b"QLLf", "Qiif", b"TimeUS,Lat,Lng,RelHomeAlt")
    log += record(1, "QBBIHii", 39_000_000, 0, 1, 0, 0, 0, 0)
    for t, lat, lon in zip(BOOT, LAT, LON, strict=True):
        us, week_ms, place = round(t * 1e6), round((559_218 + t) * 1e3), (lat, lon)
        place = [round(angle * 1e7) for angle in place]
        for receiver in (0, 1):
            log += record(
                1, "QBBIHii", us, receiver, 3, week_ms, 2370, place[0] + receiver * 900, place[1]
            )
        log += record(2, "Qiif", us, *place, 0.0) if estimates else b""
    return log


def ulog(estimates=True, integers=False):
    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    place = (
        "int32_t lat;int32_t lon;int32_t alt;"
        if integers
        else "double latitude_deg;double longitude_deg;double altitude_msl_m;"
    )
    clocks = "uint64_t timestamp;uint64_t time_utc_usec;"
    topics = {
        "vehicle_gps_position": f"{clocks}{place}uint8_t fix_type;",
        "vehicle_global_position": "uint64_t timestamp;double lat;double lon;float alt;",
    }
    log = b"ULog\x01\x12\x35\x01" + bytes(8)
    log += b"".join(message(b"F", f"{name}:{fields}".encode()) for name, fields in topics.items())
    for number, name in enumerate(topics):
        log += message(b"A", struct.pack("<BH", 0, number) + name.encode())
    for t, lat, lon in zip(BOOT, LAT, LON, strict=True):
        us = round(t * 1e6)
        fix = (
            ("iii", round(lat * 1e7), round(lon * 1e7), 9000) if integers else ("ddd", lat, lon, 9)
        )
        log += message(b"D", struct.pack(f"<HQQ{fix[0]}B", 0, us, BOOTED * 10**6 + us, *fix[1:], 3))
        log += message(b"D", struct.pack("<HQddf", 1, us, lat, lon, 9)) if estimates else b""
    return log


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("boat.BIN", dataflash()),
        ("boat.bin", dataflash(estimates=False)),
        ("boat.ulg", ulog()),
        ("boat.ulg", ulog(estimates=False)),
        ("boat.ulg", ulog(estimates=False, integers=True)),
    ],
    ids=["POS", "GPS", "PX4 estimator", "PX4 receiver", "older PX4 receiver"],
)
def test_log_gives_its_places_in_utc(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    [track] = read_log(tmp_path / name, True, notes := [])
    assert (track.name, notes) == ("boat", [])
    np.testing.assert_allclose(track.times, BOOTED + BOOT, rtol=0, atol=1e-3)
    np.testing.assert_allclose(track.points, np.column_stack([LON, LAT, 0 * LON]), atol=1e-7)


@pytest.mark.parametrize(
    ("name", "content"), [("a.bin", dataflash()), ("a.ulg", ulog())], ids=["bin", "ulg"]
)
@pytest.mark.filterwarnings("error")  # a file that is left open warns when it is collected
def test_damaged_log_is_read_in_part_or_refused_and_prints_nothing(tmp_path, capfd, name, content):
    rng, path, flagged = np.random.default_rng(0), tmp_path / name, 0
    for at in rng.integers(0, len(content), 60):
        path.write_bytes(content[:at] + rng.bytes(20) + content[at + 20 : rng.choice([at, -1, -1])])
        try:
            read_log(path, True, notes := [])
            flagged += bool(unchecked_among(notes))
        except shoal.InputError as error:
            assert error.place == str(path)
    gc.collect()
    assert flagged > 10
    assert capfd.readouterr() == ("", "")


def test_ardupilots_own_log_and_its_telemetry_show_the_same_motion(shared):
    """The simulator ran four times as fast as the ground station's clock."""
    [onboard] = read_log(shared / "data" / "logs" / "sitl-boat.bin", True, [])
    [radioed] = read_log(shared / "data" / "logs" / "sitl-boat.tlog", True, notes := [])
    assert "two clocks disagree" in unchecked_among(notes)[0]
    assert np.ptp(radioed.times) == pytest.approx(202.251 - 2.452)
    since_boot = onboard.times - onboard.times[0] + 44.292
    lon = np.interp(since_boot, radioed.times - radioed.times[0] + 2.452, radioed.points[:, 0])
    assert np.abs(lon - onboard.points[:, 0]).max() < 1e-5  # 0.6 m
