"""What a survey allows for the error of its fixes, which shifts each track unknown to the team."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.planning.team.margins import FUSED_ERROR, Margins
from shoal.world.briefing import Briefing

if TYPE_CHECKING:  # `shoal check` needs the swath, and must not wait for Numba
    from shoal.world.geometry.field import DistanceField

OVERREACH = 1.0  # standard deviations of a fix, by which a swath should pass the water's edge
EDGE_SIGMAS = 3.0  # the same, at an edge of the area that is in open water
BACKING_OFF = 0.4  # of the route's speed


def sure_swath(briefing: Briefing) -> float:
    """The width (m) that a robot counts as swept, so that each lane overlaps the next."""
    assert briefing.survey is not None
    swath, weather = briefing.survey.swath, briefing.settings.weather
    # No narrower than the default row is spaced, or the team would go back between all its lanes.
    error = min(weather.fix, weather.sway + weather.relative_fix)
    return max(swath - 2 * error, swath / 2)


def beyond_the_edge(briefing: Briefing) -> float:
    """Metres to sweep outside the area, so that the fixes' shared error leaves no strip within.

    The sure swath allows for some of that error, and a wide area can spare a strip.
    """
    area, survey = briefing.survey, briefing.mission.route.survey
    assert area is not None and survey is not None
    width = area.outline.area / (2 * shapely.minimum_bounding_radius(area.outline))
    allowed = (area.swath - sure_swath(briefing)) / 2 + (1 - survey.needed) * width
    return float(max(EDGE_SIGMAS * briefing.settings.weather.fix - allowed, 0.0))


def lane_margins(briefing: Briefing, margins: Margins) -> Margins:
    """Where a swath might fall short of the shore, lanes close in as far as the filter allows."""
    assert briefing.survey is not None
    stop = margins.least_to_wall + margins.margin + margins.fix_to_wall
    stop += FUSED_ERROR * briefing.mission.sensing.position_noise
    nearest = max(stop, margins.slot_to_wall - margins.fix_to_wall)  # exact fixes give up nothing
    reaches = margins.least_to_wall + briefing.survey.swath / 2
    reaches -= OVERREACH * briefing.settings.weather.fix
    return replace(margins, slot_to_wall=min(max(reaches, nearest), margins.slot_to_wall))


def stood_off(
    tracks: Floats, length: float, field: "DistanceField", keep: float
) -> tuple[Floats, float]:
    """The tracks and the progress that they take, with their ends led out to `keep` (m) off shore.

    A last slot that lay close in would cut the filter's margin for the whole sweep.
    """
    ends, step = tracks[-1], length / (len(tracks) - 1)
    moves = np.zeros_like(ends)
    for _ in range(4):  # in a corner, from each shore in turn
        hits = field.hits(ends + moves, keep)
        moves += (keep - hits[:, :1]).clip(0) * hits[:, 1:] * (1, 1, 0)
    gains = field.distances(ends + moves, keep) > field.distances(ends, keep)
    moves[~gains] = 0.0  # as in a narrow channel
    count = math.ceil(np.linalg.norm(moves, axis=1).max() / (BACKING_OFF * step))
    shares = np.linspace(0, 1, count + 1)[1:, None, None]
    return np.vstack([tracks, ends + shares * moves]), length + count * step
