"""The best way to finish a duty by a deadline, for each reading of one track, with the other rules ignored.

These tables are upper bounds, as what a track counts is rounded down.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.bands import Band, Network
from crewsched.duties.model.hooks import extra_wage, wage
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED
from crewsched.duties.model.waits import AWAY, DIRECT
from crewsched.duties.pricing.table import link_cost, move_cost, refund
from crewsched.duties.pricing.vectors import LANES, greater, load, plus, store

# The bands of connections that a track follows.
_ANY, _LONG, _AWAY = range(3)


class TrackTables(NamedTuple):
    """By track, task and cell of its reading as the task starts: `best` as in a spread table, and the best of this and
    all later departures at its place after `short` and `long` standing. A vector's worth of ILLEGAL ends each row.

    Row 0 is for task `first[0]`.
    """

    tracks: Array
    best: Array
    short: Array
    long: Array
    first: Array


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
    sign_on = int(tasks["sign_on"][firsts].max())
    tables.first[0], stop = (
        firsts.min(),
        int(np.searchsorted(tasks["start"], sign_on + limits["max_spread"], side="right")),
    )
    tables.tracks["paid_from"] = -UNLIMITED if limits["may_go_unpaid"] else sign_on
    for number, track in enumerate(tables.tracks):
        counted = tasks[track["tally"].decode()].copy() if track["tally"] else tasks["end"] - tasks["start"]
        bands = tuple(Band(DIRECT, least) for least in (0, int(track["long_from"])))
        bands += (Band(AWAY),) * bool(limits["stopovers"])
        _fill(limits, tasks, model.network(bands), weights, counted, stop, sign_on, number, tables)
    return stop


@step
def _beyond_table(label: Any, limits: Any, track: Any, now: int) -> float:
    """What a label adds to a track's gain: its refund, less the pay for signing on earlier than the table takes."""
    return refund(label, limits, track.toll) - limits.price * extra_wage(limits, label.sign_on, track.paid_from, now)


@step
def gain_at(label: Any, limits: Any, index: int, now: int, tables: TrackTables) -> float:
    """The most that a label can still gain, as it is about to do a task at `now`."""
    gain = -ILLEGAL
    for number in range(len(tables.tracks)):
        track = tables.tracks[number]
        cell = min(label.words[track.word] // track.cell, track.cells)
        gain = min(gain, tables.best[number, index - tables.first[0], cell] + _beyond_table(label, limits, track, now))
    return gain


@step
def gain_from(label: Any, limits: Any, task: Any, index: int, standing: int, worked: int, tables: TrackTables) -> float:
    """The same for that task or any later departure at its place, after `standing` for it, by the tracks that can tell.

    A longer wait can be better: standing that has counted as work may no longer do so once it grows into a break or a
    split gap. So whatever the label has `worked` in it is taken off again.
    """
    gain, row = -ILLEGAL, index - tables.first[0]
    for number in range(len(tables.tracks)):
        track = tables.tracks[number]
        # Before a wait is long, it may yet restart the track.
        if standing >= track.long_from or not track.restarts:
            reading = 0 if track.restarts else label.words[track.word] - worked * track.reads_standing
            cell = min(max(0, reading // track.cell), track.cells)
            beyond = _beyond_table(label, limits, track, task.start) + track.toll * worked * limits.layover_drives
            gain = min(gain, tables.long[number, row, cell] + beyond)
    return gain


@step
def _raise_shifted(row: Array, other: Array, cells: int, shift: int, less: float) -> None:
    """Offer `other` to a row whose track reads `shift` cells less."""
    for at in range(0, cells - shift, LANES):
        store(row, at, greater(load(row, at), plus(load(other, at + shift), -less)))


@step
def _raise_below(row: Array, cells: int, value: float) -> None:
    offer = np.float32(value)
    for cell in range(cells):
        row[cell] = offer if offer > row[cell] else row[cell]


@step
def _after_long(row: Array, track: Any, other: Array, shift: int, may_rest: bool, less: float) -> None:
    """Offer a task's row after a move of `shift` cells and long standing."""
    if track.restarts and may_rest:
        _raise_below(row, track.cells - shift, other[0] - less)
    else:
        _raise_shifted(row, other, track.cells, shift, less)


@step
def _finish(row: Array, limits: Any, track: Any, task: Any, done: int, sign_on: int) -> None:
    spread = task.sign_off - sign_on
    if not task.can_end or spread > limits.max_spread:
        return
    tail = task.back * track.counts_moves + (task.sign_off - task.back - task.release) * track.counts_signing
    pull_in = move_cost(limits, task.back, track.toll)
    pay = limits.price * wage(limits, spread, 0 if limits.may_go_unpaid else spread)
    _raise_below(row, track.cells - done - tail // track.cell, -pull_in - pay)


@kernel
def _fill(
    limits: Any,
    tasks: Any,
    network: Network,
    weights: Array,
    counted: Array,
    stop: int,
    sign_on: int,
    number: int,
    tables: TrackTables,
) -> None:
    track, best, short, long = tables.tracks[number], tables.best[number], tables.short[number], tables.long[number]
    cells, first, is_a_change = track.cells, tables.first[0], not limits.returns_free
    for index in range(stop - 1, first - 1, -1):
        task, row = tasks[index], best[index - first]
        for cell in range(cells + LANES):
            row[cell] = short[index - first, cell] = long[index - first, cell] = ILLEGAL
        done = counted[index] // track.cell
        if task.allowed:
            _finish(row, limits, track, task, done, sign_on)
            for arc in network.arcs[network.reach[_ANY, index].first : network.reach[_ANY, index].last]:
                target, move = arc.target, arc.move
                standing = tasks[target].start - tasks[target].handover - task.release - move
                if target < stop and standing < track.long_from:
                    shift = done + (move * track.counts_moves + standing * track.counts_standing) // track.cell
                    _raise_shifted(
                        row, short[target - first], cells, shift, link_cost(limits, move, track.toll, is_a_change)
                    )
            for arc in network.arcs[network.reach[_LONG, index].first : network.reach[_LONG, index].last]:
                target, move = arc.target, arc.move
                if target < stop:
                    less, waits_first = link_cost(limits, move, track.toll, is_a_change), limits.may_wait_first > 0
                    shift = done + move * track.counts_moves * (not (waits_first and track.restarts)) // track.cell
                    may_rest = waits_first or tasks[target].loss_before < UNLIMITED
                    _after_long(row, track, long[target - first], shift, may_rest, less)
            if limits.stopovers:
                for arc in network.arcs[network.reach[_AWAY, index].first : network.reach[_AWAY, index].last]:
                    if arc.target < stop:
                        less = link_cost(limits, arc.move, track.toll, is_a_change)
                        _after_long(row, track, long[arc.target - first], done, True, less)
            if 0 <= task.stay < stop:
                standing = tasks[task.stay].start - task.end
                if standing < track.long_from:
                    _raise_shifted(
                        row, best[task.stay - first], cells, done + standing * track.counts_standing // track.cell, 0.0
                    )
                else:
                    _after_long(
                        row, track, best[task.stay - first], done, tasks[task.stay].loss_before < UNLIMITED, 0.0
                    )
            gain = np.float32(weights[index] - limits.price * task.cost - track.toll * (task.end - task.start))
            for cell in range(cells):
                row[cell] += gain
        _raise_shifted(short[index - first], row, cells, 0, 0.0)
        _raise_shifted(long[index - first], row, cells, 0, 0.0)
        following = network.next_here[index]
        if 0 <= following < stop:
            wait = (tasks[following].start - task.start) * track.counts_standing // track.cell
            _raise_shifted(short[index - first], short[following - first], cells, wait, 0.0)
            _raise_shifted(long[index - first], long[following - first], cells, 0, 0.0)
