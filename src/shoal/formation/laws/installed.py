"""A law from another package, watched so that its faults are named and reach no robot."""

from typing import Any

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.topology import Edges
from shoal.mission.keys.formation import Formation
from shoal.mission.plugins import Blame


def watched(name: str, law: type[Law]) -> type[Law]:
    """The law is handed copies, so it may work in place."""
    who = f"the law {name!r}"
    blame = Blame(who, law)

    class Watched(Law):
        column_among_obstacles = law.column_among_obstacles

        def __init__(self, formation: Formation) -> None:
            with blame:
                self._law = law(formation)

        def connect(self, lineup: Lineup) -> Edges:
            with blame:
                answer = self._law.connect(Lineup(lineup.members.copy(), lineup.shape.copy()))
            return _checked_edges(f"{who}: connect returned", answer, lineup)

        def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
            with blame:
                answer = self._law.aim(_copy(own), _copy(heard), Edges._make(map(np.copy, edges)))
            return _checked_aim(f"{who}: aim returned", answer, len(own.slot))

    return Watched


def _copy(states: States) -> States:
    return States(*(values.copy() for values in vars(states).values()))


def _arrays(returned: str, answer: Any, names: tuple[str, ...], remedy: str) -> list[Points]:
    if not isinstance(answer, tuple | list) or len(answer) != len(names):
        what = "nothing" if answer is None else f"one {type(answer).__name__}"
        what = f"{len(answer)} value(s)" if isinstance(answer, tuple | list) else what
        raise InputError(f"{returned} {what}.", remedy)
    arrays = []
    for name, values in zip(names, answer, strict=True):
        try:
            arrays.append(np.array(values, dtype=float, order="C"))
        except (TypeError, ValueError) as error:
            raise InputError(f"{returned} no array of numbers as its {name}.", remedy) from error
    return arrays


def _checked_aim(returned: str, answer: Any, count: int) -> tuple[Points, Points]:
    names = "target", "velocity"
    remedy = f"Return (target, velocity), each of shape ({count}, 3): a row for each robot."
    target, velocity = arrays = _arrays(returned, answer, names, remedy)
    for name, values in zip(names, arrays, strict=True):
        if values.shape != (count, 3):
            raise InputError(f"{returned} a {name} of shape {values.shape}.", remedy)
        if not np.isfinite(values).all():
            row = np.isfinite(values).all(axis=1).argmin()
            raise InputError(
                f"{returned} {values[row].tolist()} in row {row} of its {name}.",
                "Look for a division by zero: a robot may hear nobody, or be at rest in its slot.",
            )
    return target, velocity


def _checked_edges(returned: str, answer: Any, lineup: Lineup) -> Edges:
    remedy = "Return Edges(listeners, speakers, weights): three flat arrays of one length."
    listeners, speakers, weights = arrays = _arrays(returned, answer, Edges._fields, remedy)
    shapes = [values.shape for values in arrays]
    if len(set(shapes)) > 1 or weights.ndim != 1:
        raise InputError(f"{returned} arrays of shapes {', '.join(map(str, shapes))}.", remedy)
    if len(strangers := np.setdiff1d([listeners, speakers], lineup.members)):
        raise InputError(
            f"{returned} an edge with robot {strangers[0]:g}, which holds no slot.",
            "Take listeners and speakers from lineup.members, which leaves out lost robots.",
        )
    if not np.isfinite(weights).all():
        raise InputError(f"{returned} a weight that is not finite.", "Look for a division by zero.")
    return Edges(listeners.astype(np.int64), speakers.astype(np.int64), weights)
