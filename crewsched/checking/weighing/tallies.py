"""Duties so far, many at once: what each has on the clocks that the rules limit.

A rule that only forbids duties, and is not read here, can make the search meet one that the checker rejects. The
search then leaves that window of sign-on times unverified, so such a rule hides no duty.
"""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.network.depots import Depot
from crewsched.network.workday import Workday
from crewsched.rules.schema import MAX_PATTERNS, DutyType, seconds

_COUNTS = ("task", "parent", "lane", "sign_on", "driving", "work", "rested", "splits", "pieces", "piece_start", "trips")


def _limit(minutes: float | None) -> float:
    return np.inf if minutes is None else seconds(minutes)


class Tallies:
    """The steps of the duties of one depot and type. They change the array that they are given.

    `parent` and `lane` are the search's own. For each break rule there is its `clock`, the break time `banked` towards
    its total, and the parts of each pattern `met`.
    """

    def __init__(self, workday: Workday, depot: Depot, kind: DutyType) -> None:
        self.workday, self.rules, self.kind = workday, workday.rules, kind
        self.out, self.back = workday.depot_times(depot)
        self.end, self.release, self.stay = (workday.table[name].to_numpy() for name in ("end_s", "release_s", "stay"))
        self.min_piece = seconds(self.rules.relief.min_piece or 0) * workday.on_blocks
        self.max_pieces = self.rules.relief.max_pieces if workday.on_blocks else None
        clocks = (len(self.rules.breaks),)
        by_rule = [("clock", np.int32, clocks), ("banked", np.int32, clocks), ("met", np.int8, (*clocks, MAX_PATTERNS))]
        self.dtype = np.dtype([("weight", np.float64), *((name, np.int32) for name in _COUNTS), *by_rule])

    def signed_on(self, index: int) -> Array:
        """One duty, at the start of its first task."""
        duty, start = np.zeros(1, self.dtype), self.workday.tasks[index].start_s
        duty["sign_on"] = start - self.out[index] - seconds(self.rules.duty.sign_on)
        duty["parent"], duty["pieces"], duty["piece_start"] = -1, 1, start
        duty["trips"] = self.workday.tasks[index].kind == "trip"
        self._spend(duty, seconds(self.rules.duty.sign_on), is_driving=False)
        self._spend(duty, self.out[index], is_driving=not self.workday.on_blocks)
        return duty

    def connected(self, duties: Array, index: int, move: Array, standing: Array) -> Array:
        """Those of the duties that can go on to the start of a task."""
        task, changes = self.workday.tasks[index], self.stay[duties["task"]] != index
        legal = self._leave(duties, changes, move)
        if task.kind == "trip":
            duties["trips"] += changes | (task.start_s == task.trip_start_s)
        if self.workday.on_blocks:
            duties["pieces"] += changes
            duties["piece_start"][changes] = task.start_s
        can_rest = self.workday.min_break_s is not None and task.from_stop_id in self.workday.break_stops
        is_break = can_rest & (standing >= (self.workday.min_break_s or 0))
        is_split = standing > _limit(self.rules.split.threshold)
        duties["splits"] += is_split
        self._spend(duties, standing * ~(is_break | is_split), self.rules.duty.layover_is_driving)
        self._rest(duties, standing * is_break)
        return duties[legal]

    def performed(self, duties: Array, index: int, weight: float) -> Array:
        """Those of the duties that can do the task."""
        task = self.workday.tasks[index]
        self._spend(duties, task.end_s - task.start_s, is_driving=True)
        duties["task"] = index
        duties["weight"] += weight
        return duties[self._are_within_limits(duties)]

    def can_sign_off(self, duties: Array, index: int) -> Array:
        """Which of the duties are legal if they end with that task, their last so far."""
        duties, sign_off = duties.copy(), seconds(self.rules.duty.sign_off)
        legal = self._leave(duties, np.ones(len(duties), bool), self.back[index]) & self.workday.tasks[index].can_leave
        self._spend(duties, sign_off, is_driving=False)
        spread = self.release[index] + self.back[index] + sign_off - duties["sign_on"]
        legal &= (spread >= seconds(self.kind.min_spread or 0)) & (spread <= _limit(self.kind.max_spread))
        for total in self.rules.break_totals:
            length = duties["work"] if total.length == "work" else spread
            legal &= (length <= seconds(total.over)) | (duties["rested"] >= seconds(total.total))
        return legal & self._are_within_limits(duties) & (duties["splits"] >= (self.kind.min_splits or 0))

    def burdens(self, duties: Array, index: int) -> Array:
        """For duties that end with one task, rows of values of which less is never worse. A value that can be for
        better or worse stands twice, once negated, so that only equals compare."""
        kind, totals, now = self.kind, self.rules.break_totals, self.end[index]
        long_enough = now - duties["sign_on"] >= seconds(kind.min_spread or 0)
        rows = [-duties["sign_on"], np.where(long_enough, duties["sign_on"].min(), duties["sign_on"])]
        if kind.max_driving is not None:
            rows.append(duties["driving"])
        if kind.max_work is not None or any(total.length == "work" for total in totals):
            rows.append(duties["work"])
        if totals:
            rows.append(-np.minimum(duties["rested"], max(seconds(total.total) for total in totals)))
        if kind.max_splits is not None:
            rows.append(duties["splits"])
        if kind.min_splits:
            rows.append(-np.minimum(duties["splits"], kind.min_splits))
        if kind.max_trips is not None:
            rows.append(duties["trips"])
        if self.max_pieces is not None:
            rows.append(duties["pieces"])
        if self.min_piece:
            rows.append(np.maximum(duties["piece_start"], now - self.min_piece))
        # Progress towards a break restarts the clock sooner, which can waste a later break.
        progress = [*duties["banked"].T, *duties["met"].reshape(len(duties), -1).T]
        table = np.array([*rows, *duties["clock"].T, *progress, *(-row for row in progress)], dtype=np.int32)
        return table[(table != table[:, :1]).any(axis=1)]

    def _leave(self, duties: Array, leaves: Array, move: Array) -> Array:
        """Mind the bus for as long as need be, and then move. Gives which duties are still legal."""
        last = duties["task"]
        self._spend(duties, (self.release[last] - self.end[last]) * leaves, self.rules.duty.layover_is_driving)
        self._spend(duties, move, is_driving=not self.workday.on_blocks)
        return self._are_within_limits(duties) & ~(leaves & (self.end[last] - duties["piece_start"] < self.min_piece))

    def _spend(self, duties: Array, length: int | Array, is_driving: bool) -> None:
        duties["work"] += length
        duties["driving"] += length * is_driving
        for number, rule in enumerate(self.rules.breaks):
            duties["clock"][:, number] += length * (is_driving or rule.clock == "work")

    def _rest(self, duties: Array, length: Array) -> None:
        """`length` is 0 for the duties that take no break."""
        duties["rested"] += length
        for number, rule in enumerate(self.rules.breaks):
            banked, met = duties["banked"][:, number], duties["met"][:, number]
            banked += length * (length >= _limit(rule.min_part))
            restarts = (banked >= _limit(rule.total)) & (banked > 0)
            for at, pattern in enumerate(rule.patterns):
                met[:, at] += (length > 0) & (length >= np.array([seconds(part) for part in pattern])[met[:, at]])
                restarts |= met[:, at] == len(pattern)
            duties["clock"][restarts, number] = banked[restarts] = met[restarts] = 0

    def _are_within_limits(self, duties: Array) -> Array:
        legal = (duties["driving"] <= _limit(self.kind.max_driving)) & (duties["work"] <= _limit(self.kind.max_work))
        for count, most in (
            ("splits", self.kind.max_splits),
            ("pieces", self.max_pieces),
            ("trips", self.kind.max_trips),
        ):
            legal &= most is None or duties[count] <= most
        return legal & (duties["clock"] <= [seconds(rule.after) for rule in self.rules.breaks]).all(axis=1)
