"""A step as a list of stages, which compiled code runs without Python in between.

For a small team, calling a kernel from Python costs far more than the kernel's work. A stage is a
kernel with its arguments, or a Python function; `when` keeps the second kind off the usual path.
"""

from shoal.stages.calls import Call, call
from shoal.stages.common import any_of, assign, changed, copy, copy_rows, due
from shoal.stages.program import Program, Section, Stage, Test, procedure, unless, when
from shoal.stages.variables import Pending, Swappable, Variable, flag, variable

__all__ = [
    "Call",
    "Pending",
    "Program",
    "Section",
    "Stage",
    "Swappable",
    "Test",
    "Variable",
    "any_of",
    "assign",
    "call",
    "changed",
    "copy",
    "copy_rows",
    "due",
    "flag",
    "procedure",
    "unless",
    "variable",
    "when",
]
