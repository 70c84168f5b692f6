"""The demo's chart: an imaginary coast, with a harbour, a narrows, a sound and its skerries."""

import json
from pathlib import Path

import contourpy
import numpy as np
import shapely

from shoal.arrays import Floats

_EXTENT = (-260.0, -480.0, 1460.0, 480.0)  # west, south, east and north (m)
_CELL, _SOUNDINGS = 4.0, 4  # m; cells between soundings
_SLOPE, _DEEPEST = 0.11, 24.0  # of the shore; m
# The water is laid out as strings of pools: east, north and radius (m).
_WATERS = (
    [(-60, -30, 135), (130, 10, 150), (290, 90, 75), (400, 105, 34), (480, 75, 36), (620, 20, 120)],
    [(900, 620, 230), (820, 200, 200), (800, -120, 220), (640, -600, 260)],
    [(850, -60, 190), (1080, -40, 180), (1270, 90, 125)],
    [(130, -40, 90), (190, -210, 50), (120, -340, 22)],
    [(1100, -90, 110), (1300, -290, 90), (1520, -340, 110)],
    [(780, 270, 80), (560, 350, 45), (400, 330, 20)],
)
# Skerries and banks: east, north, radius (m), and how far they rise from the seabed (m).
_RISES = ((215, -25, 36, 17), (1075, 70, 44, 24), (1130, -120, 38, 21), (655, -190, 52, 19))
_QUAYS = (
    [(-70, 186), (20, 78), (62, 70)],
    [(-215, 20), (-120, 20)],
    [(-215, -15), (-120, -15)],
    [(-215, -50), (-120, -50)],
)


def write_chart(folder: Path) -> None:
    """`coast.geojson` and `soundings.csv`, in the mission's own metres."""
    west, south, east, north = _EXTENT
    x, y = np.meshgrid(np.arange(west, east + 1, _CELL), np.arange(south, north + 1, _CELL))
    height = _heights(x, y)
    contours = contourpy.contour_generator(x, y, height, fill_type="OuterOffset")
    land = [
        shapely.Polygon(rings[0], rings[1:]).buffer(0)
        for rings in map(lambda at, ends: np.split(at, ends[1:-1]), *contours.filled(0, np.inf))
    ]
    land += [shapely.LineString(each).buffer(3, cap_style="flat") for each in _QUAYS]
    coast = shapely.set_precision(shapely.union_all(land).simplify(0.3), 0.01)
    text = json.dumps({**coast.__geo_interface__, "bbox": _EXTENT})
    (folder / "coast.geojson").write_text(text, encoding="utf-8")
    soundings = np.stack([x, y, height], axis=2)[::_SOUNDINGS, ::_SOUNDINGS].reshape(-1, 3)
    np.savetxt(
        folder / "soundings.csv", soundings, "%.1f", ",", header="x,y,elevation", comments=""
    )


def _heights(x: Floats, y: Floats) -> Floats:
    inland = np.full(x.shape, np.inf)
    for pools in map(np.array, _WATERS):
        along = np.linspace(0, len(pools) - 1, 8 * len(pools))
        strung = [np.interp(along, range(len(pools)), each) for each in pools.T]
        for east, north, radius in zip(*strung, strict=True):
            inland = np.minimum(inland, np.hypot(x - east, y - north) - radius)
    height = _DEEPEST * np.tanh(_SLOPE * inland / _DEEPEST)
    for east, north, radius, rise in _RISES:
        height += rise * np.exp(-((x - east) ** 2 + (y - north) ** 2) / radius**2)
    # The narrows keeps its smooth bed, as the tide would scour it.
    rugged = 1 - 0.7 * np.exp(-((x - 430) ** 2 + (y - 95) ** 2) / 130**2)
    return np.asarray(height + 2.4 * rugged * _fractal(x.shape))


def _fractal(shape: tuple[int, ...]) -> Floats:
    """Ground that is rough at every scale, with a standard deviation of 1."""
    waves = np.hypot(np.fft.fftfreq(shape[0], _CELL)[:, None], np.fft.rfftfreq(shape[1], _CELL))
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(waves.shape))
    ground = np.fft.irfft2(phases * (waves**2 + 300.0**-2) ** -0.9, shape)
    return np.asarray((ground - ground.mean()) / ground.std())
