"""Algorithms 1 and 2 of Ihara 2025 (arXiv:2503.16652), to the letter."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.partition.certified import certified
from crewsched.partition.greedy import greedy_partition
from crewsched.partition.linear import artificial_cost, solve_dual
from crewsched.partition.problem import TOLERANCE, Problem, Round, Solution


class _Rounds:
    """Solves the dual LP within given limits on the duals, and keeps the trace and the best bound."""

    def __init__(self, problem: Problem, lowest: Array, highest: Array, budget: Budget) -> None:
        side = len(problem.targets) - problem.elements
        self.problem, self.budget = problem, budget
        self.lowest = np.concatenate([lowest, np.zeros(side)])
        self.highest = np.concatenate([highest, np.full(side, artificial_cost(problem))])
        self.trace: list[Round] = []
        self.best_duals = self.duals = np.zeros(len(problem.targets))

    def reduced_costs(self, active: Array) -> Array | None:
        """Every column's reduced cost at the duals of the active ones, or None once time is up."""
        duals = None if self.budget.spent else solve_dual(self.problem, active, self.lowest, self.highest, self.budget)
        if duals is None:
            return None
        self.duals = duals
        self.best_duals = max(self.best_duals, duals, key=self.problem.bound)
        return self.problem.reduced_costs(duals)

    def record(self, active: Array, entering: Array, leaving: Array) -> None:
        value = float(self.duals @ self.problem.targets) * self.problem.unit
        self.trace.append(Round(value, int(active.sum()), np.flatnonzero(entering), np.flatnonzero(leaving)))


def _least(reduced_costs: Array, among: Array) -> Array:
    """The columns that tie at the least reduced cost."""
    return among & (reduced_costs <= reduced_costs.min(where=among, initial=np.inf) + TOLERANCE)


def _generate(problem: Problem, start: Array, budget: Budget) -> tuple[Array, _Rounds]:
    # Where the start leaves rows uncovered, free duals are unbounded: a wide box stands for artificial columns.
    box = np.inf if problem.is_partition(np.flatnonzero(start)) else artificial_cost(problem)
    rounds = _Rounds(problem, np.full(problem.elements, -np.inf), np.full(problem.elements, box), budget)
    active = start
    while (reduced_costs := rounds.reduced_costs(active)) is not None:
        entering = _least(reduced_costs, among=~active) & (reduced_costs < -TOLERANCE)
        rounds.record(active, entering, np.zeros_like(active))
        if not entering.any():
            break
        active = active | entering
    return active, rounds


def _generate_and_eliminate(problem: Problem, start: Array, budget: Budget) -> tuple[Array, _Rounds]:
    rounds = _Rounds(problem, np.zeros(problem.elements), np.ones(problem.elements), budget)
    active = seen = start
    while (reduced_costs := rounds.reduced_costs(active)) is not None:
        entering = _least(reduced_costs, among=~seen) & (reduced_costs <= TOLERANCE)
        leaving = _least(-reduced_costs, among=active) & (reduced_costs >= 1 - TOLERANCE)
        rounds.record(active, entering, leaving)
        if not (entering.any() or leaving.any()):
            break
        active = (active | entering) & ~leaving
        seen = seen | entering
    return active | start, rounds


def _solve_over(problem: Problem, columns: Array, budget: Budget) -> tuple[Array | None, bool]:
    """The last step: the best partition among the columns kept, and whether the search was complete.

    CP-SAT alone can take many minutes where thousands of columns tie, so it gets the dive and the reduced-cost
    fixing of `certified`, within those columns. The optimum is the same.
    """
    if not len(columns):
        return None, True
    solution = certified(problem.over(columns), budget)
    found = None if solution.objective is None else columns[list(solution.columns)]
    return found, solution.status in ("optimal", "infeasible")


def _solve(
    problem: Problem, choose: Callable[[Problem, Array, Budget], tuple[Array, _Rounds]], budget: Budget
) -> Solution:
    greedy = greedy_partition(problem)
    kept, rounds = choose(problem, np.isin(np.arange(problem.size), greedy), budget.share(0.7))
    found, complete = _solve_over(problem, np.flatnonzero(kept), budget)
    best = min(found, greedy if problem.is_partition(greedy) else None, key=problem.cost)
    trace, compression = tuple(rounds.trace), float(kept.mean())
    if best is None and complete:
        # Unlucky or infeasible? Only the whole matrix can tell.
        return replace(certified(problem, budget), trace=trace, compression=compression, rescued=True)
    duals = rounds.best_duals
    return problem.answer(best, problem.bound(duals), trace=trace, compression=compression, duals=duals * problem.unit)


def generation(problem: Problem, budget: Budget) -> Solution:
    """Algorithm 1: free duals, and the columns that tie at the most negative reduced cost enter."""
    return _solve(problem, _generate, budget)


def elimination(problem: Problem, budget: Budget) -> Solution:
    """Algorithm 2: duals in [0, 1], columns enter at a reduced cost of 0 too, and the most redundant leave."""
    return _solve(problem, _generate_and_eliminate, budget)
