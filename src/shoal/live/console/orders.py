"""The operator's orders: each is proposed, confirmed, and then answered by the team's leader."""

import secrets
import threading
from typing import Any, NamedTuple, get_args

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formation.shapes import changed, first_formation
from shoal.formats.notes import Unchecked
from shoal.live.console.order_plans import OrderPlanner, Situation
from shoal.live.console.page_state import Conductor, state_of
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.onboard.messages import StandingOrders
from shoal.mission.keys.formation import FormationChange, ShapeName
from shoal.pilot.protocol.findings import obstacle_of
from shoal.pilot.protocol.messages import Command, CommandKind
from shoal.planning.team.arranging import Roster
from shoal.results.report.figures import clock
from shoal.world.geometry.route import length_of, points_at

GOOD_FOR = 60.0  # s, after which the team is too far from where a proposal had it


class Proposal(NamedTuple):
    ticket: str
    command: Command
    made_at: float


class OrderDesk:
    """It learns how the team stands from the run's events, which pilots on board send too."""

    def __init__(self, failsafe: Failsafe, conductor: Conductor, standing: StandingOrders) -> None:
        self._failsafe, self._conductor, self._standing = failsafe, conductor, standing
        self._planner, self._planning = OrderPlanner(failsafe.scenario), threading.Lock()
        self._formation = first_formation(failsafe.scenario.briefing)
        self._start: Floats = failsafe.scenario.waypoints[0]
        self.lost: set[str] = set()
        self._proposal: Proposal | None = None
        self._answer: dict[str, Any] | None = None  # to the last order
        self._answered = 0
        self.notes: list[str] = []  # for the verdict

    def state(self) -> dict[str, Any]:
        command, answer = self._standing.orders.command, self._answer
        if command and command.serial > self._answered:
            answer = {"words": "Sent. The leader has not taken it up yet."}
        state = state_of(self._failsafe, self._conductor, self._standing.orders.hold)
        return state | {"order": answer, "may_order": self._may_order()}

    def hold(self) -> None:
        with self._failsafe.lock:
            self._standing.order(hold=True)

    def resume(self) -> None:
        with self._failsafe.lock:
            if self._failsafe.resume():
                self._standing.order(hold=False)

    def propose(
        self,
        kind: CommandKind,
        place: tuple[float, float] | None = None,
        shape: ShapeName | None = None,
    ) -> dict[str, Any]:
        """Plan an order, and send nothing."""
        if (kind == "go") != (place is not None) or (kind == "shape") != (shape is not None):
            raise InputError("`go` takes a place, `shape` a shape, and `home` neither.")
        with self._planning:
            self._proposal, situation = None, self._situation()
            goal = place and (*place, float(situation.ahead[0, 2]))
            if kind == "home" and self._failsafe.scenario.berths is None:
                goal = tuple(self._start.tolist())
            command, made_at = Command(0, kind, goal, shape), self._failsafe.clock.now()
            shown = self._planner.show(command, situation)
            self._proposal = Proposal(secrets.token_hex(8), command, made_at)
            return shown | {"ticket": self._proposal.ticket}

    def confirm(self, ticket: str) -> None:
        with self._failsafe.lock:
            self._require_way()
            proposal, last = self._proposal, self._standing.orders.command
            if not proposal or proposal.ticket != ticket:
                raise InputError("That order was sent already, or replaced.", "Plan it again.")
            if self._failsafe.clock.now() > proposal.made_at + GOOD_FOR:
                raise InputError(f"That plan is over {GOOD_FOR:g} s old.", "Plan it again.")
            self._proposal = None
            serial = last.serial + 1 if last else 1
            self._standing.order(command=proposal.command._replace(serial=serial))

    def hear(self, t: float, kind: str, **details: Any) -> None:
        if kind == "route":
            self._start = np.array(details["points"][0])
        elif kind == "shape" and details["shape"] in get_args(ShapeName):
            self._formation = changed(self._formation, FormationChange(shape=details["shape"]))
        elif kind in ("lost", "rejoin"):
            (self.lost.add if kind == "lost" else self.lost.discard)(details["robot"])
        elif kind == "awaiting":
            self._answer = {"words": "The team is there, and waits for your next order."}
        elif kind == "refused" and details["serial"] > self._answered:
            self._answered = details["serial"]
            self._answer = {"words": f"The leader refused: {details['reason']}", "refused": True}
        elif kind == "order":
            self._answered = max(self._answered, details["serial"])
            self._answer = {"words": f"Taken up at {clock(t)}: {details['words']}."}
            if details["order"] != "shape" and not self.notes:
                told = f"The operator took the team off its route at t = {t:.1f} s, so arrival"
                self.notes.append(Unchecked(f"{told} is judged where the last order sent it."))

    def _may_order(self) -> bool:
        failsafe, conductor = self._failsafe, self._conductor
        with failsafe.lock:
            view = conductor.view()
            halted = failsafe.alarm or failsafe.holding_since is not None or conductor.finished
            return bool(view and not view["reason"] and not halted)

    def _require_way(self) -> None:
        if not self._may_order():
            raise InputError("The team takes orders only under way, and with no fault.")

    def _situation(self) -> Situation:
        failsafe = self._failsafe
        with failsafe.lock:
            self._require_way()
            view, names = self._conductor.view(), failsafe.scenario.names
            fixes = {
                row: fix.position.copy()
                for row, fix in failsafe.fixes.items()
                if fix and row not in failsafe.taken and names[row] not in self.lost
            }
        if not view or not fixes:
            raise InputError("No robot is left to take an order.")
        route, formation, found = view["route"], self._formation, []
        if issued := view.get("issued"):  # pilots on board keep theirs to themselves
            formation = issued.formation
            found = sorted(issued.obstacles.union(wreck.finding for wreck in issued.wrecks))
        along = np.linspace(min(max(view["done"], 0.0), 1.0), 1.0, 400) * length_of(route)
        roster, places = Roster(formation, np.array([*fixes])), np.array([*fixes.values()])
        return Situation(roster, places, points_at(route, along), [*map(obstacle_of, found)])
