"""Duties that are worth keeping as they are, such as those of the last sign-up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns


@dataclass(frozen=True, eq=False)
class Favourites:
    """`columns` hold the workday's `tasks`, by their ids. Keeping one is as good as saving so many `duties`, and so
    much `cost_s`. Pricing knows nothing of that, so an LP that has favourites proves no bound."""

    columns: Columns
    tasks: int
    duties: float = 0.0
    cost_s: float = 0.0

    @cached_property
    def _keys(self) -> Array:
        return self.columns.keys(self.tasks)

    def among(self, model: Model, duties: Columns) -> Array:
        """A mask. None of the duties may be empty."""
        return np.isin(duties.renumbered(model.ids).keys(self.tasks), self._keys)

    def within(self, model: Model) -> Columns:
        """Those whose tasks the model has, in its numbering."""
        new_index = np.full(self.tasks, -1)
        new_index[model.ids] = np.arange(model.size)
        renumbered = self.columns.renumbered(new_index)
        return renumbered.take(renumbered.lengths == self.columns.lengths)
