"""Brute force over small days, judged by the checker, and random days to put to it."""

import math
from collections import Counter
from functools import cache
from itertools import product

import pandas as pd
from hypothesis import strategies as st

import crewsched
from crewsched.checking.duties import duty_violations
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.figures import activities_of, figures_of
from tests.feeds import day_of


def chains(tasks, so_far=()):
    """Every choice of tasks of which no two overlap."""
    for index in range(so_far[-1] + 1 if so_far else 0, len(tasks)):
        if not so_far or tasks[so_far[-1]].end_s <= tasks[index].start_s:
            yield (*so_far, index)
            yield from chains(tasks, (*so_far, index))


def legal_duties(workday):
    """The cost in seconds of every legal (tasks, depot, type)."""
    found = {}
    for chain, depot in product(chains(workday.tasks), workday.depots):
        events = events_of(workday, chain, depot.stop_id)
        for name, kind in workday.types.items():
            if not duty_violations(workday, duty := Duty("", name, events)):
                found[chain, depot.stop_id, name] = figures_of(workday, activities_of(workday, duty), kind).cost_s
    return found


def optima(workday, duties):
    """(tasks left out, duties, cost) of the best schedule by count and of that by cost, or None if none meets the
    quotas."""

    @cache
    def ways(free):
        """The least cost by tasks left out and by the duties' depots and types."""
        if not free:
            return {(0, ()): 0.0}
        first = min(free)
        found = {(left + 1, kinds): cost for (left, kinds), cost in ways(free - {first}).items()}
        for (chain, *kind), price in duties.items():
            if chain[0] == first and free.issuperset(chain):
                for (left, kinds), cost in ways(free - set(chain)).items():
                    key = (left, tuple(sorted([*kinds, tuple(kind)])))
                    found[key] = min(found.get(key, math.inf), cost + price)
        return found

    def meets_quotas(kinds):
        depots, types = Counter(depot for depot, _ in kinds), Counter(name for _, name in kinds)
        return not any(
            quota.shortfall(depots[quota.depot] + types[quota.duty_type], len(kinds)) for quota in workday.quotas
        )

    every = ways(frozenset(range(len(workday.tasks))))
    fewest_left = min(left for left, _ in every)
    schedules = [
        (left, len(kinds), cost) for (left, kinds), cost in every.items() if left == fewest_left and meets_quotas(kinds)
    ]
    return (min(schedules), min(schedules, key=lambda schedule: schedule[2])) if schedules else None


def maybe(*values):
    return st.sampled_from([None, *values])


@st.composite
def days(draw, most_trips=7, blocks=False):
    """Times fall on a coarse grid, so that limits are often met exactly. Some have seconds, and some trips no
    length."""
    grain = draw(st.sampled_from([900, 300, 47]))
    trips, instants = [], set()
    for _ in range(draw(st.integers(1, most_trips))):
        start = 6 * 3600 + draw(st.integers(0, 7 * 3600 // grain)) * grain
        length = draw(st.integers(0 if start not in instants else 1, 5400 // grain)) * grain
        instants |= {start} if not length else set()
        origin, middle, destination = (draw(st.sampled_from(["A", "A", "A2", "B", "C"])) for _ in range(3))
        trips.append((origin, start, middle, start + length // 2, destination, start + length))
    names = st.lists(st.sampled_from(["x", "y", ""]), min_size=len(trips), max_size=len(trips))
    routes = draw(st.lists(st.sampled_from("rs"), min_size=len(trips), max_size=len(trips)))
    return day_of(*trips, blocks=draw(names) if blocks else None, routes=routes)


@st.composite
def operations(draw, vehicles=None):
    """Slow ways to and from the depot break the triangle inequality, and make trips illegal alone."""
    pairs = draw(
        st.dictionaries(
            st.sampled_from([("A", "C"), ("C", "A"), ("B", "C"), ("A2", "B")]), st.sampled_from([2, 55, 200])
        )
    )
    times = pd.DataFrame(
        [(*pair, minutes) for pair, minutes in pairs.items()], columns=["from_stop_id", "to_stop_id", "minutes"]
    )
    return crewsched.Operations(travel_times=times, vehicles=vehicles)


SPREAD_RULES = {
    "duty.max_spread": st.sampled_from([150, 240, 300, 540]),
    "duty.sign_on": st.sampled_from([0, 15]),
    "duty.sign_off": st.sampled_from([0, 5]),
    "connection.min_layover": st.sampled_from([0, 0, 15]),
    "connection.max_deadhead": st.sampled_from([60, 15, 0]),
    "connection.max_wait": maybe(None, 30, 90),
    "pay.empty_running_weight": st.sampled_from([1, 0, 2.5]),
    "depot": st.just([{"at": "A"}]),
}
_RESTARTS = [
    {"patterns": [[30]]},
    {"patterns": [[45], [15, 30]]},
    {"patterns": [[30], [20, 20], [15, 15, 15]]},
    {"total": 40, "min_part": 10},
]
_BREAK = st.builds(
    lambda clock, after, way: {"clock": clock, "after": after} | way,
    st.sampled_from(["driving", "work"]),
    st.sampled_from([90, 150]),
    st.sampled_from(_RESTARTS),
)
_TYPES = [
    [{"name": "straight", "max_splits": 0, "min_share": 0.5}, {"name": "split", "min_splits": 1, "max_spread": 480}],
    [{"name": "full"}, {"name": "long", "max_spread": 600, "max_count": 1, "guarantee": 0}],
    [
        {"name": "early", "latest_sign_on": "9:00", "min_count": 1},
        {"name": "any", "earliest_sign_on": "7:00", "max_share": 0.7},
    ],
]
LABOUR_RULES = {
    "duty.min_spread": maybe(60, 120),
    "duty.max_driving": maybe(120, 180),
    "duty.max_work": maybe(180),
    "duty.layover_is_driving": st.booleans(),
    "duty.break_places": maybe(["A", "B"]),
    "break": st.lists(_BREAK, max_size=2),
    "break_total": st.sampled_from([[], [{"over": 180, "total": 45}], [{"length": "work", "over": 120, "total": 30}]]),
    "split.paid_share": st.sampled_from([0, 0.5, 0.3]),
    "split.max_splits": maybe(0, 1),
    "pay.guarantee": st.sampled_from([0, 180]),
    "pay.paid_breaks": st.booleans(),
    "pay.overtime_after": maybe(150),
    "pay.spread_premium_after": maybe(200),
    "pay.stack_premiums": st.booleans(),
    "pay.duty_cost": st.sampled_from([0, 60]),
    "duty_type": st.sampled_from(_TYPES),
    "depot": st.sampled_from(
        [[{"at": "A", "max_duties": 2}, {"at": "C"}], [{"at": "A"}, {"at": "B", "routes": ["r"], "min_duties": 1}]]
    ),
}
RELIEF_RULES = {
    "relief.places": maybe(["B"], ["B", "C"]),
    "relief.max_unattended": maybe(10),
    "relief.change_time": st.sampled_from([0, 15]),
    "relief.min_piece": maybe(30),
    "relief.max_pieces": maybe(1, 2),
}


@st.composite
def rules(draw, *optional):
    """The spread rules, and some keys from each of the other tables."""
    values = draw(st.fixed_dictionaries(SPREAD_RULES))
    for table in optional:
        values |= {
            key: draw(table[key]) for key in draw(st.lists(st.sampled_from(list(table)), max_size=8, unique=True))
        }
    if any("split" in key or key == "duty_type" for key in values):
        values["split.threshold"] = 45
    return crewsched.Rules().changed(values)
