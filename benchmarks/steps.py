"""One step beside IR-SIM's and RVO2's, on the same scene. The best of three, in CPU time."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pyrvo
import yaml
from scene import POST, RADIUS, SPEED, STEP, layout, mission, seconds_a_step


def ir_sim(robots, steps, peer_steps):
    with contextlib.redirect_stdout(io.StringIO()):
        import irsim

    starts, posts = layout(robots, steps)
    world = {
        "world": {"height": 400, "width": 400, "step_time": STEP, "offset": [-200, -200]},
        "robot": [
            {
                "kinematics": {"name": "omni"},
                "shape": {"name": "circle", "radius": RADIUS},
                "state": [x, y, 0],
                "goal": [x + 150, y, 0],
                "vel_max": [SPEED, SPEED],
                "vel_min": [-SPEED, -SPEED],
                "behavior": {"name": "rvo", "vxmax": SPEED, "vymax": SPEED},
            }
            for x, y in starts.tolist()
        ],
        "obstacle": [
            {"shape": {"name": "circle", "radius": POST}, "state": [x, y, 0]}
            for x, y in posts.tolist()
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "world.yaml")
        path.write_text(yaml.safe_dump(world))
        env = irsim.make(str(path), display=False, disable_all_plot=True, log_level="ERROR")
    start = time.process_time()
    for _ in range(peer_steps):
        env.step()
    return (time.process_time() - start) / peer_steps


def rvo2(robots, steps, peer_steps):
    """Driven from Python: each step reads every position and sets every wanted velocity."""
    starts, posts = layout(robots, steps)
    peer = pyrvo.RVOSimulator()
    peer.set_time_step(STEP)
    peer.set_agent_defaults(4.0, 10, 1.0, 1.0, RADIUS, 2.0)
    for place in starts.tolist():
        peer.add_agent(place)
    for post in posts:
        peer.add_obstacle((post + POST * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])).tolist())
    peer.process_obstacles()
    lanes = starts[:, 1].tolist()
    start = time.process_time()
    for _ in range(peer_steps):
        for robot, lane in enumerate(lanes):
            peer.set_agent_pref_velocity(robot, (SPEED, lane - peer.get_agent_position(robot).y))
        peer.do_step()
    return (time.process_time() - start) / peer_steps


CASES = [
    (5, 2000, "IR-SIM", ir_sim, 200, 30),
    (100, 2000, "IR-SIM", ir_sim, 20, 150),
    (1000, 500, "pyrvo", rvo2, 200, 1),
    (10000, 300, "pyrvo", rvo2, 40, 1),
]

if __name__ == "__main__":
    seconds_a_step(mission(20, 200))  # compiles
    for robots, steps, name, peer, peer_steps, target in CASES:
        ours = min(seconds_a_step(mission(robots, steps)) for _ in range(3))
        theirs = min(peer(robots, steps, peer_steps) for _ in range(3))
        print(
            f"a step, {robots} robots: {ours * 1e3:.3f} ms; {name} {theirs * 1e3:.2f} ms; "
            f"{theirs / ours:.1f} times faster (target {target})"
        )
