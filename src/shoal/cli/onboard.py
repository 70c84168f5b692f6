from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.live import Arm, DdsConfig, KeyFile, Wait
from shoal.cli.terminal import FAILED, announce_compiling, say, show


def onboard(
    mission: options.MissionFile,
    robot: Annotated[str, typer.Option(metavar="NAME", help="The robot that this computer is on.")],
    arm: Arm = False,
    wait: Wait = 600,
    dds_config: DdsConfig = None,
    key: KeyFile = None,
    changes: options.Changes = None,
) -> None:
    """Run one robot's pilot, on the vehicle's own computer."""
    from shoal.checks import prepare
    from shoal.live.links.signing import read_key

    scenario = prepare(options.read_mission(mission, changes))
    secret = read_key(key) if key else None
    announce_compiling()
    from shoal.live.clocks import WallClock
    from shoal.live.onboard.piloting import pilot
    from shoal.live.station import Station
    from shoal.planning.team.plan import NoRoute

    station = Station(WallClock(), None, say, arm, wait, dds_config=dds_config, key=secret)
    try:
        reasons = pilot(scenario, robot, station)
    except NoRoute as error:
        reasons = [f"{error} Nothing was told to move."]
    show("\n  ".join([f"{robot} {'stopped short' if reasons else 'has arrived'}.", *reasons]))
    if reasons:
        raise typer.Exit(FAILED)
