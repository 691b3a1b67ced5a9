"""A hint that asks the processor to load a row of an array into its cache."""

from typing import Any

import numpy as np

from .compiling import COMPILED, inlined


def _declare_prefetch(_: Any, address: Any) -> Any:
    """The signature and the code of LLVM's prefetch, as numba's ``intrinsic`` wants them."""
    import numba
    from llvmlite import ir  # type: ignore[import-untyped]

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = context.get_value_type(numba.types.voidptr), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        call = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(call, [builder.inttoptr(arguments[0], pointer), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.types.void(address), build


if COMPILED:
    from numba.extending import intrinsic

    _prefetch: Any = intrinsic(_declare_prefetch)


@inlined
def fetch(array: Any, row: int) -> None:
    """Hint that this row will be read soon. It changes no result."""
    if COMPILED:
        _prefetch(np.int64(array.ctypes.data) + row * array.strides[0])
