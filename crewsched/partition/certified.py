"""Generation and elimination, followed by a proof: exact for any costs."""

import math

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.partition.branching import partition_within
from crewsched.partition.greedy import greedy_partition
from crewsched.partition.integer import branch_and_cut, solve_integer
from crewsched.partition.linear import Master, generate_and_eliminate
from crewsched.partition.problem import TOLERANCE, Problem, Round, Solution

_COARSE_STEP = 0.05
_DIVES, _DIVES_BEFORE_BRANCHING = 8, 3
_FIRST_NODES = 150
_EARLY_MISSES, _MISSES = 4, 24  # Trees that may end undecided before CP-SAT has a turn, and in all.
_TREES_A_MISS = 8  # Where there is no partition at all, the bound would rise step by step for ever.
_MOST_ROWS_TO_BRANCH = 3000  # Each node factors a dense square of the rows.
_EFFORT_BETWEEN_BRANCHING = 30.0
_BATCH_GROWTH = 3
_EFFORT_A_BATCH = 4.0


def certified(problem: Problem, budget: Budget, start: Array | None = None, effort: float = math.inf) -> Solution:
    """Solve the LP over all columns, dive for a partition, then search the columns that could be in a better one.

    `start` is a known partition. `effort` limits each integer solve, in CP-SAT's deterministic seconds.
    """
    greedy = greedy_partition(problem)
    best = min(start, greedy if problem.is_partition(greedy) else None, key=problem.cost)
    master = Master(problem)
    master.add(greedy if best is None else best)
    trace: list[Round] = []
    everything = np.ones(problem.size, dtype=bool)
    relaxed = generate_and_eliminate(master, everything, budget, trace)
    if relaxed is None:
        found, complete = solve_integer(problem, np.arange(problem.size), budget, problem.cost(best), effort)
        best = min(best, found, key=problem.cost)
        return problem.answer(best, problem.cost(best) if complete else 0, trace=tuple(trace))
    duals, values = relaxed
    proof = _Proof(problem, duals, best)
    if proof.bound > problem.elements + TOLERANCE:
        return problem.answer(None, math.inf, trace=tuple(trace))
    rng, coarse = np.random.default_rng(0), problem.step > _COARSE_STEP
    branches = coarse and effort == math.inf and len(problem.targets) <= _MOST_ROWS_TO_BRANCH
    for attempt in range(_DIVES_BEFORE_BRANCHING if branches else _DIVES if coarse else 1):
        if not proof.done:
            proof.offer(_dive(master, values, proof, rng if attempt else None, budget))
    searched = 0
    if branches:
        searched = proof.aim_at_the_bound(range(_EARLY_MISSES), rng, budget)
        searched = max(searched, proof.search(budget, _EFFORT_BETWEEN_BRANCHING))
        searched = max(searched, proof.aim_at_the_bound(range(_EARLY_MISSES, _MISSES), rng, budget))
    elif coarse and effort < math.inf:
        effort = min(effort, _EFFORT_BETWEEN_BRANCHING)
    searched = max(searched, proof.search(budget, effort))
    searched = max(searched, int(master.active.sum()))
    details = {"trace": tuple(trace), "compression": searched / problem.size, "duals": duals * problem.unit}
    return problem.answer(proof.best, proof.bound, **details)


def _dive(
    master: Master, values: Array, proof: "_Proof", rng: np.random.Generator | None, budget: Budget
) -> Array | None:
    """Fix the column of largest value, shut out those that overlap it, solve again; until the LP is whole."""
    problem = master.problem
    allowed = proof.could_improve()
    fixed = np.zeros(problem.size, dtype=bool)
    while not problem.is_partition(np.flatnonzero(values > 0.5)):
        open_values = np.where(fixed | ~allowed, 0, values)
        noise = 1 if rng is None else rng.uniform(0.6, 1, problem.size)
        fractional = np.where(open_values < 1 - 1e-6, open_values, 0) * noise
        if fractional.max() < 1e-6:
            return None
        fixed[fractional.argmax()] = True
        allowed &= fixed | (problem.cover.T @ (problem.cover @ fixed.astype(float)) == 0)
        master.remove(np.flatnonzero(master.active & ~allowed))
        solved = generate_and_eliminate(master, allowed, budget)
        if solved is None or solved[0] @ problem.targets > min(proof.ceiling, problem.elements) + TOLERANCE:
            return None
        values = solved[1]
    return np.flatnonzero(values > 0.5)


class _Proof:
    """A partition that holds a column costs at least the LP bound plus that column's reduced cost."""

    def __init__(self, problem: Problem, duals: Array, best: Array | None) -> None:
        self.problem, self.best = problem, best
        self.bound = problem.bound(duals)
        self.least_cost_with = self.bound + problem.reduced_costs(duals).clip(0)

    @property
    def ceiling(self) -> float:
        """The most that a better partition can cost."""
        return self.problem.cost(self.best) - self.problem.step

    @property
    def done(self) -> bool:
        return self.bound == math.inf or self.problem.rounded_up(self.bound) > self.ceiling + self.problem.step / 2

    def could_improve(self) -> Array:
        return self.least_cost_with <= self.ceiling + TOLERANCE

    def offer(self, columns: Array | None) -> None:
        self.best = min(self.best, columns, key=self.problem.cost)

    def aim_at_the_bound(self, misses: range, rng: np.random.Generator, budget: Budget) -> int:
        """Where costs come in coarse steps, very many columns tie and the bound is nearly always met.

        So look only for a partition at it or just above, and raise it once it is shown that there is none.
        Each miss brings a new target and a larger tree. Gives the most columns that a tree had.
        """
        problem, searched = self.problem, 0
        for miss in misses:
            for _ in range(_TREES_A_MISS):
                if self.done or budget.spent:
                    return searched
                target = min(problem.rounded_up(self.bound) + (0, 2, 0, 1)[miss % 4] * problem.step, self.ceiling)
                columns = np.flatnonzero(self.least_cost_with <= target + TOLERANCE)
                searched, nodes = max(searched, len(columns)), int(_FIRST_NODES * 1.15**miss)
                found, exhausted = partition_within(problem.over(columns), target, nodes, rng, budget)
                if found is not None:
                    self.offer(columns[found])
                elif exhausted:
                    self.bound = target + problem.step if target <= problem.elements else math.inf
                else:
                    break
        return searched

    def search(self, budget: Budget, effort: float) -> int:
        """Solve over growing batches of columns, cheapest first, until none is left that could improve."""
        order = np.argsort(self.least_cost_with, kind="stable")
        size, batch = 0, max(200, 3 * self.problem.elements)
        while not (self.done or budget.spent):
            useful = int(self.could_improve().sum())
            size = useful if useful < 1.5 * batch else batch
            may_hand_over = effort == math.inf and self.problem.step <= _COARSE_STEP
            limit = effort if size == useful and not may_hand_over else min(effort, _EFFORT_A_BATCH)
            found, complete = solve_integer(self.problem, order[:size], budget, self.problem.cost(self.best), limit)
            self.offer(found)
            if complete:
                rest = self.least_cost_with[order[size]] if size < self.could_improve().sum() else math.inf
                self.bound = max(self.bound, min(self.problem.cost(self.best), rest))
            elif may_hand_over and not budget.spent:
                found, bound = branch_and_cut(self.problem, order[: self.could_improve().sum()], budget)
                self.bound = max(self.bound, min(self.problem.cost(self.best), bound))
                self.offer(found)
                return useful
            if size == useful:
                break
            batch *= _BATCH_GROWTH
        return size
