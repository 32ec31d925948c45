"""The integer solve over chosen columns: on CP-SAT or, where that stalls, on HiGHS."""

import math

import numpy as np
from ortools.sat.python import cp_model

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.cp_sat import run_cp_sat
from crewsched.core.highs import run_highs
from crewsched.partition.problem import Problem

# Presolve, probing and symmetry detection take longer on these wide models than the search that they save.
_LEAN = {"linearization_level": 2, "cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}


def solve_integer(
    problem: Problem, columns: Array, budget: Budget, below: float = math.inf, effort: float = math.inf
) -> tuple[Array | None, bool]:
    """The best partition found among `columns` that costs less than `below`, and whether the search was complete.

    `effort` limits the search in CP-SAT's deterministic seconds.
    """
    if budget.spent:
        return None, False
    rows = problem.matrix[:, columns].tocsr()
    if not np.diff(rows.indptr[: problem.elements + 1]).all():
        return None, True
    model = cp_model.CpModel()
    chosen = np.array([model.new_bool_var("") for _ in columns], dtype=object)
    for row, target in enumerate(problem.targets):
        entries = slice(rows.indptr[row], rows.indptr[row + 1])
        members = chosen[rows.indices[entries]].tolist()
        if row < problem.elements:
            model.add_exactly_one(members)
        else:
            weights = rows.data[entries].astype(np.int64).tolist()
            model.add(cp_model.LinearExpr.weighted_sum(members, weights) >= int(target))
    steps = np.rint(problem.costs[columns] / problem.step).astype(np.int64)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen.tolist(), steps.tolist()))
    if below < math.inf:
        model.proto.objective.domain.extend([0, max(0, round(below / problem.step) - 1)])
    solver, status = run_cp_sat(
        model, budget, max_deterministic_time=effort, search_branching=cp_model.LP_SEARCH, **_LEAN
    )
    if status not in ("OPTIMAL", "FEASIBLE"):
        return None, status == "INFEASIBLE"
    return columns[np.array(list(solver.response_proto.solution), dtype=bool)[: len(columns)]], status == "OPTIMAL"


def branch_and_cut(problem: Problem, columns: Array, budget: Budget) -> tuple[Array | None, float]:
    """The best partition found among `columns`, and a bound on all of them.

    Where costs differ finely and the LP leaves a gap, HiGHS's strong branching closes it many times sooner.
    """
    from scipy import optimize

    most = np.where(np.arange(len(problem.targets)) < problem.elements, 1, np.inf)
    steps, rows = np.rint(problem.costs[columns] / problem.step), (problem.matrix[:, columns], problem.targets, most)
    result = run_highs(optimize.milp, steps, budget, constraints=rows, integrality=1, bounds=(0, 1))
    if result is None or result.x is None:
        return None, math.inf if result is not None and result.status == 2 else 0.0
    found = columns[result.x > 0.5]
    if not problem.is_partition(found):
        return None, 0.0
    return found, problem.cost(found) if result.status == 0 else (result.mip_dual_bound - 1e-6) * problem.step
