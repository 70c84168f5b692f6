"""A step of five boats in weather, beside VMAS's for a team of five in a batch of 4,096.

Usage: python benchmarks/batched.py PYTHON, where that Python has batched.txt installed.
"""

import subprocess
import sys

from scene import five_boats, seconds_a_step

VMAS = """
import time, torch, vmas
torch.set_num_threads(1)
teams = vmas.make_env("navigation", num_envs=4096, n_agents=5, seed=0)
actions = [teams.get_random_actions() for _ in range(6)]
teams.step(actions.pop())
start = time.process_time()
for each in actions:
    teams.step(each)
print((time.process_time() - start) / len(actions) / 4096)
"""


def vmas(python):
    said = subprocess.check_output([python, "-c", VMAS], stderr=subprocess.DEVNULL)
    return float(said.split()[-1])


if __name__ == "__main__":
    boats = five_boats(8000, afloat=True)
    seconds_a_step(boats)  # compiles
    # In turns, so that a busy spell of the machine slows both alike.
    rounds = [(seconds_a_step(boats), vmas(sys.argv[1])) for _ in range(5)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    print(
        f"a step, five boats in weather: {ours * 1e6:.0f} µs; VMAS {theirs * 1e6:.0f} µs a team; "
        f"{ours / theirs:.2f} times as long (target under 1)"
    )
