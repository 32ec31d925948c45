"""Values for every rule key, and days from a plain seed on which any two of them bind together."""

import random
from contextlib import suppress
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
_ON_DUTY = [clock | {"clock": "on duty"} for clock in _CLOCKS[5:10]]
_CLAUSES = [
    {"preference": "rest"},
    {"counts_splits": False},
    {"earliest_sign_on": "8:00"},
    {"latest_sign_on": "8:30"},
    {"types": ["full"]},
    {"counts_travel": True},
]
_OWED = [
    *({"over": 100} | clause for clause in _CLAUSES),
    *({"length": length, "over": 110} for length in ("on duty", "work", "paid")),
    {"over": 60, "each_part": True},
    {"over": 50, "each_part": True, "length": "work"},
]
_WINDOWS = [
    {"earliest_start": "9:00", "latest_end": "10:30"},
    {"earliest_start": "8:00", "latest_end": "11:00", "wholly": True},
    {"latest_start": "9:30"},
    {"not_in_first": 60},
    {"not_in_last": 45, "not_in_first": 20},
    {"not_in_last": 30, "wholly": True},
    {"starts_by": 70},
    {"starts_by": 50, "not_in_first": 20, "each_part": True},
]
_BANDS = pd.DataFrame(
    [
        ("A", "B", "7:00", "9:00", 33),
        ("A", "B", "9:00", "10:30", 4),
        ("B", "A", "10:00", "", 2),
        ("C", "B", "", "9:30", 50),
    ],
    columns=["from_stop_id", "to_stop_id", "start_time", "end_time", "minutes"],
)
VALUES = {
    "duty.sign_on": [5, 15],
    "duty.sign_off": [5, 12],
    "duty.min_spread": [60, 150],
    "duty.max_driving": [100, 120, 160],
    "duty.max_work": [120, 150, 200],
    "duty.max_paid": [130, 200, 260],
    "duty.max_trips": [1, 2, 3],
    "duty.rest_comes": ["before travel", "at the better end"],
    "duty.long_break": [20, 45],
    "duty.ends": ["any place", "anywhere"],
    "duty.types_in_order": [True],
    "duty.layover_is_driving": [True],
    "duty.min_break": [5, 20, 70],
    "duty.break_places": [["B"], ["A", "C"], []],
    "connection.min_layover": [3, 15],
    "connection.max_deadhead": [0, 15],
    "connection.max_wait": [30, 100],
    "travel.estimate": ["feed"],
    "travel.slack": [2, 9],
    "travel.speed_kmh": [15, 90],
    "travel.detour": [1, 2],
    "travel.same_place_metres": [0, 6000],
    "travel.only_listed": [True],
    "travel.driver_speed_kmh": [12, 100],
    "travel.driver_only_listed": [True],
    "pay.empty_running_weight": [0, 2.5],
    "pay.guarantee": [120, 240],
    "pay.paid_breaks": [False],
    "pay.overtime_after": [100, 180],
    "pay.overtime_rate": [1, 3],
    "pay.spread_premium_after": [120, 200],
    "pay.spread_premium_rate": [0.2, 2],
    "pay.stack_premiums": [False],
    "pay.duty_cost": [60],
    "pay.hourly_rate": [28.5, 90],
    "premium": [
        [{"start_time": "22:00", "end_time": "8:00", "rate": 0.5}],
        [
            {"start_time": "9:00", "end_time": "11:00", "rate": 2},
            {"start_time": "10:00", "end_time": "30:00", "rate": 0.1},
        ],
    ],
    "cost.paid_weight": [0, 2],
    "cost.spread_weight": [0.5],
    "cost.travel_weight": [1.5],
    "cost.idle_weight": [0.1, 3],
    "cost.route_change": [2, 40],
    "cost.currency": ["EUR"],
    "break": [
        *([clock] for clock in [*_CLOCKS, *_ON_DUTY]),
        *([_CLOCKS[5], clock] for clock in _ON_DUTY[:2]),
        *(list(pair) for pair in zip(_CLOCKS, _CLOCKS[:2:-1], strict=False)),
        *([clock | clause] for clock in _CLOCKS[1:3] for clause in _CLAUSES),
        *([_CLOCKS[-4] | clause] for clause in _CLAUSES[:-1]),
    ],
    "break_total": [
        [{"over": 120, "total": 15}],
        [{"length": "work", "over": 100, "total": 30}, {"over": 60, "total": 20, "each_part": True}],
        [{"over": 100, "total": 45, "longest": 35}],
        *([{"total": 30} | owed] for owed in _OWED),
    ],
    "meal": [
        *([{"lasts": 20, "over": 90} | window] for window in _WINDOWS),
        *([{"lasts": 30} | owed] for owed in _OWED),
        [{"lasts": 15, "over": 60, "not_in_first": 30, "counts_travel": True}, {"lasts": 40, "over": 150}],
        [{"lasts": 30, "not_in_first": 40, "not_in_last": 40, "required": False, "most_unpaid": 90}],
        [{"lasts": 20, "over": 100, "most_unpaid": 60}],
    ],
    "unpaid_breaks.min_part": [25, 40],
    "unpaid_breaks.not_in_first": [40, 90],
    "unpaid_breaks.not_in_last": [40, 80],
    "unpaid_breaks.most": [20, 45],
    "split.threshold": [12, 45, 60],
    "split.paid_share": [0.3, 0.5, 1],
    "split.max_splits": [0, 1, 2, 3],
    "split.min_gap": [60, 90],
    "split.max_gap": [100, 150],
    "split.min_part": [45, 80],
    "split.max_part": [70, 120],
    "split.paid_steps": [[[60, 1]], [[30, 0], [80, 0.7]]],
    "split.cost": [25],
    "split.signs_off": [True],
    "split.places": [["B"], ["C", "A"]],
    "duty_type": [
        [{"name": "straight", "max_splits": 0, "min_share": 0.5}, {"name": "split", "min_splits": 1, "max_splits": 1}],
        [{"name": "full", "max_work": 130}, {"name": "long", "max_spread": 480, "max_count": 1, "guarantee": 0}],
        [{"name": "early", "latest_sign_on": "9:00", "min_count": 1}, {"name": "any", "earliest_sign_on": "7:00"}],
        [{"name": "light", "max_driving": 90, "max_share": 0.7}, {"name": "full", "min_spread": 150}],
        [{"name": "short", "max_trips": 2}, {"name": "full", "guarantee": 300}],
        [{"name": "day", "latest_sign_off": "11:00", "duty_cost": 40}, {"name": "full", "earliest_sign_off": "9:30"}],
        [{"name": "part", "max_paid": 150, "max_count": 2}, {"name": "full", "min_paid": 100}],
        [{"name": "even", "min_part": 50, "max_part": 100, "max_share": 0.6}, {"name": "full", "paid_breaks": False}],
        [
            {"name": "ten", "overtime_after": 150, "overtime_rate": 2, "min_spread": 100},
            {"name": "full", "spread_premium_after": 100, "spread_premium_rate": 1},
        ],
    ],
    "preference": [
        [{"name": "rest", "max_spread": 120}, {"name": "long", "min_piece": 50, "max_pieces": 2}],
        [{"name": "rest", "price": 30, "max_driving": 70, "max_pieces": 1}, {"name": "few", "max_trips": 2}],
        [{"name": "rest", "max_work": 60}, {"name": "full", "price": 90, "min_spread": 100, "min_piece": 35}],
        [{"name": "rest", "earliest_sign_on": "7:00", "max_splits": 0}, {"name": "home", "latest_sign_off": "12:00"}],
    ],
    "quota": [
        [{"measure": "paid", "over": 120, "max_share": 0.3}],
        [{"measure": "spread", "up_to": 90, "max_count": 1}, {"measure": "sign_off", "over": "11:00", "min_count": 2}],
        [{"measure": "driving", "over": 40, "up_to": 80, "min_share": 0.5}],
        [{"measure": "spread", "up_to": 120, "min_share": 0.8}],
        [{"measure": "spread", "up_to": 150, "min_count": 5}],
        [{"measure": "work", "over": 100, "types": ["full"], "max_count": 0}],
        *([{"measure": measure, "over": 1, "max_share": 0.4}] for measure in ("trips", "pieces")),
        [{"measure": "splits", "over": 0, "max_count": 1}, {"measure": "sign_on", "up_to": "8:00", "min_count": 2}],
    ],
    "mean.max_paid": [130, 180],
    "mean.max_spread": [120, 200],
    "relief.places": [["B"], ["B", "C"]],
    "relief.mid_trip": [["B"], ["C", "A2"]],
    "relief.max_unattended": [0, 10],
    "relief.change_time": [5, 15],
    "relief.min_piece": [30, 60],
    "relief.max_pieces": [1, 2, 3],
    "relief.pull_in_ends_piece": [True],
    "relief.change_cost": [0, 30],
    "relief.change_time_after_travel": [False],
    "relief.return_is_a_change": [False],
    "place": [
        [{"name": "B", "breaks": True, "break_loss": 10}, {"name": "home", "stops": ["A", "A2"], "breaks": True}],
        [
            {"name": "end", "stops": ["C"], "break_loss": 25, "min_layover": 20},
            {"name": "B", "breaks": False, "min_layover": 0},
        ],
        [{"name": "A", "sign_on": 12, "sign_off": 9, "break_loss": 4}, {"name": "C", "change_time": 20}],
        [{"name": "B", "reliefs": True, "relief_time": 8}, {"name": "A2", "relief_time": 3, "change_time": 0}],
        [{"name": "yard", "stops": ["B"], "breaks": True}],
        [{"name": "C", "signing": True, "sign_on": 3}, {"name": "A2", "reliefs": False}],
    ],
    "vehicles.depot_return": [20],
    "vehicles.given_blocks_return": [True],
    "vehicles.mix_types": [True],
    "depot": [
        [{"at": "A", "max_duties": 1}, {"at": "C"}],
        [{"at": "A"}, {"at": "B", "routes": ["r"], "min_duties": 1}],
    ],
    "duty.max_spread": [150, 180, 240, 420, 540],
}
"""Values that bind on these days, for each key or repeating section that bears on a day's duties."""
OF_BLOCKS = [
    key
    for key in VALUES
    if key.startswith(("relief", "vehicles.depot", "vehicles.given", "travel.driver", "cost.travel"))
]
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
    "duty.types_in_order": "split.threshold duty_type",
    "duty.rest_comes": "break",
    "duty.long_break": "break",
    "preference": "split.threshold",
    "relief.pull_in_ends_piece": "vehicles.depot_return",
    "vehicles.given_blocks_return": "vehicles.depot_return",
    "duty.ends": "depot",
    "cost.currency": "pay.hourly_rate pay.duty_cost",
    "pay.hourly_rate": "cost.currency",
    "relief.change_time_after_travel": "relief.change_time",
    "place": "duty.max_work",
    "split.places": "split.threshold split.signs_off",
    **{
        f"split.{key}": "split.threshold"
        for key in ("max_gap", "min_part", "max_part", "paid_steps", "cost", "signs_off")
    },
    **{key: "pay.paid_breaks" for key in VALUES if key.startswith("unpaid_breaks")},
}
"""Keys that mean little without others."""


def groups_with_every_pair(size):
    """Few groups of so many keys, such that any two keys are together in one."""
    apart, groups = {frozenset(pair): pair for pair in PAIRS}, []
    while apart:
        group = list(next(iter(apart.values())))
        while len(group) < size:
            others = [key for key in VALUES if key not in group]
            group.append(max(others, key=lambda key: sum(frozenset((key, own)) in apart for own in group)))
        groups.append(group)
        for pair in combinations(group, 2):
            apart.pop(frozenset(pair), None)
    return groups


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


def _needs_of(key, value):
    """Other keys, with their values where any will not do."""
    needs = dict.fromkeys(_NEEDS.get(key, "").split())
    for entry in (entry for entry in value if isinstance(entry, dict)) if isinstance(value, list) else ():
        if "types" in entry:
            needs["duty_type"] = [{"name": "part", "max_spread": 130}, {"name": "full", "guarantee": 200}]
        if {"counts_splits", "each_part"} & set(entry) or entry.get("measure") == "splits":
            needs["split.threshold"] = None
        if "preference" in entry:
            needs |= {"split.threshold": None, "preference": None}
        if "most_unpaid" in entry:
            needs |= {"pay.paid_breaks": None, "unpaid_breaks.most": None}
    return needs


def rules_with(keys, choose, on_blocks=True):
    """Those keys, and any that they need, each with one of its values. One that contradicts the rest is left out."""
    values = {"duty.max_spread": 330, "depot": [{"at": "A"}]}
    rules, chosen = crewsched.Rules().changed(values), {}
    for key in keys:
        more = {key: chosen[key] if key in chosen else choose(VALUES[key])}
        for needed, value in _needs_of(key, more[key]).items():
            more |= {} if needed in chosen else {needed: value or choose(VALUES[needed])}
        if more.get("duty.ends") == "anywhere":
            more = {"duty.ends": "anywhere", "depot": [{"at": "A"}]} if on_blocks else more | {"duty.ends": "any place"}
        with suppress(crewsched.InputError):
            if key != "depot" or chosen.get("duty.ends") != "anywhere":
                rules, chosen = crewsched.Rules().changed(values | chosen | more), chosen | more
    return rules


def random_problem(seed, keys=(), trips=16, days=40, having=None):
    """A day with rules and operations, in which those keys are on, and a few others. Of a repeating section's values,
    those `having` some key are preferred."""
    rng = random.Random(seed)

    def choose(values):
        return rng.choice([each for each in values if f"'{having}':" in repr(each)] or values)

    keys = [*keys, *rng.sample(list(VALUES), rng.randrange(7))]
    on_blocks = (
        any(key in OF_BLOCKS for key in keys) or str(having).endswith(("piece", "pieces")) or rng.random() < 0.25
    )
    rules = rules_with(keys, choose, on_blocks)
    # Times of our own break the triangle inequality, and make trips illegal alone.
    times = [
        (*pair, rng.choice([1, 5, 61, 120])) for pair in rng.sample(list(permutations("ABC", 2)), rng.randrange(4))
    ]
    walks = [(*pair, rng.choice([0, 7, 45])) for pair in rng.sample(list(permutations("ABC", 2)), 4)]
    columns = ["from_stop_id", "to_stop_id", "minutes"]
    own = pd.DataFrame(times, columns=columns)
    if random.Random(f"{seed} bands").random() < 0.3:
        own = pd.concat([own, _BANDS])
    operations = crewsched.Operations(
        vehicles=rng.choice(["feed", "optimise"]) if on_blocks else "driver",
        travel_times=own,
        driver_times=pd.DataFrame(walks, columns=columns) if on_blocks and rng.random() < 0.4 else None,
    )
    day = random_day(rng.randrange(days), trips // 2 if on_blocks else trips)
    return day, rules, operations
