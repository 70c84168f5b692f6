"""Three robots: section V-D."""

from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.formation.forms import closest_pair
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, rms, rounded
from shoal.papers.findings import Check, Claim, Contest, Evidence, Experiment, Plot
from shoal.papers.tendeng.method import SUR, Setup, Voyage, sail
from shoal.papers.tendeng.rocks import FIELD, drawn_field

TRIANGLE = np.array([[0.5, 0, 0], [-1, 1, 0], [-1, -1, 0]])  # 0.5, √2, √2 m at 0°, 135°, 225°
SIDE = closest_pair(TRIANGLE)  # m: the spacing of Shoal's own line
LEAST_SPACING, SLACK = 1.0, 0.05  # m
IN_LINE = 0.5  # m from the leader's trail: half of the V's wing
SPACINGS = "The line's spacing is drawn from 1 to 1.8 m. A follower heads for the robot ahead."


def _among_rocks(position: Floats, rocks: Floats) -> Floats:
    """The steps from the last robot's passing the first rock to the leader's passing the last."""
    east = position[..., 0]
    return np.asarray(position[(east.min(axis=1) > rocks[0, 0]) & (east[:, 0] < rocks[-1, 0])])


def _gaps(position: Floats, rocks: Floats) -> Floats:
    among = _among_rocks(position, rocks)
    gaps = np.linalg.norm(np.diff(among, axis=1), axis=2)
    return gaps if len(among) else np.full((1, 2), np.nan)


def _off_the_trail(voyage: Voyage, rocks: Floats) -> float:
    followers = _among_rocks(voyage.position, rocks)[::5, 1:, :2]
    trail = shapely.LineString(voyage.position[::5, 0, :2])
    return (
        float(rms(shapely.distance(trail, shapely.points(followers)))) if len(followers) else np.nan
    )


def _untouched(voyage: Voyage, rocks: Floats) -> bool:
    return voyage.arrived and min(voyage.clearance(rocks), voyage.separation()) > 0


def _by_shoal(bench: Bench, setup: Setup) -> Flight:
    obstacles = [{"at": [x, y], "radius": r, "known": False} for x, y, r in setup.rocks.tolist()]
    shape = {"offsets": rounded(TRIANGLE)}
    mission = {
        "world": {"obstacles": obstacles},
        "actual": {"current": rounded(setup.current)},
        "team": {"vehicle": "sur", "count": 3},
        "formation": {"law": "leader-follower", "shape": shape, "anchor": "origin"},
        "route": {"start": rounded(setup.start), "goal": rounded(setup.goal), "speed": setup.speed},
        "sensing": {"range": setup.sight},
    }
    return bench.fly("v-to-line-shoal", mission)


def _v_to_line(bench: Bench) -> Evidence:
    setup = replace(drawn_field(bench), spacing=bench.between(LEAST_SPACING, 1.8))
    line, v, crowded, alike = (
        sail(replace(setup, spacing=spacing), TRIANGLE)
        for spacing in (setup.spacing, None, 0.0, SIDE)
    )
    ours, rocks = _by_shoal(bench, setup), setup.rocks
    lined, kept_v = (
        _untouched(each, rocks) and _off_the_trail(each, rocks) < IN_LINE for each in (line, v)
    )
    least, closed_up = (_gaps(each.position, rocks).min() for each in (line, crowded))
    figures = {
        "least": least,
        "paper": rms(_gaps(alike.position, rocks) - SIDE),
        "ours": rms(_gaps(ours.position, rocks) - SIDE),
        "paper_clearance": alike.clearance(rocks),
        "our_clearance": ours.summary["min_clearance"],
    }
    charts = [
        panels.among_rocks(title, rocks, position, SUR.radius, setup.frame * (1, 0.7, 1, 0.7))
        for title, position in (
            ("The paper's method", line.position),
            ("Shoal's line", ours.position),
        )
    ]
    return Evidence(
        [
            Check(
                lined,
                kept_v,
                {"off": _off_the_trail(line, rocks), "clearance": line.clearance(rocks)},
            ),
            Check(
                least > LEAST_SPACING - SLACK,
                closed_up > LEAST_SPACING - SLACK,
                figures,
                won=ours.passed and figures["ours"] < figures["paper"],
            ),
        ],
        [Plot("v-to-line", "The same rocks, found from the same range.", charts)],
    )


def _failed_leader(bench: Bench) -> Evidence:
    setup = drawn_field(bench)
    setup = replace(
        setup,
        spacing=bench.between(LEAST_SPACING, 1.8),
        jams_at=bench.between(14, 30) / setup.speed,
        patience=bench.between(3, 10),
    )
    voyage, control = sail(setup, TRIANGLE), sail(replace(setup, patience=np.inf), TRIANGLE)
    gap = min(voyage.clearance(setup.rocks), voyage.separation())
    figures = {"after": voyage.promoted_at - setup.jams_at, "gap": gap}
    chart = panels.among_rocks("Tracks", setup.rocks, voyage.position, SUR.radius, setup.frame)
    return Evidence(
        [Check(voyage.arrived, control.arrived, figures)],
        [Plot("failed-leader", "The failed hull is one more obstacle.", [chart])],
    )


V_TO_LINE = Experiment(
    "From a V to a line",
    [*FIELD, SPACINGS],
    [
        Claim(
            "At the first obstacle the V becomes a line, which passes the rocks safely.",
            "shown in a figure",
            "followers are {off:.2f} m off the leader's trail; "
            "the least clearance is {clearance:.2f} m",
            f"among the rocks they are within {IN_LINE} m of that trail (RMS), "
            "and all arrive untouched",
            "the team stays a V",
            cause="A follower that chases the robot ahead cuts each bend.",
        ),
        Claim(
            f"The line keeps at least {LEAST_SPACING:g} m between robots.",
            "“some problems are noticed in maintaining the formation”",
            "the least is {least:.2f} m",
            f"among the rocks it does, to within {SLACK} m",
            "followers keep no distance",
            contest=Contest(
                "to pass under `law: leader-follower`, "
                f"with a smaller RMS error in a {SIDE:.1f} m spacing",
                "{ours:.3f} m against {paper:.3f} m, with a clearance of {our_clearance:.2f} m "
                "against {paper_clearance:.2f} m",
            ),
        ),
    ],
    _v_to_line,
)
FAILED_LEADER = Experiment(
    "The leader fails",
    [
        *FIELD,
        SPACINGS,
        "The leader stops after 14 to 30 m, knows nothing of it, and tells nobody. The followers "
        "wait for a T of 3 to 10 s.",
    ],
    [
        Claim(
            "When the leader cannot move, a follower takes over and the others arrive.",
            "shown in a figure",
            "r2 leads after {after:.1f} s; the least gap to a rock or a hull is {gap:.2f} m",
            "the two reach the goal",
            "no leader is ever deposed",
        )
    ],
    _failed_leader,
)
