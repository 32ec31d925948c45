"""The measures of a duty, and the span of each that a duty type allows. Times are seconds."""

import math
from typing import NamedTuple

from crewsched.rules.schema import COUNTED, DutyType, Preference, seconds


class Span(NamedTuple):
    least: float = -math.inf
    most: float = math.inf

    def holds(self, value: float) -> bool:
        return self.least <= value <= self.most

    def within(self, other: "Span") -> "Span":
        return Span(max(self.least, other.least), min(self.most, other.most))


Spans = dict[str, Span]

KEYS = {
    "splits": ("min_splits", "max_splits"),
    "sign_off": ("earliest_sign_off", "latest_sign_off"),
    "sign_on": ("earliest_sign_on", "latest_sign_on"),
    "spread": ("min_spread", "max_spread"),
    "driving": ("", "max_driving"),
    "work": ("", "max_work"),
    "trips": ("", "max_trips"),
    "pieces": ("", "max_pieces"),
    "longest_part": ("", "max_part"),
    "shortest_part": ("min_part", ""),
    "paid": ("min_paid", "max_paid"),
}
"""A duty type's or a preference's keys for the least and the most of each measure. With no split gap, a
duty's longest part counts as 0 and its shortest as endless."""


def in_units(measure: str, value: float) -> int:
    """From the minutes or the count that a rules file has."""
    return math.floor(value) if measure in COUNTED else seconds(value)


def spans_of(kind: DutyType | Preference) -> Spans:
    spans = {}
    for measure, keys in KEYS.items():
        least, most = (getattr(kind, key, None) for key in keys)
        floor = -math.inf if measure in ("sign_on", "sign_off") else int(measure == "pieces")
        spans[measure] = Span(
            floor if least is None else in_units(measure, least), math.inf if most is None else in_units(measure, most)
        )
    return spans
