"""The arguments of a stage that may change. Any other is fixed, but for an array's contents."""

from typing import Any, Generic, TypeAlias, TypeVar, cast

import numpy as np

from shoal.compiled import kind_of
from shoal.stages.native import words_of

Value = TypeVar("Value")

# An array with no axes, set by `variable[()] = value`. A stage is given its element: a number, or
# a record that the kernel may write to. Each field of such a record is a variable too.
Variable: TypeAlias = Any


def variable(value: float) -> Variable:
    return np.array(value)


def flag(raised: bool = False) -> Variable:
    return np.array(raised)


class Swappable(Generic[Value]):
    """An array, or a tuple of arrays, that may be replaced by one of the same type."""

    def __init__(self, value: Value) -> None:
        self._value, self.words = value, np.array(words_of(value), np.int64)

    @property
    def live(self) -> Value:
        """As an argument of a stage, which is given whatever the value is when it runs."""
        return cast(Value, self)

    @property
    def value(self) -> Value:
        return self._value

    @value.setter
    def value(self, value: Value) -> None:
        if kind_of(value) != kind_of(self._value):
            raise TypeError(f"{kind_of(value)} cannot replace {kind_of(self._value)}.")
        self._value, self.words[:] = value, words_of(value)


class Pending(Generic[Value]):
    """Python objects that wait for a Python stage, which `any` can guard."""

    def __init__(self) -> None:
        self.items: list[Value] = []
        self.any = flag()

    def add(self, *items: Value) -> None:
        self.items += items
        self.any[()] = bool(self.items)

    def take(self) -> list[Value]:
        items, self.items, self.any[()] = self.items, [], False
        return items


def present(argument: Any) -> Any:
    """An argument's value now."""
    if isinstance(argument, Swappable):
        return argument.value
    if isinstance(argument, np.ndarray) and not argument.ndim:
        return argument[()] if argument.dtype.names else argument.item()
    if isinstance(argument, tuple):
        return getattr(argument, "_make", tuple)([*map(present, argument)])
    return argument
