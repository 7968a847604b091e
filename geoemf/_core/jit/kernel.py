"""The project's one wrapper of numba.njit."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba

from geoemf._core.jit.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "nnan" and "ninf": NaN marks missing data, and isnan must go on seeing it.
_RELAXED_MATH = {"contract", "reassoc", "arcp", "nsz", "afn"}


@overload
def kernel(function: Function) -> Function: ...
@overload
def kernel(*, inline: bool = False, relaxed: bool = False) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, *, inline: bool = False, relaxed: bool = False) -> Any:
    """Compile a function as a serial, cached kernel that releases the GIL.

    `inline` has LLVM inline it into callers. `relaxed` lets the compiler reorder arithmetic, so that
    reductions vectorise. Division by zero gives inf or NaN, and indices are not checked.
    """

    def compile_lazily(plain: Function) -> Function:
        fastmath = _RELAXED_MATH if relaxed else False
        dispatcher: Any = numba.njit(nogil=True, error_model="numpy", forceinline=inline, fastmath=fastmath)(
            plain
        )
        dispatcher._cache = KernelCache(plain)
        return cast(Function, dispatcher)

    return compile_lazily if function is None else compile_lazily(function)
