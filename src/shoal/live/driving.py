"""Run a mission on real vehicles: the controller that was rehearsed, in the same loop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from shoal.errors import InputError
from shoal.formats.extras import require
from shoal.live import preflight
from shoal.live.addresses import Address, refusal, team_addresses
from shoal.live.clocks import Clock
from shoal.live.connecting import open_links
from shoal.live.earth import Earth
from shoal.live.fleet import LiveFleet
from shoal.live.helm import Helm
from shoal.live.logbook import SAMPLE_PERIOD, Logbook
from shoal.live.page import serving
from shoal.live.sentry import STOP_PERIOD, Locator, Sentry
from shoal.live.warm_up import warm_up
from shoal.loop import Journal, run_loop
from shoal.pilot.controller import Controller
from shoal.planning.team.plan import Plan
from shoal.planning.team.planner import Planner
from shoal.results.ending import ending_of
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
        helm = Helm(sentry, journal)
        station.say(f"Live page: {stack.enter_context(serving(sentry, helm, station.page_port))}")
        stack.enter_context(_stopping_on_signals(sentry, helm))
        stack.enter_context(sentry.watching())
        station.say("Waiting for the vehicles.")
        preflight.await_team(sentry, station.patience)
        if not station.arm:
            preflight.require_obedience(sentry)
        planner, plan = preflight.plan_from(scenario, preflight.poses_of(sentry))
        preflight.require_divers(sentry, plan)
        notes = [*filter(None, [None if locator else earth.note]), *_played(scenario)]
        for each in notes:
            station.say(f"Note: {each}")
        return _run(planner, plan, sentry, helm, journal, station, notes)


def _run(
    planner: Planner,
    plan: Plan,
    sentry: Sentry,
    helm: Helm,
    journal: Journal,
    station: Station,
    notes: list[str],
) -> Run:
    if station.arm:
        preflight.arm_team(sentry)
    fleet = LiveFleet(sentry, journal)
    seen = fleet.seen
    helm.controller = controller = Controller(sentry.scenario, planner, plan, seen, journal)
    motion = seen.position, seen.velocity, seen.yaw, fleet.energy, seen.running
    slots, silence = controller.beliefs.true_slots, controller.beliefs.silence
    sample = Sample(*motion, slots, seen.position, silence, seen.counts)
    recorder = Recorder(sentry.scenario, sample, station.claim_folder())
    logbook = Logbook(recorder)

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
            run_loop(helm, fleet, logbook.record)
        except Exception as error:  # whatever it is, the team stops and the log is kept
            sentry.fail(error)
        finally:
            alarm = sentry.alarm
            _stop_for_good(sentry)
    ending = ending_of(controller)
    if alarm and alarm not in ending.reasons:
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
def _stopping_on_signals(sentry: Sentry, helm: Helm) -> Iterator[None]:
    """The first stops the team. Another also cuts short the log of its coming to rest."""

    def handle(number: int, _: object) -> None:
        if sentry.alarm and helm.controller:
            helm.controller.finished = True
        name = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        sentry.sound(f"interrupted by {name}, before the mission ended.")

    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handle) for number in _SIGNALS if in_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
