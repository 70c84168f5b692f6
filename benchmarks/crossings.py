"""Random crossings of a chart and of a depth grid, checked against the files themselves.

Usage: python benchmarks/crossings.py [CROSSINGS]. The check shares no code with Shoal.
"""

import sys
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import rasterio
import shapely

import shoal

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
DRAUGHT, UNDER_KEEL, RADIUS, TIDE = 0.6, 0.5, 2.75, 2.0
LENGTHS = (400, 2000)  # m, from the start straight to the goal
STRUCTURES = ("LNDARE", "SLCONS", "PONTON", "PIL", "MORFAC", "HULKES", "OFSPLF", "BCN", "BOY")


class Annapolis:
    world = {"map": str(DATA / "enc/US5MD1MC.000")}  # noqa: RUF012
    to_utm = pyproj.Transformer.from_crs(4326, 32618, always_xy=True)

    def __init__(self):
        path, solid, deep = self.world["map"], [], []
        for layer, _ in pyogrio.list_layers(path):
            meta, _, shapes, fields = pyogrio.raw.read(path, layer=layer)
            if shapes is None:
                continue
            fields = dict(zip(meta["fields"], fields, strict=True))
            shapes = shapely.transform(
                shapely.from_wkb(shapes), self.to_utm.transform, interleaved=False
            )
            if layer.startswith(STRUCTURES):
                solid += [*shapes]
            elif layer in ("DEPARE", "DRGARE"):
                enough = fields["DRVAL1"] >= DRAUGHT + UNDER_KEEL
                deep, solid = [*deep, *shapes[enough]], [*solid, *shapes[~enough]]
            elif layer in ("WRECKS", "UWTROC", "OBSTRN"):
                solid += [*shapes[~(fields["VALSOU"] >= DRAUGHT + UNDER_KEEL)]]
        self.solid = shapely.STRtree(solid)
        self.deep = shapely.union_all(shapely.make_valid(deep)).buffer(0.01)
        shapely.prepare(self.deep)
        self.bounds = self.deep.bounds

    def safe(self, x, y, reach):
        safe = shapely.contains_xy(self.deep, x, y)
        safe[self.solid.query(shapely.points(x, y), "dwithin", reach)[0]] = False
        return safe


class Wadden:
    world = {"depth": str(DATA / "depth/wadden-vlie.tif"), "tide": TIDE}  # noqa: RUF012
    to_utm = pyproj.Transformer.from_crs(4326, 32631, always_xy=True)

    def __init__(self):
        with rasterio.open(self.world["depth"]) as file:
            self.heights, self.to_cell, self.bounds = file.read(1), ~file.transform, file.bounds

    def safe(self, x, y, reach):
        safe, heights = np.ones(len(x), bool), np.pad(self.heights, 1, constant_values=np.nan)
        for off in (0, *(reach * np.exp(1j * np.linspace(0, 2 * np.pi, 16)))):
            column, row = np.floor(self.to_cell * (x + off.real, y + off.imag)).astype(int) + 1
            bed = heights[row.clip(0, len(heights) - 1), column.clip(0, heights.shape[1] - 1)]
            safe &= TIDE - bed >= DRAUGHT + UNDER_KEEL
        return safe


def crossing(water, seed):
    """Both ends have water enough, and the straight line between them has not."""
    rng = np.random.default_rng(seed)
    while True:
        start = complex(*rng.uniform(water.bounds[:2], water.bounds[2:]))
        way = rng.uniform(*LENGTHS) * np.exp(2j * np.pi * rng.random())
        line = start + way * np.linspace(0, 1, 100)
        ends = line[[0, -1]]
        if (
            water.safe(ends.real, ends.imag, 25).all()
            and not water.safe(line.real, line.imag, 0).all()
        ):
            break
    lon, lat = water.to_utm.transform(ends.real, ends.imag, direction="INVERSE")
    start, goal = ({"lat": float(lat[k]), "lon": float(lon[k])} for k in (0, 1))
    return {
        "shoal": 1,
        "world": water.world,
        "team": {
            "vehicle": {"model": "wamv", "draught": DRAUGHT},
            "count": int(rng.integers(2, 6)),
        },
        "route": {"start": start, "goal": goal},
        "safety": {"under_keel": UNDER_KEEL},
        "time": {"log_period": 0.4},
    }


def outcome(water, seed):
    run = shoal.simulate(shoal.load(crossing(water, seed)))
    if not run.summary["duration"]:
        return "no route"
    x, y = water.to_utm.transform(*(run.trajectory[key].to_numpy() for key in ("lon", "lat")))
    return run.summary["verdict"] if water.safe(x, y, RADIUS).all() else "UNSAFE"


if __name__ == "__main__":
    for water in (Annapolis(), Wadden()):
        sailed, seed, counts = 0, 0, {}
        while sailed < (int(sys.argv[1]) if len(sys.argv) > 1 else 100) // 2:
            try:
                result = outcome(water, seed)
            except shoal.InputError as error:
                result = f"refused ({error.cause})"
            if result != "pass":
                print(type(water).__name__, seed, result, flush=True)
            sailed, seed = sailed + (result in ("pass", "fail", "UNSAFE")), seed + 1
            counts[result.split(" (")[0]] = counts.get(result.split(" (")[0], 0) + 1
        print(type(water).__name__, counts, flush=True)
