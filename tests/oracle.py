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
from tests.random_days import rules_with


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


@st.composite
def rules(draw, keys):
    """Some of those keys, with values from the one table that every test draws on."""
    chosen = draw(st.lists(st.sampled_from(keys), min_size=min(3, len(keys)), max_size=10, unique=True))
    return rules_with(chosen, lambda values: draw(st.sampled_from(values)))
