"""Set partitioning instances: `certified` beside HiGHS and CP-SAT, each given the whole matrix.

python -m benchmarks.partition DATA [--solvers certified,highs,cp-sat] [--time-limit 120] [--only TEXT]
"""

import argparse
import csv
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
    solver.parameters.num_workers = os.cpu_count()
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None, status == cp_model.OPTIMAL


SOLVERS = {"certified": certified, "highs": highs, "cp-sat": cp_sat}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds partition/best.tsv")
    parser.add_argument("--solvers", default=",".join(SOLVERS))
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--only", default="", help="instances whose name holds one of these comma-separated texts")
    arguments = parser.parse_args()
    folder, names = arguments.data / "partition", arguments.solvers.split(",")
    totals, proofs = dict.fromkeys(names, 0.0), dict.fromkeys(names, 0)
    for row in csv.DictReader((folder / "best.tsv").read_text().splitlines(), delimiter="\t"):
        if not any(text in row["instance"] for text in arguments.only.split(",")):
            continue
        matrix, costs = partition.read_problem(next(folder.glob(row["instance"] + ".*"), folder / row["instance"]))
        line = f"{row['instance']:15} {row['best_known']:>7}"
        for name in names if row["proven"] == "yes" else names[:1]:
            started = time.perf_counter()
            value, proven = SOLVERS[name](matrix, costs, arguments.time_limit)
            seconds = time.perf_counter() - started
            line += f" | {name} {value or 0:7.0f} {'proven' if proven else 'open  '} {seconds:6.2f} s"
            if row["proven"] == "yes":
                totals[name] += min(seconds, arguments.time_limit)
                proofs[name] += proven and round(value) == int(row["best_known"])
        print(line, flush=True)
    for name in names:
        print(
            f"{name}: {proofs[name]} optima proven in {totals[name]:.1f} s, {totals[name] / totals[names[0]]:.1f} times"
        )


if __name__ == "__main__":
    main()
