"""Crossings of New York's Upper Bay, each timed to meet a recorded ship.

Usage: python benchmarks/upper_bay.py [CROSSINGS]. The check reads the recording itself.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj

import shoal

DATA = Path(__file__).resolve().parents[2] / "shared/data"
BAY = (-74.062, 40.645, -74.026, 40.688)  # west, south, east and north: open water
SPEED, HALF, UNDER_WAY = 1.5, 450.0, 0.25  # m/s; m on each side of the meeting; m/s
TO_UTM = pyproj.Transformer.from_crs(4326, 32618, always_xy=True).transform


class Bay:
    def __init__(self):
        ais = pd.read_csv(DATA / "ais/new-york.csv", parse_dates=["BaseDateTime"])
        self.began = ais.BaseDateTime.min()
        ais["t"] = (ais.BaseDateTime - self.began).dt.total_seconds()
        ais["x"], ais["y"] = TO_UTM(ais.LON, ais.LAT)
        self.ships = [
            (ship.VesselName.iloc[0], ship.t.to_numpy(), (ship.x + 1j * ship.y).to_numpy())
            for _, ship in ais.drop_duplicates(["MMSI", "t"]).sort_values("t").groupby("MMSI")
        ]
        inside = ais.LON.between(BAY[0], BAY[2]) & ais.LAT.between(BAY[1], BAY[3])
        self.meetings = ais[inside & (ais.SOG > 4) & ais.t.between(HALF / SPEED, 2700)]

    def nearest(self, t, places):
        """The least distance from any of the places [time, robot] to a ship under way."""
        least = np.inf, None
        for name, times, track in self.ships:
            leg = np.searchsorted(times, t, "right") - 1
            speeds = np.append(np.abs(np.diff(track)) / np.diff(times), 0)
            away = np.abs(places - np.interp(t, times, track)[:, None])[speeds[leg] >= UNDER_WAY]
            least = min(least, (away.min(initial=np.inf), name), key=lambda p: p[0])
        return least

    def crossing(self, seed):
        """A straight way, which begins clear of the traffic."""
        rng = np.random.default_rng(seed)
        while True:
            report = self.meetings.iloc[rng.integers(len(self.meetings))]
            way = HALF * np.exp(2j * np.pi * rng.random()) * np.array([-1, 1])
            ends, start = report.x + 1j * report.y + way, report.t - HALF / SPEED
            if self.nearest(np.array([start]), ends[:1, None])[0] > 200:
                break
        lon, lat = TO_UTM(ends.real, ends.imag, direction="INVERSE")
        since = (self.began + pd.Timedelta(seconds=start)).isoformat()
        ships = [{"file": str(DATA / "ais/new-york.csv"), "from": since}]
        route = {key: {"lat": lat[k], "lon": lon[k]} for k, key in enumerate(("start", "goal"))}
        return start, {
            "shoal": 1,
            "world": {"ships": ships},
            "team": {"vehicle": "wamv", "count": int(rng.choice([1, 3, 5]))},
            "route": route | {"speed": SPEED},
            "safety": {"passing": 100},
        }

    def outcome(self, seed):
        start, mission = self.crossing(seed)
        run = shoal.simulate(shoal.load(mission))
        t, lon, lat = (
            run.trajectory[name].to_numpy().reshape(-1, mission["team"]["count"])
            for name in ("t", "lon", "lat")
        )
        x, y = TO_UTM(lon, lat)
        return run, self.nearest(start + t[:, 0], x + 1j * y)


if __name__ == "__main__":
    bay, summaries, least, seed = Bay(), [], [], 0
    while len(least) < (int(sys.argv[1]) if sys.argv[1:] else 50):
        try:
            run, (metres, name) = bay.outcome(seed)
            summaries, least = [*summaries, run.summary], [*least, metres]
            if metres < 100 or not run.summary["arrived"]:
                print(seed, f"{metres:.0f} m from {name}", run.summary["reasons"][:1], flush=True)
        except shoal.InputError as error:
            print(seed, "refused:", error.cause)
        seed += 1
    arrived, passed = (sum(bool(s[k]) for s in summaries) for k in ("arrived", "reasons"))
    print(f"{arrived} of {len(least)} arrived, and {len(least) - passed} passed.")
    print(f"The nearest ship was {min(least):.0f} m off; the median {np.median(least):.0f} m.")
