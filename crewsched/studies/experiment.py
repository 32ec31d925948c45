"""The experiment of Ihara 2025 (arXiv:2503.16652), on any feed."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from crewsched import partition
from crewsched.core.errors import InputError
from crewsched.duties.listing.pipeline import connection_graph, duty_matrix, list_duties
from crewsched.feed.day import Day
from crewsched.rules.rules import Rules
from crewsched.studies.reference import true_optimum
from crewsched.studies.town import Town
from crewsched.vehicles.operations import Operations, prepare

METHODS = ("generation", "elimination", "certified")
CONNECTION_RULE = {"connection.max_deadhead": 15, "connection.max_wait": 120}
"""The paper gives no connection rule. This one keeps the duties of 11 routes of a small city in the 100,000s."""
TOWN = Town(routes=12, headway=200)


@dataclass(frozen=True)
class Design:
    """`trials` random subsets for each number of routes from 2 to `most_routes`. `time_limit` is for each solve."""

    most_routes: int = 11
    trials: int = 10
    seed: int = 0
    time_limit: float = 600


def run_experiment(day: Day, rules: Rules, operations: Operations, design: Design) -> Iterator[dict[str, Any]]:
    """A row for each subset, problem and method. Problem A has unit costs, and B random ones from 0.1 to 1."""
    routes = sorted(day.trips.route_id.unique())
    if len(routes) < 2:
        raise InputError(
            f"The experiment compares subsets of routes, and {day.date} has only {len(routes)}. Choose another "
            "date or feed."
        )
    operations = replace(
        operations,
        depots=operations.depots
        or [depot.stop_id for depot in prepare(day, rules, operations).depots][: not rules.depots],
    )
    for size in range(2, min(design.most_routes, len(routes)) + 1):
        for trial in range(design.trials):
            rng = np.random.default_rng([design.seed, size, trial])
            subset = replace(day, trips=day.trips[day.trips.route_id.isin(rng.choice(routes, size, replace=False))])
            matrix = duty_matrix(list_duties(connection_graph(subset, rules, operations)))
            matrix = matrix[np.diff(matrix.indptr) > 0]  # A trip that no duty can hold is no part of the problem.
            trips, duties = matrix.shape
            for problem, tenths in (("A", np.full(duties, 10)), ("B", rng.integers(1, 11, duties))):
                runs = {method: _timed(matrix, tenths, method, design.time_limit) for method in METHODS}
                known = [list(solution.columns) for solution, _ in runs.values() if solution.columns]
                optimum = true_optimum(matrix, tenths, known, design.time_limit)
                for method, (solution, seconds) in runs.items():
                    value = tenths[list(solution.columns)].sum() if solution.columns else np.nan
                    yield {
                        "routes": size, "trial": trial, "trips": trips, "duties": duties, "problem": problem,
                        "method": method, "optimum": optimum / 10, "objective": value / 10, "status": solution.status,
                        "exact": value == optimum, "ratio": (value - optimum) / optimum,
                        "iterations": solution.iterations, "compression": solution.compression,
                        "eliminated": sum(len(step.leaving) for step in solution.trace),
                        "rescued": solution.rescued, "seconds": seconds,
                    }  # fmt: skip


def _timed(matrix: Any, tenths: np.ndarray, method: Any, time_limit: float) -> tuple[partition.Solution, float]:
    began = time.perf_counter()
    solution = partition.solve(matrix, tenths / 10, method=method, time_limit=time_limit)
    return solution, round(time.perf_counter() - began, 2)


def paper_tables(results: pd.DataFrame) -> str:
    """Tables 1 to 4, in Markdown."""
    quality = {"exact": ("exact", "sum", "{:.3g}"), "ratio": ("mean excess", "mean", "{:.3f}")}
    process = {"iterations": ("iterations", "mean", "{:.1f}"), "compression": ("compression", "mean", "{:.3f}")}
    parts = []
    for number, (problem, columns) in enumerate((("A", quality), ("B", quality), ("A", process), ("B", process)), 1):
        rows = results[results.problem == problem]
        table, formats = pd.DataFrame(), []
        for method in METHODS:
            for name, (title, how, text) in columns.items():
                table[f"{method}: {title}"] = rows[rows.method == method].groupby("routes")[name].agg(how).astype(float)
                formats.append(text)
        table.loc["mean"] = table.mean()
        lines = [["routes", *table.columns], ["---:"] * (1 + len(formats))]
        lines += [
            [str(routes), *(text.format(value) for text, value in zip(formats, values, strict=True))]
            for routes, values in table.iterrows()
        ]
        what = (
            "exact solutions and excess over the optimum"
            if columns is quality
            else "rounds, and the share of columns kept"
        )
        parts.append(
            f"Table {number}. Problem {problem}: {what}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)
        )
    if unproven := int(results[results.method == METHODS[0]].optimum.isna().sum()):
        parts.append(f"Branch and cut proved no optimum for {unproven} problems. No method counts as exact on those.")
    return "\n\n".join(parts) + "\n"


def size_figure(results: pd.DataFrame) -> Any:
    """Figure 1: the trips and the feasible duties of the subsets, by their number of routes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    subsets = results.drop_duplicates(["routes", "trial"]).groupby("routes")
    for ax, name, title in zip(
        figure.subplots(1, 2), ("trips", "duties"), ("(a) Trips", "(b) Feasible duties"), strict=True
    ):
        ax.boxplot([group[name] for _, group in subsets], tick_labels=list(subsets.groups))
        ax.set(title=title, xlabel="routes", yscale="log" if name == "duties" else "linear")
        ax.grid(axis="y", alpha=0.3)
    return figure
