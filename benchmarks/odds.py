"""200 runs of Hell Gate by `shoal assess`, beside 50 `shoal run` commands, one after another."""

import json
import tempfile
from pathlib import Path

import numpy as np
from commands import HELL_GATE, command

TIMED = 5  # of the 50 commands, before the assessment and again after it

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run = "run", HELL_GATE, "--out", "run", "--overwrite"
        command(folder, *run)  # compiles
        runs = [command(folder, *run) for _ in range(TIMED)]
        odds = command(folder, "assess", HELL_GATE, "--runs", "200", "--out", "odds")
        runs += [command(folder, *run) for _ in range(TIMED)]
        summary = json.loads(Path(folder, "odds/assessment.json").read_text())
    wall, cpu, _ = 50 * np.mean(runs, axis=0)
    more = sum(each["runs"] for each in summary["wind_limit"]["tried"])
    print(
        f"assess, {summary['runs']} runs and {more} for the wind's limit: {odds.wall:.0f} s "
        f"({odds.cpu:.0f} s of CPU); 50 commands: {wall:.0f} s ({cpu:.0f} s of CPU); "
        f"{odds.wall / wall:.2f} times as long (target 1)"
    )
