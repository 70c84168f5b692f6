"""What ten times the robots, the ships, the duration or the map's vertices costs."""

import json
import tempfile
from pathlib import Path

import numpy as np
from commands import command
from scene import five_boats, mission

LAWS = ("structure", "consensus", "affine", "leader-follower")


def run(folder, content):
    """CPU seconds and peak megabytes, with the report."""
    Path(folder, "mission.yaml").write_text(json.dumps(content))
    cost = command(folder, "run", "mission.yaml", "--out", "run", "--overwrite")
    assert json.loads(Path(folder, "run/summary.json").read_text())["duration"] > 0
    return np.array([cost.cpu, cost.megabytes])


def coast(folder, vertices):
    angle = np.linspace(0, 2 * np.pi, vertices)
    radius = 1000 + 60 * np.sin(9 * angle) + 3 * np.sin(700 * angle)
    ring = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).round(4).tolist()
    island = {"type": "Polygon", "coordinates": [[*ring[:-1], ring[0]]]}
    Path(folder, "island.geojson").write_text(json.dumps(island))
    return {
        "shoal": 1,
        "world": {"map": {"file": "island.geojson", "crs": "local"}},
        "team": {"vehicle": "wamv", "count": 5},
        "route": {"start": [-1400, 0], "goal": [1400, 0]},
    }


def shipping(count):
    """Ships meet five boats all along their way, in lanes from 150 m to 2 km on either side."""
    rng = np.random.default_rng(0)
    lanes = rng.uniform(150, 2000, count) * rng.choice([-1, 1], count)
    ships = [
        {"name": f"s{k}", "at": [east, north], "course_deg": 270, "speed": 4, "length": 40}
        for k, (east, north) in enumerate(
            zip(rng.uniform(0, 8000, count).tolist(), lanes.tolist(), strict=True)
        )
    ]
    return five_boats(8000) | {"world": {"ships": ships}}


def compare(label, small, large):
    time, memory = large / small
    print(
        f"{label}: {small[0]:.1f} → {large[0]:.1f} s ({time:.1f} times), "
        f"{small[1]:.0f} → {large[1]:.0f} MB ({memory:.1f} times)",
        flush=True,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for law in LAWS:
            run(folder, mission(20, 100, law))  # compiles
            small = run(folder, mission(1000, 1000, law))
            compare(f"{law}, 1,000 → 10,000 robots", small, run(folder, mission(10000, 1000, law)))
            print(f"  its report: {Path(folder, 'run/report.html').stat().st_size / 1e6:.1f} MB")
            compare(f"{law}, 1,000 → 10,000 steps", small, run(folder, mission(1000, 10000, law)))
        run(folder, shipping(2))  # compiles
        compare("50 → 500 ships", run(folder, shipping(50)), run(folder, shipping(500)))
        run(folder, coast(folder, 200))
        small = run(folder, coast(folder, 20_000))
        compare("20,000 → 200,000 vertices", small, run(folder, coast(folder, 200_000)))
