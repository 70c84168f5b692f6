"""Run a mission on real vehicles: the pilots that were rehearsed, all at the ground station."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shoal.errors import InputError
from shoal.formats.extras import require
from shoal.journal import Journal
from shoal.live import preflight
from shoal.live.addresses import Address, refusal, team_addresses
from shoal.live.clocks import Clock
from shoal.live.connecting import open_links
from shoal.live.earth import Earth
from shoal.live.emulator.warm_up import warm_up
from shoal.live.fleet import LiveFleet
from shoal.live.logbook import SAMPLE_PERIOD, Logbook
from shoal.live.page import serving
from shoal.live.sentry import STOP_PERIOD, Locator, Sentry
from shoal.live.supervisor import Supervisor
from shoal.pilot.pilots import Pilots
from shoal.pilot.plans import PlanBook
from shoal.results.outcome import Standing, ending_of
from shoal.results.recorder import Recorder
from shoal.results.run import Run
from shoal.results.sample import Sample
from shoal.world.scenario import Scenario

LAST_STOPS = 6
_NEWS = {
    "stop": "Stopping: {reason}",
    "takeover": "{robot} is no longer commanded: {reason}.",
    "hold": "Holding.",
    "resume": "Resuming.",
}
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@dataclass(frozen=True)
class Station:
    """How the ground station is set up."""

    clock: Clock
    claim_folder: Callable[[], Path]  # called once the checks have passed
    say: Callable[[str], None]
    arm: bool = False
    patience: float = 30.0  # s to wait for the vehicles
    page_port: int = 0  # any free one
    dds_config: Path | None = None
    locator: Locator | None = None  # in place of the mission's camera


def drive(scenario: Scenario, station: Station) -> Run:
    """Raises `InputError` or `NoRoute` only before anything is told to move."""
    addresses = team_addresses(scenario)
    _check(scenario, addresses, station)
    settings = scenario.settings
    often = min(settings.log_period, settings.step * max(int(SAMPLE_PERIOD / settings.step), 1))
    scenario = replace(scenario, settings=replace(settings, log_period=often))
    starts = warm_up(scenario)
    first = next((row for row, each in enumerate(addresses) if each.kind != "ros2"), 0)
    earth, journal = Earth(scenario.chart.projection, starts[first]), Journal()
    with ExitStack() as stack:
        locator = station.locator
        if scenario.mission.live.camera and not locator:
            require("cv2", "camera", "An overhead camera")
            from shoal.live.camera.feed import Feed

            locator = stack.enter_context(closing(Feed(scenario, starts))).locate
        links = open_links(scenario, addresses, earth, station.dds_config, stack)
        sentry = Sentry(scenario, links, station.clock, locator)
        supervisor = Supervisor(sentry, journal)
        station.say(
            f"Live page: {stack.enter_context(serving(sentry, supervisor, station.page_port))}"
        )
        stack.enter_context(_stopping_on_signals(sentry, supervisor))
        stack.enter_context(sentry.watching())
        station.say("Waiting for the vehicles.")
        preflight.await_team(sentry, station.patience)
        if not station.arm:
            preflight.require_obedience(sentry)
        book = preflight.plan_from(scenario, preflight.poses_of(sentry))
        preflight.require_divers(sentry, book.first.plan)
        notes = [*filter(None, [None if locator else earth.note]), *_played(scenario)]
        for each in notes:
            station.say(f"Note: {each}")
        return _run(book, sentry, supervisor, journal, station, notes)


def _run(
    book: PlanBook,
    sentry: Sentry,
    supervisor: Supervisor,
    journal: Journal,
    station: Station,
    notes: list[str],
) -> Run:
    if station.arm:
        preflight.arm_team(sentry)
    supervisor.fleet = fleet = LiveFleet(sentry, journal)
    # The pilots share this machine, so each hears all the others at every step.
    links = sentry.scenario.settings.links
    links = replace(links, range=np.inf, loss=0.0, delay=0.0, period=links.step, rate=np.inf)
    everyone = np.arange(links.robots)
    supervisor.pilots = pilots = Pilots(book, everyone, journal, links=links, shared=True)
    standing = Standing(pilots, in_step=True)
    motion = fleet.position, fleet.velocity, fleet.yaw, fleet.energy, fleet.steered
    sample = Sample(*motion, standing.slots, fleet.position, standing.silence, fleet.counts)
    recorder = Recorder(sentry.scenario, sample, station.claim_folder())
    logbook = Logbook(recorder)

    def record(t: float) -> None:
        standing.update()
        logbook.record(t)

    def note(t: float, kind: str, **details: object) -> None:
        logbook.event(t, kind, **details)
        if kind in _NEWS:
            with suppress(OSError):  # the terminal may be what has gone
                station.say(f"{t:.0f} s  {_NEWS[kind].format_map(details)}")

    journal.forward_to(note)
    station.say("Under way. Ctrl-C stops the team.")
    with logbook.flushing(sentry.fail):
        try:
            sentry.begin()
            fleet.start()
            supervisor.run(record)
        except Exception as error:  # whatever it is, the team stops and the log is kept
            sentry.fail(error)
        finally:
            alarm = sentry.alarm
            _stop_for_good(sentry)
    ending = ending_of(pilots)
    if alarm:
        ending.reasons.append(alarm)
    ending.notes += notes
    ending.extras["live"] = True
    return recorder.finish(ending)


def _stop_for_good(sentry: Sentry) -> None:
    for _ in range(LAST_STOPS):
        sentry.halt()
        with suppress(OSError):  # an emulator that has gone keeps no time
            sentry.wait_until(sentry.clock.now() + STOP_PERIOD)


def _check(scenario: Scenario, addresses: list[Address], station: Station) -> None:
    mission = scenario.mission
    if mission.world.sources or mission.route.seek or mission.route.adaptive_sampling:
        raise InputError(
            "shoal live reads no radiation counter.",
            "Remove world.sources, route.seek and route.adaptive_sampling.",
            place=mission.source.place(
                ("world", "sources") if mission.world.sources else ("route",)
            ),
        )
    if station.dds_config and all(address.kind != "ros2" for address in addresses):
        raise InputError("--dds-config is for ros2: links, and no robot has one.", "Leave it out.")
    if station.clock.real:
        return
    remedy = "--lockstep is only for `shoal emulate`; leave it out."
    if station.dds_config or (mission.live.camera and not station.locator):
        raise InputError("A camera and a DDS network keep real time.", remedy)
    for row, address in enumerate(addresses):
        if address.kind != "ros2" and not address.on_loopback:
            raise refusal(scenario, row, f"{address} may lead to a real vehicle.", remedy)


def _played(scenario: Scenario) -> list[str]:
    if all(each.known and not each.moves for each in scenario.chart.obstacles):
        return []
    return ["The unknown and moving obstacles are played from the mission; no sensor sees them."]


@contextmanager
def _stopping_on_signals(sentry: Sentry, supervisor: Supervisor) -> Iterator[None]:
    """The first stops the team. Another also cuts short the log of its coming to rest."""

    def handle(number: int, _: object) -> None:
        if sentry.alarm and supervisor.pilots:
            supervisor.finished = True
        name = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        sentry.sound(f"interrupted by {name}, before the mission ended.")

    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handle) for number in _SIGNALS if in_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
