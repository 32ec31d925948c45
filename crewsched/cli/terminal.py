"""What the command line prints. A feed's text is shown as text, whatever the console can encode."""

import io
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from crewsched.core.budget import Listener, Progress
from crewsched.core.cells import printable, width

_PLAIN_LINE_EVERY_S = 2


def tolerate_any_text() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def remark(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        remark(f"warning: {warning}")


def say_labelled(lines: list[tuple[str, str]]) -> None:
    indent = max(len(label) for label, _ in lines) + 2
    columns = max(60, shutil.get_terminal_size().columns - 1) if sys.stdout.isatty() else 10**6
    for label, text in lines:
        for number, line in enumerate(text.split("\n") if label == "Rules" else [text]):
            first, later = ("" if number else label).ljust(indent), " " * indent
            whole_words = textwrap.TextWrapper(columns, first, later, break_long_words=False, break_on_hyphens=False)
            say(whole_words.fill(line))


def say_table(table: Any, most: int = 10**6) -> None:
    """A pandas table in aligned columns, with numbers to the right."""

    columns = []
    for title, column in table.head(most).items():
        numeric = column.dtype.kind in "iuf"
        cells = [
            title,
            *(
                "" if absent else f"{value:,.0f}" if numeric else " ".join(str(value).split())
                for value, absent in zip(column, column.isna(), strict=True)
            ),
        ]
        gaps = _gaps(list(map(width, cells)))
        columns.append([gap + cell if numeric else cell + gap for cell, gap in zip(cells, gaps, strict=True)])
    for row in zip(*columns, strict=True):
        say(("  " + "  ".join(row)).rstrip())
    if len(table) > most:
        say(f"  and {len(table) - most:,} more")


def _gaps(widths: list[int]) -> list[str]:
    widest = max(widths)
    return [" " * (widest - each) for each in widths]


def _status(progress: Progress) -> str:
    figures = (
        ""
        if progress.duties is None
        else f": {progress.duties:,} duties, bound {progress.lower_bound:,}, cost {progress.cost:,.0f}"
    )
    figures += "" if progress.drivers is None else f": {progress.drivers:,} drivers, bound {progress.lower_bound:,}"
    return f"{progress.seconds:5.1f} s  {progress.stage}{figures}" + (f" ({progress.unmet})" if progress.unmet else "")


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Listener]:
    """One live line on a terminal, and elsewhere a plain line now and then. Warnings always show, once each."""
    live, said = None, set()
    last_line, last_time = Progress(0, ""), -1e9
    if sys.stderr.isatty() and not quiet:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        spinner = Spinner("line")
        live = Live(spinner, console=Console(stderr=True), transient=True)
        live.start()

    def show(progress: Progress) -> None:
        nonlocal last_line, last_time
        if progress.message:
            if progress.message not in said and (progress.stage == "warning" or not quiet):
                said.add(progress.message)
                remark(f"warning: {progress.message}" if progress.stage == "warning" else progress.message)
        elif live is not None:
            spinner.update(text=Text(_status(progress)))
        elif not quiet and (line := replace(progress, seconds=0)) != last_line:
            is_due = progress.stage != last_line.stage or time.monotonic() - last_time > _PLAIN_LINE_EVERY_S
            if is_due:
                last_line, last_time = line, time.monotonic()
                remark(_status(progress))

    try:
        yield show
    finally:
        if live is not None:
            live.stop()
