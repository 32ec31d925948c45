"""`crewsched partition`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from crewsched.cli import flags
from crewsched.cli.statuses import INTERRUPTED
from crewsched.cli.terminal import remark, say
from crewsched.core.budget import Budget


def partition(
    file: Annotated[Path, Argument(metavar="FILE", help="A problem in OR-Library's format or the Leeds one.")],
    method: Annotated[
        str, Option(metavar="certified|elimination|generation", help="The proof, or the paper's Algorithm 2 or 1.")
    ] = "certified",
    time_limit: flags.TimeLimit = 60,
    quiet: flags.Quiet = False,
) -> None:
    """Solve a set partitioning file, and print the answer as JSON."""
    from crewsched.partition.files import read_problem
    from crewsched.partition.methods import solve_within

    budget = Budget.of(time_limit)
    solution = solve_within(*read_problem(file), method, budget)
    answer: dict[str, Any] = {
        name: getattr(solution, name)
        for name in ("objective", "lower_bound", "status", "columns", "uncovered_row", "iterations", "compression")
    }
    say(
        json.dumps(
            {
                name: int(value) if isinstance(value, float) and value.is_integer() else value
                for name, value in answer.items()
            }
        )
    )
    if solution.uncovered_row is not None and not quiet:
        remark(f"No column covers row {solution.uncovered_row}, counting from 0.")
    if budget.stop.is_set():
        raise Exit(INTERRUPTED)
