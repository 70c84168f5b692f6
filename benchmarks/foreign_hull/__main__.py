"""Lone pilots steer the Otters of Fossen's Python Vehicle Simulator, beside `shoal assess`'s odds.

Usage: python benchmarks/foreign_hull FOLDER [MISSIONS [FIRST_SEED]]
FOLDER is a copy of that simulator. Each mission prints a line of JSON; the totals go to stderr.
"""

import json
import sys
from pathlib import Path

import numpy as np
from missions import draw
from sailing import sail

import shoal
from shoal.campaign.assess.assessment import assess_mission
from shoal.campaign.assess.errors import stated_errors
from shoal.campaign.assess.odds import summarise, values_of
from shoal.checks import prepare

RUNS = 19  # the fewest that give a band from 5 to 95 %
FIGURES = ("formation_rmse", "min_separation", "min_clearance")
ARRIVED = 10.0  # m from the team's centre to the goal


def load_simulator(folder):
    if not (folder / "src/python_vehicle_simulator/vehicles/otter.py").is_file():
        sys.exit(f"{folder} is no copy of Fossen's Python Vehicle Simulator.\n\n{__doc__}")
    sys.path.insert(0, str(folder / "src"))
    from python_vehicle_simulator.lib.gnc import attitudeEuler
    from python_vehicle_simulator.vehicles.otter import otter

    return otter, attitudeEuler


def trial(simulator, seed):
    """The odds are from the forecast alone, with the default errors, as a crew would have them."""
    keys, day = draw(seed)
    scenario = prepare(shoal.load(keys))
    days = assess_mission(scenario, stated_errors(scenario), RUNS, workers=1, wind_limit=False)
    odds = summarise(days)
    return {
        "seed": seed,
        "sailed": sail(simulator, keys, day),
        "odds": {name: odds[name] for name in ("pass_rate", *FIGURES)},
        "rehearsed_errors": values_of(days.rows, "formation_rmse"),
        "mission": keys | {"actual": day.as_actual()},
    }


def totals(trials):
    sailed = [each["sailed"] for each in trials]
    arrived = sum(each["done"] and each["from_goal"] < ARRIVED for each in sailed)
    contacts = sum(each["contact"] for each in sailed)
    yield f"{len(trials)} missions: {contacts} had a contact, and {arrived} ended at the goal."
    for name in FIGURES:
        value = np.array([each[name] for each in sailed])
        low, median, high = np.array([list(each["odds"][name].values()) for each in trials]).T
        ratio = value / median
        yield (
            f"{name}: {((ratio >= 0.5) & (ratio <= 2)).sum()} within a factor of 2 of the median "
            f"(ratios {ratio.min():.2f} to {ratio.max():.2f}, median {np.median(ratio):.2f}); "
            f"{((low <= value) & (value <= high)).sum()} in the band, {(value < low).sum()} under "
            f"it and {(value > high).sum()} over; least {value.min():.2f} m."
        )
    # The control: how often chance alone takes a day so far from the median of the others.
    ratio = np.array(
        [
            error / np.median(np.delete(each["rehearsed_errors"], day))
            for each in trials
            for day, error in enumerate(each["rehearsed_errors"])
        ]
    )
    within = ((ratio >= 0.5) & (ratio <= 2)).mean()
    yield f"formation_rmse of Shoal's own {len(ratio)} days: {within:.1%} within a factor of 2."


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4 or not all(word.isdecimal() for word in sys.argv[2:]):
        sys.exit(__doc__)
    count, first = [*map(int, sys.argv[2:]), *(100, 0)[len(sys.argv) - 2 :]]
    simulator, trials = load_simulator(Path(sys.argv[1])), []
    for seed in range(first, first + max(count, 1)):
        trials.append(trial(simulator, seed))
        print(json.dumps(trials[-1], default=lambda value: value.item()), flush=True)
    print("\n".join(totals(trials)), file=sys.stderr)
