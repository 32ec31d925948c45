"""Which column holds what, by the headings that schedulers and their programs use."""

import re
from collections.abc import Callable, Sequence

AN_ID = r"( (id|no|nr|num|number|name|code|ref))?"
_START = r"(start|from|on|begin|beginning|origin|dep|depart|departs|departure|leave|leaves|lv|take over|relieve)"
_END = r"(end|to|off|finish|destination|arr|arrive|arrives|arrival|ar|hand over|relieved)"
_PLACE = r"(place|location|loc|point|relief point|node|timepoint|at|stop|stop id)"
# For each field, its headings from the surest to the least sure.
_WORDINGS = {
    "run": [rf"(run|duty){AN_ID}", rf"(shift|turn|crew|work|assignment|dienst|driver|operator){AN_ID}"],
    "block": [rf"(vehicle |bus )?(block|blk){AN_ID}", rf"(running board|board|bus|vehicle|car|train|umlauf){AN_ID}"],
    "trip": [r"(gtfs )?trip id", rf"(trip|journey){AN_ID}"],
    "first_trip": [rf"(start|first|from) trip{AN_ID}"],
    "last_trip": [rf"(end|last|to) trip{AN_ID}"],
    "start": [rf"{_START} ?time|time {_START}", _START, r"pull ?out( time)?", r"(sign ?on|report)( time)?"],
    "end": [rf"{_END} ?time|time {_END}", _END, r"pull ?in( time)?", r"(sign ?off|clear)( time)?"],
    "from_place": [rf"{_START} ?{_PLACE}|{_PLACE} {_START}", rf"{_START} (stop |place )?name", _START],
    "to_place": [rf"{_END} ?{_PLACE}|{_PLACE} {_END}", rf"{_END} (stop |place )?name", _END],
    "relief_run": [rf"relief (run|duty){AN_ID}"],
    "relief": [r"relief time"],
    "relief_place": [r"relief stop( id)?", r"relief (place|point|location)"],
    "kind": [r"kind|event( type)?|activity( type)?"],
    "duty_type": [r"(duty|run|shift) type", r"type"],
    "depot": [rf"(depot|garage|yard|division|base){AN_ID}"],
    "service": [r"service id", r"(service )?(days?|date|day type)"],
}
OF_THE_RUN = ("run", "duty_type", "depot", "service")
_NUMBERING = re.compile(r"\b(?:piece|part|pc|spell|half|p(?=\d)|\d+(?:st|nd|rd|th)?|first(?! trip)|second|third)\b")

Columns = dict[str, list[int]]
"""For each field, where it stands. It stands several times where a row has several pieces side by side."""


def words_of(heading: str) -> str:
    """Without case, punctuation and the number of the piece."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])|[\W_]+", " ", re.sub(r"\(.*?\)", "", heading[:100])).casefold()
    return " ".join(_NUMBERING.sub("", re.sub(r"\bp \d", "", spaced)).split())


def columns_under(headings: Sequence[str], holds_times: Callable[[int], bool]) -> Columns:
    """A heading such as From is over a time if its cells are times and nothing surer is, and else over a place."""
    words, columns = dict(enumerate(map(words_of, headings))), Columns()
    for field, wordings in _WORDINGS.items():
        for wording in wordings:
            found = [at for at, text in words.items() if re.fullmatch(wording, text)]
            if field in ("start", "end") and wording != wordings[0]:
                found = [at for at in found if holds_times(at)]
            if found:
                columns[field] = [at for at in found if words[at] == words[found[0]]]
                words = {at: text for at, text in words.items() if at not in columns[field]}
                break
    return columns


def is_enough(columns: Columns) -> bool:
    ways = ({"trip"}, {"first_trip", "last_trip"}, {"block", "start", "end"})
    return "run" in columns and any(way <= columns.keys() for way in ways)
