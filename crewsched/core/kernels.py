"""The decorators for compiled kernels."""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload

from crewsched.core import numba_internals
from crewsched.core.compiling import note_compiling
from crewsched.core.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **numba_internals.without_runtime()}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and works only in arrays that it is given."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_run)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        compiled = numba.njit(**_OPTIONS)(function)
    numba_internals.seal_cache(compiled, function, _OPTIONS)
    numba_internals.load_without_compiler(compiled)
    numba_internals.compile_in_own_thread(compiled)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined there."""
    return _step(function, is_inlined=True)


def rare_step(function: Function) -> Function:
    """The same for a long one that most rules never reach. One copy in a kernel compiles sooner than many."""
    return _step(function, is_inlined=False)


def step_by_field(name: str, if_there: Function, if_not: Function) -> Function:
    """One step or the other, by whether the first argument, a record, has that field. Only that one is compiled."""

    def either(*given: Any) -> Any:
        return (if_there if name in given[0].dtype.names else if_not)(*given)

    @overload(either, jit_options=_step_options(is_inlined=True), strict=False)
    def _choose(*given: Any) -> Any:
        chosen = if_there if name in given[0].fields else if_not
        return lambda *given: chosen(*given)

    return cast(Function, either)


def _step_options(is_inlined: bool) -> dict[str, Any]:
    return {"forceinline": is_inlined, "no_cpython_wrapper": True, **_OPTIONS, **numba_internals.without_machine_code()}


def _step(function: Function, is_inlined: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(**_step_options(is_inlined))(function)
    numba_internals.compile_once(compiled)
    return cast(Function, compiled)


def _refuse_to_run(*_: object) -> NoReturn:
    raise InputError("NUMBA_DISABLE_JIT is set, and the solver runs only as compiled code. Unset it, or set it to 0.")


class _Watcher(event.Listener):
    """Hears of a compile as it begins and between its passes, where ending it leaves Numba fit for another."""

    def on_start(self, _: Any) -> None:
        note_compiling()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Watcher())
event.register("numba:run_pass", _Watcher())
