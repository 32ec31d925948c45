"""Following the tables from many first tasks, to get many good duties that differ."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.hooks import bars_longer_waits
from crewsched.duties.model.labels import ILLEGAL, LABEL, begin, close, connect, perform
from crewsched.duties.model.model import Model
from crewsched.duties.model.timeline import Timeline
from crewsched.duties.pricing.spread import NOISE, SpreadTable, link_cost, refund
from crewsched.duties.pricing.track_tables import TrackTables, gain_at, gain_from
from crewsched.partition.columns import Columns

# Among equals, the shorter deadhead wins: this much value a second.
TIE_BREAK = 1e-8
# A gain must be greater by this, or every equal departure would be looked at.
_BETTER_BY = 1e-6
# So many departures at a place are looked at for being less used. Beyond them, only for a greater gain.
_LOOKS = 6
_DUTY, _TRIAL, _BEST = range(3)


class Wish(NamedTuple):
    """Duties worth more than `threshold`. `used` counts each task's duties so far, and for each of those a duty gives
    up the share `variety` of its surplus to avoid the task."""

    weights: Array
    threshold: float
    variety: float
    used: Array


class Guide(NamedTuple):
    """A spread table with the toll that it was filled for, and any track tables."""

    table: SpreadTable
    toll: float
    tracks: TrackTables


def trace(model: Model, kind: int, guide: Guide, firsts: Array, lane: Array, wish: Wish) -> Columns:
    """A legal duty from each of the first tasks for which one is found. `cost` holds its value."""
    found = model.room_for(len(firsts))
    found.kind[:] = kind
    network = (model.tasks[kind], model.moves, model.timeline(kind))
    return found.head(_trace(model.limits[kind], *network, guide, firsts, lane, wish, np.zeros(3, LABEL), found))


@kernel
def _trace(
    limits: Any,
    tasks: Any,
    moves: Array,
    timeline: Timeline,
    guide: Guide,
    firsts: Array,
    lanes: Array,
    wish: Wish,
    labels: Any,
    found: Columns,
) -> int:
    """Go on while the tables promise more than the best way to end so far. Steps obey all the rules."""
    count, duty = 0, labels[_DUTY]
    for at in range(len(firsts)):
        first, written = firsts[at], found.bounds[count]
        if written + len(tasks) > len(found.rows):
            break
        if not begin(duty, limits, tasks[first]):
            continue
        duty.lane, best_value = lanes[at], wish.threshold
        gain = guide.table.best[first, duty.lane] + refund(duty, limits, guide.toll)
        surplus = (
            duty.value + min(gain, gain_at(duty, limits, first, tasks[first].start, guide.tracks)) - wish.threshold
        )
        going = surplus > 0 and perform(duty, limits, tasks, first, wish.weights[first])
        while going:
            found.rows[written] = duty.task
            written += 1
            labels[_TRIAL] = duty
            value = close(labels[_TRIAL], limits, tasks[duty.task])
            if value > best_value:
                best_value, found.bounds[count + 1] = value, written
            going = _advance(
                limits, tasks, moves, timeline, guide, wish, best_value - duty.value, wish.variety * surplus, labels
            )
        if best_value > wish.threshold:
            for entry in range(found.bounds[count], found.bounds[count + 1]):
                wish.used[found.rows[entry]] += 1
            found.cost[count] = best_value
            count += 1
    return count


@step
def _advance(
    limits: Any,
    tasks: Any,
    moves: Array,
    timeline: Timeline,
    guide: Guide,
    wish: Wish,
    needed: float,
    penalty: float,
    labels: Any,
) -> bool:
    """Extend the duty by the task with the best gain less penalty, among those that gain more than is `needed`."""
    duty, trial, table = labels[_DUTY], labels[_TRIAL], guide.table
    index, lane, stop, refunded = duty.task, duty.lane, table.stop[0], refund(duty, limits, guide.toll)
    best_score, best_gain, to_beat = ILLEGAL, needed, needed
    own = wish.weights[index] - limits.price * limits.empty_weight * tasks[index].empty
    own -= guide.toll * (tasks[index].end - tasks[index].start)
    as_good_as_any, settled = table.best[index, lane] - own + refunded - penalty / 2 - NOISE, False
    # The step before the first arc is to stay on the bus.
    for arc in range(timeline.first[index] - 1, timeline.last[index]):
        if settled:
            break
        stays = arc < timeline.first[index]
        target, move = (tasks[index].stay, 0) if stays else (timeline.target[arc], timeline.move[arc])
        offset = refunded if stays else refunded - link_cost(limits, move, guide.toll) - TIE_BREAK * move
        looks = _LOOKS
        while 0 <= target < stop and table.board[target, lane] + offset > (to_beat if looks > 0 else best_gain):
            looks -= 1
            gain, crowding = table.best[target, lane] + offset, penalty * wish.used[target]
            if len(guide.tracks.tracks) or (gain > needed and gain - crowding > best_score):
                labels[_TRIAL], now = duty, tasks[target].start
                if connect(trial, limits, tasks, moves, target):
                    so_far, standing = trial.value - duty.value, now - tasks[index].release - move
                    later = gain_from(trial, limits, tasks[target], target, standing, guide.tracks)
                    if target != tasks[index].stay and so_far + later <= to_beat:
                        break
                    gain = min(gain, so_far + table.best[target, lane] + refund(trial, limits, guide.toll))
                    gain = min(gain, so_far + gain_at(trial, limits, target, now, guide.tracks))
                    if (
                        gain > needed
                        and gain - crowding > best_score
                        and perform(trial, limits, tasks, target, wish.weights[target])
                    ):
                        labels[_BEST], best_score = trial, gain - crowding
                        best_gain, to_beat = gain + _BETTER_BY, max(needed, best_score)
                        settled = gain >= as_good_as_any and wish.used[target] <= wish.used[index]
                elif bars_longer_waits(trial, limits):
                    break
            target = -1 if stays else timeline.next_here[target]
    labels[_DUTY] = labels[_BEST]
    return best_score > ILLEGAL
