"""crewsched beside two baselines, on the same days and cores, under the nine-hour rule.

    python -m benchmarks.baselines DATA [--only TEXT] [--time-limit 60] [--pdlp]

Times are those of the search alone, with the day read and the kernels loaded. A baseline stops once it has as few
duties as crewsched, whose time includes its proof. The textbook one gets at least 11 times crewsched's time.
`--pdlp` compares the master instead.
"""

import argparse
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse

import crewsched
from benchmarks.runner import SAMPLE, cases
from benchmarks.tables import Table
from crewsched.core.budget import Budget
from crewsched.duties.improving.greedy import greedy_duties
from crewsched.duties.listing.pipeline import matrix_of
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.network.connections import Connections
from crewsched.partition.columns import Columns
from crewsched.vehicles.operations import prepare

_SUCCESSORS = 40


class _StopAt(cp_model.CpSolverSolutionCallback):
    def __init__(self, goal):
        super().__init__()
        self.goal = goal

    def on_solution_callback(self):
        if self.objective_value < self.goal + 0.5:
            self.stop_search()


def cp_sat_with_hint(model, goal, budget):
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = max(1, budget.left), os.cpu_count()
    solver.parameters.linearization_level = 2
    found = solver.solve(model, _StopAt(goal)) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else np.inf


def compact(workday, goal, limit):
    """CP-SAT with a Boolean for each connection and a sign-on time for each trip, from a greedy hint.

    As an analyst would, it keeps each trip's nearest successors only, so that a large day's model fits.
    """
    budget, arrays = Budget.of(limit), Model.of(workday)
    tasks, spread, connections = arrays.tasks[0], int(arrays.limits[0]["max_spread"]), Connections(workday)
    greedy = list(greedy_duties(arrays, Goal.fewest_duties(arrays, [])).chains())
    hinted_next = {one: other for chain in greedy for one, other in zip(chain, [*chain[1:], None], strict=True)}
    own, off = (tasks["start"] - tasks["out"]).tolist(), (tasks["end"] + tasks["back"]).tolist()
    hinted_sign_on = {task: own[chain[0]] for chain in greedy for task in chain}
    model = cp_model.CpModel()
    sign_on = [model.new_int_var(int(task["end"]) - spread, int(task["start"]), "") for task in tasks]
    starts, into = [model.new_bool_var("") for _ in tasks], [[] for _ in tasks]
    for one in range(len(tasks)):
        ends, onward = model.new_bool_var(""), []
        for other in {*connections.after(one).tasks[:_SUCCESSORS].tolist(), hinted_next[one]} - {None}:
            onward.append(link := model.new_bool_var(""))
            into[other].append(link)
            model.add(sign_on[other] == sign_on[one]).only_enforce_if(link)
            model.add_hint(link, other == hinted_next[one])
        model.add_exactly_one([ends, *onward])
        model.add_exactly_one([starts[one], *into[one]])
        model.add(sign_on[one] == own[one]).only_enforce_if(starts[one])
        model.add(sign_on[one] >= off[one] - spread).only_enforce_if(ends)
        model.add_hint(ends, hinted_next[one] is None)
        model.add_hint(sign_on[one], hinted_sign_on[one])
    firsts = {chain[0] for chain in greedy}
    for one, start in enumerate(starts):
        model.add_hint(start, one in firsts)
    model.minimize(sum(starts))
    return min(len(greedy), cp_sat_with_hint(model, goal, budget)), budget.elapsed


def textbook(workday, goal, limit):
    """Our pricing, a warm but unstabilised covering master on GLOP, and CP-SAT over its columns from a greedy hint."""
    from ortools.linear_solver import pywraplp

    budget, arrays = Budget.of(limit), Model.of(workday)
    pricer = Pricer(arrays, np.random.default_rng(0), ThreadPoolExecutor(os.cpu_count()).map, {})
    master = pywraplp.Solver.CreateSolver("GLOP")
    master.SetSolverSpecificParametersAsString("use_preprocessing:false")
    rows = [master.Constraint(1, np.inf) for _ in range(arrays.size)]
    pool, generating, value = [greedy_duties(arrays, Goal.fewest_duties(arrays, []))], budget.share(0.7), 0
    while pool[-1].size and not generating.spent:
        for chain in pool[-1].chains():
            master.Objective().SetCoefficient(column := master.NumVar(0, np.inf, ""), 1)
            for row in chain:
                rows[row].SetCoefficient(column, 1)
        master.SetTimeLimit(int(generating.left * 1000) + 1)
        if master.Solve() != master.OPTIMAL:
            break
        duals = np.array([row.dual_value() for row in rows])
        priced = pricer.price(duals, np.array([1 + 1e-6]), 60, False, budget)
        priced = priced if priced.columns.size else pricer.prove(duals, np.array([1 + 1e-6]), budget)
        value = max(value, int(np.ceil(duals.sum() / priced.most.max() - 1e-4)))
        pool.append(priced.columns if value < duals.sum() - 1e-4 else Columns.blank())
    matrix, model = matrix_of(Columns.joined(pool), arrays.size), cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in range(matrix.shape[1])]
    for row in np.split(matrix.indices, matrix.indptr[1:-1]):
        model.add_bool_or([chosen[column] for column in row])
    for at, column in enumerate(chosen):
        model.add_hint(column, at < pool[0].size)
    model.add(sum(chosen) >= value)
    model.minimize(sum(chosen))
    return min(pool[0].size, cp_sat_with_hint(model, goal, budget)), budget.elapsed


def masters(workday, rounds=10):
    """Milliseconds for 100 warm steps of our PDHG kernel and of OR-Tools' PDLP, on the same restricted master."""
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    arrays = Model.of(workday)
    root = Relaxation(
        arrays, Goal.fewest_duties(arrays, []), np.full(arrays.size, 0.1), Workshop(np.random.default_rng(0))
    )
    for _ in range(rounds):
        root.round(Budget())
    master, began = root.master, time.perf_counter()
    program, start, parameters = (
        pdlp.QuadraticProgram(),
        pdlp.PrimalAndDualSolution(),
        solvers_pb2.PrimalDualHybridGradientParams(),
    )
    program.resize_and_initialize(master.columns.size, arrays.size)
    program.constraint_matrix = sparse.csc_matrix(matrix_of(master.columns, arrays.size), dtype=float)
    program.objective_vector, program.variable_lower_bounds = master.columns.cost, np.zeros(master.columns.size)
    program.constraint_lower_bounds = np.ones(arrays.size)
    start.primal_solution, start.dual_solution = master.values, master.duals
    parameters.termination_criteria.iteration_limit = 100
    pdlp.primal_dual_hybrid_gradient(program, parameters, start)
    between = time.perf_counter()
    master.iterate(100)
    return 1000 * (time.perf_counter() - between), 1000 * (between - began)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", default="", help="feeds whose name holds one of these comma-separated texts")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--pdlp", action="store_true")
    arguments = parser.parse_args()
    crewsched.solve(crewsched.read_day(SAMPLE), method="priced")
    titles = [
        "duties",
        "seconds",
        *(f"{name}: {what}" for name in ("compact", "textbook") for what in ("duties", "seconds", "ratio")),
    ]
    table = (
        Table("master", "feed", "trips", "our ms", "PDLP ms")
        if arguments.pdlp
        else Table("baselines", "feed", "trips", *titles)
    )
    for case in cases(arguments.data):
        if case["rules"] != "nine-hours" or not any(text in case["feed"] for text in arguments.only.split(",")):
            continue
        day = crewsched.read_day(arguments.data / "feeds" / f"{case['feed']}.zip", case["date"], route_types="all")
        workday = prepare(day, None, operations := crewsched.Operations(depots=[case["depot"]]))
        if arguments.pdlp:
            table.add(case["feed"], len(day.trips), *(f"{each:.0f}" for each in masters(workday)))
            continue
        ours = crewsched.solve(day, None, operations, objective="duties", time_limit=None).summary()
        cells = [ours["duties"], f"{ours['seconds']:.1f}"]
        for baseline, least in ((compact, 0), (textbook, 11 * ours["seconds"])):
            duties, seconds = baseline(workday, ours["duties"], max(least, arguments.time_limit))
            cells += [duties, f"{seconds:.1f}", f"{'over ' * (duties > ours['duties'])}{seconds / ours['seconds']:.1f}"]
        table.add(case["feed"], len(day.trips), *cells)


if __name__ == "__main__":
    main()
