"""Run a mission on real vehicles: the pilots that were rehearsed, all at the ground station."""

from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np

from shoal.errors import InputError
from shoal.formats.extras import require
from shoal.journal import Journal
from shoal.live.console.page import serving
from shoal.live.emulator.warm_up import warm_up
from shoal.live.failsafe import preflight
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.fleet import LiveFleet
from shoal.live.ground.logbook import logged_often
from shoal.live.ground.supervisor import GroundLoop, Supervisor
from shoal.live.links.addresses import Address, as_linked, refusal, team_addresses
from shoal.live.links.connecting import open_links
from shoal.live.links.earth import earth_for
from shoal.live.ship_watch import ShipWatch
from shoal.live.station import Station, on_signals
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.plans import PlanBook
from shoal.results.outcome import ending_of
from shoal.results.run import Run
from shoal.world.scenario import Scenario
from shoal.world.sensing.sensors import Sensors


def drive(scenario: Scenario, station: Station) -> Run:
    """Raises `InputError` or `NoRoute` only before anything is told to move."""
    addresses = team_addresses(scenario)
    _check(scenario, addresses, station)
    scenario = logged_often(as_linked(scenario, addresses))
    starts = warm_up(scenario)
    earth = earth_for(scenario, addresses, starts)
    with ExitStack() as stack:
        locator = station.locator
        if scenario.mission.live.camera and not locator:
            require("cv2", "camera", "An overhead camera")
            from shoal.live.camera.feed import Feed

            locator = stack.enter_context(closing(Feed(scenario, starts))).locate
        ships = stack.enter_context(closing(ShipWatch(scenario, earth)))
        links = open_links(scenario, enumerate(addresses), earth, station, stack)
        failsafe = Failsafe(scenario, links, station.clock, locator)
        supervisor = Supervisor(failsafe)
        page = stack.enter_context(serving(failsafe, supervisor.desk, station.page_port))
        station.say(f"Live page: {page}")
        stack.enter_context(on_signals(supervisor.signalled))
        stack.enter_context(failsafe.watching())
        station.say("Waiting for the vehicles.")
        preflight.await_team(failsafe, station.patience, station.say)
        others = [None if locator else earth.note, *_played(scenario)]
        notes = preflight.give_notes(failsafe, others, station.say)
        if not station.arm:
            preflight.require_obedience(failsafe)
        poses = [[*fix.position, fix.yaw] for fix in failsafe.fixes.values() if fix]
        book = preflight.plan_from(failsafe, np.array(poses))
        if station.arm:
            preflight.arm_team(failsafe, station.say)
        return _run(book, supervisor, ships, station, notes)


def _run(
    book: PlanBook, supervisor: Supervisor, ships: ShipWatch, station: Station, notes: list[str]
) -> Run:
    failsafe, journal = supervisor.failsafe, Journal()
    # The pilots share this machine, so each hears all the others at every step.
    links = failsafe.scenario.settings.links
    links = replace(links, range=np.inf, loss=0.0, delay=0.0, period=links.step, rate=np.inf)
    pilots = Pilots(book, np.arange(links.robots), journal, links=links, shared=True)
    fleet = LiveFleet(failsafe, pilots, ships, Sensors(failsafe.scenario, journal, telemetry=True))
    loop = GroundLoop(fleet, journal, supervisor, station)
    station.say("Under way. Ctrl-C stops the team.")
    with loop.logbook.flushing(failsafe.fail):
        alarm = loop.run(failsafe.clock.now())
    ending = ending_of(pilots)
    ending.reasons += filter(None, [alarm])
    ending.notes += [*notes, *fleet.gaps.notes(), *ships.notes()]
    return loop.logbook.finish(ending)


def _check(scenario: Scenario, addresses: list[Address], station: Station) -> None:
    if station.clock.real:
        return
    remedy = "--lockstep is only for `shoal emulate`; leave it out."
    if station.dds_config or (scenario.mission.live.camera and not station.locator):
        raise InputError("A camera and a DDS network keep real time.", remedy)
    for row, address in enumerate(addresses):
        if address.kind != "ros2" and not address.on_loopback:
            raise refusal(scenario, row, f"{address} may lead to a real vehicle.", remedy)


def _played(scenario: Scenario) -> list[str]:
    chart = scenario.chart
    if not chart.ships and all(each.known and not each.moves for each in chart.obstacles):
        return []
    return ["Ships, and unknown and moving obstacles, are played from the mission, and not sensed."]
