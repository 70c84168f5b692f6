import threading
from contextlib import ExitStack, closing, suppress
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.live import LockstepPort
from shoal.cli.terminal import FAILED, announce_compiling, say, show


def emulate(
    mission: options.MissionFile,
    drop: Annotated[
        float,
        typer.Option(metavar="SHARE", min=0, max=1, help="The share of packets to lose, each way."),
    ] = 0.0,
    lockstep: LockstepPort = None,
    changes: options.Changes = None,
) -> None:
    """Stand in for a mission's vehicles, over MAVLink and DDS on this machine."""
    from shoal.checks import prepare

    scenario = prepare(options.read_mission(mission, changes))
    announce_compiling()
    from shoal.live.emulator import pacing
    from shoal.live.emulator.team import EmulatedTeam
    from shoal.planning.team.plan import NoRoute

    with ExitStack() as stack, suppress(KeyboardInterrupt, ConnectionError):
        listener = stack.enter_context(pacing.lockstep_listener(lockstep)) if lockstep else None
        try:
            team = stack.enter_context(closing(EmulatedTeam(scenario, drop)))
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
