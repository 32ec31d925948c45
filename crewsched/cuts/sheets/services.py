"""Whether a cell or a sheet's name, such as "Weekday" or a service_id, takes in the day."""

import datetime as dt
import re
from contextlib import suppress

from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.feed.values import parse_date

_DAYS = ("m|mo|mon|monday", "tu|tue|tues|tuesday", "w|we|wed|wednesday", "th|thu|thur|thurs|thursday")
_NAMES = (*_DAYS, "f|fr|fri|friday", "sa|sat|saturday", "su|sun|sunday")
_DATE_LAYOUTS = ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
_INITIALS = re.compile("(m)?(tu?)?(w)?(th?|r)?(f)?(sa?)?(su?)?")
_SETS = {"weekday|wkdy|wkd|wk|wd|mf": range(5), "weekend": range(5, 7), "daily|all": range(7)}


def is_on(name: str, day: Day) -> bool:
    if name in set(day.trips.service_id):
        return True
    with suppress(InputError):
        return parse_date(name.removesuffix(" 00:00:00")) == day.date
    for layout in _DATE_LAYOUTS:
        with suppress(ValueError):
            if dt.datetime.strptime(name, layout).date() == day.date:
                return True
    return day.date.weekday() in _weekdays_in(name.casefold())


def _weekdays_in(text: str) -> set[int]:
    def number(word: str) -> int | None:
        return next((at for at, names in enumerate(_NAMES) if re.fullmatch(f"({names})s?", word)), None)

    if len(text) > 2 and (initials := _INITIALS.fullmatch(text)):
        return {at for at, letters in enumerate(initials.groups()) if letters}
    days = set[int]()
    for word, until in re.findall(r"([a-z]+)(?:\s*(?:-|–|to\b)\s*([a-z]+))?", text):
        days.update(at for names, span in _SETS.items() if re.fullmatch(f"({names})s?", word) for at in span)
        if (first := number(word)) is not None:
            days.update(range(first, max(first, number(until) or 0) + 1))
    return days
