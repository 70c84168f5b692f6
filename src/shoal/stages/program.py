"""Lay stages out as a table of calls and jumps, and run it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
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

# `caller` is 0 where Python is needed. `yes` and `no` are the rows to move on after each answer.
ROW = np.dtype([(name, "i8") for name in ("caller", "kernel", "block", "yes", "no")])
Row: TypeAlias = tuple[Any, int, int]  # a stage that can be called, `yes` and `no`
_IN_PYTHON = 0, 0, 0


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
    """Stages that are built on entry, and again on the next entry after `revision` has changed.

    They hold no other section.
    """

    def __init__(self, build: Callable[[], Stage], revision: Variable) -> None:
        self._build, self.revision = build, revision
        self._built_for, self._rows = -1, list[Row]()

    def rows(self) -> list[Row]:
        if self._built_for != self.revision:
            self._built_for, self._rows = int(self.revision), _rows_of(self._build())
        return self._rows


def _rows_of(stage: Stage, of_section: Callable[[Section], list[Row]] | None = None) -> list[Row]:
    if isinstance(stage, Section):
        assert of_section, "a section holds another"
        return of_section(stage)
    if callable(stage):
        return [(stage, 1, 1)]
    if not isinstance(stage, Branch):
        return [row for each in stage for row in _rows_of(each, of_section)]
    rows, body = [], _rows_of(stage.stages, of_section)
    for k, test in enumerate(stage.tests):
        into = len(stage.tests) - k
        yes, no = (into, into + len(body)) if stage.wanted else (into + len(body), into)
        rows.append((test, yes, no if into == 1 else 1))
    return rows + body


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
        at += row["yes"] if answer else row["no"]


class Program:
    """A kernel is compiled when it is first reached, so one that a mission never needs is free."""

    def __init__(self, *stages: Stage) -> None:
        self._stages, self._passes = stages, np.zeros(1, np.int64)
        self._sections: dict[Section, tuple[list[Row], list[Row]]] = {}  # its guard, and its own
        self._drive = bound(_drive, self._passes)
        self._lay_out()

    def run(self, passes: int = 1) -> None:
        """Go through the stages so many times."""
        self._passes[0], at = passes, 0
        while (at := self._drive(self._table, at)) != len(self._table):
            if at < 0:
                failed = self._rows[~at][0]
                failed()  # once more from Python, where Numba raises the exception itself
                raise RuntimeError(f"the kernel {failed.function.__name__} failed.")
            stage, yes, no = self._rows[at]
            if isinstance(stage, Call) and stage.native:
                if not stage.addresses[0]:
                    stage.link()
                self._table[at] = (*stage.addresses, yes, no)
            else:
                answer = stage()
                at += yes if yes == no or answer else no

    def stop(self) -> None:
        """Make this pass the last. A stage may call it, and so may a signal's handler."""
        self._passes[0] = 0

    def _lay_out(self) -> None:
        self._rows = rows = _rows_of(self._stages, self._guarded)
        table = [(*getattr(stage, "addresses", _IN_PYTHON), yes, no) for stage, yes, no in rows]
        self._table = np.array(table, ROW)

    def _guarded(self, section: Section) -> list[Row]:
        if section not in self._sections:
            guard = when(changed(section.revision, -1), partial(self._refresh, section))
            self._sections[section] = _rows_of(guard), []
        return [*chain(*self._sections[section])]

    def _refresh(self, section: Section) -> None:
        """No row before the section's own moves, so the run goes on where it was."""
        self._sections[section] = self._sections[section][0], section.rows()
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
