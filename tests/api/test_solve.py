import os
import signal

import pandas as pd
import pytest

import crewsched
from crewsched import InputError, Operations
from crewsched.studies.town import Town
from tests.feeds import day_of, feed_of, from_a, rules_of

both_ways = pytest.mark.parametrize("method", ["certified", "priced"])


def chains(schedule):
    trips = schedule.events.query("kind == 'trip'")
    return sorted(trips.groupby("duty_id").trip_id.agg(list))


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return crewsched.read_day(Town(routes=10, headway=45).write(tmp_path_factory.mktemp("town")))


def test_travel_is_distance_times_detour_over_speed_rounded_up():
    # 0.05 degrees is 5,560 m: 14.5 min at 30 km/h with the detour. A2 is 111 m from A, so the same place.
    events = crewsched.solve(day_of(("B", "8:00", "A2", "9:00")), rules_of(duty__sign_on=10), from_a()).events
    assert list(zip(events.kind, events.start_time.dt.seconds // 60, strict=True)) == [
        ("sign_on", 455), ("pull_out", 465), ("trip", 480), ("pull_in", 540), ("sign_off", 540),
    ]  # fmt: skip


@both_ways
@pytest.mark.parametrize(("end", "duties"), [("15:00:00", 1), ("15:00:01", 2)])
def test_a_duty_exactly_at_the_limit_is_legal(method, end, duties):
    schedule = crewsched.solve(day_of(("A", "6:00", "A", "7:00"), ("A", "14:00", "A", end)), method=method)
    assert (len(schedule.duties), schedule.status) == (duties, "optimal")


@both_ways
def test_trips_that_are_illegal_alone_can_be_legal_together(method):
    day = day_of(("A", "6:00", "Far", "10:20"), ("Far", "10:30", "A", "14:50"), ("A", "16:00", "Far", "20:20"))
    schedule = crewsched.solve(day, None, from_a(), method=method)
    assert (chains(schedule), schedule.status, schedule.summary()["trips"]) == ([["t0", "t1"]], "optimal", 3)
    [(trip, reason)] = schedule.unscheduled[["trip_id", "reason"]].itertuples(index=False)
    assert trip == "t2"
    assert "max_spread: the spread is 550 min, 10 min over" in reason


@both_ways
def test_two_trips_that_need_the_same_way_back(method):
    day = day_of(("A", "6:00", "Far", "10:20"), ("A", "6:05", "Far", "10:25"), ("Far", "10:30", "A", "14:50"))
    schedule = crewsched.solve(day, None, from_a(), method=method)
    assert chains(schedule) == [["t1", "t2"]]
    assert "needs trips that other duties hold" in schedule.unscheduled.reason[0]


def test_trips_of_zero_length_are_ordered_by_where_they_lead():
    day = day_of(("B", "8:00", "C", "8:00"), ("A", "8:00", "B", "8:00"))
    assert chains(crewsched.solve(day, None, from_a())) == [["t1", "t0"]]


def test_no_optimum_is_claimed_where_their_order_must_be_assumed():
    schedule = crewsched.solve(day_of(("B", "8:00", "A", "8:00"), ("A", "8:00", "B", "8:00")), None, from_a())
    assert (schedule.status, len(schedule.summary()["warnings"])) == ("feasible", 1)


def test_trips_of_zero_length_on_different_blocks_are_ordered_by_where_they_lead():
    trips = ("A", "7:00", "B", "7:30"), ("B", "8:00", "C", "8:00"), ("A", "8:00", "B", "8:00")
    operations = from_a(vehicles="feed")
    graph = crewsched.connection_graph(day_of(*trips, blocks=["x", "x", "y"]), None, operations)
    node = {trip_id: node for node, trip_id in graph.nodes(data="trip_id")}
    assert graph.has_edge(node["t2"], node["t1"])


def test_a_day_on_which_every_trip_is_uncovered():
    schedule = crewsched.solve(day_of(("A", "8:00", "A", "20:00")))
    assert (len(schedule.duties), len(schedule.unscheduled)) == (0, 1)


def test_a_trip_with_no_known_way_back_is_told_so():
    feed = feed_of([("A", "8:00", "B", "9:00")])
    feed.stops.loc[feed.stops.stop_id == "B", ["stop_lat", "stop_lon"]] = None
    [reason] = crewsched.solve(crewsched.read_day(feed), None, from_a()).unscheduled.reason
    assert reason.startswith("no legal duty can hold it, and no travel time is known from B to A. Give ")


def test_the_objectives_differ():
    day = day_of(("A", "6:00", "A", "7:00"), ("A", "12:00", "A", "13:00"))
    assert [crewsched.solve(day, objective=objective).cost for objective in ("duties-then-cost", "cost")] == [420, 120]


def test_a_quota_that_cannot_be_met_is_named_with_its_amount():
    day = day_of(*[("A", "8:00", "A", "9:00")] * 3)
    with pytest.raises(InputError, match=r"depot A: max_duties = 1: it has 3 of 3 duties, 2 too many"):
        crewsched.solve(day, rules_of(depot=[{"at": "A", "max_duties": 1}]))


def test_the_summary_says_when_the_weights_prove_less_than_the_bound():
    day = day_of(*[("A", f"{hour}:00", "A", f"{hour}:30") for hour in (8, 9, 10)])
    summary = crewsched.solve(day, rules_of(duty_type=[{"name": "any", "min_count": 3}]), method="priced").summary()
    assert (summary["lower_bound"], summary["weights_lower_bound"]) == (3, 1)
    assert "quotas" in summary["lower_bound_proof"]


@pytest.mark.parametrize("method", ["certified", "elimination", "generation", "priced"])
def test_every_method_on_two_routes_of_the_sample(method):
    from tests.conftest import SAMPLE

    day = crewsched.read_day(SAMPLE, routes="1,2")
    graph = crewsched.connection_graph(day)
    optimum = crewsched.partition.solve(crewsched.duty_matrix(crewsched.list_duties(graph))).objective
    schedule = crewsched.solve(day, method=method)
    assert schedule.lower_bound <= optimum <= len(schedule.duties)
    assert schedule.status == "optimal" or method in ("elimination", "generation")


def test_duties_are_listed_from_the_graph_as_it_is_given():
    graph = crewsched.connection_graph(day_of(*[("A", f"{hour}:00", "A", f"{hour}:30") for hour in (8, 9, 10)]))
    graph.remove_edge(0, 1)
    duties = crewsched.list_duties(graph)
    assert list(duties) == [(0,), (0, 2), (1,), (1, 2), (2,)]
    matrix = crewsched.duty_matrix(duties)
    assert (matrix.format, matrix.toarray()[2].tolist()) == ("csr", [0, 1, 0, 1, 1])


def test_too_many_to_list_is_refused_with_the_count_and_the_ways_out(town):
    with pytest.raises(InputError, match=r"x 10\^\d+ feasible duties.*--method priced"):
        crewsched.solve(town, method="certified")


def test_a_seed_repeats_with_any_number_of_threads(town):
    rules = crewsched.Rules.preset("japan")
    one, two = (
        crewsched.solve(town, rules, objective="duties", threads=threads, time_limit=None) for threads in (1, 2)
    )
    pd.testing.assert_frame_equal(one.events, two.events)
    assert one.status == "optimal"


def test_no_time_still_gives_a_legal_schedule(town):
    schedule = crewsched.solve(town, time_limit=0)
    assert (schedule.summary()["ended"], crewsched.check(town, schedule, weights=schedule.trip_weights).ok) == (
        "time limit",
        True,
    )


def test_ctrl_c_gives_the_best_so_far(town):
    pressed = []

    def press(progress):
        if progress.stage == "least cost" and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    schedule = crewsched.solve(town, progress=press)
    assert (schedule.summary()["ended"], crewsched.check(town, schedule).ok) == ("interrupted", True)


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
def test_kept_duties_stay_and_a_start_is_never_made_worse(sample_day, vehicles):
    operations = Operations(depots=["garage"], vehicles=vehicles)
    poor = crewsched.solve(sample_day, rules_of(duty__max_spread=240), operations, method="priced", objective="duties")
    kept = poor.events.query("duty_id in ('D03', 'D07')")
    again = crewsched.solve(sample_day, None, operations, method="priced", objective="duties", keep=kept)
    columns = ["duty_id", "kind", "trip_id", "start_time"]
    assert again.events.query("duty_id in ('D03', 'D07')")[columns].values.tolist() == kept[columns].values.tolist()
    assert len(again.duties) < len(poor.duties)
    good = crewsched.solve(sample_day, None, operations, method="priced")
    assert crewsched.solve(sample_day, None, operations, start_from=good, time_limit=0).cost == good.cost
    with pytest.raises(InputError, match="not legal"):
        crewsched.solve(sample_day, rules_of(duty__max_spread=100), operations, keep=kept)


def test_real_cases_reach_the_best_known(shared):
    cases = pd.read_csv(shared / "cases" / "cases.tsv", sep="\t", dtype={"depot": str})
    for case in cases.query("trips < 300").itertuples():
        day = crewsched.read_day(shared / "feeds" / f"{case.feed}.zip", case.date, route_types="all")
        rules = crewsched.Rules.load(shared / "cases" / "rules" / f"{case.rules}.toml")
        schedule = crewsched.solve(day, rules, Operations(depots=[case.depot]), objective="duties")
        assert (len(day.trips), schedule.status) == (case.trips, "optimal")
        assert not len(schedule.duties) > case.best_duties
        assert not len(schedule.duties) < case.lower_bound


@pytest.mark.parametrize(
    ("key", "shares", "words"),
    [("min_share", (0.65, 0.5), r"1.15 \(a 0.65, b 0.5\).*Lower"), ("max_share", (0.3, 0.6), r"0.9 .*Raise")],
)
def test_shares_that_cannot_add_up_are_refused_at_once(sample_day, key, shares, words):
    types = [{"name": name, key: share} for name, share in zip("ab", shares, strict=True)]
    with pytest.raises(crewsched.InputError, match=f"{key} adds up to {words}"):
        crewsched.solve(sample_day, rules_of(duty_type=types), time_limit=0)
