"""A `Simulation` behind PettingZoo's parallel interface."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike, NDArray
from pettingzoo import ParallelEnv

from shoal.errors import InputError
from shoal.mission.schema import Mission
from shoal.pilot.leader.states import State
from shoal.results.run import Run
from shoal.sim.observations import WIDTH, observations
from shoal.sim.rewards import Rewards
from shoal.sim.simulation import Simulation

Row = NDArray[np.float32]
Infos = dict[str, dict[str, Any]]


class FormationEnv(ParallelEnv):  # type: ignore[misc]
    """An agent for each robot. Its action is a ground velocity, over its own top speed."""

    metadata: ClassVar[dict[str, Any]] = {"name": "shoal_formation_v0", "render_modes": []}
    render_mode = None

    def __init__(self, mission: Mission) -> None:
        self._simulation = Simulation(mission)
        scenario = self._simulation.scenario
        if not self._simulation.rehearsal:
            reasons = " ".join(self._simulation.result().summary["reasons"])
            raise InputError("The team cannot set out.", reasons)
        self.possible_agents = list(scenario.names)
        self.agents: list[str] = []
        self._rows = {name: row for row, name in enumerate(scenario.names)}
        self._top = np.array([[spec.max_speed] for spec in scenario.specs])
        self._rewards = Rewards(scenario)
        self.observation_spaces = {name: Box(-np.inf, np.inf, (WIDTH,)) for name in self._rows}
        self.action_spaces = {name: Box(-1.0, 1.0, (3,)) for name in self._rows}

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[dict[str, Row], Infos]:
        """With no seed, each episode after the first takes the next one."""
        if seed is None and self._simulation.time:
            seed = (self._simulation.scenario.mission.seed + 1) % 2**63
        self._simulation.reset(seed)
        self.agents = list(self.possible_agents)
        return self._observe()

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[dict[str, Row], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """A robot with no action is steered by its pilot."""
        if not self.agents:
            raise InputError("No episode is under way.", "Call reset() first.")
        simulation, velocities = self._simulation, self._simulation.commands
        for name, action in actions.items():
            share = self._checked(name, action)
            velocities[self._rows[name]] = share * self._top[self._rows[name]]
        simulation.step(velocities if actions else None)
        earned = self._rewards.of(simulation.time, simulation.position, simulation.slot)
        rehearsal, working = simulation.rehearsal, simulation.working
        # A team that is cut short, or gives up, must not seem to have found a cheap way to end.
        chief = rehearsal.pilots.leadership.chief if rehearsal else None
        cut_short = simulation.done and not (chief and chief.state is State.ARRIVED)
        ended = {
            name: not working[self._rows[name]] or (simulation.done and not cut_short)
            for name in self.agents
        }
        rewards = {name: float(earned[self._rows[name]]) for name in self.agents}
        rows, infos = self._observe()
        self.agents = [name for name in self.agents if not ended[name] and not cut_short]
        return rows, rewards, ended, dict.fromkeys(ended, cut_short), infos

    def result(self) -> Run:
        """End the episode, and judge it as any run is judged."""
        self.agents = []
        return self._simulation.result()

    def _checked(self, name: str, action: ArrayLike) -> NDArray[np.float64]:
        if name not in self._rows:
            raise InputError(f"No agent is called {name!r}.", "Take the names from env.agents.")
        remedy = "Give three numbers from -1 to 1: east, north and up."
        try:
            share = np.asarray(action, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name}'s action is no array of numbers.", remedy) from error
        if share.shape != (3,) or not np.isfinite(share).all():
            raise InputError(f"{name}'s action is {share.tolist()}.", remedy)
        return share.clip(-1, 1)

    def _observe(self) -> tuple[dict[str, Row], Infos]:
        rehearsal = self._simulation.rehearsal
        rows = observations(rehearsal.pilots) if rehearsal else np.zeros((len(self._top), WIDTH))
        piloted = (self._simulation.commands / self._top).clip(-1, 1).astype(np.float32)
        return (
            {name: rows[self._rows[name]].astype(np.float32) for name in self.agents},
            {name: {"pilot": piloted[self._rows[name]]} for name in self.agents},
        )
