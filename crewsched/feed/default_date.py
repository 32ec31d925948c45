"""The date to schedule when none is given."""

import datetime as dt
from collections import Counter

import numpy as np

from crewsched.feed.calendar import KindOfDay

_FULL_DAYS_SHARE = 1 / 3
_WEEKDAYS_A_YEAR = 260
# With under this share of the dates, the weekdays are only the holidays of a weekend service.
_LEAST_WEEKDAYS_SHARE = 0.2
_ONE_OFF_DAYS = 2
_ALIKE_WITHIN = 0.1


def ordinary_date(kinds: list[KindOfDay]) -> dt.date:
    """The first weekday with the commonest full service. Weekends count only where few weekdays have service."""
    on_weekdays = sum(len(kind.weekdays) for kind in kinds)
    if on_weekdays >= _LEAST_WEEKDAYS_SHARE * sum(len(kind.dates) for kind in kinds):
        kinds = [KindOfDay(kind.weekdays, kind.trips) for kind in kinds if kind.weekdays]
    else:
        weekends = (KindOfDay([day for day in kind.dates if day.weekday() > 4], kind.trips) for kind in kinds)
        kinds = [kind for kind in weekends if kind.dates]
    dates_with: Counter[int] = Counter()
    for kind in kinds:
        dates_with[kind.trips] += len(kind.dates)
    full = _full_service(dates_with)
    alike = [kind for kind in kinds if abs(kind.trips - full) <= _ALIKE_WITHIN * full]
    return max(alike, key=lambda kind: (dates_with[kind.trips], kind.trips, len(kind.dates))).dates[0]


def _full_service(dates_with: Counter[int]) -> int:
    """The trips of a full day: the days with at least so many run a good share of all trips, and are no one-off."""
    trips, dates = np.array(sorted(dates_with.items(), reverse=True)).T
    # A shuttle whose calendar never ends must not outweigh the timetable proper.
    run = np.cumsum(trips * np.minimum(dates, _WEEKDAYS_A_YEAR))
    recurs = np.cumsum(dates) >= min(_ONE_OFF_DAYS + 1, dates.sum() / 2)
    return int(trips[recurs & (run >= _FULL_DAYS_SHARE * run[-1])][0])
