"""The bound holds for any blocks: here, for every way to share a tiny day's trips among buses."""

import os
import random
from dataclasses import replace
from itertools import pairwise

import pandas as pd
import pytest

import crewsched
from crewsched.blocking.planning import workday_of
from crewsched.checking.buses import bus_violations
from crewsched.core.budget import Budget
from crewsched.duties.run import Options
from crewsched.together.bound import bound_beside
from crewsched.vehicles.operations import prepare
from tests import oracle
from tests.blocking.test_against_brute_force import partitions
from tests.feeds import day_of, from_a, rules_of
from tests.fleets import day_with_km, electric, on
from tests.random_days import VALUES, random_problem

DAYS = int(os.environ.get("EXAMPLES", 12))
OPTIONS = Options("duties-then-cost", "auto", 0, 1, None)
pytestmark = pytest.mark.usefixtures("without_doubts")


def solved(*problem, **more):
    try:
        return crewsched.solve(*problem, threads=1, **more)
    except crewsched.InputError:  # Quotas that cannot be met.
        return None


def could_share_a_bus(workday, trips):
    return all(
        one.fleet == other.fleet
        and one.end_s + workday.travel.after(one, other.from_stop_id) + workday.sites.layover_s(one.to_stop_id)
        <= other.start_s
        for one, other in pairwise(trips)
    )


def test_no_blocks_have_fewer_duties_or_less_cost():
    compared = tight = 0
    for seed in range(DAYS):
        day, rules, operations = random_problem(seed, ["relief.change_cost"], trips=8)
        schedule = solved(day, rules, own := replace(operations, vehicles="together"))
        if schedule is None or len(schedule.unscheduled) or len(schedule.exceptions):
            continue
        assert crewsched.check(day, schedule, rules, own, weights=schedule.trip_weights).ok, seed
        whole, best = prepare(day, rules, own), []
        for blocks in partitions(whole.trips):
            if all(could_share_a_bus(whole, trips) for trips in blocks):
                rows = [(trip.trip_id, f"b{at}") for at, trips in enumerate(blocks) for trip in trips]
                table = pd.DataFrame(rows, columns=["trip_id", "block_id"])
                workday = prepare(day, rules, replace(operations, vehicles="feed", blocks=table))
                if (
                    len(workday.tasks) <= 12
                    and (optima := oracle.optima(workday, oracle.legal_duties(workday)))
                    and not optima[0][0]
                ):
                    best.append(optima[0][1:3])
        summary = schedule.summary()
        for duties, cost_s in best:
            assert summary["lower_bound"] <= duties, seed
            if duties <= summary["duties"]:
                assert (summary["cost_lower_bound"] or 0) <= rules.shown_cost(cost_s) + 1e-6, seed
        compared, tight = compared + bool(best), tight + (summary["status"] == "optimal")
    assert compared >= DAYS / 4
    assert tight >= compared / 2


@pytest.mark.parametrize("key", list(VALUES))
def test_under_each_rule_the_duties_of_any_blocks_keep_the_loose_rules(key):
    """The bound refuses a schedule that does not."""
    for seed in random.Random(key).sample(range(10**6), max(1, DAYS // 12)):
        day, rules, operations = random_problem(seed, [key, "relief.change_cost"], trips=12)
        operations = replace(operations, vehicles="optimise")  # A given block need not keep to the travel times.
        if schedule := solved(day, rules, operations, objective="duties", time_limit=5):
            bound = bound_beside(schedule, OPTIONS, Budget.of(0.02))
            assert bound.duties <= len(schedule.duties) and rules.shown_cost(bound.cost_s) <= schedule.cost + 1e-6, seed
            assert bus_violations(workday_of(schedule, day, rules, operations)) == [], seed


@pytest.mark.parametrize(
    "keys",
    [
        {"split__threshold": 12, "split__signs_off": True, "connection__min_layover": 15},
        {
            "split__threshold": 60,
            "split__max_splits": 0,
            "quota": [{"measure": "splits", "types": ["x"], "max_count": 5}],
        },
    ],
)
def test_the_loose_rules_allow_for_splits_of_every_sort(keys):
    day = day_of(("A", "8:00", "A", "8:30"), ("A", "8:43", "A", "9:30"))
    rules = rules_of(duty_type=[{"name": "x"}], vehicles__max_buses=2, **keys)
    assert crewsched.solve(day, rules, from_a(vehicles="together")).lower_bound == 1


def test_a_trip_that_a_charge_might_save_leaves_the_result_unproven():
    day = day_with_km(("A", "8:00", "B", "9:00"), km=95)
    statuses = [crewsched.solve(day, electric(100, at), on("together")).status for at in ([], [{"name": "B"}])]
    assert statuses == ["optimal", "feasible"]
