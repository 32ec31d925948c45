"""Where and when a duty signs on and off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.network.sites import Sites
from crewsched.network.task import Task
from crewsched.network.travel import Travel

ANYWHERE = ""
"""The base of a duty that signs on and off where it drives."""


class Ends(NamedTuple):
    """For a duty that starts with each task, and for one that ends with it: the seconds of the move from and to the
    place of signing, and those of the signing."""

    out: Array
    sign_on: Array
    back: Array
    sign_off: Array


class Signing:
    """`bases` are the stops at which a duty may sign on."""

    def __init__(self, sites: Sites, journeys: Travel, bases: Sequence[str]) -> None:
        self.sites, self.journeys, self.bases = sites, journeys, list(bases)

    def first_stop(self, base: str, origin: str) -> str:
        return origin if self.sites.rules.duty.ends == "anywhere" else base

    def last_stop(self, base: str, task: Task) -> str:
        """Of several, the one at which the duty ends soonest."""
        if (ends := self.sites.rules.duty.ends) != "any place":
            return task.to_stop_id if ends == "anywhere" else base
        return min([base, *self.bases], key=lambda stop: self._signing_off_s(task, stop))

    def _signing_off_s(self, task: Task, stop: str) -> int:
        return self.journeys.after(task, stop) + self.sites.signing_s(stop, "sign_off")

    def ends(self, tasks: pd.DataFrame, base: str) -> Ends:
        if base == ANYWHERE:
            nothing = np.zeros(len(tasks), np.int64)
            on, off = self._signing_s(tasks.from_stop_id, "sign_on"), self._signing_s(tasks.to_stop_id, "sign_off")
            return Ends(nothing, on, nothing, off)
        homes = list(dict.fromkeys([base, *self.bases * (self.sites.rules.duty.ends == "any place")]))
        out, on = self.journeys.before_each([base], tasks)[:, 0], self._signing_s([base] * len(tasks), "sign_on")
        back, off = self.journeys.after_each(tasks, homes), self._signing_s(homes, "sign_off")
        soonest = (back + off).argmin(axis=1)
        return Ends(out.astype(np.int64), on, back[np.arange(len(tasks)), soonest].astype(np.int64), off[soonest])

    def _signing_s(self, stops: Sequence[str], kind: str) -> Array:
        which, distinct = pd.factorize(np.asarray(stops, dtype=object))
        return np.array([self.sites.signing_s(stop, kind) for stop in distinct], dtype=np.int64)[which]
