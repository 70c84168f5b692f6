import threading
from contextlib import ExitStack, closing, suppress
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.live import KeyFile, LockstepPort
from shoal.cli.terminal import FAILED, announce_compiling, say, show


def emulate(
    mission: options.MissionFile,
    drop: Annotated[
        float,
        typer.Option(metavar="SHARE", min=0, max=1, help="The share of packets to lose, each way."),
    ] = 0.0,
    rate: Annotated[
        int | None,
        typer.Option(metavar="BITS", min=1, help="The radio's bits a second; else comms.rate."),
    ] = None,
    delay: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", min=0, max=60, help="Its delay; else comms.delay."),
    ] = None,
    cold: Annotated[
        bool, typer.Option("--cold", help="Take 43 s to get a fix, as from a cold start.")
    ] = False,
    stamped: Annotated[
        bool, typer.Option("--stamped", help="Have ROS 2 robots take TwistStamped.")
    ] = False,
    key: KeyFile = None,
    lockstep: LockstepPort = None,
    changes: options.Changes = None,
) -> None:
    """Stand in for a mission's vehicles, over MAVLink and DDS on this machine."""
    from shoal.checks import prepare
    from shoal.live.links.signing import read_key

    scenario = prepare(options.read_mission(mission, changes))
    secret = read_key(key) if key else None
    announce_compiling()
    from shoal.live.emulator import pacing
    from shoal.live.emulator.team import Conditions, EmulatedTeam
    from shoal.planning.team.plan import NoRoute

    with ExitStack() as stack, suppress(KeyboardInterrupt, ConnectionError):
        listener = stack.enter_context(pacing.lockstep_listener(lockstep)) if lockstep else None
        try:
            conditions = Conditions(drop, rate, delay, secret, cold, stamped)
            team = stack.enter_context(closing(EmulatedTeam(scenario, conditions)))
        except NoRoute as error:
            say(str(error))
            raise typer.Exit(FAILED) from error
        for name, spec, address in zip(scenario.names, scenario.specs, team.addresses, strict=True):
            show(f"{name}  {spec.model}  {address}")
        show("Ready for `shoal live`. Ctrl-C ends the emulator.")
        if listener:
            pacing.keep_lockstep(team, listener)
        else:
            pacing.keep_real_time(team, threading.Event())
