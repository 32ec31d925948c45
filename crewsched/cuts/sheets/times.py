"""The ways in which schedulers write a time: 6:05, 605, 6:05a, 1230x, 6.05, or a spreadsheet's fraction of a day."""

import math
import re
from collections.abc import Iterable

from crewsched.core.clock import DAY_S
from crewsched.feed.values import parse_number, parse_signed_time

_CLOCK = re.compile(
    r"(?:(?P<h>\d\d?)[:.,;h ]?(?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d))?|(?P<hour>\d\d?)(?=\s*[apx]))\s*"
    r"(?:(?P<half>[apx])\.?(?:m\.?)?)?\s*(?P<next>\(?\+1?\)?)?"
)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_REAL_DATE = re.compile(r"^(?:2\d{3}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]2\d{3})[ t]")
# An x marks the small hours after the service day.
_HOURS_BEFORE = {"a": 0, "p": 12, "x": 24}
# So many numbers whose last two digits are no minutes are no slips.
_NOT_SLIPS = 0.1


class Clock:
    """Reads the times of one sheet, since only all of its `cells` together tell what a bare number is.

    It `has_twelve_hours` if nothing tells the afternoon from the morning.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        texts = [text for text in cells if text]
        numbers = [text for text in texts if _NUMBER.fullmatch(text)]
        self._unit_s = _unit_of(numbers)
        # Beside 6.05, a spreadsheet's 11 is 11.00.
        self._has_points = any(not text.isdecimal() and parse_number(text) < 48 for text in numbers)
        known = [time for time in map(self.seconds, set(texts)) if time is not None]
        is_marked = any(re.search("[apx]", text, re.IGNORECASE) for text in texts)
        self.has_twelve_hours = not is_marked and all(3600 <= time < 13 * 3600 for time in known)

    def seconds(self, text: str) -> int | None:
        """From the start of the service day, or None if it is no time."""
        text = _REAL_DATE.sub("", text.lower())
        if _NUMBER.fullmatch(text):
            text += ".00" * (self._has_points and len(text) <= 2)
            time = parse_number(text) * self._unit_s if self._unit_s else _of_digits(text)
        elif found := _CLOCK.fullmatch(text):
            hours = int(found["h"] or found["hour"])
            hours = hours % 12 + _HOURS_BEFORE[found["half"]] if found["half"] and hours <= 12 else hours
            time = hours * 3600 + int(found["m"] or 0) * 60 + int(found["s"] or 0) + DAY_S * bool(found["next"])
        else:
            time = parse_signed_time(text)
        return round(time) if -DAY_S <= time <= 3 * DAY_S else None


def _of_digits(text: str) -> float:
    """605, 6.05 or 60500. A spreadsheet drops the zeros from 0005 and from 6.50."""
    whole, _, decimals = text.replace(",", ".").partition(".")
    if decimals.strip("0") or (decimals and len(whole) <= 2):
        whole += decimals.ljust(2, "0")[:2] if len(decimals.rstrip("0")) <= 2 and len(whole) <= 2 else "99"
    digits = whole.zfill(4).ljust(6, "0") if len(whole) <= 4 else whole.zfill(6)
    if len(digits) > 6 or digits[2] > "5" or digits[4] > "5":
        return math.nan
    return int(digits[:2]) * 3600 + int(digits[2:4]) * 60 + int(digits[4:])


def _unit_of(numbers: list[str]) -> int | None:
    """In seconds, where the numbers count days, hours, minutes or seconds. None where they are a clock's digits."""
    values = [parse_number(text) for text in numbers]
    has_fractions = not all(value.is_integer() for value in values)
    if has_fractions and max(values) < 3:
        return DAY_S
    if sum(math.isnan(_of_digits(text)) for text in numbers) <= max(1, _NOT_SLIPS * len(numbers)):
        return None
    return 3600 if has_fractions and max(values) < 48 else 60 if max(values) < 48 * 60 else 1
