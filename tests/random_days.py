"""Values for every rule key, and days from a plain seed on which any two of them bind together."""

import random
from functools import lru_cache
from itertools import combinations, permutations

import pandas as pd

import crewsched
from tests.feeds import DATE, feed_of

_CLOCKS = [
    {"clock": clock, "after": after} | way
    for clock in ("driving", "work")
    for after in (75, 90, 130)
    for way in (
        {"patterns": [[30]]},
        {"patterns": [[45], [15, 30]]},
        {"patterns": [[30], [20, 20], [10, 10, 10]]},
        {"total": 40, "min_part": 10},
        {"total": 30, "min_part": 20},
    )
]
VALUES = {
    "duty.sign_on": [5, 15],
    "duty.sign_off": [5, 12],
    "duty.min_spread": [60, 150],
    "duty.max_driving": [100, 120, 160],
    "duty.max_work": [120, 150, 200],
    "duty.max_trips": [1, 2, 3],
    "duty.layover_is_driving": [True],
    "duty.min_break": [5, 20, 70],
    "duty.break_places": [["B"], ["A", "C"], []],
    "connection.min_layover": [3, 15],
    "connection.max_deadhead": [0, 15],
    "connection.max_wait": [30, 100],
    "travel.speed_kmh": [15, 90],
    "travel.detour": [1, 2],
    "travel.same_place_metres": [0, 6000],
    "pay.empty_running_weight": [0, 2.5],
    "pay.guarantee": [120, 240],
    "pay.paid_breaks": [False],
    "pay.overtime_after": [100, 180],
    "pay.overtime_rate": [1, 3],
    "pay.spread_premium_after": [120, 200],
    "pay.spread_premium_rate": [0.2, 2],
    "pay.stack_premiums": [False],
    "pay.duty_cost": [60],
    "break": [*([clock] for clock in _CLOCKS), *(list(pair) for pair in zip(_CLOCKS, _CLOCKS[:2:-1], strict=False))],
    "break_total": [[{"over": 120, "total": 15}], [{"length": "work", "over": 100, "total": 30}]],
    "split.threshold": [12, 45, 60],
    "split.paid_share": [0.3, 0.5, 1],
    "split.max_splits": [0, 1, 2, 3],
    "duty_type": [
        [{"name": "straight", "max_splits": 0, "min_share": 0.5}, {"name": "split", "min_splits": 1, "max_splits": 1}],
        [{"name": "full", "max_work": 130}, {"name": "long", "max_spread": 480, "max_count": 1, "guarantee": 0}],
        [{"name": "early", "latest_sign_on": "9:00", "min_count": 1}, {"name": "any", "earliest_sign_on": "7:00"}],
        [{"name": "light", "max_driving": 90, "max_share": 0.7}, {"name": "full", "min_spread": 150}],
        [{"name": "short", "max_trips": 2}, {"name": "full", "guarantee": 300}],
    ],
    "relief.places": [["B"], ["B", "C"]],
    "relief.max_unattended": [0, 10],
    "relief.change_time": [5, 15],
    "relief.min_piece": [30, 60],
    "relief.max_pieces": [1, 2, 3],
    "relief.change_cost": [0, 30],
    "vehicles.depot_return": [20],
    "vehicles.mix_types": [True],
    "depot": [
        [{"at": "A", "max_duties": 1}, {"at": "C"}],
        [{"at": "A"}, {"at": "B", "routes": ["r"], "min_duties": 1}],
    ],
    "duty.max_spread": [150, 180, 240, 420, 540],
}
"""Values that bind on these days, for each key or repeating section that bears on a day's duties."""
ROSTER_VALUES = {
    "min_rest": [480, 900],
    "max_days": [2, 3, 4, 6, 7],
    "max_weekly_paid": [1500, None],
    "max_weekly_driving": [1200],
    "weekly_rest": [1440, 2700],
    "max_days_in_a_row": [2, 6],
    "days_off_together": [True],
    "rotating": [True],
}
OF_BLOCKS = [key for key in VALUES if key.startswith(("relief", "vehicles.depot"))]
PAIRS = list(combinations(VALUES, 2))
_NEEDS = {
    "duty.min_break": "duty.max_work",
    "duty.break_places": "duty.max_work",
    "duty.layover_is_driving": "duty.max_driving",
    "pay.overtime_rate": "pay.overtime_after",
    "pay.spread_premium_rate": "pay.spread_premium_after",
    "pay.stack_premiums": "pay.overtime_after pay.spread_premium_after",
    "split.threshold": "duty.max_work",
    "split.paid_share": "split.threshold",
    "split.max_splits": "split.threshold",
    "duty_type": "split.threshold",
}
"""Keys that mean little without others."""


@lru_cache(maxsize=100)
def random_day(seed, trips):
    rng = random.Random(seed)
    grain, rows = rng.choice([300, 60, 47]), []
    for _ in range(trips):
        start, length = rng.randrange(6 * 3600, 13 * 3600, grain), rng.randrange(2 * grain, 3600, grain)
        origin, middle, destination = rng.choices(["A", "A2", "B", "C"], k=3)
        rows.append((origin, start, middle, start + length // 2, destination, start + length))
    feed = feed_of(rows, blocks=rng.choices(["x", "y", "z", ""], k=trips), routes=rng.choices("rs", k=trips))
    feed.routes["route_type"] = [3, rng.choice([3, 3, 3, 11])]
    return crewsched.read_day(feed, DATE)


def rules_with(keys, choose):
    """Those keys, and any that they need, each with one of its values."""
    keys = [*keys, *(needed for key in keys for needed in _NEEDS.get(key, "").split())]
    values = {"duty.max_spread": 330, "depot": [{"at": "A"}]} | {key: choose(VALUES[key]) for key in keys}
    return crewsched.Rules().changed(values)


def random_problem(seed, keys=(), trips=16, days=40):
    """A day with rules and operations, in which those keys are on, and a few others."""
    rng = random.Random(seed)
    keys = [*keys, *rng.sample(list(VALUES), rng.randrange(7))]
    rules = rules_with(keys, rng.choice)
    on_blocks = any(key in OF_BLOCKS for key in keys) or rng.random() < 0.1
    # Times of our own break the triangle inequality, and make trips illegal alone.
    times = [
        (*pair, rng.choice([1, 5, 61, 120])) for pair in rng.sample(list(permutations("ABC", 2)), rng.randrange(4))
    ]
    operations = crewsched.Operations(
        vehicles=rng.choice(["feed", "optimise"]) if on_blocks else "driver",
        travel_times=pd.DataFrame(times, columns=["from_stop_id", "to_stop_id", "minutes"]),
    )
    day = random_day(rng.randrange(days), trips // 2 if on_blocks else trips)
    return day, rules, operations
