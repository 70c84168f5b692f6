"""Call a compiled kernel by its address, with arguments that were unboxed beforehand.

Numba passes every argument as a run of machine words. A *caller* is a few instructions that load
those from a block and make the call. Kernels that take the same kinds of word share one.
"""

from functools import cache
from struct import Struct
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

RAISED = -1  # what a caller returns, if not the truth of the kernel's answer
_RETURNED_NONE = -2  # Numba's status; 0 is for any other value
_LLVM_TYPES = {"q": "i64", "d": "double", "?": "i8"}  # by their letters in `struct`


def address_of(array: Any) -> int:
    return int(array.ctypes.data)


def words_of(arrays: Any) -> list[int]:
    """An array, or a tuple of them, as Numba lays it out. It has no owner to count references."""
    if isinstance(arrays, tuple):
        return [word for each in arrays for word in words_of(each)]
    return [0, 0, arrays.size, arrays.itemsize, address_of(arrays), *arrays.shape, *arrays.strides]


class Link(NamedTuple):
    """How to call a kernel with arguments of some types."""

    caller: int
    kernel: int
    layout: Struct  # packs the words into a block


def link(kernel: Any, arguments: tuple[Any, ...], indirect: list[tuple[int, str]]) -> Link:
    """`indirect` has the place and the kind of each word that is given by its address."""
    compiled, letters = kernel.overload(arguments), {v: k for k, v in _LLVM_TYPES.items()}
    signature, convention = compiled.signature, compiled.target_context.call_conv
    taken = convention.get_function_type(signature.return_type, signature.args).args[2:]
    kinds = "".join("q" if isinstance(t, ir.PointerType) else letters[str(t)] for t in taken)
    if any(kinds[k] != kind for k, kind in indirect):
        raise TypeError(f"{kernel.__name__} is given a variable of another type than it takes.")
    places = frozenset(k for k, _ in indirect)
    layout = "".join("q" if k in places else kind for k, kind in enumerate(kinds))
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return Link(_caller(kinds, places), address, Struct(layout.replace("?", "?7x")))


@cache
def _caller(kinds: str, indirect: frozenset[int]) -> int:
    """The address of `caller(kernel, block)`. An `indirect` word says where its value is."""
    names, lines = [_LLVM_TYPES[kind] for kind in kinds], []
    for k, name in enumerate(names):
        lines.append(f"%word{k} = getelementptr i64, i64* %block, i64 {k}")
        if k in indirect:
            lines.append(f"%address{k} = load i64, i64* %word{k}")
            lines.append(f"%at{k} = inttoptr i64 %address{k} to {name}*")
        else:
            lines.append(f"%at{k} = bitcast i64* %word{k} to {name}*")
        lines.append(f"%value{k} = load {name}, {name}* %at{k}")
    symbol, loads = f"caller{_caller.cache_info().misses}", "\n".join(lines)
    values = "".join(f", {name} %value{k}" for k, name in enumerate(names))
    source = f"""
        define i64 @{symbol}(i64 %kernel, i64* %block) {{
            %answer = alloca i64, i32 32
            %exception = alloca i64
            store i64 0, i64* %answer
            {loads}
            %function = inttoptr i64 %kernel to i32 ({", ".join(["i64*", "i64*", *names])})*
            %status = call i32 %function(i64* %answer, i64* %exception{values})
            %first = load i64, i64* %answer
            %true = icmp ne i64 %first, 0
            %truth = zext i1 %true to i64
            %returned = icmp eq i32 %status, 0
            %none = icmp eq i32 %status, {_RETURNED_NONE}
            %otherwise = select i1 %none, i64 0, i64 {RAISED}
            %result = select i1 %returned, i64 %truth, i64 %otherwise
            ret i64 %result
        }}"""
    with global_compiler_lock:
        _engine().add_module(llvm.parse_assembly(source))
        _engine().finalize_object()
        return int(_engine().get_function_address(symbol))


@cache
def _engine() -> Any:
    """It does not optimise, which would take five times as long and gain nothing."""
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        opt=0, jit=True
    )
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


def _invoke(_: Any, caller: Any, kernel: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, addresses: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(addresses[0], ir.FunctionType(word, [word] * 2).as_pointer())
        return builder.call(function, addresses[1:])

    return types.int64(caller, kernel, block), generate


invoke = intrinsic(_invoke)  # for kernels: `invoke(caller, kernel, block)`, all three addresses
