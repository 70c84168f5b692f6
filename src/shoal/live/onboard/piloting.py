"""`shoal onboard`: one pilot, between its own autopilot and its teammates."""

import math
from collections import deque
from contextlib import ExitStack, closing

import numpy as np

from shoal.formats.notes import unchecked_among
from shoal.journal import Journal
from shoal.live.clocks import Steps
from shoal.live.contacts import Sightings, as_traffic, by_radio, strangers, with_traffic
from shoal.live.emulator.warm_up import warm_up
from shoal.live.failsafe import preflight
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.links.addresses import pilot_addresses, team_addresses
from shoal.live.links.connecting import open_links
from shoal.live.links.earth import earth_for
from shoal.live.links.link import Fix, Helm
from shoal.live.onboard.exchange import Exchange
from shoal.live.onboard.messages import End, Report
from shoal.live.onboard.starting import Start
from shoal.live.onboard.team import as_on_board, fingerprint, open_mesh, report_steps
from shoal.live.pilot import row_of
from shoal.live.ship_watch import ShipWatch
from shoal.live.station import Station, interrupted, on_signals
from shoal.pilot.pilots import Pilots
from shoal.pilot.plans import PlanBook
from shoal.pilot.radio.status import ARRIVED, STOPPED, STUCK, measures
from shoal.planning.team.margins import FIX_SHARE
from shoal.results.outcome import ending_of, share_done
from shoal.world.percepts import Percepts
from shoal.world.scenario import Scenario

LINGERING = 1.5  # s for which a pilot goes on speaking, after all have ended


def pilot(scenario: Scenario, name: str, station: Station) -> list[str]:
    """Returns why the robot stopped short, if it did.

    Raises `InputError` or `NoRoute` only before anything is told to move.
    """
    row, sight = row_of(scenario.briefing, name), scenario.settings.sensing_range
    pilot_addresses(scenario)
    addresses, scenario = team_addresses(scenario), as_on_board(scenario)
    with ExitStack() as stack:
        mesh = stack.enter_context(closing(open_mesh(scenario, row, station.key)))
        earth = earth_for(scenario, addresses, warm_up(scenario, row))
        ships = stack.enter_context(closing(ShipWatch(scenario, earth)))
        links = open_links(scenario, [(row, addresses[row])], earth, station, stack)
        failsafe = Failsafe(scenario, links, station.clock)
        exchange = Exchange(mesh, len(addresses), fingerprint(scenario), station.clock)
        stack.enter_context(on_signals(lambda signal: failsafe.abort(interrupted(signal))))
        stack.enter_context(failsafe.watching())
        station.say("Waiting for the vehicle and its teammates.")
        start = Start(failsafe, exchange, earth, station)
        voyage = Voyage(start.agree(), failsafe, exchange, station, sight, start.notes, ships)
        station.say("Under way. Ctrl-C stops this vehicle.")
        try:
            failsafe.begin()
            voyage.run()
        except Exception as error:  # whatever it is, the vehicle stops
            failsafe.fail(error)
            voyage.end()
        finally:
            failsafe.stop_for_good()
        return voyage.reasons or []


class Voyage:
    """A pilot that does not know where it is falls silent, and so the others keep clear of it."""

    def __init__(
        self,
        book: PlanBook,
        failsafe: Failsafe,
        exchange: Exchange,
        station: Station,
        sight: float,
        notes: list[str],
        ships: ShipWatch,
    ) -> None:
        self._ships = ships
        assert exchange.began is not None
        self._failsafe, self._exchange, self._station, self._notes = (
            failsafe,
            exchange,
            station,
            notes,
        )
        self._row, self._scenario = exchange.mesh.me, failsafe.scenario
        self._link, self._name = failsafe.links[self._row], self._scenario.names[self._row]
        self._steps = Steps(failsafe.clock, self._scenario.settings.step)
        self._steps.start(exchange.began)
        journal = Journal()
        journal.forward_to(self._note)
        self._pilots = Pilots(book, np.array([self._row]), journal, sight=sight)
        preflight.allow_for_limits(failsafe, self._pilots)
        self._sightings = Sightings(book)
        self._faulty, self._counts = False, 0
        self._reported_at = -math.inf
        self._mail: deque[tuple[float, bytes]] = deque()  # not yet read, and when it came
        self.reasons: list[str] | None = None  # once it has ended

    def run(self) -> None:
        failsafe, steps, needed_at = self._failsafe, self._steps, math.inf
        while steps.time < needed_at + LINGERING:
            self._step()
            if self.reasons is None or self._needed():
                needed_at = steps.time
            failsafe.wait_until(steps.advance())

    def end(self) -> None:
        if self.reasons is not None:
            return
        pilots, row, taken = self._pilots, self._row, self._failsafe.taken
        ending, own = ending_of(pilots), pilots.beliefs.own
        if row in taken:
            ending.reasons = [f"it was taken over: it is {taken[row]}."]
        self.reasons = [*ending.reasons, *filter(None, [self._failsafe.alarm])]
        notes = [*ending.notes, *self._notes, *self._ships.notes()]
        end = End(
            position=own.position[row].tolist(),
            velocity=own.velocity[row].tolist(),
            slot=None if ending.goal_slots is None else ending.goal_slots[row].tolist(),
            working=row not in taken,
            reasons=self.reasons,
            notes=notes,
            unchecked=unchecked_among(notes),
            messages=(pilots.outbox.count, pilots.outbox.bytes),
        )
        self._exchange.note(self._steps.time, "end", end)
        self._exchange.stand(ended=True)

    def _needed(self) -> bool:
        """By teammates that are still under way, or by a station that lacks the news."""
        exchange, timeout = self._exchange, self._pilots.beliefs.timing.timeout
        under_way = any(
            self._steps.moment - at < timeout and not exchange.musters[row].ended
            for row, at in exchange.heard_at.items()
        )
        return not self._failsafe.alarm and (under_way or not exchange.reported)

    def _step(self) -> None:
        failsafe, pilots, row, exchange = self._failsafe, self._pilots, self._row, self._exchange
        # A pilot that comes back from a fault must not take its teammates to have been silent.
        self._mail.extend((self._steps.time, each) for each in exchange.listen())
        while self._mail and self._steps.time - self._mail[0][0] > pilots.beliefs.timing.timeout:
            self._mail.popleft()
        with failsafe.lock:
            self._take_orders()
            was_faulty, fault, fix = self._faulty, failsafe.faults.get(row), failsafe.fixes[row]
            self._watch_vehicle()
            assert fix
            if fault and not fault.seen:
                failsafe.command(pilots.velocities, {})
                return self.end() if failsafe.alarm else None
            percepts = self._percepts(fix)
        idle = fault or was_faulty or failsafe.alarm or row in failsafe.taken
        pilots.unsteered = pilots.rows[: bool(idle)]
        mail = [each for _, each in self._mail]
        self._mail.clear()
        velocities = pilots.step(percepts, mail)
        helmed = pilots.beliefs.own.hulls["helmed"][row]
        failsafe.command(velocities, {row: Helm(*pilots.helm(row))} if helmed else {})
        exchange.broadcast(pilots.broadcasts())
        self._report(percepts)
        return self.end() if self._is_over(percepts.time) else None

    def _is_over(self, time: float) -> bool:
        """A robot that is stuck may yet come free, as when a silent hull in its way is heard."""
        pilots, row = self._pilots, self._row
        following = pilots.beliefs.following[row]
        waits = pilots.beliefs.status["flags"][row] & STUCK and not pilots.halted
        if not waits or following["leaders_flags"] & (ARRIVED | STOPPED):
            return pilots.finished or pilots.timed_out
        return bool(time - following["leader_at"] > self._scenario.mission.live.resume_within)

    def _take_orders(self) -> None:
        orders, failsafe, pilots = self._exchange.own.orders, self._failsafe, self._pilots
        if orders.stop:
            failsafe.abort(orders.stop)
        if failsafe.alarm and not pilots.halted:
            pilots.halted = True
            self._station.tell(self._steps.time, "stop", reason=failsafe.alarm)
        pilots.leadership.command = orders.command
        if orders.hold != pilots.leadership.held:
            pilots.leadership.held = orders.hold
            self._station.tell(self._steps.time, "hold" if orders.hold else "resume")

    def _watch_vehicle(self) -> None:
        """With no operator at hand, it goes on by itself once a fault has passed."""
        failsafe, time, pilots = self._failsafe, self._steps.time, self._pilots
        fault = failsafe.faults.get(self._row)
        for warning in failsafe.warnings():
            self._note(time, "warning", **warning)
        if fault and not self._faulty:
            self._note(time, "fault", robot=self._name, reason=fault.why)
            self._exchange.stand(trouble=fault.why)
        elif self._faulty and not fault:
            self._note(time, "link_back", robot=self._name)
            self._exchange.stand(trouble=None)
        if (state := failsafe.taken.get(self._row)) and not len(pilots.retired):
            self._note(time, "takeover", robot=self._name, reason=f"it is {state}")
            pilots.retired = pilots.rows
        self._faulty = bool(fault)
        self._exchange.stand(state=self._link.state, battery=self._link.battery)
        failsafe.resume()

    def _percepts(self, fix: Fix) -> Percepts:
        row, scenario, now, time = self._row, self._scenario, self._steps.moment, self._steps.time
        (position, velocity), (yaw, accuracy, counts) = (
            np.zeros((2, len(scenario.names), 3)),
            np.zeros((3, len(scenario.names))),
        )
        position[row], velocity[row] = fix.position + (now - fix.time) * fix.velocity, fix.velocity
        yaw[row], accuracy[row] = fix.yaw, FIX_SHARE * scenario.mission.sensing.position_noise
        counts[row] = self._link.take_counts()
        self._counts += int(counts[row])
        statuses = self._pilots.inbox.heard.table[0]
        told, age = measures(statuses), np.minimum(time - statuses["time"], LINGERING)
        team = told[:, :3] + age[:, None] * told[:, 3:6]
        others = strangers(self._link.contacts.values(), now, team, scenario.radii)
        traffic = as_traffic((c.position, c.velocity, c.radius) for c in others if not c.fixed)
        contacts = with_traffic(by_radio(row, len(scenario.names)), traffic)
        found = [(row, body) for body in self._sightings.among(others)]
        team[row] = position[row]
        ships = self._ships.fixes(time, now, self._link.take_ships(), team, self._pilots.rows)
        percepts = Percepts(time, position, velocity, yaw, accuracy, counts, contacts, found, ships)
        percepts.energy = np.full(len(counts), self._link.energy)
        return percepts

    def _report(self, percepts: Percepts) -> None:
        row, step = self._row, self._scenario.settings.step
        if percepts.time - self._reported_at > (report_steps(self._scenario) - 0.5) * step:
            self._reported_at, slot = percepts.time, self._pilots.beliefs.slot[row]
            done = min(max(share_done(self._pilots), 0.0), 1.0)
            report = Report(
                time=percepts.time,
                position=percepts.position[row].tolist(),
                slot=slot.tolist(),
                velocity=percepts.velocity[row].tolist(),
                yaw=float(percepts.yaw[row]),
                done=done,
                energy=self._link.energy,
                counts=self._counts % 2**32,
            )
            self._exchange.report(report)

    def _note(self, t: float, kind: str, **details: object) -> None:
        self._exchange.note(t, kind, None, **details)
        self._station.tell(t, kind, **details)
