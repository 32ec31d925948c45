"""The listed pipeline, step by step: the connection graph, every feasible duty, and the set partitioning matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from crewsched.blocking.planning import planned
from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError
from crewsched.duties.listing.counting import MOST_LISTED, DutyCount, count_duties
from crewsched.duties.listing.depth_first import arcs_of_graph, list_along
from crewsched.duties.model.model import Model
from crewsched.feed.day import Day
from crewsched.network.connections import graph_of
from crewsched.partition.columns import Columns
from crewsched.rules.rules import Rules
from crewsched.vehicles.operations import Operations


class DutyList(Sequence[tuple[int, ...]]):
    """Feasible duties, each a tuple of the graph's nodes. One that suits several depots or types stands once for
    each."""

    def __init__(self, columns: Columns, tasks: int, rules: Rules) -> None:
        self._columns, self._tasks, self._rules = columns, tasks, rules

    def __len__(self) -> int:
        return self._columns.size

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[index] for index in range(len(self))[at]]
        index = range(len(self))[at]
        return tuple(self._columns.rows[self._columns.bounds[index] : self._columns.bounds[index + 1]].tolist())

    @property
    def costs(self) -> Array:
        """Each duty's cost, in minutes or in the rules' currency."""
        return self._rules.shown_cost(self._columns.cost)

    def __repr__(self) -> str:
        return f"{len(self):,} feasible duties over {self._tasks:,} tasks"

    def _repr_html_(self) -> str:
        shown = pd.DataFrame({"tasks": self[:8], "cost": self.costs[:8]})
        return f"<p>{self!r}</p>{shown.to_html()}"


def too_many(count: DutyCount) -> InputError:
    return InputError(
        f"This day has {count} feasible duties, and at most {MOST_LISTED:,} can be listed. Use --method "
        "priced or auto, which need no list; or choose fewer --routes; or limit waiting, as with "
        "--set connection.max_wait=30."
    )


def connection_graph(day: Day, rules: Rules | None = None, operations: Operations | None = None) -> Any:
    """A `networkx.DiGraph` with a node for each task, in order of start, and an edge where one may follow another."""
    return graph_of(planned(day, rules, operations))


def list_duties(graph: Any) -> DutyList:
    """Every path in a connection graph that is a legal duty. Nodes and edges taken out of the graph are not used."""
    model = Model.of(workday := graph.graph["workday"])
    return DutyList(duties_in(graph, model, Budget()), model.size, workday.rules)


def duties_in(graph: Any, model: Model, budget: Budget) -> Columns:
    duties = list_along(model, arcs_of_graph(graph, model.size), sorted(graph), MOST_LISTED, budget)
    if duties is None:
        raise too_many(count_duties(model, MOST_LISTED, budget))
    return duties


def duty_matrix(duties: DutyList) -> sparse.csr_array:
    """A row for each task and a column for each duty, with a 1 where the duty holds the task."""
    return matrix_of(duties._columns, duties._tasks)


def matrix_of(duties: Columns, tasks: int) -> sparse.csr_array:
    entries = (np.ones(len(duties.rows), np.int8), duties.rows, duties.bounds.astype(np.int32))
    return sparse.csc_array(entries, shape=(tasks, duties.size)).tocsr()
