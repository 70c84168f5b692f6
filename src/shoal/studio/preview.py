"""After each change: the planned route, or the refusal and where it belongs."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from shoal.checks import prepare
from shoal.display.answers import refusal_of
from shoal.display.planned_way import team_at, way_of
from shoal.errors import InputError
from shoal.formation.shapes import first_shape
from shoal.mission.section import PlaceValue
from shoal.pilot.protocol.messages import Move, Order
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.routing import FoundWays
from shoal.results.report import chart_scene
from shoal.studio.draft import Draft
from shoal.studio.marks import read_as
from shoal.studio.rewriting import read_data
from shoal.world.geometry.places import locate
from shoal.world.geometry.route import length_of
from shoal.world.scenario import Scenario

PATIENCE = 0.25  # s, after which the legs so far are shown, and the rest are asked for
MOST_LEGS, MOST_WAYS, MOST_ROBOTS = 200, 2000, 2000
_PLACE = re.compile(r"\{lat: [^{}]+\}|\[-?[\d.]+(?:, -?[\d.]+){1,2}\]")


class Preview:
    """For one thread at a time."""

    def __init__(self) -> None:
        self._ways: FoundWays = {}
        self._ways_for: object = None
        self._rest: tuple[str, Iterator[dict[str, Any]]] | None = None  # a text, and its next legs

    def of(self, draft: Draft) -> dict[str, Any]:
        """While `more` is true, the same draft may be given again for more of its legs."""
        text, pictures = self._rest or ("", iter(()))
        pictures, self._rest = pictures if text == draft.text else self._pictures(draft), None
        picture = next(pictures, None) or next(pictures := self._pictures(draft))
        if picture.get("more"):
            self._rest = draft.text, pictures
        return picture

    def _pictures(self, draft: Draft) -> Iterator[dict[str, Any]]:
        shown: dict[str, Any] = {}
        try:
            scenario = prepare(draft.mission())
            shown, due = _setting(scenario), time.monotonic() + PATIENCE
            with scenario.mission.source.locating():
                book = PlanBook(scenario.briefing, ways=self._known_ways(scenario))
                legs = [book.first]
                while not legs[-1].plan.final and len(legs) < MOST_LEGS:
                    if time.monotonic() > due:
                        yield shown | _planned(legs, scenario) | {"more": True}
                        due = time.monotonic() + PATIENCE
                    if not (leg := _next_leg(book, legs[-1])):
                        break
                    legs.append(leg)
            yield shown | _planned(legs, scenario)
        except NoRoute as error:
            refusal = refusal_of(InputError(str(error))) | {"at": _place_in(str(error), draft)}
            yield shown | {"refusal": refusal}
        except InputError as error:
            nearest = _place_in(error.remedy, draft) if "nearest place" in error.remedy else None
            with suppress(InputError):
                shown["shape"] = _shape(draft.sketch([("team",), ("formation",), ("safety",)]))
            yield shown | {"refusal": refusal_of(error) | {"nearest": nearest}}

    def _known_ways(self, scenario: Scenario) -> FoundWays:
        """Those found so far, if only the route's places have changed: most legs then stand."""
        mission, chart = scenario.mission, scenario.briefing.chart
        settings = mission.model_dump(exclude={"route": {"start", "via", "goal", "survey"}})
        basis = settings, chart.land, chart.obstacles, chart.low, chart.high
        if basis != self._ways_for or len(self._ways) > MOST_WAYS:
            self._ways, self._ways_for = {}, basis
        return self._ways


def _next_leg(book: PlanBook, last: IssuedPlan) -> IssuedPlan | None:
    """As the leader would order it, with every robot in its slot."""
    end = last.plan.end
    places = tuple((x, y, z) for x, y, z in last.plan.slots(end)[0].tolist())
    order = Order(last.number + 1, last.number, Move.NEXT_LEG, 0, progress=end, places=places)
    return book.work_out(order, last)


def _shape(scenario: Scenario) -> dict[str, Any]:
    slots = first_shape(scenario.briefing)[:MOST_ROBOTS].round(2).tolist()
    return {"slots": slots, "radius": float(scenario.radii.max())}


def _setting(scenario: Scenario) -> dict[str, Any]:
    return {
        "features": chart_scene.features_of(scenario),
        "ships": chart_scene.ship_tracks(scenario.chart.ships, set()),
        "team": chart_scene.hulls_of(scenario, np.arange(min(len(scenario.names), MOST_ROBOTS))),
        "shape": _shape(scenario),
        "notes": scenario.notes,
    }


def _planned(legs: list[IssuedPlan], scenario: Scenario) -> dict[str, Any]:
    plans, first = [leg.plan for leg in legs], legs[0].plan
    onward = plans[-1].length - plans[-1].leg.route.length
    sailed = sum(length_of(plan.leg.route.points) for plan in plans)
    seconds = sum(leg.pace.duration + leg.plan.leg.hold for leg in legs)
    return {
        "way": way_of(plans, scenario.briefing),
        "robots": team_at(first, first.start)[:MOST_ROBOTS],
        "length": sailed + onward * (not plans[-1].final),
        "seconds": seconds + onward * (not plans[-1].final) / scenario.settings.speed,
        "width": float(np.ptp(first.forms.offsets[0, :, 1]) + 2 * scenario.radii.max()),
        "notes": list(dict.fromkeys([*scenario.notes, *(n for p in plans for n in p.notes)])),
    }


def _place_in(message: str, draft: Draft) -> list[float] | None:
    """The first that it names. Messages write a place as a mission would."""
    if (found := _PLACE.search(message)) and (place := read_as(PlaceValue, read_data(found[0]))):
        with suppress(InputError):
            return list(locate([place], draft.projection, ())[0, :2].tolist())
    return None
