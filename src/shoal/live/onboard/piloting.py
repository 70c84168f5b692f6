"""`shoal onboard`: one pilot, between its own autopilot and its teammates."""

import math
from collections import deque
from contextlib import ExitStack, closing

import numpy as np

from shoal.formats.notes import unchecked_among
from shoal.journal import Journal
from shoal.live.emulator.warm_up import warm_up
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.fleet import LiveFleet
from shoal.live.links.addresses import pilot_addresses, team_addresses
from shoal.live.links.connecting import open_links
from shoal.live.links.earth import earth_for
from shoal.live.loop import ControlLoop, Mode
from shoal.live.onboard.exchange import Exchange
from shoal.live.onboard.fingerprint import fingerprint
from shoal.live.onboard.messages import End, Orders, Report
from shoal.live.onboard.starting import Start
from shoal.live.onboard.team import REPORT_PERIOD, as_on_board, open_mesh
from shoal.live.pilot import row_of
from shoal.live.ship_watch import ShipWatch
from shoal.live.station import Station, interrupted, on_signals
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.status import ARRIVED, STOPPED, STUCK
from shoal.results.outcome import ending_of, share_done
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
        start, journal = Start(failsafe, exchange, earth, station), Journal()
        pilots = Pilots(start.agree(), np.array([row]), journal, sight=sight)
        loop = OnboardLoop(LiveFleet(failsafe, pilots, ships), journal, start)
        station.say("Under way. Ctrl-C stops this vehicle.")
        assert exchange.began is not None
        loop.run(exchange.began)
        return loop.end()


class OnboardLoop(ControlLoop):
    attended = False

    def __init__(self, fleet: LiveFleet, journal: Journal, start: Start) -> None:
        # A ground station logs its own orders, so changes of mode are not sent to it.
        super().__init__(fleet, journal, announce=start.station.tell)
        self._exchange, self._station, self._notes = start.exchange, start.station, start.notes
        self._row, self._scenario = start.exchange.mesh.me, fleet.failsafe.scenario
        self._counts, self._reported_at, self._needed_at = 0, -math.inf, math.inf
        self._mail: deque[tuple[float, bytes]] = deque()  # not yet read, and when it came
        self._reasons: list[str] | None = None  # once it has ended
        journal.forward_to(self._note)

    def end(self) -> list[str]:
        """Tell the others, once. Returns why the robot stopped short, if it did."""
        if self._reasons is not None:
            return self._reasons
        pilots, row, taken = self.pilots, self._row, self.failsafe.taken
        ending, own = ending_of(pilots), pilots.beliefs.own
        if row in taken:
            ending.reasons = [f"it was taken over: it is {taken[row]}."]
        self._reasons = [*ending.reasons, *filter(None, [self.failsafe.alarm])]
        notes = [*ending.notes, *self._notes, *self.fleet.ships.notes()]
        end = End(
            position=own.position[row].tolist(),
            velocity=own.velocity[row].tolist(),
            slot=None if ending.goal_slots is None else ending.goal_slots[row].tolist(),
            working=row not in taken,
            reasons=self._reasons,
            notes=notes,
            unchecked=unchecked_among(notes),
            messages=(pilots.outbox.count, pilots.outbox.bytes),
        )
        self._exchange.note(self._steps.time, "end", end)
        self._exchange.stand(ended=True)
        return self._reasons

    def _orders(self) -> Orders:
        return self._exchange.own.orders

    def _listen(self) -> list[bytes]:
        time, mail = self._steps.time, self._mail
        # A pilot that comes back from a fault must not take its teammates to have been silent.
        mail.extend((time, each) for each in self._exchange.listen())
        while mail and time - mail[0][0] > self.pilots.beliefs.timing.timeout:
            mail.popleft()
        return [each for _, each in mail]

    def _release(self) -> None:
        self.pilots.retired = self.pilots.rows

    def _conclude(self, steered: bool) -> bool:
        exchange, link, time = self._exchange, self.failsafe.links[self._row], self._steps.time
        with self.failsafe.lock:
            trouble = self._faults.get(self._row)
            exchange.stand(trouble=trouble, state=link.state, battery=link.battery)
        if steered:
            self._mail.clear()
            exchange.broadcast(self.pilots.broadcasts())
            self._report()
        if self._is_over() if steered else self.mode is Mode.STOP:
            self.end()
        if self._reasons is None or self._needed():
            self._needed_at = time
        return time >= self._needed_at + LINGERING

    def _is_over(self) -> bool:
        """A robot that is stuck may yet come free, as when a silent hull in its way is heard."""
        pilots, row, patience = self.pilots, self._row, self._scenario.mission.live.resume_within
        following = pilots.beliefs.following[row]
        waits = pilots.beliefs.status["flags"][row] & STUCK and not pilots.halted
        if not waits or following["leaders_flags"] & (ARRIVED | STOPPED):
            return pilots.finished or pilots.timed_out
        return bool(self._steps.time - following["leader_at"] > patience)

    def _needed(self) -> bool:
        """By teammates that are still under way, or by a station that lacks the news."""
        exchange, timeout = self._exchange, self.pilots.beliefs.timing.timeout
        under_way = any(
            self._steps.moment - at < timeout and not exchange.musters[row].ended
            for row, at in exchange.heard_at.items()
        )
        return not self.failsafe.alarm and (under_way or not exchange.reported)

    def _report(self) -> None:
        row, fleet, time = self._row, self.fleet, self._steps.time
        self._counts += int(fleet.counts[row])
        # Now, if the next step would be too late.
        if time + self._scenario.settings.step > self._reported_at + REPORT_PERIOD + 1e-6:
            self._reported_at = time
            report = Report(
                time=time,
                position=fleet.position[row].tolist(),
                slot=self.pilots.beliefs.slot[row].tolist(),
                velocity=fleet.velocity[row].tolist(),
                yaw=float(fleet.yaw[row]),
                done=min(max(share_done(self.pilots), 0.0), 1.0),
                energy=float(fleet.energy[row]),
                counts=self._counts % 2**32,
            )
            self._exchange.report(report)

    def _note(self, t: float, kind: str, **details: object) -> None:
        self._exchange.note(t, kind, None, **details)
        self._station.tell(t, kind, **details)
