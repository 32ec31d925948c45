"""The tasks still to be covered, and the kinds of duty that can cover them, as arrays."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.kernels import kernel
from crewsched.duties.model.bands import Band, Network, Order, band_of, network_of, order_of
from crewsched.duties.model.kinds import Kind, kinds_of
from crewsched.duties.model.label_types import label_type
from crewsched.duties.model.labels import ILLEGAL, begin, close, connect, perform
from crewsched.duties.model.limits import limits_of
from crewsched.duties.model.resource import UNLIMITED
from crewsched.duties.model.resources import RESOURCES
from crewsched.duties.model.tasks import TASK, of_kind, task_array
from crewsched.duties.model.waits import AWAY, DIRECT
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.rules.variants import narrowed

# Up to so many tasks, a proof takes seconds, and the duties near the LP's optimum can be few enough to list.
_SMALL_DAY = 700
# More than the duties of almost any day have on average.
_TASKS_A_DUTY = 64
_MEASURES = ("paid", "spread", "driving", "work", "sign_on")


@dataclass(frozen=True, eq=False)
class Model:
    """Kind k of duty has `tasks[k]` and `limits[k]`.

    `moves` has the seconds from each destination to each origin, and `ids` each task's index in the workday.
    """

    tasks: Array
    limits: Array
    moves: Array
    ids: Array
    kinds: tuple[Kind, ...]
    label: np.dtype[Any]
    _networks: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, workday: Workday) -> "Model":
        kinds, at_base = kinds_of(workday), {base: task_array(workday, base) for base in workday.bases}
        limits = np.concatenate([limits_of(workday, narrowed(kind.variant, workday.rules)) for kind in kinds])
        tasks = np.zeros((len(kinds), len(workday.tasks)), TASK)
        for number, (base, variant) in enumerate(kinds):
            tasks[number] = of_kind(at_base[base], workday, variant, limits[number])
        return cls(tasks, limits, workday.places.seconds, np.arange(len(workday.tasks)), kinds, label_type(limits))

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def is_small(self) -> bool:
        return self.size <= _SMALL_DAY

    @property
    def least_cost_s(self) -> float:
        """Of any duty."""
        return float((self.limits["duty_cost"] + self.limits["paid_weight"] * self.limits["least_paid"]).min())

    def priced(self, price: float) -> "Model":
        """The same, with a second of cost worth `price`."""
        limits = self.limits.copy()
        limits["price"] = price
        return self.with_limits(limits)

    def with_limits(self, limits: Array) -> "Model":
        """The same tasks under other limits, which must allow the same connections."""
        return replace(self, limits=limits)

    def only(self, kept: Array) -> tuple["Model", Array]:
        """The model over the tasks in a mask, and each task's new index or -1."""
        new_index = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        tasks = np.ascontiguousarray(self.tasks[:, kept])
        tasks["stay"] = new_index[tasks["stay"]]
        return Model(tasks, self.limits, self.moves, self.ids[kept], self.kinds, self.label), new_index[:-1]

    @property
    def order(self) -> Order:
        if "order" not in self._networks:
            self._networks["order"] = order_of(self.tasks[0], self.moves)
        return self._networks["order"]

    def band(self, kind: int, sorts: int = DIRECT, least_s: int = 0, most_s: int = UNLIMITED) -> Band:
        """The kind's connections of those sorts, whose standing lies between the two."""
        return band_of(self.limits[kind], sorts, least_s, most_s)

    def every_connection(self, kind: int) -> Band:
        """One band that has them all, and perhaps more."""
        return Band(DIRECT | AWAY) if self.limits[kind]["stopovers"] else self.band(kind)

    def network(self, bands: tuple[Band, ...], longest_move_s: int = UNLIMITED) -> Network:
        key = (bands, min(longest_move_s, int(self.limits["max_deadhead"].max())))
        if key not in self._networks:
            # The kinds differ in what a band holds only by whether they sign off.
            limits = self.limits[self.limits["stopovers"].argmax()]
            self._networks[key] = network_of(limits, self.tasks[0], self.moves, self.order, *key)
        return self._networks[key]

    def forget_networks(self) -> None:
        """They take far more memory than the tasks do, and are built again when they are needed."""
        self._networks.clear()

    def move_at(self, share: float) -> int:
        """The seconds that that share of the allowed moves take at most."""
        if (key := ("move", share)) not in self._networks:
            moves = self.moves[self.moves <= self.limits["max_deadhead"].max()]
            self._networks[key] = int(np.quantile(moves, share)) if moves.size else 0
        return self._networks[key]

    def costs(self, columns: Columns) -> Array:
        """Each duty's cost in seconds, or infinity where it is illegal or empty."""
        return self._figures(self.priced(1).limits, columns)[0]

    def measures(self, columns: Columns) -> dict[str, Array]:
        """Each legal duty's "paid" time, "spread", "driving" and "work", and its "sign_on"."""
        limits = self.limits.copy()
        limits["minds_pay"] = True
        return dict(zip(_MEASURES, self._figures(limits, columns)[1:], strict=True))

    def _figures(self, limits: Array, columns: Columns) -> Array:
        figures = np.empty((1 + len(_MEASURES), columns.size))
        _cost_each(limits, self.tasks, self.moves, columns, np.zeros(1, self.label), figures)
        return figures

    def weights_of_rules(self) -> list[Array]:
        """Weights that the resources know without a search, under which no duty of any kind weighs over 1."""
        return [
            np.min([resource.weights(*kind) for kind in zip(self.limits, self.tasks, strict=True)], axis=0)
            for resource in RESOURCES
            if resource.weights and all(map(resource.is_binding, self.limits))
        ]

    def room_for(self, duties: int, tasks_each: int = _TASKS_A_DUTY) -> Columns:
        """Blank columns for a kernel to fill, with room for one more duty of any length."""
        return Columns.blank(duties, tasks_each * duties + self.size)

    def singles(self) -> Columns:
        """The legal duties of one task or, on blocks, of one stretch between two reliefs."""
        stay, can_leave = self.tasks[0]["stay"], self.tasks[0]["can_leave"]
        steps = [np.flatnonzero(self.tasks[0]["can_join"])]
        owners = [np.arange(len(steps[0]))]
        while (goes_on := ~can_leave[steps[-1]] & (stay[steps[-1]] >= 0)).any():
            steps.append(stay[steps[-1][goes_on]])
            owners.append(owners[-1][goes_on])
        owner, count = np.concatenate(owners), len(owners[0])
        rows = np.concatenate(steps)[np.argsort(owner, kind="stable")].astype(np.int32)
        every = self.as_every_kind(
            Columns(offsets(np.bincount(owner)), rows, np.zeros(count, np.int32), np.zeros(count))
        )
        return every.take(np.isfinite(self.costs(every)))

    def as_every_kind(self, columns: Columns) -> Columns:
        return Columns.joined(
            columns._replace(kind=np.full(columns.size, kind, np.int32)) for kind in range(len(self.kinds))
        )


@kernel
def _cost_each(limits: Any, tasks: Any, moves: Array, columns: Columns, scratch: Any, figures: Array) -> None:
    label = scratch[0]
    for column in range(figures.shape[1]):
        rules, own, value = limits[columns.kind[column]], tasks[columns.kind[column]], ILLEGAL
        for entry in range(columns.bounds[column], columns.bounds[column + 1]):
            index = columns.rows[entry]
            reached = (
                begin(label, rules, own[index])
                if entry == columns.bounds[column]
                else connect(label, rules, own, moves, index)
            )
            if not (reached and perform(label, rules, own, index, 0.0)):
                break
            if entry + 1 == columns.bounds[column + 1]:
                value = close(label, rules, own[index])
        figures[0, column] = -value if value > ILLEGAL else np.inf
        figures[1, column], figures[2, column] = label.paid, own[label.task].sign_off - label.sign_on
        figures[3, column], figures[4, column], figures[5, column] = label.driving, label.work, label.sign_on
