"""One step beside that of an earlier commit, on the same scene. The best of five, in CPU time.

Usage: python benchmarks/release.py [COMMIT]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
FIRST_RELEASE = "09a745b"
CASES = [(5, 2000), (1000, 500)]
MEASURE = f"""
from scene import seconds_a_step
seconds_a_step(20, 200)  # compiles
print(*(seconds_a_step(robots, steps) for robots, steps in {CASES}))
"""


def seconds(source):
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (source, HERE)))}
    said = subprocess.check_output([sys.executable, "-c", MEASURE], env=os.environ | paths)
    return [*map(float, said.split())]


if __name__ == "__main__":
    commit = sys.argv[1] if len(sys.argv) > 1 else FIRST_RELEASE
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        # In turns, so that a busy spell of the machine slows both alike.
        rounds = [(seconds(HERE.parent / "src"), seconds(Path(folder, "src"))) for _ in range(5)]
    for k, (robots, _) in enumerate(CASES):
        now, then = (min(each[side][k] for each in rounds) for side in (0, 1))
        print(
            f"a step, {robots} robots: {now * 1e3:.3f} ms; {commit} {then * 1e3:.3f} ms; "
            f"{now / then:.2f} times as long"
        )
