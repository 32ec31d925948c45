"""The time between two tasks: which way the driver goes, and what sort of wait is left."""

from typing import Any, NamedTuple

from crewsched.core.kernels import rare_step, step
from crewsched.duties.model.resource import UNLIMITED
from crewsched.network.stopovers import MOST_STOPOVERS

SHORT, IDLE, BREAK, SPLIT, BREAK_AWAY, SPLIT_AWAY = 1, 2, 4, 8, 16, 32
"""Every wait is of one sort. One that is IDLE is long enough for a break, but not at a break place. For those that are
AWAY, the driver goes to a stopover. A day has only one of those two sorts."""
DIRECT, AWAY = SHORT | IDLE | BREAK | SPLIT, BREAK_AWAY | SPLIT_AWAY


class Passage(NamedTuple):
    """In the order of time, with what a break in it loses to its place. A driver who `stays` on the bus only stands,
    and one who `goes` does that at a stopover."""

    stays: bool
    goes: bool
    first_move: int
    sign_off: int
    standing: int
    sign_on: int
    last_move: int
    loss: int


class Pause(NamedTuple):
    """Standing time. `rest` of it is a break, and so is `with_travel` for a rule that counts travel, of which
    `travel_before` comes before the `start`."""

    start: int
    length: int
    is_split: bool
    rest: int
    with_travel: int
    travel_before: int


@step
def least_away(limits: Any, way: Passage) -> int:
    """The gap from which a driver goes that way to a stopover."""
    if limits.signs_off:
        return limits.least_away + 0
    is_near = max(way.first_move, way.last_move) <= limits.max_deadhead
    return max(limits.least_away, way.first_move + way.last_move) if is_near else UNLIMITED


@rare_step
def by_a_stopover(limits: Any, moves: Any, before: Any, after: Any) -> Passage:
    """By the first of those that leave the longest gap. They are the last places of `moves`."""
    count, best, least = min(limits.stopovers, MOST_STOPOVERS), 0, 4 * UNLIMITED
    row, column = moves.shape[0] - count, moves.shape[1] - count
    for stop in range(count):
        away = moves[before.destination, column + stop] + moves[row + stop, after.origin]
        away += limits.sign_off_at[stop] + limits.sign_on_at[stop]
        if away < least:
            best, least = stop, away
    gap = after.start - after.handover - before.release - least
    to_it, from_it = moves[before.destination, column + best] + 0, moves[row + best, after.origin] + 0
    off, on, loss = limits.sign_off_at[best] + 0, limits.sign_on_at[best] + 0, limits.loss_at[best] + 0
    is_due = gap >= least_away(limits, Passage(False, True, to_it, off, gap, on, from_it, loss))
    return Passage(False, is_due and before.can_leave and after.can_join, to_it, off, gap, on, from_it, loss)


@step
def passage(limits: Any, moves: Any, before: Any, after: Any, is_next_on_bus: bool) -> Passage:
    if limits.stopovers and after.start - before.release >= limits.least_away:
        away = by_a_stopover(limits, moves, before, after)
        is_far_and_long = away.first_move + away.last_move > 0 and after.start - before.end > limits.longest_stay
        if away.goes and (limits.signs_off or is_far_and_long or not is_next_on_bus):
            return away
    if is_next_on_bus:
        return Passage(True, False, 0, 0, after.start - before.end, 0, 0, after.loss_before + 0)
    move = moves[before.destination, after.origin] + 0
    standing = after.start - after.handover - before.release - move
    if before.comfort_after > after.comfort_before and standing >= limits.waits_first_from:
        return Passage(False, False, 0, 0, standing, 0, move, before.loss_after + 0)
    return Passage(False, False, move, 0, standing, 0, 0, after.loss_before + 0)


@step
def least_standing(limits: Any, before: Any, after: Any, move: int) -> int:
    return max(before.layover, after.change_time * (limits.waits_after_moves or move == 0))


@step
def is_allowed(limits: Any, way: Passage, before: Any, after: Any) -> bool:
    """Of a passage on which the driver does not stay on the bus."""
    move = way.first_move + way.last_move
    waits_enough = least_standing(limits, before, after, move) <= way.standing <= limits.max_wait
    if way.goes:
        return waits_enough or limits.signs_off > 0
    return before.can_leave and after.can_join and move <= limits.max_deadhead and waits_enough


@step
def pause_of(limits: Any, way: Passage, start: int) -> Pause:
    is_split = (way.goes and limits.away_sort == SPLIT_AWAY) or way.standing > limits.split_over
    rest = way.standing - (0 if is_split and way.loss < UNLIMITED else way.loss)
    counts_moves = limits.on_blocks * (not way.goes)
    with_travel = rest + (way.first_move + way.last_move) * counts_moves
    rest, with_travel = rest * (rest >= limits.min_break), with_travel * (with_travel >= limits.min_break)
    return Pause(start, way.standing, is_split, rest, with_travel, way.first_move * counts_moves)


@step
def standing_of(limits: Any, sorts: int, loss: int) -> tuple[int, int]:
    """The least and the most standing time of the direct waits of those sorts, which must leave no gap between them."""
    split_from, middle = limits.split_over + 1, BREAK if loss < UNLIMITED else IDLE
    long_from = min(limits.min_break + loss % UNLIMITED, split_from)
    least = 0 if sorts & SHORT else long_from if sorts & middle else max(split_from, limits.least_gap)
    most = UNLIMITED if sorts & SPLIT else split_from - 1 if sorts & middle else long_from - 1 if sorts & SHORT else -1
    return least, most
