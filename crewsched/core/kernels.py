"""The decorator for compiled kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, cache: bool, **options: Any) -> Function:
    # Without Numba's runtime a kernel cannot allocate, and in return counts no references: with it, every call
    # that passes a tuple of arrays pays two atomic operations an array.
    options |= {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=cache, **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and works only in arrays that it is given."""
    return _compile(function, cache=True)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined there."""
    return _compile(function, cache=False, forceinline=True, no_cpython_wrapper=True)
