"""Telling the tasks that no legal duty can hold from those that are only illegal alone."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.partition.columns import Columns


def impossible_tasks(model: Model, known: Columns, workshop: Workshop, budget: Budget) -> tuple[Array, Columns]:
    """A mask of the tasks proven to be in no legal duty, and legal duties that hold the others that were in doubt.

    The tasks in doubt weigh 1 and the rest 0, so that pricing finds a duty with any of them or proves there is none.
    """
    doubtful = np.bincount(np.concatenate([known.rows, model.singles().rows]), minlength=model.size) == 0
    pricer, half = Pricer(model, workshop.rng, workshop.run, {}), np.full(len(model.kinds), 0.5)
    witnesses: list[Columns] = []
    effort = 1
    while doubtful.any() and effort <= 16 and not budget.spent:
        weights = doubtful.astype(np.float64)
        priced = pricer.price(weights, half, 60, False, budget)
        if not priced.columns.size and priced.most.max() > 0.5:
            priced = pricer.prove(weights, half, budget, effort)
        if priced.most.max() < 0.99:
            return doubtful, Columns.joined(witnesses)
        witnesses.append(priced.columns)
        doubtful[priced.columns.rows] = False
        effort *= 1 if priced.columns.size else 4
    return np.zeros(model.size, bool), Columns.joined(witnesses)
