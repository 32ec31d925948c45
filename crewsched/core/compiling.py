"""Waiting for a kernel to compile: off the search's clock, and no longer than its user wants.

The compile has a thread of its own, because LLVM works for seconds at a time without letting Python see Ctrl-C.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from crewsched.core.budget import Stopwatch

_LOOK_EVERY_S = 0.02


class StoppedWhileCompiling(KeyboardInterrupt):
    """The search was stopped, and needs a kernel that is not ready."""


class Compile(threading.Thread):
    """Gets one kernel ready. Whatever does the work calls `note_compiling` often, unless the cache has it."""

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__(name="crewsched-compile", daemon=False)  # A normal exit under LLVM's feet would crash it.
        self.work, self.outcome = work, Future[Any]()
        self.missed_cache = self.abandoned = False

    def run(self) -> None:
        try:
            self.outcome.set_result(self.work())
        except BaseException as error:
            self.outcome.set_exception(error)


@dataclass(eq=False)
class _Search:
    watch: Stopwatch
    tell: Callable[[], None]
    stop: threading.Event
    thread: threading.Thread = field(default_factory=threading.current_thread)
    told: threading.Lock = field(default_factory=threading.Lock)


_searches: list[_Search] = []


@contextmanager
def off_the_clock(watch: Stopwatch, tell: Callable[[], None], stop: threading.Event | None = None) -> Iterator[None]:
    """Pause a stopwatch while waiting for a kernel to compile, and `tell` the first time.

    Once `stop` is set, such a wait raises `StoppedWhileCompiling`. Loading a kernel from the cache is no compile.
    """
    search = _Search(watch, tell, stop or threading.Event())
    _searches.append(search)
    try:
        yield
    finally:
        _searches.remove(search)


def when_compiled(work: Callable[[], Any]) -> Any:
    """The result of `work`, which loads or compiles a kernel."""
    if isinstance(threading.current_thread(), Compile):  # One kernel calls another.
        return work()
    job = Compile(work)
    try:
        job.start()
        while not _is_done(job):
            if is_compiling():  # Numba compiles one thing at a time, so another search's kernel holds this one up too.
                _wait_off_the_clock(job)
        return job.outcome.result()
    finally:
        job.abandoned = True


def note_compiling() -> None:
    """From a compiler at work. Raises if it works for a kernel that nobody waits for."""
    if isinstance(job := threading.current_thread(), Compile):
        job.missed_cache = True
        if job.abandoned:
            raise StoppedWhileCompiling


def _is_done(job: Compile) -> bool:
    return bool(wait([job.outcome], _LOOK_EVERY_S).done)


def is_compiling() -> bool:
    """Whether any kernel is. After Ctrl-C one may be for some seconds, and Python waits for it before it exits."""
    return any(isinstance(thread, Compile) and thread.missed_cache for thread in threading.enumerate())


def _wait_off_the_clock(job: Compile) -> None:
    # A thread with no search of its own is a worker, and any of the searches may be waiting for it.
    running = list(_searches)
    searches = [search for search in running if search.thread is threading.current_thread()] or running
    with ExitStack() as pauses:
        for search in searches:
            pauses.enter_context(search.watch.paused())
            if search.told.acquire(blocking=False):
                search.tell()
        while not _is_done(job):
            if searches and all(search.stop.is_set() for search in searches):
                raise StoppedWhileCompiling
