"""The project's one wrapper of numba.njit."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast, overload

import numba

from geoemf._core.jit.compile_steps import report_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "nnan" and "ninf": NaN marks missing data, and isnan must go on seeing it.
_RELAXED_MATH = {"contract", "reassoc", "arcp", "nsz", "afn"}


@overload
def kernel(function: Function) -> Function: ...
@overload
def kernel(
    *, inline: bool = False, relaxed: bool = False, refcounts: bool = True
) -> Callable[[Function], Function]: ...
def kernel(
    function: Any = None, *, inline: bool = False, relaxed: bool = False, refcounts: bool = True
) -> Any:
    """Compile a function as a serial, cached kernel that releases the GIL.

    `inline` has LLVM inline it into callers. `relaxed` lets the compiler reorder arithmetic, so that
    reductions vectorise. A kernel that allocates nothing can do without `refcounts`, which are atomic, are
    taken at every call that passes an array, and make threads wait for each other.
    Division by zero gives inf or NaN, and indices are not checked.
    """

    def compile_lazily(plain: Function) -> Function:
        fastmath = _RELAXED_MATH if relaxed else False
        dispatcher: Any = numba.njit(nogil=True, error_model="numpy", forceinline=inline, fastmath=fastmath)(
            plain
        )
        # These use Numba's private names. Without them a kernel is slower to start or to run, but right.
        with suppress(ImportError, AttributeError):
            from geoemf._core.jit.cache import KernelCache

            dispatcher._cache = KernelCache(plain)
        with suppress(AttributeError):
            if not refcounts and hasattr(dispatcher.targetdescr.options, "_nrt"):
                dispatcher.targetoptions["_nrt"] = False
        return cast(Function, dispatcher)

    report_compiling()
    return compile_lazily if function is None else compile_lazily(function)
