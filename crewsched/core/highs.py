"""Running HiGHS within a budget."""

import threading
from collections.abc import Callable
from typing import Any

from crewsched.core.budget import Budget

_THREAD_NAME = "crewsched-highs"


def is_solving() -> bool:
    """Whether a solve was left behind. Python's own exit would then abort."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def run_highs(solver: Callable[..., Any], costs: Any, budget: Budget, exact: bool = True, **model: Any) -> Any:
    """The result of SciPy's `milp`, or of `linprog` if it is not `exact`. None if time runs out first."""
    options = {"time_limit": max(0.01, min(budget.left * 0.97, 1e7))} | ({"mip_rel_gap": 0} if exact else {})
    results = []
    # HiGHS cannot be stopped, and can overrun its limit. So it runs in a thread that can be left behind.
    thread = threading.Thread(
        target=lambda: results.append(solver(costs, **model, options=options)), name=_THREAD_NAME, daemon=True
    )
    thread.start()
    while thread.is_alive() and not budget.spent:
        thread.join(0.05)
    if results and results[0].status == 1:  # Its own time limit.
        budget.note_cut()
    return results[0] if results else None
