"""The rows that a cap on the count adds to a quota."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from crewsched.duties.model.goal import Goal


@pytest.mark.parametrize(("entries", "at_least"), [((7, -13), 0), ((-3, 7), 0), ((1, -1), 3), ((7, -13), -20)])
@pytest.mark.parametrize("most", [1, 6, 19, 24])
def test_they_are_met_by_every_schedule_within_the_cap_and_are_tight(entries, at_least, most):
    quota = Goal(np.array([entries], float).T, np.array([float(at_least)]), np.ones(1), quotas=1)
    rounded = quota.within(most)
    counts = np.array([pair for pair in product(range(most + 1), repeat=2) if sum(pair) <= most])
    legal = counts[counts @ quota.side[:, 0] >= at_least]
    assert (legal @ rounded.side >= rounded.at_least).all()
    assert not len(legal) or (legal @ rounded.side)[:, 1].min() == rounded.at_least[1]
    assert (quota.rows_hold_to, rounded.rows_hold_to) == (np.inf, most)


def test_only_a_goal_for_cost_caps_the_count():
    quota = Goal(np.array([[7.0], [-13.0]]), np.zeros(1), np.ones(1), quotas=1)
    assert quota.least_cost(0.5, 20).at_least.tolist() == [0, -7, -20]
    assert replace(quota, price=0.5, base=0.75).within(20).at_least.tolist() == [0, -7]
