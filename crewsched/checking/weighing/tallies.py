"""Duties so far, many at once: what each has on the clocks that the rules limit.

A rule that only forbids duties, and is not read here, can make the search meet one that the checker rejects. The
search then tries every duty in that window of sign-on times, so such a rule hides none.
"""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.network.connections import Connections, Stopover
from crewsched.network.depots import Depot
from crewsched.rules.schema import MAX_PATTERNS, BreakClause, DutyType, Preference, seconds

_COUNTS = ("task", "parent", "lane", "sign_on", "driving", "work", "rested", "splits", "pieces", "piece_until", "trips")


def _limit(minutes: float | None) -> float:
    return np.inf if minutes is None else seconds(minutes)


def _is_for_all(clause: BreakClause, kind: DutyType, kept: list[Preference]) -> bool:
    holds = clause.preference in (None, *(preference.name for preference in kept))
    return holds and clause.earliest_sign_on is None and clause.latest_sign_on is None and clause.is_for(kind.name, 0)


class Tallies:
    """The steps of the duties of one depot and type. They change the array that they are given.

    `parent` and `lane` are the search's own. For each break rule there is its `clock`, the break time `banked` towards
    its total, and the parts of each pattern `met`.
    """

    def __init__(self, connections: Connections, depot: Depot, kind: DutyType) -> None:
        workday, sites = connections.workday, connections.workday.sites
        self.connections, self.workday, self.rules, self.kind = connections, workday, workday.rules, kind
        self.ends = workday.signing.ends(workday.table, depot.stop_id)
        self.end, self.release, self.stay = connections.end, connections.release, connections.stay
        kept, relief = workday.kept_preferences, self.rules.relief
        preferred = np.minimum(
            max((seconds(each.min_piece or 0) for each in kept), default=0), workday.longest_pieces_s
        )
        self.min_piece = np.maximum(seconds(relief.min_piece or 0), preferred) * workday.on_blocks
        most_pieces = [relief.max_pieces, *(each.max_pieces for each in kept)] * workday.on_blocks
        self.max_pieces = min(filter(None, most_pieces), default=None)
        longest_wait = self.rules.split.longest_wait_s
        self.longest_wait = np.inf if longest_wait is None or self.rules.split.signs_off else longest_wait
        self.clocks = [rule for rule in self.rules.breaks if _is_for_all(rule, kind, kept)]
        totals = [total for total in self.rules.break_totals if _is_for_all(total, kind, kept)]
        self.totals = [
            total
            for total in totals
            if total.length in ("spread", "work") and not (total.each_part or total.counts_travel)
        ]
        self.rests_before, self.rests_after = (
            (workday.at_stops(end, sites.break_stops.__contains__) > 0, workday.at_stops(end, sites.break_loss_s))
            for end in ("from_stop_id", "to_stop_id")
        )
        self.comfort_before, self.comfort_after = workday.comforts
        clocks = (len(self.clocks),)
        by_rule = [("clock", np.int32, clocks), ("banked", np.int32, clocks), ("met", np.int8, (*clocks, MAX_PATTERNS))]
        self.dtype = np.dtype([("weight", np.float64), *((name, np.int32) for name in _COUNTS), *by_rule])

    def signed_on(self, index: int) -> Array:
        """One duty, at the start of its first task."""
        duty, start = np.zeros(1, self.dtype), self.workday.tasks[index].start_s
        signing, move, handover = self.ends.sign_on[index], self.ends.out[index], self.connections.handover[index]
        duty["sign_on"] = start - handover - move - signing
        duty["parent"], duty["pieces"], duty["piece_until"] = -1, 1, start + self.min_piece[index]
        duty["trips"] = self.workday.tasks[index].kind == "trip"
        self._move(duty, signing, move, handover)
        return duty

    def connected(self, duties: Array, index: int) -> Array:
        """Those of the duties that can go on to the start of a task."""
        workday, task, last = self.workday, self.workday.tasks[index], duties["task"]
        fits, move, standing = self.connections.between(last, index)
        changes = self.stay[last] != index
        waits_first = changes & (standing >= workday.waits_first_from_s)
        waits_first &= self.comfort_after[last] > self.comfort_before[index]
        can_rest, loss = (
            np.where(waits_first, after[last], before[index])
            for before, after in zip(self.rests_before, self.rests_after, strict=True)
        )
        is_split, travel = standing > self.longest_wait, move * workday.on_blocks
        way = Stopover(move * ~waits_first, 0 * move, standing, 0 * move, move * waits_first, loss)
        if workday.stops_over(self.kind.name):
            goes, by = self.connections.by_a_stopover(last, index)
            way = Stopover(*np.where(goes, by, way))
            fits = np.where(goes, self.connections.may_stop_over(last, index, by), fits)
            is_split = np.where(goes, workday.stopovers.are_splits, is_split)
            changes, can_rest, travel = changes | goes, can_rest | goes, travel * ~goes
        legal = fits & self._leave(duties, changes, way.to_it, way.sign_off)
        if task.kind == "trip":
            duties["trips"] += changes | (task.start_s == task.trip_start_s)
        if workday.on_blocks:
            duties["pieces"] += changes
            duties["piece_until"][changes] = task.start_s + self.min_piece[index]
        rest, with_travel = (way.gap - way.loss * ~is_split + more for more in (0, travel))
        rest, with_travel = (
            each * (can_rest & (each >= (workday.min_break_s or np.inf))) for each in (rest, with_travel)
        )
        duties["splits"] += is_split
        self._rest(duties, rest, with_travel, is_split)
        worked = (way.gap - rest) * ~is_split
        self._spend(duties, worked * (rest == 0), self.rules.duty.layover_is_driving)
        self._move(duties, way.sign_on + worked * (rest > 0), way.from_it, self.connections.handover[index] * changes)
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
        duties, back, signing = duties.copy(), self.ends.back[index], self.ends.sign_off[index]
        legal = self._leave(duties, np.ones(len(duties), bool), back, signing) & self.workday.tasks[index].can_leave
        spread = self.release[index] + back + signing - duties["sign_on"]
        legal &= (spread >= seconds(self.kind.min_spread or 0)) & (spread <= _limit(self.kind.max_spread))
        for total in self.totals:
            length = duties["work"] if total.length == "work" else spread
            legal &= (length <= seconds(total.over)) | (duties["rested"] >= seconds(total.total))
        return legal & self._are_within_limits(duties) & (duties["splits"] >= (self.kind.min_splits or 0))

    def burdens(self, duties: Array, index: int) -> Array:
        """For duties that end with one task, rows of values of which less is never worse. A value that can be for
        better or worse stands twice, once negated, so that only equals compare."""
        kind, totals, now = self.kind, self.totals, self.end[index]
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
        rows.append(np.maximum(duties["piece_until"], now))
        # Progress towards a break restarts the clock sooner, which can waste a later break.
        progress = [*duties["banked"].T, *duties["met"].reshape(len(duties), -1).T]
        table = np.array([*rows, *duties["clock"].T, *progress, *(-row for row in progress)], dtype=np.int32)
        return table[(table != table[:, :1]).any(axis=1)]

    def _leave(self, duties: Array, leaves: Array, move: Array, signing: Array) -> Array:
        """Gives which duties are still legal."""
        last = duties["task"]
        self._move(duties, signing, move, (self.release[last] - self.end[last]) * leaves)
        return self._are_within_limits(duties) & ~(leaves & (self.end[last] < duties["piece_until"]))

    def _move(self, duties: Array, other_work: Array, move: Array, with_the_bus: Array) -> None:
        self._spend(duties, other_work, is_driving=False)
        self._spend(duties, move, is_driving=not self.workday.on_blocks)
        self._spend(duties, with_the_bus, self.rules.duty.layover_is_driving)

    def _spend(self, duties: Array, length: int | Array, is_driving: bool) -> None:
        duties["work"] += length
        duties["driving"] += length * is_driving
        for number, rule in enumerate(self.clocks):
            duties["clock"][:, number] += length * (is_driving or rule.clock != "driving")

    def _rest(self, duties: Array, rest: Array, with_travel: Array, is_split: Array) -> None:
        """The lengths are 0 for the duties that take no break."""
        duties["rested"] += rest
        for number, rule in enumerate(self.clocks):
            length = (with_travel if rule.counts_travel else rest) * (rule.counts_splits | ~is_split)
            banked, met = duties["banked"][:, number], duties["met"][:, number]
            banked += length * (length >= _limit(rule.min_part))
            restarts = (banked >= _limit(rule.total)) & (banked > 0)
            for at, pattern in enumerate(rule.patterns):
                met[:, at] += (length > 0) & (length >= np.array([seconds(part) for part in pattern])[met[:, at]])
                restarts |= met[:, at] == len(pattern)
            duties["clock"][:, number] += rest * ~is_split * (rule.clock == "on duty")
            duties["clock"][restarts, number] = banked[restarts] = met[restarts] = 0

    def _are_within_limits(self, duties: Array) -> Array:
        legal = (duties["driving"] <= _limit(self.kind.max_driving)) & (duties["work"] <= _limit(self.kind.max_work))
        for count, most in (
            ("splits", self.kind.max_splits),
            ("pieces", self.max_pieces),
            ("trips", self.kind.max_trips),
        ):
            legal &= most is None or duties[count] <= most
        return legal & (duties["clock"] <= [seconds(rule.after) for rule in self.clocks]).all(axis=1)
