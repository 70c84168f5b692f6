"""The wind at which a mission stops passing, by bisection."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from shoal.campaign.assess.draws import STRONGEST_WIND, Draw
from shoal.campaign.worker import Result
from shoal.mission.keys.world import Wind
from shoal.world.scenario import Scenario

MOST_WINDS = 7  # the forecast, and six halvings
TURBULENCE = 0.125  # gusts as a share of the mean, where the forecast gives none


def feels_wind(scenario: Scenario) -> bool:
    """Whether any robot floats, and is at the surface at some waypoint."""
    highest = scenario.waypoints[:, 2].max()
    return any(s.floats and (s.planar or highest > -s.radius) for s in set(scenario.specs))


def draws_for_each_wind(runs: int) -> int:
    """An odd number, so that most pass or most fail."""
    return min(max(runs // 20, 3), 25) | 1


def find_wind_limit(
    scenario: Scenario, draws: Sequence[Draw], run: Callable[[Sequence[Draw]], Iterable[Result]]
) -> dict[str, Any]:
    """Most of the draws pass at `passes` m/s, and not at `fails`, which is 1 m/s more.

    Each wind is both the forecast and the truth; a draw keeps its direction and its other errors.
    """
    mission = scenario.mission
    forecast = mission.world.wind or mission.actual.wind or Wind(speed=0)
    gusty = forecast.speed and forecast.gust
    turbulence = min(forecast.gust / forecast.speed, 1.0) if gusty else TURBULENCE
    # A packed mission has its defaults filled in, and some follow from the wind.
    sections = {"formation", "safety", "sensing", "comms", "time"}
    as_written = mission.model_dump(mode="json", include=sections)
    as_written["route.speed"] = mission.route.speed

    def sail(speed: int, days: Sequence[Draw]) -> list[Result]:
        wind = {"speed": speed, "gust": round(turbulence * speed, 2)}
        told = as_written | {"world.wind": forecast.model_dump() | wind}
        return [*run([told | day | {"actual.wind": day["actual.wind"] | wind} for day in days])]

    passes, fails, speed = -1, STRONGEST_WIND + 1, round(forecast.speed)
    tried, cause, majority = [], None, len(draws) // 2 + 1
    while fails - passes > 1:
        results = sail(speed, draws[:majority])
        if len({result["verdict"] == "pass" for result in results}) > 1:  # else it is decided
            results += sail(speed, draws[majority:])
        failed = [result["cause"] for result in results if result["verdict"] != "pass"]
        tried.append({"speed": speed, "runs": len(results), "passed": len(results) - len(failed)})
        if 2 * len(failed) < len(results):
            passes = speed
        else:
            fails, cause = speed, Counter(failed).most_common(1)[0][0]
        speed = (passes + fails) // 2
    return {
        "passes": passes if passes >= 0 else None,
        "fails": fails if fails <= STRONGEST_WIND else None,
        "cause": cause,
        "tried": sorted(tried, key=lambda each: each["speed"]),
    }
