"""An assessment's summary: the chance of a pass, the margins, and what neither covers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from shoal.campaign.assess.assessment import Assessment
from shoal.campaign.assess.measures import RULES
from shoal.campaign.assess.wind_limit import feels_wind
from shoal.campaign.intervals import rate_interval
from shoal.campaign.sweep_statistics import most_unchecked
from shoal.campaign.worker import Result
from shoal.results.judge.wording import where

FORMAT = 1
SPREADS = ("formation_rmse", "min_separation", "min_clearance", "duration", "reserve")


def values_of(rows: Sequence[Result], name: str) -> list[float]:
    return [row[name] for row in rows if row.get(name) is not None]


def spread(values: Sequence[float]) -> dict[str, float | None]:
    """Weibull's ranks, so that from 19 runs up a new one falls in the band nine times in ten."""
    found = np.percentile(values, (5, 50, 95), method="weibull").tolist() if values else [None] * 3
    return dict(zip(("p5", "p50", "p95"), found, strict=True))


def summarise(assessment: Assessment) -> dict[str, Any]:
    rows, scenario = assessment.rows, assessment.scenario
    failures = [row for row in rows if row["verdict"] != "pass"]
    rate = rate_interval(len(rows) - len(failures), len(rows))
    return {
        "format": FORMAT,
        "name": scenario.mission.name,
        "runs": len(rows),
        "passed": len(rows) - len(failures),
        "pass_rate": rate.value,
        "low": rate.low,
        "high": rate.high,
        "contacts": sum(bool(row.get("contact")) for row in rows),
        **{name: spread(values_of(rows, name)) for name in SPREADS},
        "tightest": {rule: _tightest(assessment, rule) for rule in RULES},
        "causes": _causes(failures),
        "wind_limit": assessment.wind_limit,
        "errors": asdict(assessment.errors),
        "unchecked": list(_unchecked(assessment)),
    } | ({"interrupted": True} if assessment.interrupted else {})


def _tightest(assessment: Assessment, rule: str) -> dict[str, Any] | None:
    scenario, name = assessment.scenario, f"min_{rule}"
    rows = [row for row in assessment.rows if row.get(f"{name}_at") and row[name] is not None]
    if not rows:
        return None
    worst = min(rows, key=lambda row: row[name])
    return {
        "gap": worst[name],
        "limit": getattr(scenario.settings, rule),
        "at": worst[f"{name}_at"],
        "place": where(scenario, np.array(worst[f"{name}_at"])),
        "seed": worst["draw"]["seed"],
    }


def _causes(failures: Sequence[Result]) -> list[dict[str, Any]]:
    """The commonest first, each with the first run that had it."""
    first = {row["cause"]: row for row in reversed(failures)}
    return [
        {
            "cause": cause,
            "runs": count,
            "reason": first[cause].get("error") or " ".join(first[cause]["reasons"]),
            "draw": first[cause]["draw"],
        }
        for cause, count in Counter(row["cause"] for row in failures).most_common()
    ]


def _unchecked(assessment: Assessment) -> Iterator[str]:
    rows, scenario = assessment.rows, assessment.scenario
    mission, world, actual = scenario.mission, scenario.mission.world, scenario.mission.actual
    if assessment.interrupted:
        yield f"It was stopped after {len(rows):,} run(s), with no search for the wind's limit."
    for sentence, count in most_unchecked(rows):
        yield sentence if count == len(rows) else f"In {count:,} run(s): {sentence}"
    if any(spec.floats for spec in scenario.specs) and not (world.current or actual.current):
        yield "No current is forecast (world.current), so the draws are round slack water."
    if feels_wind(scenario):
        if not (wind := actual.wind or world.wind):
            yield "No wind is forecast (world.wind), so the draws are round a calm."
        elif wind.speed and not wind.gust:
            yield "No gusts are forecast (world.wind.gust), so each day's wind is steady."
        if not (world.waves or actual.waves):
            yield "No waves are forecast (world.waves), so the water is flat."
    if assessment.wind_limit:
        yield (
            "The wind's limit leaves out the sea: the waves do not grow with the wind, and no hull "
            "swamps or capsizes. Keep to its maker's limits too."
        )
    if not mission.sensing.gnss and not mission.sensing.position_noise:
        yield "Positions are taken as exact: give sensing.gnss or sensing.position_noise."
    if not mission.comms.model_dump(exclude_none=True) and len(scenario.names) > 1:
        yield "Links are taken as perfect: give comms."
    if not values_of(rows, "reserve"):
        yield "No battery runs down: give the vehicle's battery_wh."
    yield (
        "Nothing is drawn but the stated errors: no fault, traffic or error in the chart that the "
        "mission does not list, and no change in the weather on the way."
    )
