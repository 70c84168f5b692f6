"""The operator's commands, which a leader makes orders of or refuses."""

import numpy as np

from shoal.pilot.leader.navigator import Navigator
from shoal.pilot.protocol.messages import Command, Move
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.routing import place_text


class OperatorsCommands:
    def __init__(self, navigator: Navigator) -> None:
        self._navigator, self._refused = navigator, 0  # the serial of the last that was

    def take_over(self, command: Command | None) -> None:
        """The last leader may have refused it, and long ago."""
        if command and self._is_new(command):
            self._refuse(command, "the team has a new leader. Give the order again.")

    def obey(self, command: Command) -> bool:
        """True if that took an order. One that cannot be carried out leaves the plan as it is."""
        if not self._is_new(command):
            return False
        navigator, shape = self._navigator, command.shape
        try:
            if not self._order(command):
                raise NoRoute("there is no safe way to take it up from here.")
        except NoRoute as error:
            self._refuse(command, str(error))
            return False
        words = f"change to {shape}" if shape else "come home"
        if command.kind == "go":
            words = f"go to {place_text(navigator.book.briefing, np.array(command.place))}"
        navigator.log("order", serial=command.serial, order=command.kind, words=words)
        if shape:
            navigator.begin_change(shape)
        return True

    def _order(self, command: Command) -> bool:
        navigator, carried = self._navigator, command._replace(place=None)
        if not command.shape:
            return navigator.order(Move.DIVERT, "by order", goal=command.place, command=carried)
        if navigator.plan.job:
            raise NoRoute("on lanes and into berths each robot keeps to its own track.")
        if not navigator.may_change_shape:
            raise NoRoute("the team is in single file, or not all of it is heard.")
        under_way = navigator.order(Move.REVISE, reshaped=True, command=carried)
        return under_way or navigator.order(Move.REGROUP, command=carried)

    def _is_new(self, command: Command) -> bool:
        return command.serial > max(self._navigator.dispatcher.issued.obeyed, self._refused)

    def _refuse(self, command: Command, reason: str) -> None:
        self._refused = command.serial
        self._navigator.log("refused", serial=command.serial, reason=reason)
