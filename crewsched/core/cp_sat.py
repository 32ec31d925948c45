"""Running CP-SAT within a budget."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from crewsched.core.budget import Budget


def run_cp_sat(model: Any, budget: Budget, **parameters: Any) -> tuple[Any, str]:
    """Solve, and give the solver and the name of its status. One worker, so that a seed repeats."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    defaults = {"num_workers": 1, "catch_sigint_signal": False, "max_time_in_seconds": budget.left}
    for name, value in (defaults | parameters).items():
        setattr(solver.parameters, name, value)
    # Python handles Ctrl-C only in the main thread, and only while that is not inside the solver.
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            while not wait([solving], timeout=0.05).done:
                if budget.spent:
                    solver.stop_search()
        finally:
            solver.stop_search()
    status = solver.status_name(solving.result())
    if status in ("FEASIBLE", "UNKNOWN") and solver.wall_time > 0.9 * solver.parameters.max_time_in_seconds:
        budget.note_cut()
    return solver, status
