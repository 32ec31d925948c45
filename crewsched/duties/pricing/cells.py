"""A quick search for good duties under any rules: labels, of which each task keeps the best in each cell of a grid.

The duties are legal, but some are missed. The grid and the trade-offs within a cell are drawn anew for every search,
so that the same ones are not missed twice.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.clock import DAY_S
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.bands import Network
from crewsched.duties.model.hooks import fullness, on_leave, phase, pressure, room
from crewsched.duties.model.labels import ILLEGAL, begin, capped_time, close, connect, perform, stand, write_duty
from crewsched.duties.model.limits import binding, cap_on_driving
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED
from crewsched.duties.model.waits import AWAY, DIRECT, Passage, pause_of
from crewsched.duties.pricing.guide import Grain, Guide
from crewsched.duties.pricing.layers import one_layer
from crewsched.duties.pricing.table import link_cost
from crewsched.duties.pricing.trace import TIE_BREAK, Wish
from crewsched.duties.pricing.vectors import LANES
from crewsched.partition.columns import Columns

# A search gives at most this many duties: about half of what the traces do.
_DUTIES_A_TASK, _MORE_DUTIES = 0.35, 20
# The guide takes two passes of the spread table for the whole day.
_GUIDE_LANES, _NARROWEST_LANE_S = 2 * LANES - 2, 60
# The sign-on decides most, so it has this many times the bins of another axis, and at least this many.
_SIGN_ON_BINS = 4
_MOST_PHASES = 4
# The most that is drawn for a whole spread of later sign-on, and of less pressure, in duties: without a cap on
# driving, and with one, whose toll then does part of the work.
_SIGN_ON_WORTH, _PRESSURE_WORTH = (1, 0.6), (0.3, 0.15)
# A second of capped time is drawn to cost between this share of the toll and all of it.
_LEAST_OF_TOLL = 0.4
# A second unpaid is drawn to be worth up to this many times its price, as it may save overtime too.
_UNPAID_WORTH = 1.5
# Few labels spare more than this share of the spread, so the bins end there.
_MOST_SPARE = 1 / 2.2
# Duties are collected in passes. In each, a duty's tasks may on average be in so many that are already taken.
_OVERLAPS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_OFFER = np.dtype([("score", np.float32), ("label", np.int32)])
_SEND = np.dtype([(name, np.int32) for name in ("label", "cell", "room")] + [("score", np.float32)])


class Grid(NamedTuple):
    """Cells by sign-on (a ring), fullness, use of capped time, and phase. Within a cell the best score wins: the
    value, plus a worth for each second that it signed on later, has less of pressure or use, or went unpaid."""

    sign_on_bins: int
    sign_on_width: int
    fullness_bins: int
    use_bins: int
    phases: int
    shift: float
    sign_on_worth: float
    pressure_worth: float
    use_worth: float
    unpaid_worth: float


class _Guide(NamedTuple):
    """Spread tables for the whole day in coarse lanes, and each first task's lane or -1."""

    best: Array
    lane: Array


def _grid(limits: np.void, cells: int, toll: float, rng: np.random.Generator) -> Grid:
    spread, price, resources = int(limits["max_spread"]), float(limits["price"]), binding(limits)
    uses = cap_on_driving(limits) < spread or bool(price and limits["may_go_unpaid"])
    fills = any(resource.fullness for resource in resources)
    phases = min(_MOST_PHASES, 2 ** sum(resource.phase_bits(limits) for resource in resources if resource.phase_bits))
    side = (cells / phases / _SIGN_ON_BINS) ** (1 / (1 + fills + uses))
    fullness_bins, use_bins = (max(2, round(side)) if needed else 1 for needed in (fills, uses))
    sign_on_bins = max(_SIGN_ON_BINS, cells // (phases * fullness_bins * use_bins))
    of_sign_on, of_pressure, of_use, of_unpaid, shift = rng.random(5).tolist()
    return Grid(
        sign_on_bins,
        math.ceil(spread / (sign_on_bins - 1)),
        fullness_bins,
        use_bins,
        phases,
        shift,
        sign_on_worth=of_sign_on / spread * _SIGN_ON_WORTH[uses] + price,
        pressure_worth=of_pressure * _PRESSURE_WORTH[uses] / spread,
        use_worth=toll * (_LEAST_OF_TOLL + (1 - _LEAST_OF_TOLL) * of_use),
        unpaid_worth=price * (of_unpaid * _UNPAID_WORTH),
    )


def _standings(limits: np.void) -> list[int]:
    """The lengths of standing at which something changes."""
    lengths = {limits["min_break"], limits["split_over"] + 1, limits["least_gap"]}
    lengths.update(*(resource.standings(limits) for resource in binding(limits) if resource.standings))
    longest = min(limits["max_wait"], limits["max_spread"] - 1)
    return [0, *sorted(int(length) for length in lengths if 0 < length <= longest)]


def search_cells(model: Model, kind: int, wish: Wish, cells: int, toll: float, rng: np.random.Generator) -> Columns:
    """Duties that are worth more than the threshold. `cost` holds their values."""
    tasks, limits = model.tasks[kind], model.limits[kind]
    guide = _guide(model, kind, wish.weights, rng)
    grid = _grid(limits, cells, toll, rng)
    cells = grid.sign_on_bins * grid.fullness_bins * grid.use_bins * grid.phases
    standings = _standings(limits)
    beyond = [*standings[1:], UNLIMITED + 1]
    bands = tuple(model.band(kind, DIRECT, least, end - 1) for least, end in zip(standings, beyond, strict=True))
    if limits["stopovers"]:
        bands, standings = (*bands, model.band(kind, AWAY)), [*standings, int(limits["least_away"])]
    network = (tasks, model.moves, model.network(bands), np.array(standings))
    labels, closed = np.empty(model.size * cells + 2, model.label), np.empty(model.size * cells)
    offers = np.empty((model.size + 1, cells), _OFFER)
    offers["score"] = ILLEGAL
    held = np.zeros((model.size, 2), np.int64)
    count = _search(limits, *network, guide, grid, wish, labels, closed, offers, held, np.empty(cells, _SEND))
    ends = np.flatnonzero(closed[:count] > wish.threshold)
    ends = ends[np.argsort(-closed[ends], kind="stable")]
    most = int(model.size * _DUTIES_A_TASK) + _MORE_DUTIES
    found = model.room_for(most)
    found.kind[:] = kind
    return found.head(_collect(labels, closed, ends, wish, found))


def _guide(model: Model, kind: int, weights: Array, rng: np.random.Generator) -> _Guide:
    start = model.tasks[kind]["start"]
    width = int(start[-1] - start[0]) // _GUIDE_LANES + _NARROWEST_LANE_S
    guide = Guide(model, kind, one_layer(model.limits[kind]), weights, Grain(width, int(rng.integers(width))))
    whole_day = _Guide(np.full((model.size, len(guide.table.earliest)), ILLEGAL, np.float32), np.full(model.size, -1))
    for vector in guide.heads():
        _, starts = guide.fill(vector)
        span, rows = guide.first_sheet(vector)
        whole_day.best[span, vector * LANES : (vector + 1) * LANES] = rows
        whole_day.lane[starts.firsts] = starts.lanes
    return whole_day


@step
def _place(label: Any, limits: Any, grid: Grid, now: int) -> tuple[int, float]:
    """A label's cell and score."""
    used, full = capped_time(label, limits), fullness(label, limits)
    # Time not used varies less among the labels at one task than time used, and so gives finer bins.
    spare = label.unpaid if label.unpaid and grid.unpaid_worth else now - label.sign_on - used
    cell = int((label.sign_on + DAY_S) / grid.sign_on_width + grid.shift) % grid.sign_on_bins
    cell = cell * grid.fullness_bins + min(int(full * (grid.fullness_bins - 1) + grid.shift), grid.fullness_bins - 1)
    use_bin = int(spare / _MOST_SPARE / limits.max_spread * grid.use_bins + grid.shift)
    cell = cell * grid.use_bins + min(use_bin, grid.use_bins - 1)
    score = label.value + grid.sign_on_worth * label.sign_on + grid.unpaid_worth * label.unpaid
    score = score - grid.pressure_worth * pressure(label, limits) - grid.use_worth * used
    return cell * grid.phases + phase(label, limits, now) % grid.phases, score


@kernel
def _search(
    limits: Any,
    tasks: Any,
    moves: Array,
    network: Network,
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
        task, first, following = tasks[index], count, network.next_here[index]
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
            goes = limits.stopovers > 0 and family == len(standings) - 1
            sent = _prepare(
                limits, task, Passage(False, goes, 0, 0, standings[family], 0, 0, 0), grid, labels, first, count, sends
            )
            _send(limits, network, family, index, grid, sends, sent, offers)
    return count


@step
def _prepare(limits: Any, task: Any, way: Passage, grid: Grid, labels: Any, first: int, count: int, sends: Any) -> int:
    """The cell and score that each of a task's labels would have after such a passage."""
    sent, trial, standing, pause = 0, labels[len(labels) - 1], way.standing, pause_of(limits, way, task.end + 0)
    for at in range(first, count):
        labels[len(labels) - 1] = labels[at]
        sends[sent].room = min(
            room(trial, limits, not limits.on_blocks), trial.sign_on + limits.max_spread - task.end - standing
        )
        if sends[sent].room >= 0 and on_leave(trial, limits, task) and stand(trial, limits, pause, 0, 0, 0):
            sends[sent].cell, sends[sent].score = _place(trial, limits, grid, task.end + standing)
            sends[sent].label = at
            sent += 1
    return sent


@step
def _send(
    limits: Any,
    network: Network,
    family: int,
    index: int,
    grid: Grid,
    sends: Any,
    sent: int,
    offers: Any,
) -> None:
    reach = network.reach[family, index]
    for arc in network.arcs[reach.first : reach.last if sent else 0]:
        target, move = arc.target, arc.move
        less = np.float32(
            link_cost(limits, move, 0.0, True)
            + move * (TIE_BREAK + grid.use_worth + grid.pressure_worth * (family == 0))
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
    for overlap in _OVERLAPS:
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
