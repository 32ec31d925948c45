"""The decorator for compiled kernels."""

import functools
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.runtime import rtsys

from crewsched.core.budget import Stopwatch

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _fingerprint() -> str:
    """Of the files whose steps are inlined elsewhere. Numba's cache notices a change only in a kernel's own file."""
    sources = (path.read_bytes() for path in sorted((Path(__file__).parent.parent / "duties").rglob("*.py")))
    return f"{zlib.crc32(b''.join(text for text in sources if b'@step' in text or b'@intrinsic' in text)):08x}"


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
    function.__qualname__ += f"_{_fingerprint()}"
    compiled = _compile(function, cache=True)
    if cache := getattr(compiled, "_cache", None):
        cache.load_overload = functools.partial(_load_alone, cache.load_overload)
    return compiled


def _load_alone(load: Callable[[Any, Any], Any], signature: Any, context: Any) -> Any:
    """Load a cached kernel without the `refresh` that imports all of Numba's compiler, in over half a second.

    A compile does its own, and Numba holds its lock throughout.
    """
    rtsys.initialize(context)
    context.refresh = lambda: None
    try:
        return load(signature, context)
    finally:
        del context.refresh


def step(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined there."""
    compiled: Any = _compile(function, cache=False, forceinline=True, no_cpython_wrapper=True)
    # Numba would compile it again for every constant and every width of integer that it is called with.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: typed(tuple(map(_plain, arguments)), keywords)
    return cast(Function, compiled)


def _plain(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


@contextmanager
def off_the_clock(watch: Stopwatch, tell: Callable[[], None]) -> Iterator[None]:
    """Pause a stopwatch while kernels compile, and `tell` the first time. Loading one from the cache is no compile."""

    class Compiles(event.Listener):
        told = False

        def on_start(self, _: Any) -> None:
            watch.pause()
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _: Any) -> None:
            watch.resume()

    with event.install_listener("numba:compile", Compiles()):
        yield
