"""The linear masters, on GLOP."""

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.linear_solver.python import model_builder_helper
from scipy import sparse

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.partition.problem import TOLERANCE, Problem, Round


def artificial_cost(problem: Problem) -> float:
    """The price of leaving a row uncovered: more than any partition costs."""
    return problem.elements + 1.0


def solve_dual(problem: Problem, active: Array, lowest: Array, highest: Array, budget: Budget) -> Array | None:
    """The paper's dual of the restricted master: maximise the duals' sum with no active column overpaid."""
    model = model_builder_helper.ModelBuilderHelper()
    constraints = sparse.csr_matrix(problem.matrix[:, active].T)
    no_floor = np.full(constraints.shape[0], -np.inf)
    model.fill_model_from_sparse_data(lowest, highest, problem.targets, no_floor, problem.costs[active], constraints)
    model.set_maximize(True)
    solver = model_builder_helper.ModelSolverHelper("glop")
    solver.set_time_limit_in_seconds(min(max(budget.left, 0.001), 1e6))
    solver.solve(model)
    optimal = solver.status() == model_builder_helper.SolveStatus.OPTIMAL
    return np.array(solver.variable_values()) if optimal else None


class Master:
    """The restricted master with free duals, which keeps its basis from one solve to the next.

    Every row has an artificial column, so that it is always feasible.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.active = np.zeros(problem.size, dtype=bool)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._columns: list[int] = []
        self._variables: dict[int, pywraplp.Variable] = {}
        self._rows = [
            self._solver.Constraint(target, target if row < problem.elements else np.inf)
            for row, target in enumerate(problem.targets.tolist())
        ]
        for row in self._rows:
            row.SetCoefficient(self._variable(artificial_cost(problem)), 1)

    def _variable(self, cost: float) -> pywraplp.Variable:
        variable = self._solver.NumVar(0, np.inf, "")
        self._solver.Objective().SetCoefficient(variable, cost)
        return variable

    def add(self, columns: Array) -> None:
        matrix = self.problem.matrix
        for column in columns.tolist():
            if column in self._variables:
                self._variables[column].SetUb(np.inf)
                continue
            variable = self._variables[column] = self._variable(self.problem.costs[column])
            self._columns.append(column)
            entries = slice(matrix.indptr[column], matrix.indptr[column + 1])
            for row, value in zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True):
                self._rows[row].SetCoefficient(variable, value)
        self.active[columns] = True

    def remove(self, columns: Array) -> None:
        for column in columns.tolist():
            self._variables[column].SetUb(0)
        self.active[columns] = False

    def solve(self, budget: Budget, dual_simplex: bool = False) -> tuple[Array, Array] | None:
        """The duals and every column's value, or None where GLOP did not finish."""
        self._solver.SetTimeLimit(int(min(budget.left, 1e6) * 1000) + 1)
        self._solver.SetSolverSpecificParametersAsString(
            f"use_preprocessing:false use_scaling:false use_dual_simplex:{str(dual_simplex).lower()}"
        )
        if budget.spent or self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        values = np.zeros(self.problem.size)
        values[self._columns] = response.variable_value[len(self._rows) :]
        duals = np.array(response.dual_value)
        duals[self.problem.elements :] = duals[self.problem.elements :].clip(0)
        return duals, values


def generate_and_eliminate(
    master: Master, allowed: Array, budget: Budget, trace: list[Round] | None = None
) -> tuple[Array, Array] | None:
    """Algorithm 2's loop with free duals, and a batch of columns a round in place of the ties. Solves the LP."""
    problem = master.problem
    batch = max(100, problem.elements)
    eliminated = np.zeros(problem.size, dtype=bool)
    solved = master.solve(budget, dual_simplex=trace is None)
    while solved is not None and not budget.spent:
        reduced_costs = problem.reduced_costs(solved[0])
        entering = np.flatnonzero(allowed & ~master.active & (reduced_costs < -TOLERANCE / 100))
        if len(entering) > batch:
            entering = entering[np.argpartition(reduced_costs[entering], batch)[:batch]]
        # A column leaves once at most, so that the loop ends.
        leaving = np.flatnonzero(master.active & ~eliminated & (reduced_costs >= 1))
        if trace is not None:
            value = float(solved[0] @ problem.targets) * problem.unit
            trace.append(Round(value, int(master.active.sum()), entering, leaving))
        if not len(entering):
            return solved
        eliminated[leaving] = True
        master.remove(leaving)
        master.add(entering)
        solved = master.solve(budget)
    return None
