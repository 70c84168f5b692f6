"""The first run and a step, beside those of an earlier commit. In CPU time.

Usage: python benchmarks/release.py [COMMIT]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from commands import HELL_GATE, command

HERE = Path(__file__).resolve().parent
FIRST_RELEASE = "09a745b"
TARGETS = {"a step, five wamv": 0.5, "a step, 1,000 robots": 1}
MEASURE = """
from scene import five_boats, mission, seconds_a_step
for short, timed in (five_boats(200), five_boats(8000)), (mission(20, 200), mission(1000, 500)):
    seconds_a_step(short)  # compiles
    print(seconds_a_step(timed))
"""


def settings(source, cache):
    return {"PYTHONPATH": os.pathsep.join(map(str, (source, HERE))), "NUMBA_CACHE_DIR": str(cache)}


def steps(environment):
    said = subprocess.check_output([sys.executable, "-c", MEASURE], env=os.environ | environment)
    return [1e6 * float(seconds) for seconds in said.split()]


if __name__ == "__main__":
    commit = sys.argv[1] if len(sys.argv) > 1 else FIRST_RELEASE
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        sides = [
            settings(HERE.parent / "src", Path(folder, "now")),
            settings(Path(folder, "src"), Path(folder, "then")),
        ]
        now, then = (command(folder, "run", HELL_GATE, **side).cpu for side in sides)
        print(
            f"the first run, Hell Gate: {now:.1f} s; {commit} {then:.1f} s; "
            f"{now / then:.2f} times as long (target 1.5)"
        )
        # In turns, so that a busy spell of the machine slows both alike.
        rounds = [[steps(side) for side in sides] for _ in range(5)]
    for k, (name, target) in enumerate(TARGETS.items()):
        now, then = (min(each[side][k] for each in rounds) for side in (0, 1))
        print(
            f"{name}: {now:.0f} µs; {commit} {then:.0f} µs; "
            f"{now / then:.2f} times as long (target {target})"
        )
