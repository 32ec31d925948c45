import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import crewsched
from crewsched import Operations
from crewsched.blocking.planning import planned
from tests import oracle
from tests.feeds import day_of, from_a, rules_of

# One bus, out from 6:00 to 17:00. The long trip passes the depot's stop at 12:00.
LONG_DAY = day_of(
    ("A", "6:00", "B", "9:00"),
    ("B", "9:30", "A2", "12:00", "C", "14:00"),
    ("C", "14:10", "A", "17:00"),
    blocks=["b"] * 3,
)
ON_BLOCKS = from_a(vehicles="feed")


def rules_broken(events, rules=None):
    return {violation.rule for violation in crewsched.check(LONG_DAY, events, rules, ON_BLOCKS).violations}


@given(day=oracle.days(12))
def test_the_fewest_buses_and_least_empty_running_agree_with_a_matching(day):
    workday = planned(day, rules_of(vehicles__depot_return=30, connection__min_layover=2), from_a(vehicles="optimise"))
    trips, travel = list(day.trips.itertuples()), workday.travel.seconds
    out, back = [travel("A", trip.from_stop_id) for trip in trips], [travel(trip.to_stop_id, "A") for trip in trips]
    saving, graph = np.zeros((len(trips),) * 2), nx.Graph()
    for i, one in enumerate(trips):
        for j, other in enumerate(trips):
            gap, deadhead = other.start_s - one.end_s, travel(one.to_stop_id, other.from_stop_id)
            by_depot = gap >= back[i] + out[j] + 120
            direct = gap - deadhead >= 120 and (gap - deadhead <= 1800 or not by_depot)
            if direct or by_depot:
                graph.add_edge(i, -1 - j)
                saving[i, j] = 1e6 + max((back[i] + out[j] - deadhead) if direct else -1e5, 0 if by_depot else -1e5)
    buses = len(trips) - len(nx.max_weight_matching(graph, maxcardinality=True))
    empty = sum(out) + sum(back) - (saving[linear_sum_assignment(-saving)].sum() - 1e6 * (len(trips) - buses))
    assert len({task.block_id for task in workday.tasks}) == buses
    assert sum(task.end_s - task.start_s for task in workday.tasks if task.kind != "trip") == empty


def test_a_bus_goes_to_the_depot_in_a_long_gap():
    day = day_of(("B", "7:00", "B", "8:00"), ("B", "15:00", "B", "16:00"))
    blocks = crewsched.solve(day, None, from_a(vehicles="optimise")).blocks
    assert (blocks.kind.tolist(), blocks.block_id.nunique()) == (["pull_out", "trip", "pull_in"] * 2, 1)


def test_blocks_that_overlap_are_split_and_loose_trips_get_one():
    day = day_of(
        ("A", "8:00", "A", "9:00"), ("A", "8:30", "A", "9:30"), ("A", "10:00", "A", "11:00"), blocks=["b", "b", ""]
    )
    schedule = crewsched.solve(day, None, ON_BLOCKS)
    assert schedule.blocks.block_id.tolist() == ["b", "b~2", "bus-1"]
    assert "Trips overlap within 1 block" in schedule.summary()["warnings"][0]


def test_a_block_that_allows_less_time_than_the_estimate_is_right():
    day = day_of(("A", "8:00", "C", "9:00"), ("A", "9:10", "A", "10:00"))
    blocks = pd.DataFrame({"trip_id": ["t0", "t1"], "block_id": "007"})
    legs = crewsched.solve(day, None, Operations(depots=["A"], blocks=blocks)).blocks
    assert (set(legs.block_id), (legs.end_time - legs.start_time)[1]) == ({"007"}, pd.Timedelta(minutes=10))


def test_a_relief_in_mid_trip():
    rules = rules_of(relief__places=["A2"])
    schedule = crewsched.solve(LONG_DAY, rules, ON_BLOCKS)
    [relief] = schedule.reliefs.itertuples()
    assert (relief.stop_id, relief.trip_id, relief.arrival_time) == ("A2", "t1", pd.Timedelta(hours=12))
    events = schedule.events
    assert rules_broken(events, rules) == set()
    assert rules_broken(events) == {"timetable", "coverage"}
    assert rules_broken(events[events.duty_id == "D01"], rules) == {"coverage"}
    assert rules_broken(pd.concat([events, events[events.duty_id == "D02"].assign(duty_id="D03")]), rules) == {
        "coverage"
    }


def test_drivers_travel_to_reliefs_and_mind_a_bus_that_may_not_be_left():
    rules = rules_of(relief__max_unattended=5, duty__max_spread=500)
    schedule = crewsched.solve(LONG_DAY, rules, ON_BLOCKS)
    first = schedule.events.query("duty_id == 'D01'")
    assert first.kind.tolist() == ["sign_on", "trip", "layover", "travel", "sign_off"]
    assert schedule.duties.loc[0, ["spread_minutes", "driving_minutes"]].tolist() == [180 + 25 + 15, 180]


@pytest.mark.parametrize(
    ("rules", "broken"),
    [
        ({"relief__max_unattended": 5}, "max_unattended"),
        ({"relief__places": ["C"]}, "relief places"),
        ({"relief__min_piece": 200}, "min_piece"),
    ],
)
def test_the_checker_knows_the_relief_rules(rules, broken):
    assert rules_broken(crewsched.solve(LONG_DAY, None, ON_BLOCKS).events, rules_of(**rules)) == {broken}


@pytest.mark.parametrize(
    ("rules", "broken"), [({"relief__change_time": 20}, "change_time"), ({"relief__max_pieces": 1}, "max_pieces")]
)
def test_changing_bus(rules, broken):
    day = day_of(("A", "8:00", "A", "9:00"), ("A", "9:10", "A", "10:00"), blocks=["x", "y"])
    schedule = crewsched.solve(day, None, ON_BLOCKS)
    assert (schedule.cost, schedule.summary()["buses"]) == (120 + 5, 1)
    assert [
        violation.rule for violation in crewsched.check(day, schedule, rules_of(**rules), ON_BLOCKS).violations
    ] == [broken]
    assert len(crewsched.solve(day, rules_of(**rules), ON_BLOCKS).duties) == 2


@pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])
def test_with_several_depots_each_duty_ends_where_it_began(vehicles):
    day = day_of(("A", "8:00", "A", "9:00"), ("C", "8:00", "C", "9:00"))
    schedule = crewsched.solve(day, None, Operations(depots=["A", "50.1, 8.0"], vehicles=vehicles))
    assert (set(schedule.duties.depot), schedule.cost) == ({"A", "depot-1"}, 120)


def test_a_block_that_is_not_driven_whole_gets_a_note():
    def is_noted(rules):
        return any("later duties" in note for note in crewsched.solve(LONG_DAY, rules, ON_BLOCKS).summary()["notes"])

    assert is_noted(rules_of(duty__max_spread=260))
    assert not is_noted(None)
