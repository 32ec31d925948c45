"""Brute force over small days, judged by the checker, and random days to put to it."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from operator import add

import pandas as pd
from hypothesis import strategies as st

import crewsched
from crewsched.checking.duties import is_allowed, with_bends
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.figures import figures_of_duty
from tests.feeds import day_of
from tests.random_days import rules_with


def chains(tasks, so_far=()):
    """Every choice of tasks of which no two overlap."""
    for index in range(so_far[-1] + 1 if so_far else 0, len(tasks)):
        if not so_far or tasks[so_far[-1]].end_s <= tasks[index].start_s:
            yield (*so_far, index)
            yield from chains(tasks, (*so_far, index))


def legal_duties(workday):
    """The figures of every legal (tasks, base, type, preferences). As the solver has it, a duty is there for each set
    of preferences that it may bend and that holds those which it breaks, at the price of the whole set."""
    priced = [each.name for each in workday.rules.preferences if each.price is not None]
    at_a_price = [frozenset(some) for size in range(len(priced) + 1) for some in combinations(priced, size)]
    found = {}
    for chain, base in product(chains(workday.tasks), workday.bases):
        laid_out = {}
        for name in workday.types:
            if (goes := workday.stops_over(name)) not in laid_out:
                laid_out[goes] = events_of(workday, chain, base.stop_id, name)
            if is_allowed(workday, duty := Duty("", name, laid_out[goes])):
                figures, broken = figures_of_duty(workday, duty), with_bends(workday, duty).bent
                for bends in {*at_a_price, *(some | workday.bends for some in at_a_price)}:
                    if broken <= bends:
                        cost_s = figures.cost_s + workday.rules.price_s(bends)
                        found[chain, base.stop_id, name, bends] = replace(figures, cost_s=cost_s)
    return found


def as_solved(schedule):
    """The legal duties and the optima under the preferences that a schedule bends, in as many duties as it does."""
    legal = legal_duties(schedule._workday)
    return legal, optima(schedule._workday, legal, schedule.summary()["exceptions"])


def kinds_of(model, duties):
    """For each of the legal duties, the one kind that it is of."""
    found = {}
    for (chain, *names), figures in duties.items():
        [found[chain, *names]] = [
            number
            for number, kind in enumerate(model.kinds)
            if [kind.base.stop_id, kind.duty_type, kind.variant.bends] == names and kind.variant.holds(figures.measures)
        ]
    return found


def optima(workday, duties, most_exceptions=math.inf):
    """(tasks left out, duties, cost) of the best schedule by count and of that by cost, or None if none meets the
    quotas."""

    def tally(base, name, bends, measures):
        quotas = (quota.counts(name, base, measures) for quota in workday.quotas)
        return 1, bool(bends & workday.bends), *quotas, *(measures[mean.measure] for mean in workday.means)

    tallies = {duty: tally(*duty[1:], figures.measures) for duty, figures in duties.items()}

    @cache
    def ways(free):
        """The least cost by tasks left out and by the sums of the duties' tallies."""
        if not free:
            return {(0, (0,) * (2 + len(workday.quotas) + len(workday.means))): 0.0}
        first = min(free)
        found = {(left + 1, sums): cost for (left, sums), cost in ways(free - {first}).items()}
        for duty, figures in duties.items():
            if duty[0][0] == first and free.issuperset(duty[0]):
                for (left, sums), cost in ways(free - set(duty[0])).items():
                    key = (left, tuple(map(add, sums, tallies[duty])))
                    found[key] = min(found.get(key, math.inf), cost + figures.cost_s)
        return found

    def meets_quotas(count, _, *sums):
        quotas = (not quota.shortfall(matching, count) for quota, matching in zip(workday.quotas, sums, strict=False))
        totals = sums[len(workday.quotas) :]
        return all(quotas) and all(
            total <= count * mean.most_s for mean, total in zip(workday.means, totals, strict=True)
        )

    every = ways(frozenset(range(len(workday.tasks))))
    every = {(left, sums): cost for (left, sums), cost in every.items() if sums[1] <= most_exceptions}
    fewest_left = min(left for left, _ in every)
    schedules = [
        (left, sums[0], cost) for (left, sums), cost in every.items() if left == fewest_left and meets_quotas(*sums)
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
    walks = pd.DataFrame([("A", "B", 8), ("B", "A", 40), ("C", "B", 0)], columns=times.columns)
    driver_times = walks if vehicles and draw(st.booleans()) else None
    return crewsched.Operations(travel_times=times, driver_times=driver_times, vehicles=vehicles)


@st.composite
def rules(draw, keys, on_blocks=False):
    """Some of those keys, with values from the one table that every test draws on."""
    chosen = draw(st.lists(st.sampled_from(keys), min_size=min(3, len(keys)), max_size=10, unique=True))
    return rules_with(chosen, lambda values: draw(st.sampled_from(values)), on_blocks)
