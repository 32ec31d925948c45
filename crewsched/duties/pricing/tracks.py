"""The best way to finish a duty by a deadline, for each reading of one clock, with the other clocks ignored.

These tables are upper bounds: time on the clock is rounded down, and any break that could restart it does.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.labels import ILLEGAL, is_work, pay
from crewsched.duties.model.limits import has_unpaid_time, off_work_s
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.spread import link_cost, refund
from crewsched.duties.pricing.vectors import LANES, raise_to
from crewsched.network.timeline import UNLIMITED, Timeline

CLOCK, DRIVING, WORK, PAID, SPLITS = range(5)
"""What a track measures. One of SPLITS has a single cell, and only keeps the count of split gaps."""
_WHOLE = "measure rule limit cell cells on_work counts_standing restarts long_from splits after_long paid_from"
TRACK = np.dtype(
    [(name, np.float64) for name in ("long_rate", "toll")] + [(name, np.int32) for name in _WHOLE.split()], align=True
)
"""A clock to tabulate, in `cells` of `cell` seconds. Standing for less than `long_from` counts in full or not at all.
Longer standing restarts the clock or counts at `long_rate`, and leads on to track `after_long`, or -1 if it is not
allowed. The track is for labels with that many `splits`, or -1 for any. A `toll` is as in a spread table.
Where the spread sets the pay, the table charges it from `paid_from`, the latest sign-on that it is for."""
_MOST_SPLIT_LAYERS = 2


class TrackTables(NamedTuple):
    """By track, task and cell of the clock as the task starts: `best` as in a spread table, and the best of this and
    all later departures at its place after `short` and `long` standing. A vector's worth of ILLEGAL ends each row.

    Row 0 is for task `first[0]`.
    """

    tracks: Array
    best: Array
    short: Array
    long: Array
    first: Array


def tracks_of(model: Model, kind: int, most_cells: int) -> Array:
    limits, tasks = model.limits[kind], model.tasks[kind]
    off_work = off_work_s(limits)
    free = {"long_from": off_work, "splits": -1}
    wanted: list[dict[str, Any]] = []
    for rule in range(limits["clocks"]):
        last_parts = [parts[parts > 0][-1] for parts in limits["parts"][rule, : limits["patterns"][rule]]]
        restart = max(limits["min_break"], min([*last_parts, limits["bank_part"][rule]]))
        counts = (limits["clock_on_work"][rule] or limits["layover_drives"]) and off_work >= restart
        clock = {
            "measure": CLOCK,
            "rule": rule,
            "limit": limits["clock_limit"][rule],
            "on_work": limits["clock_on_work"][rule],
        }
        wanted.append(free | clock | {"counts_standing": counts, "restarts": True, "long_from": restart})
    if limits["max_driving"] < limits["max_spread"]:
        wanted.append(
            free | {"measure": DRIVING, "limit": limits["max_driving"], "counts_standing": limits["layover_drives"]}
        )
    if limits["max_work"] < limits["max_spread"]:
        wanted.append(free | {"measure": WORK, "limit": limits["max_work"], "on_work": True, "counts_standing": True})
    if limits["price"] and has_unpaid_time(limits):
        wanted += _paid_layers(limits, off_work, len(wanted))
    elif 0 < limits["max_splits"] <= _MOST_SPLIT_LAYERS and limits["split_over"] < limits["max_spread"]:
        wanted += _layers({"measure": SPLITS, "long_from": limits["split_over"] + 1}, limits, len(wanted))
    tracks = np.zeros(len(wanted), TRACK)
    tracks["after_long"] = np.arange(len(wanted))
    # A few times with seconds lose little to rounding. Many need finer cells.
    grain = 60 if ((tasks["end"] - tasks["start"]) % 60 > 0).mean() < 0.1 else 1
    for track, values in zip(tracks, wanted, strict=True):
        for name, value in values.items():
            track[name] = value
        exact = grain // 2 if track["long_rate"] else grain
        track["cell"] = next(
            cell for cell in (5, 10, 15, 20, 30, 60, 10**4) if cell >= min(60, max(exact, track["limit"] / most_cells))
        )
        track["cell"] = UNLIMITED if track["measure"] == SPLITS else track["cell"]
        track["cells"] = track["limit"] // track["cell"] + 1
        track["long_rate"] *= track["long_rate"] * track["long_from"] >= 2 * track["cell"]
    return tracks


def guiding_tracks(model: Model, kind: int) -> Array:
    """Coarse tracks for a trace: of paid time or splits, which a spread table knows nothing about. A trace does well
    enough without the break clocks: it takes a break when it must."""
    limits = model.limits[kind]
    if not (limits["price"] or 0 < limits["max_splits"] < UNLIMITED):
        return np.zeros(0, TRACK)
    tracks = tracks_of(model, kind, 1)
    wanted = tracks["measure"] >= PAID
    tracks["after_long"] = np.maximum(tracks["after_long"] - (~wanted).sum(), -1)
    return tracks[wanted]


def _paid_layers(limits: np.void, off_work: int, first: int) -> list[dict[str, Any]]:
    paid = {"measure": PAID, "limit": limits["max_spread"], "on_work": True, "counts_standing": True, "splits": -1}
    if limits["unpaid_breaks"]:
        return [paid | {"long_from": off_work}]
    paid |= {"long_from": limits["split_over"] + 1, "long_rate": 1 - limits["unpaid_share"]}
    return [paid] if limits["max_splits"] > _MOST_SPLIT_LAYERS else _layers(paid, limits, first)


def _layers(track: dict[str, Any], limits: np.void, first: int) -> list[dict[str, Any]]:
    """A track for each count of splits, the last first, as each leads on to the one filled before it."""
    most = int(limits["max_splits"])
    return [track | {"splits": most - at, "after_long": first + at - 1 if at else -1} for at in range(most + 1)]


def blank_tables(model: Model, kind: int, tracks: Array, window_s: int) -> TrackTables:
    """Room for the duties of any window of sign-on times that long."""
    start, reach = model.tasks[kind]["start"], model.limits[kind]["max_spread"] + window_s
    rows = int((np.searchsorted(start, start + reach, side="right") - np.arange(model.size)).max())
    shape = (3, len(tracks), rows, tracks["cells"].max(initial=0) + LANES)
    best, short, long = np.empty(shape, np.float32)
    return TrackTables(tracks, best, short, long, np.zeros(1, np.int64))


def fill_tracks(tables: TrackTables, model: Model, kind: int, weights: Array, firsts: Array) -> int:
    """Fill the tables for duties that start with those tasks, and give the first task that they cannot reach."""
    tasks, limits = model.tasks[kind], model.limits[kind]
    sign_on = int((tasks["start"][firsts] - tasks["out"][firsts]).max() - limits["sign_on"])
    tables.first[0], stop = (
        firsts.min(),
        int(np.searchsorted(tasks["start"], sign_on + limits["max_spread"], side="right")),
    )
    tables.tracks["paid_from"] = -UNLIMITED if has_unpaid_time(limits) else sign_on
    for number, track in enumerate(tables.tracks):
        long_from = int(track["long_from"])
        short = model.timeline(kind, most_s=long_from - 1 if track["measure"] == SPLITS else UNLIMITED)
        network = (tasks, short, model.timeline(kind, least_s=long_from), model.timeline(kind).next_here)
        _fill(limits, *network, weights, stop, sign_on, has_unpaid_time(limits), number, tables)
    return stop


@step
def _reading(label: Any, track: Any, now: int) -> int:
    if track.measure == CLOCK:
        return label.clock[track.rule]
    if track.measure == PAID:
        return now - label.sign_on - label.unpaid
    return label.driving if track.measure == DRIVING else label.work


@step
def _beyond_table(label: Any, limits: Any, track: Any, now: int) -> float:
    """What a label adds to a track's gain: its refund, less the pay for signing on earlier than the table takes."""
    earlier = min(track.paid_from, now - limits.guarantee) - label.sign_on
    return refund(label, limits, track.toll) - limits.price * max(0, earlier)


@step
def gain_at(label: Any, limits: Any, index: int, now: int, tables: TrackTables) -> float:
    """The most that a label can still gain, as it is about to do a task at `now`."""
    gain = -ILLEGAL
    for number in range(len(tables.tracks)):
        track = tables.tracks[number]
        if track.splits < 0 or track.splits == label.splits:
            cell = min(_reading(label, track, now) // track.cell, track.cells)
            gain = min(
                gain, tables.best[number, index - tables.first[0], cell] + _beyond_table(label, limits, track, now)
            )
    return gain


@step
def gain_from(label: Any, limits: Any, task: Any, index: int, standing: int, tables: TrackTables) -> float:
    """The same for that task or any later departure at its place, after `standing` for it, by the tracks that can tell.

    A longer wait can be better: standing that has counted as work no longer does once it grows into a break or a split
    gap. So whatever of it has counted is taken off again.
    """
    gain, row = -ILLEGAL, index - tables.first[0]
    worked = standing * is_work(limits, standing, task.rests)
    for number in range(len(tables.tracks)):
        track = tables.tracks[number]
        # Before a wait is long, it may yet move the label to another count of splits, or restart the clock.
        can_tell = standing >= track.long_from or not (track.restarts or track.measure >= PAID)
        if can_tell and (track.splits < 0 or track.splits == label.splits):
            reading = 0 if track.restarts else _reading(label, track, task.start) - worked * track.counts_standing
            # A chain of long waits is rounded from a fixed moment, which can add a cell.
            cell = min(max(0, reading // track.cell - (track.long_rate > 0)), track.cells)
            beyond = _beyond_table(label, limits, track, task.start) + track.toll * worked * limits.layover_drives
            gain = min(gain, tables.long[number, row, cell] + beyond)
    return gain


@step
def _raise_shifted(row: Array, other: Array, cells: int, shift: int, less: float) -> None:
    """Offer `other` to a row whose clock reads `shift` cells less."""
    for at in range(0, cells - shift, LANES):
        raise_to(row[at:], other[at + shift :], less)


@step
def _raise_below(row: Array, cells: int, value: float) -> None:
    offer = np.float32(value)
    for cell in range(cells):
        row[cell] = offer if offer > row[cell] else row[cell]


@step
def _after_long(row: Array, track: Any, other: Array, shift: int, ready: int, task: Any, less: float) -> None:
    """Offer a task's row after a move of `shift` cells and long standing from `ready`."""
    if track.restarts and task.rests:
        _raise_below(row, track.cells - shift, other[0] - less)
    else:
        standing = _long_cells(track, task.start) - int(np.ceil(track.long_rate * (ready + 86_400) / track.cell))
        _raise_shifted(row, other, track.cells, shift + standing, less)


@step
def _long_cells(track: Any, time: int) -> int:
    """Counted from a fixed moment, so that a chain of waits is rounded once and not at each link."""
    return int(track.long_rate * (time + 86_400) / track.cell)


@step
def _finish(row: Array, limits: Any, track: Any, task: Any, done: int, sign_on: int, may_go_unpaid: bool) -> None:
    spread = task.release + task.back + limits.sign_off - sign_on
    if not task.can_leave or spread > limits.max_spread or 0 <= track.splits < limits.min_splits:
        return
    tail = task.back * (track.on_work or not limits.on_blocks) + limits.sign_off * track.on_work
    pull_in = 0.0 if limits.on_blocks else link_cost(limits, task.back, track.toll)
    for cell in range(track.cells - done - tail // track.cell):
        clocked = (cell + done) * track.cell + tail if track.measure == PAID else 0 if may_go_unpaid else spread
        row[cell] = -pull_in - (limits.price * pay(limits, spread, clocked) if limits.price else 0.0)


@kernel
def _fill(
    limits: Any,
    tasks: Any,
    short_arcs: Timeline,
    long_arcs: Timeline,
    next_here: Array,
    weights: Array,
    stop: int,
    sign_on: int,
    may_go_unpaid: bool,
    number: int,
    tables: TrackTables,
) -> None:
    track, best, short, long = tables.tracks[number], tables.best[number], tables.short[number], tables.long[number]
    cells, beyond, first = track.cells, max(track.after_long, 0), tables.first[0]
    counts_moves = track.on_work or not limits.on_blocks
    for index in range(stop - 1, first - 1, -1):
        task, row = tasks[index], best[index - first]
        for cell in range(cells + LANES):
            row[cell] = short[index - first, cell] = long[index - first, cell] = ILLEGAL
        done = (task.end - task.start) // track.cell
        if task.allowed:
            _finish(row, limits, track, task, done, sign_on, may_go_unpaid)
            for arc in range(short_arcs.first[index], short_arcs.last[index]):
                target, move = short_arcs.target[arc], short_arcs.move[arc]
                standing = tasks[target].start - task.release - move
                if target < stop and standing < track.long_from:
                    shift = done + (move * counts_moves + standing * track.counts_standing) // track.cell
                    _raise_shifted(row, short[target - first], cells, shift, link_cost(limits, move, track.toll))
            for arc in range(long_arcs.first[index], long_arcs.last[index] if track.after_long >= 0 else 0):
                target, move = long_arcs.target[arc], long_arcs.move[arc]
                if target < stop:
                    shift, less = done + move * counts_moves // track.cell, link_cost(limits, move, track.toll)
                    onward = tables.long[beyond, target - first]
                    _after_long(row, track, onward, shift, task.release + move, tasks[target], less)
            if 0 <= task.stay < stop:
                standing = tasks[task.stay].start - task.end
                if standing < track.long_from:
                    _raise_shifted(
                        row, best[task.stay - first], cells, done + standing * track.counts_standing // track.cell, 0.0
                    )
                elif track.after_long >= 0:
                    _after_long(
                        row, track, tables.best[beyond, task.stay - first], done, task.end, tasks[task.stay], 0.0
                    )
            gain = np.float32(
                weights[index] - limits.price * limits.empty_weight * task.empty - track.toll * (task.end - task.start)
            )
            for cell in range(cells):
                row[cell] += gain
        _raise_shifted(short[index - first], row, cells, 0, 0.0)
        _raise_shifted(long[index - first], row, cells, 0, 0.0)
        following = next_here[index]
        if 0 <= following < stop and short_arcs.next_here[index] >= 0:
            wait = (tasks[following].start - task.start) * track.counts_standing // track.cell
            _raise_shifted(short[index - first], short[following - first], cells, wait, 0.0)
        if 0 <= following < stop:
            wait = _long_cells(track, tasks[following].start) - _long_cells(track, task.start)
            _raise_shifted(long[index - first], long[following - first], cells, wait, 0.0)
