"""The control loop at the ground station, and the operator's controls over it."""

from typing import Any

import numpy as np

from shoal.journal import Journal
from shoal.live.console.orders import OrderDesk
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.fleet import LiveFleet
from shoal.live.ground.logbook import Logbook
from shoal.live.loop import ControlLoop, Mode
from shoal.live.onboard.messages import Orders, StandingOrders
from shoal.live.station import Station, interrupted
from shoal.results.outcome import Standing, share_done
from shoal.results.sample import Sample
from shoal.stages import Program


class Supervisor:
    def __init__(self, failsafe: Failsafe) -> None:
        self.failsafe, self.standing = failsafe, StandingOrders()
        self.desk = OrderDesk(failsafe, self, self.standing)
        self.fleet: LiveFleet | None = None  # once there is a plan
        self.finished = False

    def signalled(self, name: str) -> None:
        """The first stops the team. Another also cuts short the log of its coming to rest."""
        self.finished |= bool(self.failsafe.alarm and self.fleet)
        self.failsafe.abort(interrupted(name))

    def view(self) -> dict[str, Any] | None:
        """What the page shows of the mission, once it is under way."""
        if not ((fleet := self.fleet) and fleet.sensors):
            return None
        pilots, chief, ships = fleet.pilots, fleet.pilots.leadership.chief, fleet.sensors.ships
        discs = np.column_stack([ships.position[:, :2], ships.radius]).tolist()
        return {
            "reason": chief and chief.reason,
            "done": share_done(pilots),
            "route": (chief or pilots.book.first).plan.route_points,
            "slots": pilots.beliefs.slot,
            "traffic": discs + fleet.traffic[["x", "y", "radius"]].tolist(),
            "time": fleet.steps.time,
            "ships": list(fleet.ships.ships),
            "issued": chief and chief.dispatcher.issued,
        }


class GroundLoop(ControlLoop):
    attended = True

    def __init__(
        self, fleet: LiveFleet, journal: Journal, supervisor: Supervisor, station: Station
    ) -> None:
        super().__init__(fleet, journal, announce=journal.note)
        self._supervisor, supervisor.fleet = supervisor, fleet
        standing, scenario = Standing(fleet.pilots, in_step=True), fleet.failsafe.scenario
        motion = fleet.position, fleet.velocity, fleet.yaw, fleet.energy, fleet.steered
        sample = Sample(*motion, standing.slots, fleet.position, standing.silence, fleet.counts)
        self.logbook = Logbook(scenario, sample, station, supervisor.desk, fleet.ships.ships)
        self._place_slots = Program(standing.stages)
        journal.forward_to(self.logbook.event)

    def _orders(self) -> Orders:
        return self._supervisor.standing.orders

    def _release(self) -> None:
        self.pilots.keep_only(self.fleet.rows)

    def _conclude(self, steered: bool) -> bool:
        self._place_slots.run()
        self.logbook.record(self._steps.time)
        if self.pilots.timed_out or (self.pilots.finished and self.mode is not Mode.STANDBY):
            self._supervisor.finished = True
        return self._supervisor.finished
