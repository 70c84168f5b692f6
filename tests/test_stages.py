import copy
import os
import subprocess
import sys
from typing import Any, NamedTuple

import numpy as np
import pytest

from shoal.compiled import bound, tight_kernel
from shoal.stages import (
    Program,
    Section,
    Swappable,
    call,
    due,
    flag,
    procedure,
    unless,
    variable,
    when,
)


class Mixed(NamedTuple):
    gain: float
    turn: complex
    doubled: bool
    values: np.ndarray


@tight_kernel
def weigh(mixed: Mixed, count: int, offset: float, total: Any) -> None:
    total.sum = offset + mixed.turn.imag
    for k in range(count):
        total.sum += mixed.gain * (1 + mixed.doubled) * mixed.values[k, 1]


@tight_kernel
def add(total: np.ndarray, values: np.ndarray) -> None:
    for k in range(len(values)):
        total[0] += values[k]


@tight_kernel
def refuse(count: int) -> None:
    if count:
        raise ValueError("too many")


def test_a_kernel_is_given_numbers_tuples_strided_arrays_and_the_variables_as_they_are_now():
    total, count, doubled = np.zeros((), [("sum", "f8")]), variable(2), flag()
    mixed = Mixed(3, 0.25j, doubled, np.arange(12.0).reshape(6, 2)[::2])
    program = Program(call(bound(weigh, mixed), count, 100, total))
    program.run()
    assert total["sum"] == 100.25 + 3 * (1 + 5)
    count[()], doubled[()] = 3, True
    program.run()
    assert total["sum"] == 100.25 + 6 * (1 + 5 + 9)


def test_python_is_called_only_where_a_test_leads_to_it_and_may_end_the_run():
    clock, early, late = np.zeros(1), [], []
    time = clock.reshape(())
    program = Program(
        call(add, clock, np.ones(1)),
        unless((flag(), due(time, variable(3.0))), call(early.append, time)),
        when((due(time, variable(7.0)), flag()), call(late.append, time), lambda: program.stop()),
        call(add, clock, np.zeros(1)),
    )
    program.run(5)
    assert (early, late, time) == ([1, 2], [], 5)
    program.run(100)
    assert (early, late, time) == ([1, 2], [7], 7)


def test_an_array_may_be_swapped_for_a_longer_one_but_not_for_another_type():
    total, values = np.zeros(1), Swappable(np.ones(2))
    program = Program(call(add, total, values))
    program.run()
    values.value = np.full(3, 10.0)
    program.run()
    assert total == 32
    with pytest.raises(TypeError):
        values.value = np.ones(3, int)


def test_a_section_is_built_again_in_the_middle_of_a_pass_and_only_when_revised():
    total, revision, built, totals = np.zeros(1), variable(0), [], []

    def build():
        built.append(int(revision))
        return [call(add, total, np.ones(1))] * int(revision)

    def revise():
        revision[()] = 1 + len(totals) // 2

    Program(revise, Section(build, revision), lambda: totals.append(total[0])).run(5)
    assert (built, totals) == ([1, 2, 3], [1, 2, 4, 6, 9])


def test_a_variable_of_another_type_than_the_kernel_takes_is_refused():
    with pytest.raises(TypeError, match="variable"):
        Program(due(variable(1), variable(2.0))).run()


def test_a_procedure_takes_new_arguments_on_each_call():
    total = np.zeros(1)
    add_up = procedure(lambda values: call(add, total, values))
    add_up([1.0, 2.0])
    add_up(np.arange(4.0)[::2])
    assert total == 5


def test_a_program_cannot_be_copied_since_the_copy_would_write_to_the_first_ones_arrays():
    with pytest.raises(TypeError, match="copied"):
        copy.deepcopy(Program(call(add, np.zeros(1), np.ones(1))))


def test_a_kernel_that_raises_keeps_its_message():
    Program(call(refuse, 0)).run()
    with pytest.raises(ValueError, match="too many"):
        Program(call(refuse, 1)).run()


def test_stages_run_with_numba_switched_off():
    script = """
import numpy as np
from shoal.stages import Program, assign, due, variable, when
time, seen = variable(0.0), []
Program(when(due(time, variable(1.0)), lambda: seen.append(1)), assign(time, 2.0)).run(3)
print(seen)
"""
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert subprocess.check_output([sys.executable, "-c", script], env=env).strip() == b"[1, 1]"
