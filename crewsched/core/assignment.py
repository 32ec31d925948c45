"""Giving each of some things a kind, within a least and a most of each kind."""

import numpy as np

from crewsched.core.arrays import Array


def cheapest_kinds(costs: Array, least: Array, most: Array) -> Array | None:
    """`costs` is by thing and kind. None if the counts cannot add up."""
    from scipy.optimize import linear_sum_assignment

    most = np.minimum(most, len(costs))
    if (least > most).any() or not least.sum() <= len(costs) <= most.sum():
        return None
    counts = np.bincount(freely := costs.argmin(axis=1), minlength=len(least))
    if ((least <= counts) & (counts <= most)).all():
        return np.asarray(freely)
    places = np.repeat(np.arange(len(least)), most)
    must_be_filled = np.concatenate([np.arange(room) < needed for needed, room in zip(least, most, strict=True)])
    costs = costs - costs.min(axis=1, keepdims=True)
    return places[linear_sum_assignment(costs[:, places] - must_be_filled * (1 + costs.max(axis=1).sum()))[1]]
