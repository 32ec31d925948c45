"""A sheet's rows as entries: each says that a run works a trip, or a stretch of a block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

from crewsched.checking.reading.tods.event_types import kind_named
from crewsched.core.cells import unguarded
from crewsched.core.errors import InputError, counted, some
from crewsched.cuts.sheets.cells import Sheet
from crewsched.cuts.sheets.headings import OF_THE_RUN, Columns, columns_under, is_enough, words_of
from crewsched.cuts.sheets.services import is_on
from crewsched.cuts.sheets.times import Clock
from crewsched.feed.day import Day
from crewsched.schedule.events import EMPTY_RUNNING, OTHER_WORK
from crewsched.schedule.solved_day import Unmatched

WANTED = "Give columns for run, block, start time and end time, or for run and trip_id."
NO_DRIVING = "it is work other than driving, which a duty here cannot hold"
_HEADINGS_WITHIN_ROWS, _ROWS_LOOKED_AT = 50, 30
_DITTO = ('"', "''", "〃", "”")
_TOTAL = re.compile(r"(grand |sub-?)?totals?\b", re.IGNORECASE)


class Entry(NamedTuple):
    """Cells as text, but for times. One that `is_empty_run` says only who does that."""

    row: int
    run: str
    block: str = ""
    trip: str = ""
    first_trip: str = ""
    last_trip: str = ""
    start_s: int | None = None
    end_s: int | None = None
    from_place: str = ""
    to_place: str = ""
    is_empty_run: bool = False

    def unmatched(self, problem: str, nearest: str = "") -> Unmatched:
        return Unmatched(self.row, self.run, problem, nearest)


@dataclass
class Cut:
    """What a file says. `depots` and `types` are by run. It `lists_events` if it has a row for all that drivers do."""

    label: str
    entries: list[Entry] = field(default_factory=list)
    depots: dict[str, str] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    unmatched: list[Unmatched] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lists_events: bool = False
    has_twelve_hours: bool = False


class Headed(NamedTuple):
    sheet: Sheet
    headings: int
    columns: Columns


def headed(sheet: Sheet) -> Headed:
    """By the row near the top that names the most fields. They may not be enough."""

    def under(number: int) -> Headed:
        below = list(islice((row for at, row in sheet.rows.items() if at > number), _ROWS_LOOKED_AT))

        def holds_times(column: int) -> bool:
            cells = [row[column] for row in below if row[column:] and row[column]]
            clock = Clock(cells)
            return 2 * sum(clock.seconds(cell) is not None for cell in cells) >= len(cells)

        return Headed(sheet, number, columns_under(sheet.rows[number], holds_times))

    candidates = map(under, islice(sheet.rows, _HEADINGS_WITHIN_ROWS))
    return max(candidates, key=lambda each: (is_enough(each.columns), len(each.columns)), default=Headed(sheet, 0, {}))


def cut_in(table: Headed, day: Day) -> Cut:
    cut = Cut(table.sheet.label, lists_events="kind" in table.columns)
    records = _of_the_day(list(_records(table)), day, cut)
    clock = Clock(record.get(name, "") for _, record in records for name in ("start", "end", "relief"))
    cut.has_twelve_hours = clock.has_twelve_hours
    if clock.has_twelve_hours and any(record.get("start") and not record.get("trip") for _, record in records):
        cut.notes.append(
            f"{cut.label}: no time in it is after 12:59, so a piece is taken to be in the morning if its block runs "
            "then. If some are later, write them as 19:00 or 7:00p."
        )
    for row, record in records:
        run, kind = record["run"], "" if record.get("trip") else kind_named(record.get("kind", ""))
        if depot := record.get("depot") or (record.get("from_place") if kind == "sign_on" else ""):
            cut.depots.setdefault(run, depot)
        if record.get("duty_type"):
            cut.types.setdefault(run, unguarded(record["duty_type"]))
        if kind == OTHER_WORK and not record.get("block"):
            cut.unmatched.append(Unmatched(row, run, NO_DRIVING, ""))
        elif kind in ("", OTHER_WORK, *EMPTY_RUNNING):
            _add(cut, row, record, clock, kind in EMPTY_RUNNING)
    return cut


def _records(table: Headed) -> Iterator[tuple[int, dict[str, str]]]:
    """One for each piece of each row, but for totals and headings that come again."""
    sheet, columns = table.sheet, table.columns
    own = {name: places for name, places in columns.items() if name not in OF_THE_RUN}
    pieces = max(len(own.get(name, ())) for name in ("trip", "first_trip", "start", "block"))
    heading = words_of(sheet.rows[table.headings][columns["run"][0]])

    def cell(row: list[str], name: str, piece: int = 0) -> str:
        return next((row[at] for at in columns[name][piece : piece + 1] if at < len(row)), "")

    rows = {
        number: row
        for number, row in sheet.rows.items()
        if number > table.headings and not _TOTAL.match(next(filter(None, row)))
        if not (words_of(cell(row, "run")) == heading and not re.search(r"\d", cell(row, "run")))
    }
    runs = [cell(row, "run") for row in rows.values()]
    # Only where no run is named twice in a row does a blank mean "as above".
    carries_down, above = not any(one and one == other for one, other in pairwise(runs)), dict[str, str]()
    for number, row in rows.items():
        of_run = {name: cell(row, name) for name in OF_THE_RUN if name in columns}
        if above and of_run["run"] in _DITTO:
            of_run["run"] = above["run"]
        if carries_down and above and not of_run["run"]:
            of_run = {name: text or above[name] for name, text in of_run.items()}
        above = of_run = of_run | {"run": unguarded(of_run["run"])}
        for piece in range(pieces):
            record = {name: cell(row, name, piece) for name in own}
            if len(own.get("block", ())) == 1 and any(record.values()):
                record["block"] = cell(row, "block")
            if any(record.values()) or (piece == 0 and cell(row, "run")):
                yield number, of_run | record


def _of_the_day(records: list[tuple[int, dict[str, str]]], day: Day, cut: Cut) -> list[tuple[int, dict[str, str]]]:
    services = dict.fromkeys(record.get("service", "") for _, record in records)
    running = {name for name in services if name and is_on(name, day)}
    if not running and len(named := list(filter(None, services))) > 1:
        raise InputError(
            f"{cut.label}: none of its days or services ({some(named, 6)}) is {day.date:%A} {day.date}. Give one of "
            "their dates with --date, or keep only that day's rows."
        )
    todays = [(row, record) for row, record in records if not running or record["service"] in ("", *running)]
    if others := len(records) - len(todays):
        days = some((name for name in services if name and name not in running), 6)
        cut.notes.append(f"{cut.label}: {counted(others, 'row is', 'rows are')} for other days ({days}), and left out.")
    return todays


def _add(cut: Cut, row: int, record: dict[str, str], clock: Clock, is_empty_run: bool) -> None:
    texts = {
        name: record.get(name, "") for name in ("block", "trip", "first_trip", "last_trip", "from_place", "to_place")
    }
    start, end, relief = (clock.seconds(record.get(name, "")) for name in ("start", "end", "relief"))
    entry = Entry(row, record["run"], start_s=start, end_s=end, is_empty_run=is_empty_run, **texts)
    if problem := _fault_of(entry, record):
        cut.unmatched += [] if is_empty_run else [entry.unmatched(problem)]
    elif entry.trip and record.get("relief_run") and relief is not None:
        place = record.get("relief_place", "")
        cut.entries.append(entry._replace(end_s=relief, to_place=place))
        cut.entries.append(entry._replace(run=unguarded(record["relief_run"]), start_s=relief, from_place=place))
    else:
        cut.entries.append(entry)


def _fault_of(entry: Entry, record: dict[str, str]) -> str:
    if not entry.run:
        return "it names no run"
    if entry.trip or (entry.first_trip and entry.last_trip):
        return ""
    if not entry.block:
        return "it names no block and no trip"
    for name, time in (("start", entry.start_s), ("end", entry.end_s)):
        if time is None:
            text = record.get(name, "")
            return (
                f"its {name} time {f'{text!r:.40} cannot be read' if text else 'is blank'}; write it as 6:05 or 25:10"
            )
    return ""
