"""A mission as an environment for reinforcement learning. It needs the `env` extra."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from shoal.checks import load
from shoal.formats.extras import require
from shoal.mission.schema import Mission

if TYPE_CHECKING:
    from shoal.sim.environment import FormationEnv

__all__ = ["parallel_env"]


def parallel_env(mission: Mission | str | os.PathLike[str] | Mapping[str, Any]) -> "FormationEnv":
    """A PettingZoo `ParallelEnv`, from a mission or from what `shoal.load` reads."""
    require("pettingzoo", "env", "shoal.env")
    from shoal.sim.environment import FormationEnv

    return FormationEnv(mission if isinstance(mission, Mission) else load(mission))
