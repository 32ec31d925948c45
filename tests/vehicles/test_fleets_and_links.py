"""A vehicle serves one family of route types, and linked trips share one."""

import pandas as pd
import pytest

import crewsched
from crewsched import InputError
from tests.feeds import DATE, feed_of, from_a, rules_of

MIXED = rules_of(vehicles__mix_types=True)
every_mode = pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])


def two_modes(other_type, second=("A", "9:00", "A", "10:00")):
    feed = feed_of([("A", "7:00", "A", "8:00"), second], blocks=["x", "x"], routes=["r", "s"])
    feed.routes["route_type"] = [3, other_type]
    return crewsched.read_day(feed, DATE, route_types="all")


@every_mode
@pytest.mark.parametrize(("other_type", "buses"), [(700, 1), (200, 1), (11, 2), (800, 2), (0, 2), (1501, 2)])
def test_a_vehicle_serves_one_family(vehicles, other_type, buses):
    day, operations = two_modes(other_type), from_a(vehicles=vehicles)
    schedule = crewsched.solve(day, None, operations)
    assert schedule.summary()["buses"] == schedule.blocks.block_id.nunique() == buses
    # On blocks a driver may change from one kind to another.
    assert (len(schedule.duties), schedule.status) == (buses if vehicles == "driver" else 1, "optimal")
    findings = crewsched.check(day, schedule, None, operations, weights=schedule.trip_weights)
    assert (findings.ok, findings.weights) == (True, "verified")
    assert crewsched.solve(day, MIXED, operations).summary()["buses"] == 1


def test_the_summary_counts_each_kind_and_names_a_block_that_was_split():
    summary = crewsched.solve(two_modes(800), None, from_a(vehicles="feed")).summary()
    assert summary["buses_by_kind"] == {"bus": 1, "trolleybus": 1}
    assert "different kinds of vehicle (see vehicles.mix_types) within 1 block" in summary["warnings"][0]


@pytest.mark.parametrize(("second", "duties"), [(("A", "9:00", "A", "10:00"), 1), (("A", "19:00", "A", "20:00"), 2)])
def test_the_checker_catches_a_bus_that_is_also_a_trolleybus(second, duties):
    day = two_modes(11, second)
    schedule = crewsched.solve(day, MIXED, from_a())
    [violation] = crewsched.check(day, schedule, None, from_a()).violations
    assert (len(schedule.duties), violation.rule) == (duties, "mix_types")


# Left alone, the first bus back would take the first trip out.
CROSSING = [
    ("A", "6:00", "B", "6:40"),
    ("A", "6:10", "B", "6:50"),
    ("B", "7:00", "A", "7:40"),
    ("B", "7:10", "A", "7:50"),
]


def linked(*pairs, blocks=None, trips=CROSSING):
    feed = feed_of(trips, blocks=blocks)
    feed.transfers = pd.DataFrame(pairs, columns=["from_trip_id", "to_trip_id"]).assign(transfer_type=4)
    return crewsched.read_day(feed, DATE)


def buses_and_warnings(day, **operations):
    schedule = crewsched.solve(day, None, from_a(**operations))
    buses = sorted(schedule.blocks.query("kind == 'trip'").groupby("block_id").trip_id.agg(list))
    return buses, " ".join(schedule.summary()["warnings"])


@pytest.mark.parametrize("vehicles", ["feed", "optimise"])
@pytest.mark.parametrize("blocks", [None, ["x", "y", "", ""], ["", "", "x", "y"], ["x", "y", "x", "y"]])
@pytest.mark.parametrize("pairs", [[["t0", "t2"], ["t1", "t3"]], [["t0", "t3"], ["t1", "t2"]]])
def test_linked_trips_share_a_bus(vehicles, blocks, pairs):
    assert buses_and_warnings(linked(*pairs, blocks=blocks), vehicles=vehicles) == (pairs, "")


@pytest.mark.parametrize(
    ("pairs", "operations", "words"),
    [
        ([("t0", "t1")], {"vehicles": "feed"}, "1 link not kept, as the second trip leaves before the first arrives"),
        ([("t0", "t2"), ("t0", "t3")], {"vehicles": "feed"}, "cannot split or join (t0 to t3)"),
        ([("t0", "t2")], {"blocks": pd.DataFrame({"trip_id": ["t0", "t2"], "block_id": ["x", "y"]})}, "--blocks has"),
        ([("t0", "t2")], {}, "Give --vehicles feed or optimise"),
    ],
)
def test_a_link_that_is_not_kept_is_named(pairs, operations, words):
    assert words in buses_and_warnings(linked(*pairs), **operations)[1]


def test_a_chain_of_links_does_not_join_two_of_the_users_blocks():
    day = linked(("t0", "t1"), ("t1", "t2"), trips=[("A", f"{hour}:00", "A", f"{hour}:30") for hour in (6, 7, 8)])
    buses, warnings = buses_and_warnings(day, blocks=pd.DataFrame({"trip_id": ["t0", "t2"], "block_id": ["x", "y"]}))
    assert buses == [["t0", "t1"], ["t2"]]
    assert "--blocks has the trips on different blocks (t1 to t2)" in warnings


def test_a_link_with_no_time_for_its_empty_run_is_kept_and_named():
    day = linked(("t0", "t1"), trips=[("A", "6:00", "C", "7:00"), ("A", "7:10", "A", "8:00")])
    buses, warnings = buses_and_warnings(day, vehicles="optimise")
    assert buses == [["t0", "t1"]]
    assert "less time than the empty run is taken to need (t0 to t1)" in warnings


def test_a_day_with_too_many_tasks_and_stops_is_refused(monkeypatch):
    monkeypatch.setattr("crewsched.network.places.MAX_TASKS_TIMES_STOPS", 7)
    with pytest.raises(InputError, match=r"4 tasks that start at 2 stops.*--routes"):
        crewsched.solve(linked(("t0", "t2")))
