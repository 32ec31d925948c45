"""How long a search may go on, and whom it tells."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace

from crewsched.core.errors import InputError


@dataclass(frozen=True)
class Progress:
    """One report from a running search. `message` is set where there is something to say in words.

    `unmet` says what the schedule lacks. Mending that comes first, and may raise the count. Where it gives a
    week's `drivers`, the bound is theirs.
    """

    seconds: float
    stage: str
    duties: int | None = None
    lower_bound: int | None = None
    cost: float | None = None
    message: str = ""
    unmet: str = ""
    drivers: int | None = None


Listener = Callable[[Progress], None]


class Stopwatch:
    """Seconds since it was made, less the pauses. Pauses may overlap, in any threads."""

    def __init__(self) -> None:
        self._started, self._paused_at, self._pauses = time.monotonic(), 0.0, 0
        self._lock = threading.Lock()

    def read(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._started

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._started += time.monotonic() - self._paused_at


class OutOfTime(Exception):
    """Work that is of no use unless it is finished could not be."""


@dataclass
class Cuts:
    """How often the clock has been found to cut some work short."""

    count: int = 0


@dataclass
class Budget:
    """A deadline on a stopwatch, a stop flag, and a count of cuts. Its shares have the same three."""

    deadline: float = float("inf")
    watch: Stopwatch = field(default_factory=Stopwatch)
    stop: threading.Event = field(default_factory=threading.Event)
    cuts: Cuts = field(default_factory=Cuts)

    @classmethod
    def of(cls, seconds: float | None) -> "Budget":
        if seconds is not None and not seconds >= 0:
            raise InputError(f"The time limit is {seconds}. Give a number of seconds, 0 or more.")
        return cls() if seconds is None else cls(seconds)

    @property
    def elapsed(self) -> float:
        return self.watch.read()

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - self.elapsed)

    @property
    def spent(self) -> bool:
        if is_spent := self.left <= 0:
            self.note_cut()
        return is_spent

    def note_cut(self) -> None:
        """For work that the clock hurries or ends by other means than `spent`."""
        self.cuts.count += 1

    def require_time(self) -> None:
        if self.spent:
            raise OutOfTime

    def finishes(self, work: Callable[[], object], is_settled: Callable[[], bool]) -> bool:
        """Do some work, and again for as long as one of its stages runs out of its share while time is left.

        Says whether it came to its own end, so that more time would gain nothing.
        """
        while True:
            cuts = self.cuts.count
            work()
            if self.cuts.count == cuts or is_settled():
                return True
            if self.spent:
                return False

    def ending(self, finished: bool) -> str:
        return "interrupted" if self.stop.is_set() else "done" if finished else "time limit"

    def share(self, fraction: float) -> "Budget":
        """A budget for that fraction of the time that is left."""
        return replace(self, deadline=self.elapsed + self.left * fraction)

    def until(self, other: "Budget") -> "Budget":
        return replace(self, deadline=min(self.deadline, other.deadline))

    def less(self, seconds: float) -> "Budget":
        return replace(self, deadline=self.deadline - seconds)

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Let the first Ctrl-C spend the budget, so that the search winds up. A second one raises as usual.

        A handler that was not set from Python belongs to a host program, and stays: it could not be put back.
        """

        def wind_up(*_: object) -> None:
            if self.stop.is_set():
                raise KeyboardInterrupt
            self.stop.set()

        with ExitStack() as stack:
            if (previous := signal.getsignal(signal.SIGINT)) is not None:
                with suppress(ValueError):  # Only the main thread of the main interpreter has signals.
                    signal.signal(signal.SIGINT, wind_up)
                    stack.callback(signal.signal, signal.SIGINT, previous)
            yield
