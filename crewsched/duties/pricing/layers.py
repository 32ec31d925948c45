"""The layers of a pricing table, and the ways between them: what the resources know of a duty's shape.

A layer holds the duties that have come so far in each of the resources' counters. Every legal duty has a path through
the layers, so the table is an upper bound, and the more they tell apart the tighter it is.

A duty's *head* is tabulated by sign-on time, and its *tail* by sign-off time. Between them is the *hinge*: its first
unpaid wait or, if it has none, its last break. There both times are known, and with them the pay. The length of the
first spell and of the last follows from the lane. A spell in the middle is put in a *grade*, by how far from the
lane's time it begins, and may last as long as any of its grade could.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.recfunctions import repack_fields

from crewsched.core.arrays import Array
from crewsched.duties.model.bands import Band, band_of
from crewsched.duties.model.limits import LIMITS, binding
from crewsched.duties.model.resource import UNLIMITED, Resource, Unpaid, can_split
from crewsched.duties.model.waits import AWAY, BREAK, BREAK_AWAY, IDLE, SHORT, SPLIT, SPLIT_AWAY
from crewsched.duties.pricing.progress import Progress, Step

FIRST, EARLY, HINGE, LATE, LAST = range(5)
"""The parts of a duty. EARLY spells are in the middle and in the head, and LATE ones in the middle and in the tail."""
WHOLE, USUAL, NO_REST_ON_BUS = range(3)
"""Which duties with spells there are layers for: all, those with no change of bus between two spells in the middle, or
those of them that do not count on a break with their bus."""
MOST_VIEWS, MOST_GRADES = 18, 15

_PACKED = repack_fields(LIMITS)
_EACH_VIEW = (MOST_VIEWS,)
LAYER = np.dtype(
    [(name, np.int32) for name in ("part", "grade", "opens", "closes", "spell", "may_end", "is_pay_known")]
    + [(name, np.int32) for name in ("first_way", "last_way", "hinge", "views", "stay_sorts")]
    + [("joined", np.int32, (2,)), ("sheets", np.int32, _EACH_VIEW), ("is_own", np.int32, _EACH_VIEW)],
    align=True,
)
"""It has a sheet of the table for each of its `views`, and fills those that `is_own`. Its tasks lie between `opens` and
`spell` seconds from the lane's time, and its spells begin under `closes` from it. `is_pay_known` says that nothing from
here on goes unpaid.

A layer of the head may have a `hinge`. That is a layer whose sheets hold what a change of bus after each task leads to.
Its two `joined` sheets have the values by sign-on time: of such a change, and of a wait with the bus that is of one
of the `stay_sorts`."""
WAY = np.dtype(
    [(name, np.int32) for name in ("stays", "band", "sorts", "least", "most", "restarts", "driven", "targets")]
    + [("layers", np.int32, (MOST_GRADES + 1,)), ("boards", np.int32, _EACH_VIEW)]
    + [(name, np.float64) for name in ("unpaid", "spared", "cost")],
    align=True,
)
"""Waits of some `sorts`, on the bus or else in a band of connections, into any of the first `targets` of its `layers`.
Any break in them lasts between `least` and `most`.
The share `unpaid` of the standing, less `spared` seconds, is not clocked. It may count as `driven`, and has a `cost`.
If the band has no end, the sheets `boards` have the values of its nodes."""


class Layers(NamedTuple):
    """A layer leads only to itself and to earlier ones, and a duty begins in the last. `owners` has each sheet's layer.

    There is a view for each toll on driving, and within that for each of the rates of the `unpaid` time.
    `is_whole` says that no legal duty is left out.
    """

    layers: Array
    ways: Array
    owners: Array
    bands: tuple[Band, ...]
    unpaid: Unpaid
    is_whole: bool

    @property
    def is_hinged(self) -> bool:
        return bool(self.layers[0]["part"] > HINGE)

    def graded(self, edges: Array, spell_s: int, cut_s: int = 0, slack_s: int = UNLIMITED) -> "Layers":
        """With the grades parted at those seconds. Spells are cut short, and none is taken to begin more than the
        slack into its grade, which both leave legal duties out."""
        layers, grade = self.layers.copy(), self.layers["grade"]
        opens, closes = np.append(0, edges)[grade], np.append(edges, UNLIMITED)[grade]
        is_middle = (layers["part"] == EARLY) | (layers["part"] == LATE)
        layers["opens"], layers["closes"] = opens * is_middle, np.where(is_middle, closes, UNLIMITED)
        longest = np.minimum(closes, opens + slack_s) * is_middle + spell_s - cut_s
        layers["spell"] = np.where(layers["part"] == HINGE, layers["spell"], np.minimum(layers["spell"], longest))
        return self._replace(layers=layers, is_whole=self.is_whole and not cut_s and slack_s == UNLIMITED)


class _State(NamedTuple):
    part: int
    counts: tuple[int, ...]
    grade: int = 0

    @property
    def order(self) -> tuple[object, ...]:
        """No way leads to a state that comes before."""
        return self.part, self.counts, self.grade if self.part == EARLY else -self.grade


class _Terms(NamedTuple):
    """As in a WAY. Breaks whose unpaid time `has_own_rates` are kept apart from split gaps."""

    unpaid: float = 0.0
    spared: float = 0.0
    cost: float = 0.0
    has_own_rates: bool = False


class _Wait(NamedTuple):
    sorts: int
    is_off: bool = False
    is_split: bool = False
    terms: _Terms = _Terms()
    stays: bool = False

    @property
    def may_rest(self) -> bool:
        return self.is_split or bool(self.sorts & (BREAK | BREAK_AWAY) and not self.sorts & SHORT)

    @property
    def unpaid(self) -> float:
        return self.terms.unpaid


class _Way(NamedTuple):
    stays: bool
    restarts: bool
    terms: _Terms
    driven: bool
    targets: tuple[_State, ...]
    rests: tuple[int, int]
    sorts: int

    @property
    def unpaid(self) -> float:
        return self.terms.unpaid


def longest_spell(limits: np.void) -> int:
    spell = min((each.longest_spell(limits) for each in binding(limits) if each.longest_spell), default=UNLIMITED)
    return spell if spell < limits["max_spread"] else UNLIMITED


def layers_of(limits: np.void, rests_anywhere: bool, tolls: int, grades: int, scope: int) -> Layers:
    """The spells are yet to be `graded`. With 0 `tolls`, there is one view that must have none."""
    return _layers_of(_key(limits), True, rests_anywhere, tolls, grades, scope)


def one_layer(limits: np.void) -> Layers:
    """For the spread alone, with no toll."""
    return _layers_of(_key(limits), False, True, 0, 1, WHOLE)


def _key(limits: np.void) -> bytes:
    """Without the padding, which copies do not keep, and the weights, which change from round to round."""
    record = np.array(limits).astype(_PACKED)
    record["paid_weight"] = record["spread_weight"] = 0
    return record.tobytes()


@lru_cache(maxsize=256)
def _layers_of(
    record: bytes, with_resources: bool, rests_anywhere: bool, tolls: int, grades: int, scope: int
) -> Layers:
    limits = np.frombuffer(record, _PACKED).astype(LIMITS)[0]
    layers = _Shape(limits, binding(limits) * with_resources, rests_anywhere, grades, scope).layers(tolls)
    layers.layers["is_pay_known"] &= with_resources or not limits["may_go_unpaid"]
    return layers


class _Shape:
    def __init__(
        self, limits: np.void, resources: Sequence[Resource], rests_anywhere: bool, grades: int, scope: int
    ) -> None:
        self.limits, self.grades = limits, grades
        self.longest_part = min(
            (each.longest_part(limits) for each in resources if each.longest_part), default=UNLIMITED
        )
        self.has_spells = bool(resources) and longest_spell(limits) < UNLIMITED
        self.scope = scope if self.has_spells else WHOLE
        self.is_whole = self.scope == WHOLE
        self.unpaid = next((each.unpaid(limits) for each in resources if each.unpaid), Unpaid())
        self.counting = Progress(
            limits, resources, self.has_spells or bool(self.unpaid.of_breaks or self.unpaid.of_splits)
        )
        self.waits = list(self._waits(rests_anywhere, bool(resources and limits["price"])))
        self.ways = self._live_ways()

    def _waits(self, rests_anywhere: bool, with_cost: bool) -> Iterator[_Wait]:
        """Every wait is of just one of these."""
        limits, unpaid, middle = self.limits, self.unpaid, BREAK | IDLE
        min_break, split_from = int(limits["min_break"]), int(limits["split_over"]) + 1
        of_splits = _Terms(unpaid.of_splits, unpaid.spared, float(limits["split_cost"]) * with_cost)
        of_breaks = _Terms(
            unpaid.of_breaks, has_own_rates=any(each.of_splits != each.of_breaks for each in unpaid.rates)
        )
        waits = {_Wait(SHORT if min_break < split_from else SHORT | middle): 0}
        if min_break < split_from:
            waits |= {} if rests_anywhere else {_Wait(IDLE): min_break}
            waits[_Wait(middle if rests_anywhere else BREAK, True, False, of_breaks)] = min_break
        waits[_Wait(SPLIT, True, True, of_splits)] = split_from
        for wait in (wait for wait, least in waits.items() if limits["on_blocks"] and least <= limits["max_spread"]):
            if self.scope != NO_REST_ON_BUS:
                yield wait._replace(stays=True)
            elif not wait.is_split:
                yield _Wait(wait.sorts, stays=True)
        yield from (wait for wait, least in waits.items() if least <= min(limits["max_wait"], limits["max_spread"]))
        if (stops := limits["stopovers"]) and limits["away_sort"] == BREAK_AWAY:
            yield _Wait(BREAK_AWAY, True, False, of_breaks) if min_break < UNLIMITED else _Wait(BREAK_AWAY)
        elif stops and can_split(limits):
            signing = int((limits["sign_off_at"] + limits["sign_on_at"])[:stops].min())
            yield _Wait(SPLIT_AWAY, True, True, of_splits._replace(spared=unpaid.spared + unpaid.of_splits * signing))

    def _counted(self, counts: tuple[int, ...], wait: _Wait) -> Iterator[tuple[tuple[int, int], tuple[int, ...]]]:
        """The least and the most break of each range that counts alike, with the counts after it."""
        edges = self.counting.edges if wait.may_rest and not (wait.is_split or wait.sorts & AWAY) else []
        ranges = [(least, end - 1) for least, end in pairwise([0, *edges, UNLIMITED + 1])]

        def after(rests: tuple[int, int]) -> tuple[int, ...] | None:
            return self.counting.after(counts, Step(wait.stays, wait.is_split, rests[1] * wait.may_rest))

        for new, group in groupby(ranges, after):
            if new is not None:
                alike = list(group)
                yield (alike[0][0], alike[-1][1]), new

    def _targets(self, state: _State, wait: _Wait, counts: tuple[int, ...]) -> list[_State]:
        part, grade, last = state.part, state.grade, _State(LAST, counts)
        if not (wait.is_off and self.has_spells):
            if wait.unpaid:
                return [last] * (part >= HINGE)
            return [state._replace(counts=counts)] * (part != HINGE)
        goes_on = self.is_whole or wait.stays or part in (FIRST, HINGE)
        if part < HINGE:
            return [_State(EARLY, counts, later) for later in range(grade, self.grades) if goes_on and not wait.unpaid]
        grades = self.grades * bool(wait.unpaid) if part == HINGE else grade + 1
        return [] if part == LAST else [last, *(_State(LATE, counts, later) for later in range(grades) if goes_on)]

    def _ways_from(self, state: _State) -> Iterator[_Way]:
        for wait in self.waits:
            for rests, counts in self._counted(state.counts, wait):
                driven = bool(self.limits["layover_drives"]) and not wait.is_off
                restarts, targets = wait.is_off and self.has_spells, tuple(self._targets(state, wait, counts))
                yield _Way(wait.stays, restarts, wait.terms, driven, targets, rests, wait.sorts)

    def _may_end(self, state: _State) -> bool:
        return self.counting.is_enough(state.counts) and state.part in (FIRST, LAST)

    def _reach(self, state: _State) -> int:
        """How far from the lane's time its tasks can lie. In the head, all time is clocked."""
        reach = int(self.limits["max_spread"])
        if state.part < HINGE:
            is_short = self.counting.is_in_first_part(state.counts)
            reach = min(reach, self.unpaid.most_clocked)
        else:
            is_short = state.part > HINGE and self.counting.is_in_last_part(state.counts)
        return min(reach, self.longest_part) if is_short else reach

    def _live_ways(self) -> dict[_State, list[_Way]]:
        """By each state that lies on a path from the first to an end, in the order in which they can be filled."""
        first = _State(FIRST, self.counting.start)
        met, waiting = dict[_State, list[_Way]](), [first]
        while waiting:
            if (state := waiting.pop()) not in met:
                met[state] = list(self._ways_from(state))
                waiting += [target for way in met[state] for target in way.targets]
                waiting += [_State(HINGE, state.counts)] * (state.part < HINGE)
        live: dict[_State, list[_Way]] = {}
        for state in sorted(met, key=lambda each: each.order, reverse=True):
            leads_on = any(target in live for way in met[state] for target in way.targets)
            hinges = state.part < HINGE and _State(HINGE, state.counts) in live
            if leads_on or hinges or self._may_end(state) or state == first:
                live[state] = []
                ways = [way._replace(targets=tuple(filter(live.__contains__, way.targets))) for way in met[state]]
                live[state] = [way for way in ways if way.targets]
        return live

    def layers(self, tolls: int) -> Layers:
        states = {state: number for number, state in enumerate(self.ways)}
        goes_unpaid = any(way.unpaid for ways in self.ways.values() for way in ways)
        unpaid = self.unpaid if goes_unpaid else Unpaid()
        rates = unpaid.rates
        views = len(rates) * max(1, tolls)
        layers, ways, owners, bands = np.zeros(len(states), LAYER), list[Array](), list[int](), dict[Band, int]()
        known: dict[_State, bool] = {}

        def new_sheet() -> int:
            owners.append(len(ways))
            return len(owners) - 1

        for state, layer in zip(states, layers, strict=True):
            own = _merged(self.ways[state], tolls > 0)
            known[state] = not any(way.unpaid or not known.get(to, True) for way in own for to in way.targets)
            layer["part"], layer["may_end"], layer["is_pay_known"] = state.part, self._may_end(state), known[state]
            layer["grade"], layer["spell"], layer["closes"] = state.grade, self._reach(state), UNLIMITED
            layer["views"] = 1 if state.part < HINGE else views
            layer["hinge"] = states.get(_State(HINGE, state.counts), -1) if state.part < HINGE else -1
            if state.part == HINGE:
                layer["joined"] = new_sheet(), new_sheet()
                layer["stay_sorts"] = sum({way.sorts for way in own if way.stays})
            records = np.zeros(len(own), WAY)
            for record, way in zip(records, own, strict=True):
                for name in ("stays", "sorts", "restarts", "driven"):
                    record[name] = getattr(way, name)
                record["unpaid"], record["spared"], record["cost"] = way.unpaid, way.terms.spared, way.terms.cost
                record["least"], record["most"] = way.rests
                if not way.stays:
                    record["band"] = bands.setdefault(band_of(self.limits, way.sorts, *way.rests), len(bands))
                record["targets"], record["layers"][: len(way.targets)] = (
                    len(way.targets),
                    [states[to] for to in way.targets],
                )
            for at in range(layer["views"]):
                like = at - at % len(rates) if known[state] else at
                layer["is_own"][at] = like == at and (state.part != HINGE or not all(way.stays for way in own))
                layer["sheets"][at] = new_sheet() if like == at else layer["sheets"][like]
                for record in records:
                    has_board = not record["stays"] and list(bands)[record["band"]].most == UNLIMITED
                    record["boards"][at] = (
                        -1 if not has_board else new_sheet() if like == at else record["boards"][like]
                    )
            layer["first_way"] = sum(map(len, ways))
            layer["last_way"] = layer["first_way"] + len(records)
            ways.append(records)
        return Layers(layers, np.concatenate(ways, dtype=WAY), np.array(owners), tuple(bands), unpaid, self.is_whole)


def _merged(ways: list[_Way], is_tolled: bool) -> list[_Way]:
    """Ways that differ only in their sorts as one, where those leave no gap in the standing at any place."""
    ways = [way._replace(driven=way.driven and is_tolled) for way in ways]
    for meet in (_are_the_middle, _follow_on):
        merged: list[_Way] = []
        for way in ways:
            if merged and merged[-1]._replace(sorts=way.sorts) == way and meet(merged[-1].sorts, way.sorts):
                way = way._replace(sorts=merged.pop().sorts | way.sorts)
            merged.append(way)
        ways = merged
    return ways


def _are_the_middle(one: int, other: int) -> bool:
    return (one, other) == (IDLE, BREAK)


def _follow_on(one: int, other: int) -> bool:
    middle = IDLE | BREAK
    return (one == SHORT and other == middle) or (one & middle == middle and other == SPLIT)
