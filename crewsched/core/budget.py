"""How long a search may go on, and whom it tells."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from crewsched.core.errors import InputError


@dataclass(frozen=True)
class Progress:
    """One report from a running search. `message` is set where there is something to say in words."""

    seconds: float
    stage: str
    duties: int | None = None
    lower_bound: int | None = None
    cost: float | None = None
    message: str = ""


Listener = Callable[[Progress], None]


@dataclass
class Budget:
    """A wall-clock deadline and a stop flag, which its shares have in common."""

    deadline: float = float("inf")
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def of(cls, seconds: float | None) -> "Budget":
        if seconds is not None and not seconds >= 0:
            raise InputError(f"The time limit is {seconds}. Give a number of seconds, 0 or more.")
        return cls() if seconds is None else cls(time.monotonic() + seconds)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.left <= 0

    def share(self, fraction: float) -> "Budget":
        """A budget for that fraction of the time that is left."""
        return replace(self, deadline=time.monotonic() + self.left * fraction)

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Let the first Ctrl-C spend the budget, so that the search winds up. A second one raises as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def wind_up(*_: object) -> None:
            if self.stop.is_set():
                raise KeyboardInterrupt
            self.stop.set()

        previous = signal.signal(signal.SIGINT, wind_up)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
