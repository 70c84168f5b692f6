"""Put the team in the water."""

from dataclasses import replace

import shapely

from shoal.arrays import Floats, Points
from shoal.planning.team.launch import launch_poses
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import Plan
from shoal.planning.team.planner import plan_mission
from shoal.world.scenario import Scenario


def launch(scenario: Scenario, plan: Plan) -> tuple[Points, Floats]:
    """Each robot's place and yaw. One whose slot lies on an uncharted obstacle goes in beside it.

    Its pilot is not told why. Raises `NoRoute`.
    """
    briefing, margins = scenario.briefing, Margins.of(scenario.briefing)
    hidden = [each for each in scenario.chart.obstacles if not each.moves and not each.known]
    while scenario.starts is None and hidden:
        team = shapely.multipoints(plan.slots(plan.start)[0, :, :2])
        reach = margins.slot_to_wall
        near = [each for each in hidden if team.distance(each.footprint) - each.radius < reach]
        if not near:
            break
        hidden = [each for each in hidden if each not in near]
        seen = [replace(each, known=True) for each in near]
        chart = replace(briefing.chart, obstacles=(*briefing.chart.obstacles, *seen))
        briefing = replace(briefing, chart=chart)
        plan = plan_mission(briefing)
    return launch_poses(briefing, plan)
