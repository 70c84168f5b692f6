import os
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.terminal import FAILED, announce_compiling, say
from shoal.cli.verdict import exit_with, tell
from shoal.errors import InputError

LockstepPort = Annotated[
    int | None,
    typer.Option(
        metavar="PORT",
        min=1,
        max=65535,
        help="Outrun the clock. Give `shoal emulate` and `shoal live` the same free port.",
    ),
]
Arm = Annotated[
    bool, typer.Option("--arm", help="Put ArduPilot vehicles in GUIDED mode, and arm them.")
]
Wait = Annotated[
    int, typer.Option(metavar="SECONDS", min=1, help="How long to wait for the vehicles.")
]
DdsConfig = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Cyclone DDS's XML, to reach ROS 2 on a network."),
]
KeyFile = Annotated[
    Path | None,
    typer.Option("--key", metavar="FILE", help="Sign messages with this key, and take no others."),
]


def live(
    mission: options.MissionFile,
    arm: Arm = False,
    wait: Wait = 60,
    port: Annotated[
        int,
        typer.Option(
            "--port",
            metavar="PORT",
            min=0,
            max=65535,
            show_default=False,
            help="The live page's; any free one by default.",
        ),
    ] = 0,
    dds_config: DdsConfig = None,
    key: KeyFile = None,
    lockstep: LockstepPort = None,
    out: options.RunFolder = None,
    changes: options.Changes = None,
    no_report: options.NoReport = False,
    as_json: options.AsJson = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Drive real vehicles through a mission, or watch their own pilots; write its run folder."""
    from shoal.checks import prepare
    from shoal.live.links.signing import read_key

    scenario = prepare(options.read_mission(mission, changes))
    if scenario.mission.team.onboard and (lockstep or dds_config):
        cause = "--lockstep and --dds-config are for pilots here, and these robots have addresses."
        raise InputError(cause, "Leave it out.")
    secret = read_key(key) if key else None
    _check_folder(out, overwrite)
    announce_compiling()
    from shoal.live.clocks import Clock, Lockstep, WallClock
    from shoal.live.ground.driving import drive
    from shoal.live.ground.watching import watch
    from shoal.live.station import Station
    from shoal.planning.team.plan import NoRoute
    from shoal.results.folder import new_run
    from shoal.results.run import moved

    target: Path | None = None

    def claim_folder() -> Path:
        nonlocal out, target
        out = options.choose_folder(out, f"{mission.stem}-live", overwrite)
        # A real run cannot be made again, so whatever was logged of it outlives an error.
        target = exchange.enter_context(new_run(out, overwrite, keep_draft=True))
        return target

    with ExitStack() as exchange:
        with ExitStack() as stack:
            clock: Clock = WallClock()
            if lockstep:
                clock = stack.enter_context(closing(Lockstep(lockstep, wait)))
            try:
                station = Station(clock, claim_folder, say, arm, wait, port, dds_config, key=secret)
                run = (watch if scenario.mission.team.onboard else drive)(scenario, station)
            except NoRoute as error:
                say(f"{error} Nothing was told to move.")
                raise typer.Exit(FAILED) from error
        assert out and target
        run.save(target, report=not no_report)
    run = moved(run, out)
    tell(run, out, as_json)
    exit_with(run)


def _check_folder(out: Path | None, overwrite: bool) -> None:
    """Now, since the folder is made only once the vehicles are armed."""
    target = (out or Path("runs")).absolute()
    home = next(each for each in (target, *target.parents) if each.exists())
    if not home.is_dir() or not os.access(home, os.W_OK):
        raise InputError(f"{home} is no folder that the run can go in.", "Choose another --out.")
    if out and not overwrite and home == target and any(out.iterdir()):
        raise InputError(f"{out} is there already.", "Choose another --out, or add --overwrite.")
    if out:
        from shoal.results.folder import check_folder

        check_folder(out, overwrite)
