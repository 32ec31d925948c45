"""Choosing among the listed duties and lines of a small week, by integer programming."""

import math
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.budget import Budget
from crewsched.core.highs import run_highs
from crewsched.rosters.bound import Bound
from crewsched.rosters.lines import AN_HOUR_OF_PAY
from crewsched.rosters.listing import Listed, listed, plan_among
from crewsched.rosters.plan import Plan
from crewsched.rosters.rotations import shortest_rotation
from crewsched.rosters.standing import Standing
from crewsched.rosters.terms import AN_OPEN_DUTY_S, KIND, PAID, blank_lines
from crewsched.rules.quotas import line_quotas

_TOLERANCE = 1e-6
# A week is listed if it has no more legal lines than this: for its drivers, and for its cost alone.
_MOST_LINES, _MOST_LINES_FOR_COST = 300_000, 30_000


def solve_exactly(standing: Standing, with_cost: bool, budget: Budget) -> None:
    """A small week: for the fewest drivers and, with fixed lines, then for the least open work and the least cost.
    If it is too large with every duty, only the lines of the best plan's duties are found, and nothing is proven."""
    setting, cuts = standing.setting, budget.cuts.count
    is_settled = standing.is_hopeless or (standing.count_is_proven and (standing.is_cheapest or not with_cost))
    if standing.exact_search_is_done or is_settled or budget.spent or not standing.best.shifts:
        return
    most, given = _MOST_LINES_FOR_COST if standing.count_is_proven else _MOST_LINES, setting.rules.roster.drivers
    if setting.terms.rotating:
        if not (standing.count_is_proven or given):
            shortest_rotation(standing, budget)
    elif (every := listed(standing.best, most, budget.share(0.3))) is not None:
        program = WeekProgram(standing.best, every)
        if not standing.count_is_proven:
            _fewest_drivers(standing, program, budget.share(0.5))
        if given and not standing.count_is_proven:
            _least_open_work(standing, program, given, budget.share(0.5))
        if with_cost and standing.best.is_legal:
            _least_cost(standing, program, budget.share(0.8))
    standing.exact_search_is_done = budget.cuts.count == cuts


def _fewest_drivers(standing: Standing, program: "WeekProgram", budget: Budget) -> None:
    best, given = standing.best, standing.setting.rules.roster.drivers
    in_hand = best.drivers if best.is_legal and not best.rank.open_s else math.inf
    plan, bound = program.solved(program.drivers, in_hand - 1, [(program.open_s, 0)], budget)
    if program.listed.is_whole:
        drivers = min(in_hand, bound if bound == math.inf else math.ceil(bound - _TOLERANCE))
        standing.searched = max(standing.searched, Bound(drivers, "a search over every legal duty and line"))
    standing.offer(None if given else plan)


def _least_open_work(standing: Standing, program: "WeekProgram", drivers: int, budget: Budget) -> None:
    in_hand = standing.best.rank.open_s if standing.best.is_legal else math.inf
    plan, bound = program.solved(program.open_s, in_hand, [(program.drivers, drivers)], budget)
    if program.listed.is_whole:
        standing.least_open_s = min(bound, in_hand)
    standing.offer(plan)


def _least_cost(standing: Standing, program: "WeekProgram", budget: Budget) -> None:
    """Among the plans that are otherwise as good as the best."""
    best, caps = standing.best, list[tuple[Array, float]]()
    if given := standing.setting.rules.roster.drivers:
        caps = [(program.drivers, given), (-program.drivers, -best.drivers), (program.open_s, best.rank.open_s)]
    elif not standing.setting.by_cost:
        caps = [(program.drivers, best.drivers)]
    plan, bound = program.solved(program.cost_s, best.rank.cost_s, caps, budget)
    if program.listed.is_whole:
        standing.cost_bound_s = max(standing.cost_bound_s, min(bound, best.rank.cost_s))
    standing.offer(plan)


class Solved(NamedTuple):
    """The best `plan` that was found, if any, and a `bound` on the objective, which is infinite if there is none."""

    plan: Plan | None
    bound: float


class WeekProgram:
    """Its columns are the lines, then each shift as open work if any may be, then each group's duties."""

    def __init__(self, plan: Plan, listed: Listed) -> None:
        from scipy import sparse

        self.plan, self.listed, setting, each = plan, listed, plan.setting, listed.search.shifts.each
        self.lines, self.counts = listed.lines, [len(own.shifts) for own in listed.choices]
        if setting.rules.roster.drivers:
            left_open = blank_lines(len(each), len(setting.terms.kinds))
            left_open[np.arange(len(each)), each["day"]] = np.arange(len(each))
            self.lines = np.vstack([self.lines, left_open])
        self.is_a_driver = np.append(np.arange(len(self.lines)) < len(listed.lines), np.zeros(sum(self.counts), bool))
        line, day = np.nonzero(self.lines[:, :7] >= 0)
        worked = sparse.csr_array((np.ones(len(line)), (self.lines[line, day], line)), (len(each), len(self.lines)))
        starts = offsets(np.array(self.counts))
        duty = np.concatenate([starts[at] + np.arange(self.counts[at]) for at in setting.group_of.values()])
        chosen = sparse.csr_array((np.ones(len(each)), (np.arange(len(each)), duty)), (len(each), starts[-1]))
        exact, at_least = zip(*map(self._rows_of_group, range(len(self.counts))), strict=True)
        self.exact = sparse.block_array(
            [[worked, -chosen], [None, sparse.block_diag([rows for rows, _ in exact])]], format="csc"
        )
        self.targets = np.concatenate([np.zeros(len(each)), *(targets for _, targets in exact)])
        names, quotas = [kind.name for kind in setting.rules.kinds_of_line], line_quotas(setting.rules.line_types)
        by_kind = np.array([[*(quota.entry(name, "", {"spread": 0}) for name in names), 0] for quota in quotas])
        of_lines = by_kind.reshape(len(quotas), len(names) + 1)[:, self.lines[:, KIND]]
        self.rows = sparse.block_diag([of_lines, *(rows for rows, _ in at_least)], "csc")
        self.least = np.concatenate(
            [[quota.sign * quota.count_ for quota in quotas], *(least for _, least in at_least)]
        )

    def _rows_of_group(self, number: int) -> tuple[tuple[Any, Array], tuple[Any, Array]]:
        """Those that its duties must meet exactly, and at least."""
        columns, count = self.listed.choices[number].columns, self.counts[number]
        if columns is None:
            return (np.eye(count), np.ones(count)), (np.zeros((0, count)), np.zeros(0))
        best = self.plan.setting.groups[number].best
        covers = np.zeros((best.model.size, count))
        covers[columns.rows, np.repeat(np.arange(count), columns.lengths)] = 1
        return (covers, 1.0 * ~best.left_out), (best.goal.entries(best.model, columns).T, best.goal.at_least)

    @property
    def drivers(self) -> Array:
        return 1.0 * self.is_a_driver

    @property
    def open_s(self) -> Array:
        """As a plan's rank has it."""
        paid = self.listed.search.totals(self.lines)[:, PAID] + AN_OPEN_DUTY_S
        return np.pad(paid, (0, sum(self.counts))) * ~self.is_a_driver

    @property
    def cost_s(self) -> Array:
        paying, groups = self.listed.search.under(minds_pay=True), self.plan.setting.groups
        of_lines = np.zeros(len(self.lines))
        of_lines[: len(self.listed.lines)] = paying.costs(self.listed.lines) / AN_HOUR_OF_PAY * 3600
        of_duties = [
            len(group.days)
            * (
                np.full(len(own.shifts), cut.cost_s / max(1, len(own.shifts)))
                if own.columns is None
                else own.columns.cost
            )
            for group, own, cut in zip(groups, self.listed.choices, self.plan.cuts, strict=True)
        ]
        return np.concatenate([of_lines, *of_duties])

    def solved(self, costs: Array, below: float, caps: list[tuple[Array, float]], budget: Budget) -> Solved:
        """For a plan that costs `below` or less, with other objectives within their caps."""
        from scipy import optimize, sparse

        rows = sparse.vstack([self.rows, *(sparse.csr_array(-counted[None, :]) for counted, _ in caps)], "csc")
        least = np.append(self.least, [-most - _TOLERANCE * max(1, most) for _, most in caps])
        lp = run_highs(
            optimize.linprog, costs, budget, False, A_eq=self.exact, b_eq=self.targets, A_ub=-rows, b_ub=-least
        )
        if lp is None or lp.status not in (0, 2):
            return Solved(None, 0.0)
        room = below - (math.inf if lp.status == 2 else lp.fun) + _TOLERANCE * max(1, abs(min(below, 1e12)))
        if not room > 0:  # It is no number where nothing was in hand, and nothing is feasible.
            return Solved(None, math.inf)
        kept = np.flatnonzero(lp.lower.marginals <= room)
        constraints = [(self.exact[:, kept], self.targets, self.targets), (rows[:, kept], least, np.inf)]
        found = run_highs(optimize.milp, costs[kept], budget, constraints=constraints, integrality=1, bounds=(0, 1))
        if found is None or found.x is None:
            return Solved(None, math.inf if found is not None and found.status == 2 else lp.fun)
        return Solved(self._plan_of(kept[found.x > 0.5]), found.fun if found.status == 0 else found.mip_dual_bound)

    def _plan_of(self, chosen: Array) -> Plan:
        of_lines, *of_groups = np.split(
            chosen, np.searchsorted(chosen, starts := offsets(np.array(self.counts))[:-1] + len(self.lines))
        )
        duties = [own - start for own, start in zip(of_groups, starts, strict=True)]
        return plan_among(self.plan, self.listed.choices, duties, self.lines[of_lines])
