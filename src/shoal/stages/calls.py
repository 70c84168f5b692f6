"""A function with its arguments: the one kind of stage that does any work."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, NoReturn, TypeVarTuple

import numpy as np

from shoal.compiled import is_compiled, kind_of, unbound
from shoal.stages.native import Link, address_of, link, words_of
from shoal.stages.variables import Swappable, present

Arguments = TypeVarTuple("Arguments")
_linked: dict[Hashable, Link] = {}


class Unboxed(NamedTuple):
    words: list[Any]
    indirect: list[tuple[int, str]]  # those that are the address of a word, and that word's kind
    kinds: list[Any]  # all that decides the arguments' types


class Call:
    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.function, self._arguments = function, arguments
        self.native = is_compiled(function)
        self.addresses = 0, 0, 0  # once linked: of its caller, its kernel and its arguments

    def __call__(self) -> Any:
        return self.function(*map(present, self._arguments))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a stage cannot be copied or pickled: it holds its arrays' addresses.")

    def link(self) -> None:
        """Compile the kernel if need be, and unbox its arguments."""
        unboxed = Unboxed([], [], [])
        _unbox(self._arguments, unboxed)
        if (key := (self.function, *unboxed.kinds)) not in _linked:
            _linked[key] = link(self.function, present(self._arguments), unboxed.indirect)
        caller, kernel, layout = _linked[key]
        self._block = np.frombuffer(layout.pack(*unboxed.words), np.int64).copy()
        self.addresses = caller, kernel, address_of(self._block)


def call(function: Callable[[*Arguments], Any], *arguments: *Arguments) -> Call:
    """A stage that calls a kernel, `bound` or not, or a Python function.

    A kernel returns a flag, a count or nothing.
    """
    bare, first = unbound(function)
    return Call(bare, (*first, *arguments))


def _unbox(values: tuple[Any, ...], unboxed: Unboxed) -> None:
    words, indirect, kinds = unboxed
    for value in values:
        if isinstance(value, tuple):
            kinds.append((type(value), len(value)))
            _unbox(value, unboxed)
        elif isinstance(value, Swappable):
            kinds.append((Swappable, kind_of(value.value)))
            first, count = address_of(value.words), len(value.words)
            indirect += [(len(words) + k, "q") for k in range(count)]
            words += range(first, first + 8 * count, 8)
        elif not isinstance(value, np.ndarray):
            kinds.append(type(value))
            words += (value.real, value.imag) if isinstance(value, complex) else (value,)
        elif value.ndim:
            kinds.append((value.dtype, value.ndim, value.flags.num))
            words += words_of(value)
        else:
            kinds.append(value.dtype)
            if not value.dtype.names:  # a record is passed by its address anyway
                indirect.append((len(words), "q" if value.dtype == np.int64 else value.dtype.char))
            words.append(address_of(value))
