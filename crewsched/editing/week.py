"""A week's lines under edit. The duties of its days stay as they are."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from crewsched.checking.lines import line_quota_violations, line_violations
from crewsched.core.errors import InputError, did_you_mean
from crewsched.cuts.rosters import checked
from crewsched.editing.editor import EDITED, OPEN, Edit, Offer, Records, worse
from crewsched.schedule.shifts import Line, Shift, weekly_pay
from crewsched.schedule.solved_week import RosterSearch, SolvedWeek

# In a rotation, a line's rests and runs of days reach so many lines on, unless a window is longer.
_LINES_AHEAD = 3


class WeekEditor:
    def __init__(self, origin: SolvedWeek) -> None:
        self.origin, self.rules, self.lines = origin, origin._rules, dict(origin._lines)
        self._shifts = {(shift.day, shift.duty_id): shift for shift in origin._shifts}

    def records(self, names: Iterable[str]) -> Records:
        return {name: _record_of(self.lines[name]) for name in names}

    def put(self, records: Records) -> None:
        for name, record in records.items():
            self.lines[name] = Line([self._shift(day, duty) for day, duty in record["duties"]], record["line_type"])

    def changed(self) -> Records:
        return self.records(name for name, line in self.lines.items() if line != self.origin._lines[name])

    def result(self, note: str) -> SolvedWeek:
        """The bound holds, as the duties are the same. A line that has given all its duties away is gone."""
        lines = {name: line for name, line in self.lines.items() if line.shifts or self.rules.roster.rotating}
        roster, found = checked(replace(self.origin, _lines=lines)), self.origin._search
        if roster._violations or not found.lower_bound or roster._open != self.origin._open:
            return replace(roster, _search=RosterSearch(given_days=tuple(roster.schedules), notes=(note,)))
        by_cost = found.objective == "cost"
        search = replace(
            found,
            method=EDITED,
            is_optimal=found.is_optimal and not by_cost,
            cost_bound_s=found.cost_bound_s * (by_cost or roster.drivers == self.origin.drivers),
            notes=(note,),
        )
        return replace(roster, _search=search)

    def swap(self, source: str, day: int, duty: str, target: str) -> Edit:
        """A duty goes to another line, and what that had on the day comes back. Either can be the open work."""
        changes = self._swapped(source, self._held(source, day, duty), target)
        label = f"swap {self.origin._dates[day]:%A} between {source or 'open work'} and {target or 'open work'}"
        return Edit(label, {name: _record_of(line) for name, line in changes.items()})

    def retype(self, name: str, line_type: str) -> Edit:
        if line_type not in (known := [kind.name for kind in self.rules.kinds_of_line]):
            raise InputError(f"There is no line type {line_type!r}. {did_you_mean(line_type, known)}")
        return Edit(f"change the type of {name}", {name: _record_of(self._line(name)._replace(line_type=line_type))})

    def offer(self, source: str, day: int, duty: str, target: str | None) -> Offer | None:
        """If a swap with that line leaves both legal, and in a rotation their neighbours."""
        shift = self._held(source, day, duty)
        if target == source or target is None or target not in self.lines:
            return None
        changes = self._swapped(source, shift, target)
        lines = self.lines | changes if self.rules.roster.rotating else changes
        dates, week_s = self.origin._dates, self.origin._week_s
        if any(line_violations(lines, self.rules, dates, week_s, self._within_reach(changes))):
            return None
        change_s = sum(self._cost_s(line) - self._cost_s(self.lines[name]) for name, line in changes.items())
        return Offer(target, self.rules.shown_cost(change_s), self._caveat(changes))

    def _caveat(self, changes: dict[str, Line]) -> str:
        """A line that gives its last duty away, or takes a first, changes the counts of the types."""
        if all(bool(line.shifts) == bool(self.lines[name].shifts) for name, line in changes.items()):
            return ""
        before, after = (line_quota_violations(lines, self.rules) for lines in (self.lines, self.lines | changes))
        return next((f"The week would miss {rule}" for rule in worse(before, after)), "")

    def _within_reach(self, changed: Iterable[str]) -> set[str]:
        if not self.rules.roster.rotating:
            return set(changed)
        names, longest_run = list(self.lines), (self.rules.roster.max_days_in_a_row or 0) // 7 + 2
        reach = max(_LINES_AHEAD, longest_run, *(window.weeks or 0 for window in self.rules.windows))
        return {names[(names.index(name) + step) % len(names)] for name in changed for step in range(-reach, 2)}

    def _cost_s(self, line: Line) -> float:
        kinds = self.rules.kinds_of_line
        kind = next((kind for kind in kinds if kind.name == line.line_type), kinds[0])
        return weekly_pay(line, kind, self.rules).cost if line.shifts or self.rules.roster.rotating else 0

    def _swapped(self, source: str, shift: Shift, target: str) -> dict[str, Line]:
        if source == target:
            raise InputError("That duty is there already. Drop it on another line.")
        back = [] if target == OPEN else [each for each in self._line(target).shifts if each.day == shift.day]
        moves = ((source, [shift], back), (target, back, [shift]))
        return {name: self._exchanged(self.lines[name], gives, takes) for name, gives, takes in moves if name != OPEN}

    def _exchanged(self, line: Line, gives: Sequence[Shift], takes: Sequence[Shift]) -> Line:
        shifts = sorted({*line.shifts}.difference(gives).union(takes))
        return Line(shifts, line.line_type or self.rules.kinds_of_line[0].name)

    def _held(self, source: str, day: int, duty: str) -> Shift:
        shift = self._shift(day, duty)
        is_there = shift in self._line(source).shifts if source else shift in self._open_shifts()
        if not is_there:
            raise InputError("That duty is no longer there. Pick it up again.")
        return shift

    def _open_shifts(self) -> set[Shift]:
        return set(self._shifts.values()).difference(*(line.shifts for line in self.lines.values()))

    def _shift(self, day: int, duty: str) -> Shift:
        if (day, duty) not in self._shifts:
            raise InputError(f"There is no duty {duty!r} on that day.")
        return self._shifts[day, duty]

    def _line(self, name: str) -> Line:
        if name not in self.lines:
            raise InputError(f"There is no line {name!r}. {did_you_mean(name, self.lines)}")
        return self.lines[name]


def _record_of(line: Line) -> Records:
    return {"duties": [[shift.day, shift.duty_id] for shift in line.shifts], "line_type": line.line_type}
