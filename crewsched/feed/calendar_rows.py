"""The rows of calendar.txt and calendar_dates.txt: what they say for certain, and what their faults leave open."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.feed.text import place
from crewsched.feed.values import clash, parse_whole, parsed, parsed_dates, unreadable, unreadable_date

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_SPAN = ["start_date", "end_date"]
_FLAGS = {"": 0, "true": 1, "false": 0, "yes": 1, "no": 0}


class Doubts(NamedTuple):
    """Rows with one kind of fault. Each has its service_id, and the weekdays and the span that it leaves open, with
    NaN for an end that is not known. `explain` gives the message for a line."""

    rows: pd.DataFrame
    explain: Callable[[int], str]


def read_weekly(text: pd.DataFrame, doubts: list[Doubts], warnings: list[str]) -> pd.DataFrame:
    start, end = parsed_dates(text, _SPAN, warnings)
    flags = {day: _one_of((0, 1), text[day]) for day in WEEKDAYS}
    rows = text.assign(service_id=text.service_id.astype(object), start_date=start, end_date=end, **flags)
    for line in rows.index[start > end][:1]:
        warnings.append(f"{place(rows, line)}: the service ends before it starts, so it never runs.")
    rows = rows.drop_duplicates()
    possible = rows.assign(**{day: rows[day] != 0 for day in WEEKDAYS})
    undated = rows[_SPAN].isna().any(axis=1)
    unflagged = rows.assign(**{day: rows[day].isna() for day in WEEKDAYS})[rows[WEEKDAYS].isna().any(axis=1)]
    dated = rows[~undated]
    twice = dated.index[dated.duplicated("service_id", keep=False)]
    doubts += [
        Doubts(possible[undated], lambda line: unreadable_date(text, line, rows.loc[line, _SPAN].isna().idxmax())),
        Doubts(unflagged, lambda line: unreadable(text, line, rows.loc[line, WEEKDAYS].isna().idxmax(), "0 or 1")),
        Doubts(possible.loc[twice], partial(clash, dated, key=["service_id"], compared=[*WEEKDAYS, *_SPAN])),
    ]
    return dated.drop_duplicates("service_id").fillna(0).astype(dict.fromkeys([*WEEKDAYS, *_SPAN], np.int64))


def read_exceptions(text: pd.DataFrame, doubts: list[Doubts], warnings: list[str]) -> pd.DataFrame:
    rows = text.assign(
        service_id=text.service_id.astype(object),
        date=parsed_dates(text, ["date"], warnings)[0],
        exception_type=_one_of((1, 2), text.exception_type),
    ).drop_duplicates()
    possible = rows.assign(start_date=rows.date, end_date=rows.date, **dict.fromkeys(WEEKDAYS, True))
    key, readable = ["service_id", "date"], rows.dropna()
    twice = readable.index[readable.duplicated(key, keep=False)]
    doubts += [
        Doubts(possible[rows.date.isna()], partial(unreadable_date, text, name="date")),
        Doubts(
            possible[rows.exception_type.isna()], partial(unreadable, text, name="exception_type", example="1 or 2")
        ),
        Doubts(possible.loc[twice], partial(clash, readable, key=key, compared=["exception_type"])),
    ]
    # A date that is both added and cancelled is in doubt, and must not become the default.
    certain = readable.sort_values("exception_type", kind="stable").drop_duplicates(key, keep="last").sort_index()
    return certain.astype({"date": np.int64, "exception_type": np.int64})


def _one_of(allowed: tuple[int, int], column: pd.Series) -> Array:
    values = parsed(column, lambda text: _FLAGS.get(text.lower(), parse_whole(text)))
    return np.where(np.isin(values, allowed), values, np.nan)
