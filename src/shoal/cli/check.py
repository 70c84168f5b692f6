import math
from collections import Counter

from shoal.cli import options
from shoal.cli.terminal import say, show
from shoal.formats.notes import Unchecked

MOST_SHOWN = 6  # kinds of vehicle


def check(mission: options.MissionFile, changes: options.Changes = None) -> None:
    """Validate a mission and its files, without running it."""
    from shoal.checks import prepare
    from shoal.mission.rudder import turning_radius

    scenario = prepare(options.read_mission(mission, changes))
    if any(robot.link for robot in scenario.mission.team.robots or []):
        from shoal.live.links.addresses import team_addresses

        team_addresses(scenario)
    if scenario.mission.team.onboard:
        from shoal.live.links.addresses import pilot_addresses

        pilot_addresses(scenario)
    for note in scenario.notes:
        say(f"{'Not checked' if isinstance(note, Unchecked) else 'Note'}: {note}")
    settings = scenario.settings
    team = ", ".join(
        f"{n} × {model}" for model, n in Counter(s.model for s in scenario.specs).items()
    )
    legs = scenario.waypoints[1:] - scenario.waypoints[:-1]
    length = ((legs**2).sum(axis=1) ** 0.5).sum()
    show(f"OK  {scenario.mission.name}")
    show(f"  team    {team}, {settings.spacing:g} m apart")
    for spec in list(dict.fromkeys(scenario.specs))[:MOST_SHOWN]:
        show(
            f"  vehicle {spec.model}: radius {spec.radius:g} m, up to {spec.max_speed:.3g} m/s, "
            f"{spec.acceleration:.2g} m/s² and {math.degrees(spec.turn_rate):.0f}°/s, "
            f"lag {spec.lag:.2g} s"
            + (f", turning radius {turning_radius(spec):.3g} m" if turning_radius(spec) else "")
            + ("" if spec.reverse else ", no reverse")
        )
    show(f"  route   {len(legs) + 1} waypoints, {length:,.1f} m direct, at {settings.speed:g} m/s")
    show(
        f"  safety  separation {settings.separation:g} m, clearance {settings.clearance:g} m, "
        f"sensing range {settings.sensing_range:g} m"
    )
