"""A walk through the schema: brute force draws each key, and both the checker and the search read it.

A new key fails here until it has values in `tests/random_days.py` that change the result on some small day.
The search here is the listing. `test_pairs_of_rules.py` holds pricing to that, with the same values.
The keys of [change] bind no duty, and are tested in `test_closeness.py`. The week's are in `tests/rosters`, and
the buses' in `tests/blocking`.
"""

from functools import cache, partial

import numpy as np
import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.rules.rules import OF_THE_WEEK, sections
from tests import oracle
from tests.random_days import VALUES, random_problem

ONLY_REPORTED = {"duty_type.name", "depot.name", "preference.name"}
OF_BUSES = {
    *(f"vehicle_type.{key}" for key in sections()["vehicle_type"][0].model_fields),
    *(f"vehicles.{key}" for key in ("max_buses", "bus_cost", "km_cost", "same_depot", "distance_unit")),
    *(f"place.{key}" for key in ("chargers", "charger_kw", "connect_time", "min_charge")),
    *("depot.vehicle_types", "depot.bus_routes", "depot.max_buses", "duty_type.vehicle_types"),
}
KEYS = [
    (name, key)
    for name, (section, _) in sections().items()
    for key in section.model_fields
    if f"{name}.{key}" not in ONLY_REPORTED | OF_BUSES
]
DAYS, MOST_TASKS = 400, 10
pytestmark = pytest.mark.usefixtures("without_doubts")


def drawn_values(name, key):
    if sections()[name][1]:
        return [entry[key] for entries in VALUES.get(name, []) for entry in entries if key in entry]
    return VALUES.get(f"{name}.{key}", [])


def variants(problem, name, key):
    """The problem, and its workday, with that key alone at its default or at another of its values."""
    day, rules, operations = problem
    section, repeats = sections()[name]
    field = section.model_fields[key]
    default = [] if field.is_required() else [field.default]
    if not repeats:
        changes = [(f"{name}.{key}", value) for value in default + drawn_values(name, key)]
    else:
        values = default + list({repr(each): each for each in drawn_values(name, key)}.values())
        changes = [(f"{name}.{at}.{key}", value) for at, _ in enumerate(rules.to_dict()[name], 1) for value in values]
    for path, value in changes:
        try:
            if (other := rules.changed({path: value})) != rules:
                yield (day, other, operations), planned(day, other, operations)
        except crewsched.InputError:  # Such as a total with no min_part.
            continue


def rows_of(workday):
    return workday.quotas, workday.means


def by_search(problem, whole):
    """Every legal duty with its cost or, for the `whole` day, the best schedule's figures."""
    if not whole:
        listed = crewsched.list_duties(crewsched.connection_graph(*problem))
        return sorted(zip(listed, np.round(listed.costs * 60, 3), strict=True))
    try:
        schedule = crewsched.solve(*problem, method="certified", threads=1)
    except crewsched.InputError:
        return None
    return len(schedule.duties), round(schedule.cost * 60, 3)


def by_checker(problem, whole):
    legal, shown = oracle.legal_duties(workday := planned(*problem)), problem[1].shown_cost
    if not whole:
        return sorted((chain, round(shown(its.cost_s) * 60, 3)) for (chain, *_), its in legal.items())
    optima = oracle.optima(workday, legal)
    return optima and (optima[0][1], round(shown(optima[0][2]) * 60, 3))


@pytest.mark.parametrize(("name", "key"), [each for each in KEYS if each[0] not in (*OF_THE_WEEK, "day", "change")])
def test_a_key_of_the_day_is_drawn_and_read_by_both(monkeypatch, name, key):
    # It only tells by how much quotas are missed.
    monkeypatch.setattr("crewsched.duties.search.methods.fewest_duties", lambda *_, **__: None)
    drawn = name if sections()[name][1] else f"{name}.{key}"
    assert drawn_values(name, key), "give it values in tests/random_days.py"
    for seed in range(DAYS):
        problem = random_problem(seed, [drawn], trips=8, having=key)
        if len((workday := planned(*problem)).tasks) > MOST_TASKS:
            continue
        searched = cache(partial(by_search, problem))
        for other, changed in variants(problem, name, key):
            whole = changed.tasks == workday.tasks and rows_of(changed) != rows_of(workday)
            if len(changed.tasks) > MOST_TASKS:
                continue
            if (found := searched(whole)) != (without := by_search(other, whole)):
                judged = by_checker(problem, whole), by_checker(other, whole)
                if None not in judged:  # The search may meet such quotas by leaving trips out.
                    assert judged == (found, without)
                    return
    pytest.fail("the search does not read it, or its values never bind")
