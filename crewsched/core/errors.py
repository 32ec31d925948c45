"""Errors, and help with their wording."""

import difflib
import inspect
import os
import warnings
from collections.abc import Iterable
from pathlib import Path


class InputError(ValueError):
    """Bad input. The message names the file, the place and the mend."""


class InternalError(RuntimeError):
    """A result that contradicts itself."""

    def __str__(self) -> str:
        return f"{self.args[0]}, so no result is given. This is a bug in crewsched: please report it, with the input."


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choices, or lists some where none is near."""
    known = sorted(set(choices))
    if near := difflib.get_close_matches(word, known, n=3, cutoff=0.6):
        return f"Did you mean {' or '.join(near)}?"
    return f"Choose from {some(known, 12)}." if known else ""


def some(items: Iterable[object], most: int = 3) -> str:
    """The first few items, and how many more there are."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def warn_caller(message: str) -> None:
    """As a warning about the line that called into this package, however deep it arises."""
    package, frame, level = f"{Path(__file__).parents[1]}{os.sep}", inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
