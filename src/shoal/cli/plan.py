from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import FAILED, announce_compiling, say, show


def plan(
    mission: options.MissionFile,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The picture (.png, .svg or .pdf); NAME-plan.png by default."
        ),
    ] = None,
    changes: options.Changes = None,
) -> None:
    """Plan the route alone, and draw it."""
    from shoal.checks import prepare
    from shoal.mission.saving import inputs_of
    from shoal.results.replacing import replacing

    scenario = prepare(options.read_mission(mission, changes))
    picture = targets.picture(out or Path(f"{mission.stem}-plan.png"), "plan.png")
    targets.refuse_inputs(picture, inputs_of(scenario.mission))
    announce_compiling()
    from shoal.planning.team.planner import NoRoute, plan_mission
    from shoal.results.export.figures import draw_plan
    from shoal.results.report.figures import duration, metres

    for note in scenario.notes:
        say(f"Note: {note}")
    targets.make_folder(picture.parent)
    try:
        with scenario.mission.source.locating():
            found = plan_mission(scenario.briefing)
    except NoRoute as reason:
        with replacing(picture) as draft:
            draw_plan(scenario, None, None, draft)
        show(f"FAIL  {scenario.mission.name}\n  {reason}\nPicture: {picture}")
        raise typer.Exit(FAILED) from None
    for note in found.notes:
        say(f"Note: {note}")
    with replacing(picture) as draft:
        draw_plan(scenario, found.route_points, found.slots_along(12), draft)
    speed = scenario.settings.speed
    show(f"OK  {scenario.mission.name}")
    show(
        f"  The route is {metres(found.length)}: {duration(found.length / speed)} at {speed:g} m/s."
    )
    show(f"Picture: {picture}")
