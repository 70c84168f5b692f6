"""The `kernel` decorator: Numba compilation with a cache that cannot go stale.

Numba rebuilds a cached function when its own file is touched, but not when a kernel that it calls
changes. So it is shown a copy of the file, in a folder that is named for the source and for all
that this imports. Every install of the same source then shares one cache.
"""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, cached_property, partial, update_wrapper
from numbers import Number
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba
import numpy as np
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Without the GIL, a long search cannot hold up the thread that stops a live team.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "nogil": True}
_LIBRARIES = "numpy", "numba", "scipy", "shapely"  # their constants do not change
_fingerprints: dict[str, str] = {}


@cache
def cache_folder() -> Path | None:
    """Where compiled kernels are kept: `NUMBA_CACHE_DIR`, else the user's cache.

    If that is read-only, the user's one folder among the temporary files; failing that, nowhere.
    """
    with suppress(OSError):
        return _writable(Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("shoal")))
    with suppress(OSError, AttributeError):  # Windows has no user ids
        spare = Path(tempfile.gettempdir(), f"shoal-cache-{os.getuid()}")
        spare.mkdir(mode=0o700, exist_ok=True)
        found = spare.lstat()  # what is kept there is run, so nobody else may have put it there
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            return _writable(spare)
    return None


def _writable(cache: Path) -> Path:
    folder = cache / "kernels"
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _fingerprint(function: Callable[..., Any]) -> str:
    """Of its module's source, and of every constant and kernel that the module holds."""
    module = function.__module__
    if module not in _fingerprints:
        _fingerprints[module] = ""  # its own kernels add nothing to its source
        digest = hashlib.sha256(_source(function.__code__.co_filename))
        digest.update(repr(_OPTIONS).encode())  # Numba's own key leaves them out
        for name, value in list(function.__globals__.items()):
            digest.update(b"" if name.startswith("__") else _baked_in(value).encode())
        _fingerprints[module] = digest.hexdigest()[:16]
    return _fingerprints[module]


@cache
def _source(file: str) -> bytes:
    return Path(file).read_bytes()


def _baked_in(value: Any) -> str:
    """What a kernel's code may hold of one of its module's globals."""
    if isinstance(value, _Kernel):
        return _fingerprint(value.function)
    if isinstance(value, tuple):
        return " ".join(map(_baked_in, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, type):
        return f"{getattr(value, '_fields', '')} {getattr(value, '__members__', '')}"
    if isinstance(value, ModuleType) and not value.__name__.startswith(_LIBRARIES):
        return repr([each for each in vars(value).values() if isinstance(each, Number)])
    return repr(value) if isinstance(value, Number | str | np.generic | np.dtype) else ""


def _as_if_in(folder: Path, function: Callable[..., Any]) -> Callable[..., Any]:
    source = Path(function.__code__.co_filename)
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError), (folder / source.name).open("xb") as copy:
        copy.write(_source(str(source)))
    code = function.__code__.replace(co_filename=str(folder / source.name))
    return FunctionType(code, function.__globals__, argdefs=function.__defaults__)


class _Kernel:
    """Most are only called by other kernels, and a way in from Python is slow to compile."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.function, self._options = function, options
        _source(function.__code__.co_filename)  # as it was imported, whatever is edited later

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._from_python(*arguments, **named)

    def entry(self, first: tuple[Any, ...], rest: tuple[Any, ...]) -> Callable[..., Any]:
        """The compiled code for arguments like these."""
        types = self._types((*first, *rest))
        types[len(first) :] = map(_in_any_layout, types[len(first) :])
        return cast(Callable[..., Any], self._from_python.compile(tuple(types)))

    def overload(self, arguments: tuple[Any, ...]) -> Any:
        """Numba's result of compiling it for arguments like these, with no way in from Python."""
        self._from_kernels.compile(types := tuple(self._types(arguments)))
        return self._from_kernels.overloads[types]

    def _types(self, arguments: tuple[Any, ...]) -> list[Any]:
        values = map(_as_declared, arguments, self.function.__annotations__.values())
        return [*map(numba.typeof, values)]

    @cached_property
    def _from_python(self) -> Any:
        return self._dispatcher("outer")

    @cached_property
    def _from_kernels(self) -> Any:
        return self._dispatcher("inner", no_cpython_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._from_kernels)

    def _dispatcher(self, folder: str, **options: Any) -> Any:
        kept, function = cache_folder(), self.function
        if kept:
            function = _as_if_in(kept / _fingerprint(function) / folder, function)
        return numba.njit(cache=bool(kept), **_OPTIONS, **self._options, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a hot loop on its first call."""
    return cast(Function, _Kernel(function))


def tight_kernel(function: Function) -> Function:
    """Compile a hot loop that allocates no array and returns none.

    Without reference counting, handing arrays to inner kernels costs nothing.
    """
    return cast(Function, _Kernel(function, _nrt=False))


def inlined_kernel(function: Function) -> Function:
    """A tight kernel that is built into its caller, for a part of a loop over the robots.

    A call copies each array's shape and strides, which can cost more than a small part's work.
    """
    return cast(Function, _Kernel(function, _nrt=False, forceinline=True))


def bound(function: Callable[..., Result], *first: Any) -> Callable[..., Result]:
    """As `partial`, for a kernel that Python calls often. It is far quicker to find the types."""
    if not is_compiled(function):
        return partial(function, *first)
    entries: dict[Hashable, Callable[..., Result]] = {}

    def call(*rest: Any) -> Result:
        if (kinds := kind_of(rest)) not in entries:
            entries[kinds] = cast(_Kernel, function).entry(first, rest)
        return entries[kinds](*first, *rest)

    vars(call).update(kernel=function, first=first)
    return call


def unbound(function: Callable[..., Any]) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    """What was given to `bound`; any other function as it is, with no arguments."""
    return getattr(function, "kernel", function), getattr(function, "first", ())


def is_compiled(function: Callable[..., Any]) -> bool:
    return isinstance(function, _Kernel) and not numba.config.DISABLE_JIT


def kind_of(value: Any) -> Any:
    """All that decides a value's Numba type, which is far slower to find."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return value.dtype, value.ndim, order, flags.writeable, flags.aligned
    if isinstance(value, np.void):
        return value.dtype
    return (type(value), *map(kind_of, value)) if isinstance(value, tuple) else type(value)


def _as_declared(value: Any, annotation: Any) -> Any:
    """A float that happens to be given as an integer must not be compiled as one."""
    if isinstance(value, tuple):
        named = hasattr(value, "_fields")
        parts = get_type_hints(type(value)).values() if named else get_args(annotation)
        items = [_as_declared(*pair) for pair in zip(value, parts, strict=True)]
        return type(value)(*items) if named else tuple(items)
    return float(value) if annotation is float else value


def _in_any_layout(kind: Any) -> Any:
    return kind.copy(layout="A") if isinstance(kind, numba.types.Array) else kind
