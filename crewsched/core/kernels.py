"""The decorators for compiled kernels, and every use of Numba's private parts."""

import functools
import hashlib
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.core import event, serialize
from numba.core.runtime import rtsys

from crewsched.core.compiling import Compile, StoppedWhileCompiling, when_compiled
from crewsched.core.errors import InputError
from crewsched.core.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate, and in return counts no references: with it, every call
# that passes a tuple of arrays pays two atomic operations an array.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and works only in arrays that it is given."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_run)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        compiled = numba.njit(**_OPTIONS)(function)
    else:
        compiled._cache._cache_file = _SealedFiles(compiled._cache._cache_file, function)
    cache, compile_now = compiled._cache, compiled.compile
    cache.load_overload = functools.partial(_load_alone, cache.load_overload)
    cache.save_overload = functools.partial(_save_if_possible, cache.save_overload)
    compiled.compile = lambda signature: when_compiled(lambda: compile_now(signature))
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined there."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    # Numba would compile it again for every constant and every width of integer that it is called with.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: typed(tuple(map(_plain, arguments)), keywords)
    return cast(Function, compiled)


def _plain(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def _refuse_to_run(*_: object) -> NoReturn:
    raise InputError("NUMBA_DISABLE_JIT is set, and the solver runs only as compiled code. Unset it, or set it to 0.")


class _SealedFiles:
    """A kernel's cache files, in which an entry that is damaged or out of date counts as missing.

    Numba would raise on a truncated file, and would run machine code with a wrong byte in it.
    """

    def __init__(self, files: Any, function: Callable[..., Any]) -> None:
        self.files, self.function, self.flush = files, function, files.flush

    def load(self, key: Any) -> Any:
        try:
            seal, content = self.files.load(key) or ("", b"")
            return pickle.loads(content) if seal == self._seal(key, content) else None
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps(data)
        self.files.save(key, (self._seal(key, content), content))

    def _seal(self, key: Any, content: bytes) -> str:
        argument_types, *machine = key
        made_from = (fingerprint(self.function, argument_types), machine, _OPTIONS)
        return hashlib.sha256(repr(made_from).encode() + content).hexdigest()


def _load_alone(load: Callable[[Any, Any], Any], signature: Any, context: Any) -> Any:
    """Load a cached kernel without the `refresh` that imports all of Numba's compiler, in over half a second.

    A compile does its own, and Numba holds its lock throughout.
    """
    rtsys.initialize(context)
    context.refresh = lambda: None
    try:
        loaded = load(signature, context)
    finally:
        del context.refresh
    if loaded is None and isinstance(job := threading.current_thread(), Compile):
        job.missed_cache = True
    return loaded


def _save_if_possible(save: Callable[[Any, Any], None], signature: Any, result: Any) -> None:
    with suppress(Exception):  # The disk is full, or a damaged index cannot be replaced. The next run compiles again.
        save(signature, result)


class _GivingUp(event.Listener):
    """Ends a compile that nobody waits for. It does so between two passes, which leaves Numba fit for another."""

    def on_start(self, _: Any) -> None:
        if isinstance(job := threading.current_thread(), Compile) and job.abandoned:
            raise StoppedWhileCompiling

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:run_pass", _GivingUp())
