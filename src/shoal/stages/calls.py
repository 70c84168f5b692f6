"""A function with its arguments: the one kind of stage that does any work."""

import struct
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numba import types

from shoal.compiled import is_compiled, unbound
from shoal.stages.native import address_of, caller, code_for, words_of
from shoal.stages.variables import Swappable, present


class Call:
    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.function, self._arguments = function, arguments
        self.native = is_compiled(function)
        self.addresses = 0, 0, 0  # once linked: of its caller, its kernel and its arguments

    def __call__(self) -> Any:
        return self.function(*map(present, self._arguments))

    def link(self) -> None:
        """Compile the kernel if need be, and unbox its arguments."""
        address, declared, kinds = code_for(self.function, present(self._arguments))
        words = [*_words(self._arguments, declared)]
        if "".join(kind for kind, _, _ in words) != kinds:
            raise TypeError(f"{self.function.__name__} does not take its arguments as expected.")
        layout = "".join("q" if at else "?7x" if kind == "?" else kind for kind, at, _ in words)
        packed = struct.pack(layout, *(value for _, _, value in words))
        self._block = np.frombuffer(packed, np.int64).copy()
        indirect = frozenset(k for k, (_, at, _) in enumerate(words) if at)
        self.addresses = caller(kinds, indirect), address, address_of(self._block)


def call(function: Callable[..., Any], *arguments: Any) -> Call:
    """A stage that calls a kernel, `bound` or not, or a Python function.

    A kernel returns a flag, a count or nothing.
    """
    function, first = unbound(function)
    return Call(function, (*first, *arguments))


def _words(values: tuple[Any, ...], declared: Any) -> Iterator[tuple[str, bool, Any]]:
    """Each word's kind, whether it is indirect, and its value or address."""
    for value, kind in zip(values, declared, strict=True):
        if isinstance(value, Swappable):
            first = address_of(value.words)
            yield from (("q", True, first + 8 * k) for k in range(len(value.words)))
        elif isinstance(kind, types.Array):
            yield from (("q", False, word) for word in words_of(value))
        elif isinstance(kind, types.BaseTuple):
            yield from _words(value, kind)
        elif isinstance(kind, types.Record):
            yield "q", False, address_of(value)
        elif isinstance(value, np.ndarray):
            yield "q" if value.dtype == np.int64 else value.dtype.char, True, address_of(value)
        elif isinstance(kind, types.Complex):
            yield from (("d", False, value.real), ("d", False, value.imag))
        else:
            yield {types.boolean: "?", types.float64: "d"}.get(kind, "q"), False, value
