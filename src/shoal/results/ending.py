"""What the controller knows at the end of a run, for the recorder."""

from shoal.pilot.controller import Controller
from shoal.results.sample import Ending


def ending_of(controller: Controller) -> Ending:
    notes = [*controller.scenario.notes, *controller.commander.notes]
    extras = controller.seeker.findings() if controller.seeker else {}
    return Ending(controller.beliefs.goal_slots(), list(controller.reasons), notes, extras)
