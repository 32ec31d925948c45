"""Warnings that the command line would print, gathered for the page."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

# Python has one set of warning filters for all threads.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def hearing() -> Iterator[list[str]]:
    said: list[str] = []
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: said.append(str(message)) if str(message) not in said else None
        yield said
