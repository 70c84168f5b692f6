"""How long the commands take to answer, and to rehearse Hell Gate. In CPU time."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

HELL_GATE = Path(__file__).resolve().parents[2] / "shared/missions/hell-gate.yaml"
SHORT = "{shoal: 1, team: {vehicle: wamv, count: 5}, route: {goal: [20, 0]}}"


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def command(folder, *arguments, **environment):
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "shoal", *arguments],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode in (0, 1), arguments
    wall = time.perf_counter() - start
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def best(folder, *arguments):
    return min((command(folder, *arguments) for _ in range(4)), key=lambda cost: cost.cpu)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "short.yaml").write_text(SHORT)
        whole = "run", HELL_GATE, "--out", "run", "--overwrite"
        command(folder, *whole)  # compiles
        print(f"shoal --help: {best(folder, '--help').cpu:.2f} s")
        print(f"shoal check, Hell Gate: {best(folder, 'check', HELL_GATE).cpu:.2f} s")
        print(f"a later run of 20 m, whole: {best(folder, 'run', 'short.yaml').cpu:.2f} s")
        cost = best(folder, *whole)
        duration = json.loads(Path(folder, "run/summary.json").read_text())["duration"]
        print(
            f"Hell Gate, whole: {cost.cpu:.2f} s, {duration / cost.cpu:.0f} times real time, "
            f"{cost.megabytes:.0f} MB"
        )
