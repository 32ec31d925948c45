"""A quick search for good duties under any rules: labels, of which each task keeps the best in each cell of a grid.

The duties are legal, but some are missed. The grid and the trade-offs within a cell are drawn anew for every search,
so that the same ones are not missed twice.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.labels import ILLEGAL, LABEL, begin, close, connect, perform, room, stand, write_duty
from crewsched.duties.model.limits import has_unpaid_time
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.spread import SpreadTable, fill, lanes_of, link_cost
from crewsched.duties.pricing.trace import Wish
from crewsched.duties.pricing.vectors import LANES
from crewsched.network.timeline import UNLIMITED, Timeline
from crewsched.partition.columns import Columns

_DUTIES_A_TASK = 0.35
_GUIDE_LANES = 2 * LANES - 2
_OFFER = np.dtype([("score", np.float32), ("label", np.int32)])
_SEND = np.dtype([(name, np.int32) for name in ("label", "cell", "room")] + [("score", np.float32)])


class Grid(NamedTuple):
    """Cells by sign-on (a ring), break clock, use of the duty's totals, and state. Within a cell the best score wins:
    the value, plus a worth for each second later that it signed on, has left on a clock, or went unpaid."""

    sign_on_bins: int
    sign_on_width: int
    clock_bins: int
    use_bins: int
    state_bins: int
    shift: float
    sign_on_worth: float
    clock_worth: float
    use_worth: float
    unpaid_worth: float


class _Guide(NamedTuple):
    """Spread tables for the whole day in coarse lanes, and each first task's lane or -1."""

    best: Array
    lane: Array


def _grid(limits: np.void, cells: int, toll: float, rng: np.random.Generator) -> Grid:
    spread = int(limits["max_spread"])
    uses = min(limits["max_driving"], limits["max_work"]) < spread or bool(limits["price"] and has_unpaid_time(limits))
    counts_splits = limits["min_splits"] or 0 < limits["max_splits"] < UNLIMITED
    flags = [counts_splits, limits["totals"], limits["min_piece"], limits["max_pieces"] < UNLIMITED]
    states = min(4, 2 ** sum(map(bool, flags)))
    side = (cells / states / 4) ** (1 / (1 + bool(limits["clocks"]) + uses))
    clock_bins, use_bins = (max(2, round(side)) if needed else 1 for needed in (limits["clocks"], uses))
    sign_on_bins = max(4, cells // (states * clock_bins * use_bins))
    price, worth = float(limits["price"]), (rng.random(4) * (1, 0.3, 1, 1.5)).tolist()
    sign_on = worth[0] / spread * (0.6 if uses else 1) + price
    width = math.ceil(spread / (sign_on_bins - 1))
    return Grid(
        sign_on_bins,
        width,
        clock_bins,
        use_bins,
        states,
        rng.random(),
        sign_on,
        worth[1] / spread * (0.5 if uses else 1),
        toll * (0.4 + 0.6 * worth[2]),
        price * worth[3],
    )


def _standings(limits: np.void) -> list[int]:
    """The lengths of standing at which something changes."""
    clocks = int(limits["clocks"])
    lengths = {limits["min_break"], limits["split_over"] + 1, limits["most_rest"], *limits["parts"].ravel()}
    lengths |= {*limits["bank_part"][:clocks], *limits["bank_total"][:clocks]}
    return [0, *sorted(int(length) for length in lengths if limits["least_standing"] < length < limits["max_spread"])]


def search_cells(model: Model, kind: int, wish: Wish, cells: int, toll: float, rng: np.random.Generator) -> Columns:
    """Duties that are worth more than the threshold. `cost` holds their values."""
    tasks, limits = model.tasks[kind], model.limits[kind]
    guide = _guide(model, kind, wish.weights, rng)
    grid = _grid(limits, cells, toll, rng)
    cells = grid.sign_on_bins * grid.clock_bins * grid.use_bins * grid.state_bins
    standings = _standings(limits)
    network = (tasks, model.moves, model.timeline(kind), model.targets(kind, standings), np.array(standings))
    labels, closed = np.empty(model.size * cells + 2, LABEL), np.empty(model.size * cells)
    offers = np.empty((model.size + 1, cells), _OFFER)
    offers["score"] = ILLEGAL
    held = np.zeros((model.size, 2), np.int64)
    count = _search(limits, *network, guide, grid, wish, labels, closed, offers, held, np.empty(cells, _SEND))
    ends = np.flatnonzero(closed[:count] > wish.threshold)
    ends = ends[np.argsort(-closed[ends], kind="stable")]
    most = int(model.size * _DUTIES_A_TASK) + 20
    found = Columns.blank(most, 64 * most + model.size)
    found.kind[:] = kind
    return found.head(_collect(labels, closed, ends, wish, found))


def _guide(model: Model, kind: int, weights: Array, rng: np.random.Generator) -> _Guide:
    start = model.tasks[kind]["start"]
    width = int(start[-1] - start[0]) // _GUIDE_LANES + 60
    vectors, table = lanes_of(model, kind, width, int(rng.integers(width))), SpreadTable.blank(model.size)
    guide = _Guide(np.full((model.size, len(vectors) * LANES), ILLEGAL, np.float32), np.full(model.size, -1))
    for number, lanes in enumerate(vectors):
        fill(table, model, kind, weights, lanes)
        filled = slice(np.searchsorted(start, lanes.earliest[0]), table.stop[0])
        guide.best[filled, number * LANES : (number + 1) * LANES] = table.best[filled]
        guide.lane[lanes.firsts] = lanes.lane + number * LANES
    return guide


@step
def _place(label: Any, limits: Any, grid: Grid, now: int) -> tuple[int, float]:
    """A label's cell and score."""
    clock, fullest = 0, 0.0
    for rule in range(limits.clocks):
        clock = max(clock, label.clock[rule] - label.banked[rule] - 900 * (label.progress[rule] > 0))
        fullest = max(fullest, label.clock[rule] / limits.clock_limit[rule])
    used = label.driving if limits.max_driving <= limits.max_work else label.work
    # Time not used varies less among the labels at one task than time used, and so gives finer bins.
    spare = (
        (label.unpaid if label.unpaid and grid.unpaid_worth else now - label.sign_on - used) * 2.2 / limits.max_spread
    )
    state = label.splits + (label.rested < limits.most_rest) + 2 * (now - label.piece_start < limits.min_piece)
    state += (label.pieces - 1) * (limits.max_pieces < UNLIMITED)
    cell = int((label.sign_on + 86_400) / grid.sign_on_width + grid.shift) % grid.sign_on_bins
    cell = cell * grid.clock_bins + min(int(fullest * (grid.clock_bins - 1) + grid.shift), grid.clock_bins - 1)
    cell = cell * grid.use_bins + min(int(spare * grid.use_bins + grid.shift), grid.use_bins - 1)
    score = label.value + grid.sign_on_worth * label.sign_on + grid.unpaid_worth * label.unpaid
    return cell * grid.state_bins + state % grid.state_bins, score - grid.clock_worth * clock - grid.use_worth * used


@kernel
def _search(
    limits: Any,
    tasks: Any,
    moves: Array,
    timeline: Timeline,
    targets: Array,
    standings: Array,
    guide: _Guide,
    grid: Grid,
    wish: Wish,
    labels: Any,
    closed: Array,
    offers: Any,
    held: Array,
    sends: Any,
) -> int:
    """Take the tasks in order. `offers[j]` has, for each cell, the best label that waits at j's place when j leaves.

    Each offer is extended by the full rules, and passed on to the next departure. `held[j]` is the range of labels
    that j takes over from the task before it on its bus. The last row of `offers` holds the current task's cells.
    """
    count, cells, trial = 0, offers.shape[1], len(labels) - 1
    own = offers[len(tasks)]
    for index in range(len(tasks)):
        task, first, following = tasks[index], count, timeline.next_here[index]
        for source in range(-1, cells + held[index, 1] - held[index, 0]):
            label = labels[trial]
            if source < 0:
                if guide.lane[index] < 0 or not begin(label, limits, task):
                    continue
                label.lane = guide.lane[index]
            else:
                waiting = source < cells
                if waiting and offers[index, source].score <= ILLEGAL:
                    continue
                parent = offers[index, source].label if waiting else held[index, 0] + source - cells
                if task.start - labels[parent].sign_on > limits.max_spread:
                    continue
                labels[trial] = labels[parent]
                label.parent = parent
                if not connect(label, limits, tasks, moves, index):
                    continue
                if waiting and following >= 0 and offers[index, source].score > offers[following, source].score:
                    offers[following, source] = offers[index, source]
            if label.value + guide.best[index, label.lane] > wish.threshold and perform(
                label, limits, tasks, index, wish.weights[index]
            ):
                cell, score = _place(label, limits, grid, task.end)
                if own[cell].score <= ILLEGAL:
                    own[cell].label = count
                    count += 1
                if score > own[cell].score:
                    own[cell].score = score
                    labels[own[cell].label] = labels[trial]
        for cell in range(cells):
            own[cell].score = ILLEGAL
        for at in range(first, count):
            labels[trial] = labels[at]
            closed[at] = close(labels[trial], limits, task)
        if task.stay >= 0:
            held[task.stay, 0], held[task.stay, 1] = first, count
        for family in range(len(standings)):
            sent = _prepare(limits, task, standings[family], grid, labels, first, count, sends)
            _send(limits, timeline, targets, family, index, grid, sends, sent, offers)
    return count


@step
def _prepare(limits: Any, task: Any, standing: int, grid: Grid, labels: Any, first: int, count: int, sends: Any) -> int:
    """The cell and score that each of a task's labels would have after standing so long."""
    sent, trial = 0, labels[len(labels) - 1]
    for at in range(first, count):
        labels[len(labels) - 1] = labels[at]
        may_change = trial.pieces < limits.max_pieces and task.end - trial.piece_start >= limits.min_piece
        sends[sent].room = min(
            room(trial, limits, not limits.on_blocks), trial.sign_on + limits.max_spread - task.end - standing
        )
        if may_change and sends[sent].room >= 0 and stand(trial, limits, standing, True):
            trial.pieces += limits.on_blocks
            sends[sent].cell, sends[sent].score = _place(trial, limits, grid, task.end + standing)
            sends[sent].label = at
            sent += 1
    return sent


@step
def _send(
    limits: Any,
    timeline: Timeline,
    targets: Array,
    family: int,
    index: int,
    grid: Grid,
    sends: Any,
    sent: int,
    offers: Any,
) -> None:
    for arc in range(timeline.first[index], timeline.last[index] if sent else 0):
        target, move = targets[family, arc], timeline.move[arc]
        if target < 0 or (family + 1 < len(targets) and targets[family + 1, arc] == target):
            continue
        less = np.float32(
            link_cost(limits, move, 0.0) + move * (1e-8 + grid.use_worth + grid.clock_worth * (family == 0))
        )
        row = offers[target]
        for at in range(sent):
            send = sends[at]
            offer = row[np.uint32(send.cell)]
            if send.score - less > offer.score and move <= send.room:
                offer.score, offer.label = send.score - less, send.label


@kernel
def _collect(labels: Any, closed: Array, ends: Array, wish: Wish, found: Columns) -> int:
    """Trace back the best duties, in passes that each allow more overlap with those already taken."""
    count = 0
    for overlap in (0.25, 0.5, 1.0, 2.0, 4.0, 8.0):
        for position in range(len(ends)):
            at, length, used = ends[position], 0, 0.0
            while at >= 0:
                used += wish.used[labels[at].task]
                at, length = labels[at].parent, length + 1
            if length == 0 or used > overlap * length:
                continue
            if count == len(found.cost) or found.bounds[count] + length > len(found.rows):
                return count
            write_duty(labels, ends[position], found, count)
            found.cost[count], ends[position] = closed[ends[position]], -1
            for entry in range(found.bounds[count], found.bounds[count + 1]):
                wish.used[found.rows[entry]] += 1
            count += 1
    return count
