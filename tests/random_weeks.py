"""Small random weeks, and brute force over all their duties and lines, judged by the checker."""

import math
import random
from contextlib import suppress
from functools import cache
from itertools import combinations, count, product
from typing import NamedTuple

import crewsched
from crewsched.blocking.planning import planned
from crewsched.checking.lines import line_violations, roster_violations, with_line_types
from crewsched.rules.quotas import line_quotas
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.shifts import Line, day_starts, on_day, shifts_of, timetables_of, weekly_pay
from crewsched.vehicles.operations import workdays_of
from tests import oracle
from tests.feeds import feed_of, from_a

_SHORT, _LONG = {"name": "short", "max_spread": 300}, {"name": "long"}
# Each key of the week has values here. `tests/rosters/test_against_brute_force.py` holds them to that.
WEEK_VALUES = {
    "roster.min_rest": [480, 900, 1080, 1260],
    "roster.reduced_rest": [300, 540],
    "roster.max_reduced_rests": [0, 1],
    "roster.max_days": [1, 2, 3, 4, 6, 7],
    "roster.max_weekly_paid": [600, 900, 1500, None],
    "roster.max_weekly_driving": [600, 1200],
    "roster.weekly_rest": [1440, 2700, 5400],
    "roster.max_days_in_a_row": [1, 2, 3, 6],
    "roster.days_off_together": [True],
    "roster.same_run": [True],
    "roster.rotating": [True],
    "roster.same_duties": [False],
    "roster.guarantee": [900],
    "roster.overtime_after": [600],
    "roster.overtime_rate": [3],
    "roster.driver_cost": [200],
    "roster.drivers": [1, 2, 3],
    "window": [
        [{"hours": 24, "most": 480}],
        [{"hours": 48, "most": 400, "mean": True, "from_sign_on": True}],
        [{"hours": 30, "most": 600, "measure": "work"}, {"hours": 168, "most": 1500, "measure": "spread"}],
        [{"weeks": 2, "most": 1500, "measure": "paid"}],
        [{"weeks": 3, "most": 700, "mean": True}],
    ],
    "line_type": [
        [{"name": "full", "min_days": 2}, {"name": "part", "max_daily_paid": 300, "max_share": 0.5}],
        [{"name": "full", "max_days": 2, "min_share": 0.5}, {"name": "part", "max_days": 6, "max_weekly_paid": 700}],
        [
            {"name": "own", "same_run": True, "min_count": 1, "days_off_together": True},
            {"name": "relief", "max_count": 2},
        ],
        [{"name": "full", "min_daily_paid": 240, "min_weekly_paid": 480}, {"name": "part", "driver_cost": 100}],
        [
            {"name": "full", "guarantee": 1200, "overtime_after": 1200},
            {"name": "part", "overtime_after": 300, "overtime_rate": 2},
        ],
        [{"name": "full", "max_share": 0.6}, {"name": "part", "duty_types": ["short"]}],
    ],
    "day": [
        [{"days": ["mon", "sunday"], "set": ["duty.max_spread=6:30"]}],
        [{"days": "weekdays", "set": "duty.max_trips=1"}],
    ],
}
_OF_DUTIES = {
    "duty.max_spread": [780, 960],
    "duty.sign_on": [10],
    "duty.max_driving": [420],
    "duty.min_break": [30],
    "pay.guarantee": [180],
    "pay.duty_cost": [30],
    "pay.overtime_after": [360],
    "split.threshold": [90],
}
_MOST_TASKS, _MOST_IN_A_ROTATION, _MOST_IN_A_DAY = 10, 5, 4


class Problem(NamedTuple):
    week: crewsched.Week
    rules: crewsched.Rules
    operations: crewsched.Operations


def random_week(seed, keys=()):
    """With those keys of the week, and some others. Its trips are on days near each other, so that rests matter."""
    rng = random.Random(seed)
    chosen = [*keys, *rng.sample(sorted(WEEK_VALUES), rng.randint(1, 5)), *rng.sample(sorted(_OF_DUTIES), 3)]
    values = {
        key: rng.choice((WEEK_VALUES | _OF_DUTIES)[key]) for key in sorted(chosen, key=lambda key: "reduced" in key)
    }
    if any("duty_types" in kind for kind in values.get("line_type", ())):
        values["duty_type"] = [_SHORT, _LONG]
    try:
        rules = crewsched.Rules().changed(values)
    except crewsched.InputError:  # The values contradict each other.
        return random_week(rng.random(), keys)
    trips, days, first = [], [], rng.randrange(7)
    left = rng.randint(3, most := _MOST_IN_A_ROTATION if rules.roster.rotating else _MOST_TASKS)
    while left:
        mask = rng.choice(days) if days and rng.random() < 0.6 else None
        if mask is None or mask.count("1") > left:
            near = [(first + day) % 7 for day in range(rng.choice([3, 4, 7]))]
            on = rng.sample(near, min(left, len(near), rng.choice([1, 1, 2, 3, 5])))
            mask = "".join("01"[day in on] for day in range(7))
        start = rng.choice([*range(4, 24), *range(5, 20), 0, 37]) * 3600 + rng.choice([0, 1800])
        trips.append((rng.choice("AAB"), start, rng.choice("AAB"), start + rng.randint(2, 9) * 1800))
        days.append(mask)
        left -= mask.count("1")
    week = crewsched.read_week(feed_of(trips, days=days), rng.choice(["2026-01-05", "2026-01-08", "2026-03-23"]))
    problem = Problem(week, rules, from_a(vehicles=rng.choice([None, "optimise"]) if len(trips) < 4 else None))
    tasks = [len(workday.tasks) for workday in workdays_of(*problem, planned).values()]
    return problem if sum(tasks) <= most and max(tasks) <= _MOST_IN_A_DAY else random_week(rng.random(), keys)


class TooLarge(Exception):
    """For brute force: a rotation that needs many lines."""


class Optima(NamedTuple):
    """The fewest drivers for all the work; the least open work, drivers and cost, in that order; and the least open
    work and cost. Each is infinite where no roster is legal."""

    drivers: float
    by_drivers: tuple
    by_cost: tuple


def _cuts_of(workday, legal, uncovered):
    """Every schedule for all the other tasks, as shifts and their cost."""
    shifts = {}
    for number, ((chain, base, name, _), figures) in enumerate(legal.items()):
        duty = Duty(f"D{number}", name, events_of(workday, chain, base, name))
        shifts[chain, number] = shifts_of(workday, [duty], [figures])[0], figures.cost_s

    def cuts(left):
        if not left:
            yield (), 0.0
        for (chain, _), (shift, cost_s) in shifts.items():
            if left and chain[0] == min(left) and left.issuperset(chain):
                yield from (((shift, *others), cost_s + more) for others, more in cuts(left - set(chain)))

    return list(cuts(frozenset(range(len(workday.tasks))) - set(uncovered)))


def optima(problem, uncovered=None):
    """For all the tasks but those that are `uncovered`, by date."""
    week, rules, operations = problem
    workdays, starts = workdays_of(week, rules, operations, planned), day_starts(week, [])
    timetables, groups = timetables_of(workdays), {}
    for date, workday in workdays.items():
        groups.setdefault((workday.tasks, workday.rules) if rules.roster.same_duties else date, []).append(date)
    choices = [
        _cuts_of(workdays[first], oracle.legal_duties(workdays[first]), (uncovered or {}).get(first, ()))
        for first, *_ in groups.values()
    ]
    rosters = (_rotations if rules.roster.rotating else _fixed_rosters)(rules, week.dates, starts[7])
    every = []
    for cuts in product(*choices):
        shifts = [
            shift
            for dates, (own, _) in zip(groups.values(), cuts, strict=True)
            for date in dates
            for shift in on_day(own, week.dates.index(date), starts, timetables[date])
        ]
        cost_s = sum(len(dates) * cost_s for dates, (_, cost_s) in zip(groups.values(), cuts, strict=True))
        every += [
            (*figures, cost_s + more, len(shifts))
            for *figures, more in rosters(tuple(sorted(shifts, key=lambda each: each[:2])))
        ]
    fewest = min((drivers for open_s, drivers, *_ in every if not open_s), default=math.inf)
    if given := rules.roster.drivers:
        best = min(
            ((open_s, cost_s) for open_s, drivers, cost_s, _ in every if drivers <= given), default=(math.inf,) * 2
        )
        return Optima(fewest, (best[0], given, best[1]), best)
    by_drivers = min((each[:3] for each in every), default=(math.inf,) * 3)
    return Optima(fewest, by_drivers, min(((each[0], each[2]) for each in every), default=(math.inf,) * 2))


def _fixed_rosters(rules, dates, week_s):
    """A function from some shifts to the open seconds, the drivers and the lines' own cost of their best rosters."""
    kinds, quotas = rules.kinds_of_line, line_quotas(rules.line_types)

    @cache
    def cost_of(shifts, kind):
        line = Line(shifts, kinds[kind].name)
        return (
            None
            if any(line_violations({"": line}, rules, dates, week_s))
            else weekly_pay(line, kinds[kind], rules).cost
        )

    @cache
    def ways(left):
        """The least open work and cost, by the number of lines of each kind."""
        if not left:
            return {(0,) * len(kinds): (0.0, 0.0)}
        found = {}
        if rules.roster.drivers:
            found = {counts: (open_s + left[0].paid_s + 1, cost) for counts, (open_s, cost) in ways(left[1:]).items()}
        for others in (each for size in range(min(7, len(left))) for each in combinations(left[1:], size)):
            if len({shift.day for shift in (left[0], *others)}) <= len(others):
                continue
            for kind in (kind for kind in range(len(kinds)) if cost_of((left[0], *others), kind) is not None):
                for counts, (open_s, cost) in ways(tuple(shift for shift in left[1:] if shift not in others)).items():
                    more = tuple(number + (at == kind) for at, number in enumerate(counts))
                    found[more] = min(found.get(more, (math.inf,)), (open_s, cost + cost_of((left[0], *others), kind)))
        return found

    def rosters(shifts):
        for counts, (open_s, cost) in ways(shifts).items():
            by_name = {kind.name: number for kind, number in zip(kinds, counts, strict=True)}
            if not any(quota.shortfall(by_name[quota.types[0]], sum(counts)) for quota in quotas):
                yield open_s, sum(counts), cost

    return rosters


def _rotations(rules, dates, week_s):
    """The same for the shortest rotation, with no open work and its cost left out."""
    unlimited = rules.changed({"roster.drivers": None})

    def rosters(shifts):
        for number in range(1, 3 * len(shifts) + 1):
            if number ** (len(shifts) - 1) > 700:
                raise TooLarge
            for places in product(range(number), repeat=len(shifts) - 1):
                if len(set(zip((0, *places), (shift.day for shift in shifts), strict=True))) < len(shifts):
                    continue
                lines = {
                    str(at): Line([shift for shift, place in zip(shifts, (0, *places), strict=True) if place == at])
                    for at in range(number)
                }
                if not roster_violations(with_line_types(lines, rules, dates), shifts, unlimited, dates, week_s):
                    yield 0.0, number, 0.0
                    return

    return lambda shifts: rosters(shifts) if shifts else [(0.0, 0, 0.0)]


def weeks_from(first_seed, keys=()):
    """Seeds with their weeks, but for those that are too large."""
    for seed in count(first_seed):
        with suppress(TooLarge):
            if (problem := random_week(seed, keys)).rules.roster.rotating:
                optima(problem)
            yield seed, problem


def faults(problem, objective="duties-then-cost", is_exact=True, **options):
    """How `roster` differs from brute force. Unless it `is_exact`, only its claims are held to that."""
    roster_rules = problem.rules.roster
    try:
        roster = crewsched.roster(*problem, objective=objective, threads=1, **options)
    except crewsched.InputError as error:
        is_claimed = is_exact or "No roster can" in str(error)
        best = optima(problem)
        has_one = best.by_drivers[0] < math.inf
        return [f"refused, with {best} to be had: {error}"] * (has_one and is_claimed)
    best = optima(problem, {date: schedule._uncovered for date, schedule in roster.schedules.items()})
    found, wrong = roster.summary(), []
    open_s, cost_s = found["open_paid_minutes"] * 60 + found["open_duties"], found["cost"] * 60
    if roster.lower_bound > best.drivers:
        wrong.append("a false bound")
    if not roster_rules.rotating and not roster_rules.drivers:
        least_s = best.by_cost[1] if objective == "cost" else best.by_drivers[2]
        if (found["cost_lower_bound"] or 0) * 60 > least_s + 1 and (
            objective == "cost" or roster.drivers == best.drivers
        ):
            wrong.append("a false bound on cost")
        if (
            objective != "duties"
            and (is_exact or (objective == "cost" and roster.status == "optimal"))
            and abs(cost_s - least_s) > 1
        ):
            wrong.append("not the least cost")
    if is_exact or roster.status == "optimal":
        if roster_rules.drivers and not roster_rules.rotating and abs(open_s - best.by_cost[0]) > 1:
            wrong.append("not the least open work")
        if not roster_rules.drivers and objective != "cost" and roster.drivers != best.drivers:
            wrong.append("not the fewest drivers")
    if (
        is_exact
        and roster.status != "optimal"
        and not (roster_rules.rotating and (objective == "cost" or roster_rules.drivers))
    ):
        wrong.append("not proven")
    return [f"{fault}: {roster!r}, cost {cost_s:.0f} s, open {open_s:.0f} s, beside {best}" for fault in wrong]
