"""One kind's table for a round of pricing, and the filling of it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED
from crewsched.duties.pricing.hinge import join, least_wages, views_of
from crewsched.duties.pricing.lanes import lanes_of
from crewsched.duties.pricing.layers import Layers
from crewsched.duties.pricing.layout import laid_out
from crewsched.duties.pricing.openings import openings_of, read_on_starting
from crewsched.duties.pricing.sweep import Sweeper
from crewsched.duties.pricing.table import Table
from crewsched.duties.pricing.vectors import LANES

Map = Callable[[Callable[..., Any], Iterable[Any]], Iterable[Any]]


class Starts(NamedTuple):
    """Tasks that can start a duty, in order of sign-on, with their lanes and the most that such a duty is worth."""

    firsts: Array
    lanes: Array
    hopes: Array

    def take(self, chosen: Array) -> "Starts":
        return Starts(*(each[chosen] for each in self))


class Grain(NamedTuple):
    """Lanes are `width_s` wide, with an edge at `shift_s`. The work is dealt into `groups`, for threads."""

    width_s: int = 1
    shift_s: int = 0
    groups: int = 1
    longest_move_s: int = UNLIMITED


class Guide:
    """A table for those weights. The tail has views for each of the `tolls`, and the head has the first.

    `is_bound` says that it leaves no legal duty out. Call `fill_tails`, and then `fill` for each of the `heads`.
    """

    def __init__(
        self, model: Model, kind: int, layers: Layers, weights: Array, grain: Grain, tolls: tuple[float, ...] = (0.0,)
    ) -> None:
        self.model, self.kind, self.layers, self.weights, self.grain = model, kind, layers, weights, grain
        self.tasks, self.limits = model.tasks[kind], model.limits[kind]
        self.network = model.network(layers.bands, grain.longest_move_s)
        self.is_bound = layers.is_whole and grain.longest_move_s >= self.limits["max_deadhead"]
        self.lanes = lanes_of(model, kind, grain.width_s, grain.shift_s, layers.is_hinged)
        views = views_of(self.limits, layers.unpaid, tolls)
        sheets = laid_out(self.tasks["start"], layers, self.lanes, grain.groups)
        wages = least_wages(self.limits, layers, views)
        openings = openings_of(self.limits, self.tasks, weights)
        self.table = Table(layers.layers, layers.ways, views, wages, *self.lanes[:3], *sheets, openings)
        self._sweepers = [Sweeper(model, kind, layers, self.network, weights) for _ in range(grain.groups)]

    def sweep_tails(self, group: int) -> None:
        for vector in range(group, self.table.tail_lanes // LANES, self.grain.groups):
            self._sweepers[group].sweep(self.table, vector)

    def join_at_hinge(self, group: int) -> None:
        chosen = np.flatnonzero(np.arange(self.model.size) // LANES % self.grain.groups == group)
        join(self.limits, self.tasks, self.table, len(self.layers.unpaid.rates), chosen)

    def heads(self, group: int = 0) -> list[int]:
        return [vector for vector in self.lanes.heads if self._group_of(vector) == group]

    def _group_of(self, vector: int) -> int:
        return (vector - self.lanes.tails // LANES) % self.grain.groups

    def fill(self, vector: int, toll: float | None = None) -> tuple[Table, Starts]:
        """The table can be read in this vector until the next of its group is filled. With no hinge, it can take
        another toll on each second of driving, which is refunded for the whole limit."""
        table, limits, (firsts, lanes) = self.table, self.limits, self.lanes.firsts_in(vector)
        if toll is not None:
            table = table._replace(views=views_of(limits, self.layers.unpaid, (toll,)))
        self._sweepers[self._group_of(vector)].sweep(table, vector)
        span, rows = self.first_sheet(vector)
        values, within = np.full(len(firsts), ILLEGAL), firsts < span.stop
        values[within] = rows[firsts[within] - span.start, lanes[within] % LANES]
        if len(table.openings):
            read_on_starting(table, self.tasks, firsts, lanes, values)
        toll = table.views[0]["toll"]
        values -= self.tasks["out"][firsts] * (
            limits["price"] * limits["move_weight"] + toll * (not limits["on_blocks"])
        )
        values += toll * limits["tolled_limit"] - limits["price"] * limits["duty_cost"]
        values -= self.tasks["first_price"][firsts]
        return table, Starts(firsts, lanes, values)

    def first_sheet(self, vector: int) -> tuple[slice, Array]:
        """The tasks that a vector has in the layer in which duties begin, and their rows."""
        low, high, base = self.table.spans[vector, self.table.layers[-1]["sheets"][0]].tolist()
        return slice(low, high), self.table.values[base + low * LANES : base + high * LANES].reshape(-1, LANES)


def fill_tails(guides: Iterable[Guide], run: Map) -> None:
    parts = [(guide, group) for guide in guides if guide.table.tail_lanes for group in range(guide.grain.groups)]
    list(run(lambda part: Guide.sweep_tails(*part), parts))
    list(run(lambda part: Guide.join_at_hinge(*part), parts))
