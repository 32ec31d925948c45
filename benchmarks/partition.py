"""Set partitioning instances: `certified` beside HiGHS and CP-SAT, each given the whole matrix.

python -m benchmarks.partition DATA [--enough 3] [--time-limit 120] [--only TEXT]
"""

import argparse
import csv
import math
import os
import time
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize

from crewsched import partition


def certified(matrix, costs, limit):
    solution = partition.solve(matrix, costs, time_limit=limit)
    return solution.objective, solution.status == "optimal"


def highs(matrix, costs, limit):
    result = optimize.milp(
        costs,
        constraints=optimize.LinearConstraint(matrix, 1, 1),
        integrality=np.ones(len(costs)),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": limit, "mip_rel_gap": 0},
    )
    return result.fun, result.status == 0


def cp_sat(matrix, costs, limit):
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in costs]
    for row in np.split(matrix.indices, matrix.indptr[1:-1]):
        model.add_exactly_one([chosen[column] for column in row])
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, costs.astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.linearization_level = 2  # Without the full LP it proves few of these.
    solver.parameters.num_workers = os.cpu_count()
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None, status == cp_model.OPTIMAL


SOLVERS = {"certified": certified, "highs": highs, "cp-sat": cp_sat}


def measure(name, problems, limit, enough=math.inf):
    """The seconds over the instances with a known optimum. A baseline stops once it has used `enough`."""
    total, proofs, tried = 0.0, 0, 0
    for row, matrix, costs in problems:
        if total >= enough or (row["proven"] != "yes" and name != "certified"):
            continue
        started = time.perf_counter()
        value, proven = SOLVERS[name](matrix, costs, limit)
        seconds = time.perf_counter() - started
        outcome = f"{value or 0:7.0f} {'proven' if proven else 'open  '} {seconds:6.2f} s"
        print(f"{name:10} {row['instance']:15} best known {row['best_known']:>7}, found {outcome}", flush=True)
        if row["proven"] == "yes":
            total, tried = total + min(seconds, limit), tried + 1
            proofs += proven and round(value) == int(row["best_known"])
    print(f"{name}: {proofs} optima proven of {tried} tried, in {total:.1f} s", flush=True)
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds partition/best.tsv")
    parser.add_argument("--baselines", nargs="*", default=["highs", "cp-sat"])
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--only", default="", help="instances whose name holds one of these comma-separated texts")
    parser.add_argument("--enough", type=float, default=math.inf, help="stop a baseline at this many times our total")
    arguments = parser.parse_args()
    folder = arguments.data / "partition"
    rows = csv.DictReader((folder / "best.tsv").read_text().splitlines(), delimiter="\t")
    wanted = (row for row in rows if any(text in row["instance"] for text in arguments.only.split(",")))
    problems = [(row, *partition.read_problem(folder / f"{row['instance']}.txt")) for row in wanted]
    ours = measure("certified", problems, arguments.time_limit)
    for name in arguments.baselines:
        total = measure(name, problems, arguments.time_limit, ours * arguments.enough)
        print(f"{name} took {total / ours:.1f} times as long")


if __name__ == "__main__":
    main()
