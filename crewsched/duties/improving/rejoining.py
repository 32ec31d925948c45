"""Making duties more like old ones, by exchanging stretches so that tasks that followed each other do so again."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.incumbent import costed
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns

Chain = list[int]


def rejoined(
    model: Model, goal: Goal, duties: Columns, links: dict[int, int], worth_s: float, budget: Budget
) -> Columns:
    """As many duties, for the same tasks. `links` gives the task that followed each, and each is worth so much cost."""
    duties = costed(model, duties)
    chains, kinds, costs = list(duties.chains()), duties.kind.tolist(), duties.cost.tolist()
    duty_of = {task: at for at, chain in enumerate(chains) for task in chain}

    def worth(chain: Chain) -> float:
        return worth_s * sum(links.get(task) == following for task, following in pairwise(chain))

    def join(task: int, following: int) -> bool:
        one, other = duty_of[task], duty_of[following]
        new = [chain for pair in _exchanges(chains[one], chains[other], task, following) for chain in pair] * 2
        new_kinds = [kinds[one], kinds[other]] * (len(new) // 4) + [kinds[other], kinds[one]] * (len(new) // 4)
        trials = costed(model, Columns.of(new, new_kinds))
        gains = np.array(list(map(worth, new))) - trials.cost
        gains = gains[::2] + gains[1::2] - sum(worth(chains[at]) - costs[at] for at in (one, other))
        best = 2 * int(gains.argmax())
        before, after = (
            Columns.of([chains[one], chains[other]], [kinds[one], kinds[other]]),
            trials.take(best + np.arange(2)),
        )
        if gains.max() < 1 or (goal.means and _misses_more(model, goal, Columns.of(chains, kinds), before, after)):
            return False
        for at, trial in ((one, best), (other, best + 1)):
            chains[at], kinds[at], costs[at] = new[trial], new_kinds[trial], trials.cost[trial]
            duty_of.update(dict.fromkeys(new[trial], at))
        return True

    def is_parted(task: int, following: int) -> bool:
        return task in duty_of and duty_of[task] != duty_of.get(following, duty_of[task])

    while sum(join(*link) for link in links.items() if is_parted(*link) and not budget.spent):
        pass
    return Columns.of(chains, kinds)


def _exchanges(one: Chain, other: Chain, task: int, following: int) -> Iterator[tuple[Chain, Chain]]:
    """The two duties with a span swapped, which begins after the task or ends before the one following."""
    both = sorted([*one, *other])
    spans = [(task + 1, last) for last in both if last >= following]
    spans += [(first, following - 1) for first in both if first <= task]
    for first, last in spans:
        yield (
            sorted([*(at for at in one if not first <= at <= last), *(at for at in other if first <= at <= last)]),
            sorted([*(at for at in other if not first <= at <= last), *(at for at in one if first <= at <= last)]),
        )


def _misses_more(model: Model, goal: Goal, duties: Columns, before: Columns, after: Columns) -> bool:
    """An exchange keeps the number of each kind, so only a mean can suffer."""
    needed = goal.after(model, duties).at_least
    change = goal.entries(model, after).sum(axis=0) - goal.entries(model, before).sum(axis=0)
    return bool(((needed - change).clip(0) > needed.clip(0)).any())
