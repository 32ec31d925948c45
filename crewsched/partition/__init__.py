"""Set partitioning, with nothing of transit in it."""

from typing import TYPE_CHECKING

from crewsched.core.lazy import lazy_exports

if TYPE_CHECKING:
    from crewsched.partition.files import read_problem
    from crewsched.partition.methods import solve
    from crewsched.partition.problem import Round, Solution

__all__ = ["Round", "Solution", "read_problem", "solve"]
__getattr__ = lazy_exports(__name__, {"files": "read_problem", "methods": "solve", "problem": "Round Solution"})
