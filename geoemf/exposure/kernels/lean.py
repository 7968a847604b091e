"""Kernels that allocate nothing, and so need no reference counts.

Counting is atomic and happens at every call that passes an array. Here it took a third of the time on one
thread, and made threads wait for each other.
"""

from typing import Any

from geoemf._core.jit.kernel import Function, kernel


def _uncounted(dispatcher: Any) -> Any:
    dispatcher.targetoptions["_nrt"] = False
    return dispatcher


def lean_kernel(function: Function) -> Function:
    return _uncounted(kernel(function))


def inlined(function: Function) -> Function:
    return _uncounted(kernel(inline=True)(function))
