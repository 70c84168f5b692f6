"""Lay stages out as a table of calls and jumps, and run it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices
from shoal.compiled import bound, tight_kernel
from shoal.stages.calls import Call
from shoal.stages.common import any_of, changed
from shoal.stages.native import RAISED, invoke
from shoal.stages.variables import Variable

Stage: TypeAlias = "Callable[[], object] | Branch | Section | Sequence[Stage]"
Test: TypeAlias = Call | Variable  # a call's answer, or a flag

# `caller` is 0 where Python is needed. `yes` and `no` are the rows that follow each answer.
ROW = np.dtype([(name, "i8") for name in ("caller", "kernel", "block", "yes", "no")])


@dataclass(frozen=True)
class Branch:
    tests: list[Call]
    wanted: bool
    stages: Stage


def when(test: Test | tuple[Test, ...], *stages: Stage) -> Branch:
    """Of several tests one is enough, and those after it are not made."""
    return Branch(_as_calls(test), True, stages)


def unless(test: Test | tuple[Test, ...], *stages: Stage) -> Branch:
    return Branch(_as_calls(test), False, stages)


def _as_calls(test: Test | tuple[Test, ...]) -> list[Call]:
    tests = test if isinstance(test, tuple) else (test,)
    return [each if isinstance(each, Call) else any_of(each.reshape(1)) for each in tests]


class Section:
    """Stages that are built on entry, and again on the next entry after `revision` has changed."""

    def __init__(self, build: Callable[[], Stage], revision: Variable) -> None:
        self._build, self.revision = build, revision
        self._built: tuple[int, Stage] = -1, ()

    def stages(self) -> Stage:
        if self._built[0] != self.revision:
            self._built = int(self.revision), self._build()
        return self._built[1]


@tight_kernel
def _drive(passes: Indices, table: NDArray[Any], at: int) -> int:
    """Returns the row that needs Python; the table's length at the end; `~row` if one raised."""
    while True:
        if at == len(table):
            passes[0] -= 1
            if passes[0] <= 0:
                return at
            at = 0
        row = table[at]
        if not row["caller"]:
            return at
        answer = invoke(row["caller"], row["kernel"], row["block"])
        if answer == RAISED:
            return ~at
        at = row["yes"] if answer else row["no"]


class Program:
    """A kernel is compiled when it is first reached, so one that a mission never needs is free."""

    def __init__(self, *stages: Stage) -> None:
        self._stages, self._passes = stages, np.zeros(1, np.int64)
        self._sections: dict[Section, tuple[Branch, Stage]] = {}  # each one's guard and stages
        self._drive = bound(_drive, self._passes)
        self._lay_out()

    def run(self, passes: int = 1) -> None:
        """Go through the stages so many times."""
        self._passes[0], at = passes, 0
        while (at := self._drive(self._table, at)) != len(self._table):
            if at < 0:
                raise RuntimeError(f"the kernel {self._calls[~at].function.__name__} failed.")
            stage = self._calls[at]
            if isinstance(stage, Call) and stage.native:
                if not stage.addresses[0]:
                    stage.link()
                self._table[at] = (*stage.addresses, *self._jumps[at])
            else:
                answer = stage()
                yes, no = self._jumps[at]
                at = yes if yes == no or answer else no

    def stop(self) -> None:
        """Make this pass the last. A stage may call it, and so may a signal's handler."""
        self._passes[0] = 0

    def _lay_out(self) -> None:
        self._calls: list[Any] = []
        self._jumps: list[tuple[int, int]] = []
        self._add(self._stages)
        addresses = (
            each.addresses if isinstance(each, Call) else (0, 0, 0) for each in self._calls
        )
        self._table = np.array([a + b for a, b in zip(addresses, self._jumps, strict=True)], ROW)

    def _add(self, stage: Stage) -> None:
        if isinstance(stage, Branch):
            first = len(self._calls)
            self._add(stage.tests)
            body = len(self._calls)
            self._add(stage.stages)
            met, unmet = (body, len(self._calls))[:: 1 if stage.wanted else -1]
            for row in range(first, body):
                self._jumps[row] = met, row + 1 if row + 1 < body else unmet
        elif isinstance(stage, Section):
            if stage not in self._sections:
                guard = when(changed(stage.revision, -1), partial(self._refresh, stage))
                self._sections[stage] = guard, ()
            self._add(self._sections[stage])
        elif callable(stage):
            self._calls.append(stage)
            self._jumps.append((len(self._calls), len(self._calls)))
        else:
            for each in stage:
                self._add(each)

    def _refresh(self, section: Section) -> None:
        """No row before the section's own changes, so the run goes on where it was."""
        self._sections[section] = self._sections[section][0], section.stages()
        self._lay_out()


def procedure(build: Callable[..., Stage]) -> Callable[..., None]:
    """A function that runs `build`'s stages once, for a caller that has its own loop.

    They read copies of its arguments, which must keep their shapes. A number becomes a variable.
    """
    copies: list[NDArray[Any]] = []
    programs: list[Program] = []

    def run(*arguments: Any) -> None:
        if not programs:
            copies[:] = (np.array(each, order="C") for each in arguments)
            programs.append(Program(build(*copies)))
        for kept, given in zip(copies, arguments, strict=True):
            np.copyto(kept, given)
        programs[0].run()

    return run
