"""Types, depots and drivers."""

import json

import pandas as pd
import pytest

import crewsched
from crewsched import InputError
from crewsched.vehicles.operations import prepare
from tests.feeds import DATE, day_of, feed_of, from_a, rules_of
from tests.fleets import day_with_km, on, rules_broken

TWO_ROUTES = day_of(("A", "6:00", "A", "7:00"), ("A", "8:00", "A", "9:00"), routes=["r", "s"], blocks=["x", "x"])
ONE_WAY = day_of(("A", "6:00", "C", "7:00"), ("C", "6:00", "A", "7:00"))
built = pytest.mark.parametrize("vehicles", ["optimise", "together"])


def types_of_trips(schedule):
    return schedule.blocks.query("kind == 'trip'").sort_values("trip_id").vehicle_type.tolist()


@built
@pytest.mark.parametrize(
    ("types", "expected"),
    [
        ([{"name": "mini"}, {"name": "long"}], ["mini", "mini"]),
        ([{"name": "mini", "routes": ["r"]}, {"name": "long"}], ["long", "long"]),
        ([{"name": "mini"}, {"name": "long", "routes": ["s"], "must_serve": ["s"]}], ["mini", "long"]),
        ([{"name": "mini", "max_count": 0}, {"name": "long"}], ["long", "long"]),
        ([{"name": "mini", "at_depots": {"A": 0}}, {"name": "long"}], ["long", "long"]),
        ([{"name": "mini", "bus_cost": 50}, {"name": "long", "bus_cost": 40}], ["long", "long"]),
    ],
)
def test_each_trip_gets_a_type_that_may_serve_it(vehicles, types, expected):
    rules, operations = rules_of(vehicle_type=types), on(vehicles)
    schedule = crewsched.solve(TWO_ROUTES, rules, operations)
    assert types_of_trips(schedule) == expected
    assert crewsched.check(TWO_ROUTES, schedule, rules, operations).ok


def test_the_buses_cost_stands_beside_the_drivers():
    day = day_with_km(("B", "6:00", "B", "7:00"))
    types = [{"name": "thirsty", "km_cost": 3}, {"name": "frugal"}]
    rules = rules_of(vehicle_type=types, vehicles__bus_cost=100, vehicles__km_cost=2, vehicles__distance_unit="km")
    summary = crewsched.solve(day, rules, on()).summary()
    assert (summary["buses_by_type"], summary["km"], summary["vehicle_cost"]) == ({"frugal": 1}, 40, 180)
    assert summary["cost"] == 90 + 30


def test_given_blocks_get_types_within_the_counts_or_keep_their_own():
    day = day_of(
        *[("A", "6:00", "A", "7:00")] * 2, ("A", "8:00", "A", "9:00"), routes=["r", "s", "s"], blocks=["x", "y", "z"]
    )
    rules = rules_of(vehicle_type=[{"name": "long", "max_count": 1}, {"name": "mini", "routes": ["r"]}])
    assert types_of_trips(crewsched.solve(day, rules, on("feed"))) == ["mini", "long", "long"]
    own = pd.DataFrame(
        {"trip_id": ["t0", "t1", "t2"], "block_id": ["x", "y", "z"], "vehicle_type": ["Long", "long", "mini"]}
    )
    draft = crewsched.solve(day, rules, on("feed", blocks=own))
    assert (draft.status, set(draft.violations.rule)) == ("draft", {"vehicle_type", "vehicle_type.long.max_count"})
    with pytest.raises(InputError, match=r"no vehicle type 'lnog'\. Did you mean long"):
        crewsched.solve(day, rules, on("feed", blocks=own.assign(vehicle_type="lnog")))


@built
def test_a_route_that_no_type_may_serve_is_listed(vehicles):
    schedule = crewsched.solve(TWO_ROUTES, rules_of(vehicle_type=[{"name": "mini", "routes": ["r"]}]), on(vehicles))
    [row] = schedule.unscheduled.itertuples()
    assert (row.trip_id, schedule.status) == ("t1", "optimal")
    assert "no depot has a bus that may serve route s" in row.reason


@built
def test_a_scarce_type_is_kept_for_its_route_with_no_time_at_all(vehicles):
    trips = [("A", 6 * 3600 + 600 * at, "A", 6 * 3600 + 600 * at + 3000) for at in range(60)]
    day = day_of(*trips, routes=["s" if at % 7 == 0 else "r" for at in range(60)])
    types = [{"name": "scarce", "must_serve": ["s"], "max_count": 1}, {"name": "other", "bus_cost": 100}]
    summary = crewsched.solve(day, rules_of(vehicle_type=types), on(vehicles), time_limit=0).summary()
    assert (summary["buses_by_type"]["scarce"], summary["violations"], summary["uncovered"]) == (1, 0, 0)


def ends_of(schedule):
    by_block = schedule.blocks.groupby("block_id")
    return sorted(zip(by_block.from_stop_id.first(), by_block.to_stop_id.last(), strict=True))


def test_a_bus_ends_where_it_began_unless_the_rules_allow_otherwise():
    operations = on(depots=["A", "C"])
    assert all(start == end for start, end in ends_of(crewsched.solve(ONE_WAY, None, operations)))
    loose = crewsched.solve(ONE_WAY, rules_of(vehicles__same_depot=False), operations)
    assert ends_of(loose) == [("A", "C"), ("C", "A")]
    assert rules_broken(crewsched.check(ONE_WAY, loose, None, operations)) == {"same_depot"}


def test_a_folder_from_before_fleets_keeps_its_blocks(tmp_path):
    operations = on(depots=["A", "C"])
    folder = crewsched.solve(ONE_WAY, rules_of(vehicles__same_depot=False), operations).write(tmp_path)
    summary = json.loads((folder / "summary.json").read_text())
    del summary["vehicle_cost"], summary["rules"]["vehicles"]["same_depot"]
    (folder / "summary.json").write_text(json.dumps(summary))
    assert crewsched.check(ONE_WAY, folder, None, operations).ok
    assert ends_of(crewsched.solve(ONE_WAY, None, operations, keep=folder)) == [("A", "C"), ("C", "A")]
    assert not crewsched.check(ONE_WAY, folder, rules_of(vehicles__same_depot=True), operations).ok


@built
@pytest.mark.parametrize("limit", [{"max_buses": 0}, {"bus_routes": ["s"]}])
def test_a_depot_has_only_its_own_buses(vehicles, limit):
    day, depots = day_of(("C", "6:00", "C", "7:00")), [{"at": "A"}, {"at": "C"}]
    operations, limited = on(vehicles, depots=[]), rules_of(depot=[depots[0], depots[1] | limit])
    free = crewsched.solve(day, rules_of(depot=depots), operations)
    assert (ends_of(free), ends_of(crewsched.solve(day, limited, operations))) == ([("C", "C")], [("A", "A")])
    [rule] = rules_broken(crewsched.check(day, free, limited, operations))
    assert next(iter(limit)) in rule


@built
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vehicles__max_buses": 1}, "take 2 buses, and there may be 1"),
        ({"vehicle_type": [{"name": "mini", "max_count": 1}]}, "take 2 buses of type mini, and there may be 1"),
        ({"depot": [{"at": "A", "max_buses": 1}]}, "take 2 buses at A, and there may be 1"),
    ],
)
def test_too_few_buses_get_the_figure_that_would_do(vehicles, keys, words):
    with pytest.raises(InputError, match=words):
        crewsched.solve(ONE_WAY, rules_of(**keys), on(vehicles))


@pytest.mark.parametrize(
    "limits",
    [
        {"duty_type": [{"name": name, "vehicle_types": [name]} for name in ("mini", "long")]},
        {"depot": [{"at": "A", "vehicle_types": ["mini"]}, {"at": "B", "vehicle_types": ["long"]}]},
    ],
)
def test_drivers_can_be_limited_to_types(limits):
    types = [{"name": "mini", "routes": ["r"]}, {"name": "long", "routes": ["s"]}]
    rules, operations = rules_of(vehicle_type=types, **limits), on(depots=["A", "B"])
    free, limited = (crewsched.solve(TWO_ROUTES, own, operations) for own in (rules_of(vehicle_type=types), rules))
    assert (len(free.duties), len(limited.duties), limited.status) == (1, 2, "optimal")
    [rule] = rules_broken(crewsched.check(TWO_ROUTES, free, rules, operations))
    assert rule.startswith("vehicle_types of")
    assert crewsched.check(TWO_ROUTES, limited, rules, operations, weights=limited.trip_weights).weights == "verified"


def test_fleets_need_blocks_and_get_them_by_default():
    rules = rules_of(vehicle_type=[{"name": "mini"}])
    assert crewsched.solve(TWO_ROUTES, rules, from_a()).summary()["vehicles"] == "together"
    with pytest.raises(InputError, match="Give --vehicles together"):
        crewsched.solve(TWO_ROUTES, rules, on("driver"))


@built
def test_linked_trips_stay_on_one_bus_of_a_type_for_both(vehicles, tmp_path):
    feed = feed_of([("A", "6:00", "B", "6:40"), ("B", "6:41", "A", "7:20")], routes=["r", "s"])
    feed.transfers = pd.DataFrame({"from_trip_id": ["t0"], "to_trip_id": ["t1"], "transfer_type": 4})
    day, types = crewsched.read_day(feed, DATE), [{"name": "mini", "routes": ["r"]}, {"name": "long"}]
    rules = rules_of(vehicle_type=types, connection__min_layover=5)
    schedule = crewsched.solve(day, rules, on(vehicles))
    assert (types_of_trips(schedule), schedule.summary()["buses"]) == (["long", "long"], 1)
    feed.transfers = None
    apart = crewsched.solve(crewsched.read_day(feed, DATE), rules, on(vehicles)).write(tmp_path)
    assert rules_broken(crewsched.check(day, apart, rules, on(vehicles))) == {"linked trips"}


@pytest.mark.parametrize(
    ("kind", "change", "rule"),
    [
        ("pull_out", None, "block"),
        ("deadhead", None, "block"),
        ("deadhead", {"end_time": "07:05:00"}, "travel"),
        ("deadhead", {"end_time": "07:29:00"}, "min_layover"),
    ],
)
def test_the_checker_follows_a_built_bus(tmp_path, kind, change, rule):
    day, rules = day_of(("B", "6:00", "B", "7:00"), ("C", "7:30", "C", "8:00")), rules_of(connection__min_layover=5)
    folder = crewsched.solve(day, rules, on()).write(tmp_path)
    for path in (folder / "blocks.csv", folder / "duty_events.csv"):
        table = pd.read_csv(path, dtype=str)
        table.loc[table.kind == kind, list(change or ())] = list((change or {}).values())
        table[(table.kind != kind) | bool(change)].to_csv(path, index=False)
    violations = crewsched.check(day, folder, rules, on()).violations
    assert any(each.rule == rule and each.detail.startswith("block bus-1") for each in violations)


@pytest.mark.parametrize(
    "limit",
    [{"duty__max_spread": 300}, {"break_": [{"after": 270, "patterns": [[45]]}], "duty__max_spread": 900}],
)
def test_built_blocks_come_to_a_relief_point_in_time(limit):
    day = day_of(*[("C", f"{hour}:00", "C", f"{hour}:55") for hour in range(6, 16)])
    rules = rules_of(relief__places=["A"], **limit)
    assert len(prepare(day, rules, on()).buses) == 1
    schedule = crewsched.solve(day, rules, on(), objective="duties")
    assert (schedule.summary()["buses"], len(schedule.unscheduled)) == (2, 0)


def test_built_blocks_are_long_enough_for_a_piece():
    trips = [
        ("A", "6:00", "A", "6:30"),
        ("A", "6:10", "A", "6:50"),
        ("A", "7:00", "A", "7:30"),
        ("A", "7:31", "A", "8:00"),
    ]
    for more in (0, 1):
        day = day_of(*trips[more:], *trips[:more])
        assert crewsched.solve(day, rules_of(relief__min_piece=60), on(), objective="duties").unscheduled.empty


@built
@pytest.mark.parametrize("limit", [{"max_buses": 0}, {"bus_routes": ["r"]}])
def test_depots_that_are_no_time_apart_keep_their_own_buses(vehicles, limit, tmp_path):
    rules, operations = rules_of(depot=[{"at": "A"} | limit, {"at": "A2"}]), on(vehicles, depots=[])
    schedule = crewsched.solve(TWO_ROUTES, rules, operations)
    assert schedule.summary()["buses_by_depot"] == {"A2": 1}
    assert crewsched.check(TWO_ROUTES, schedule.write(tmp_path), rules, operations).ok


@built
def test_no_bus_breaks_a_rule_to_make_a_piece_long_enough(vehicles):
    day = day_of(("A", "8:00", "A", "9:00"), ("A", "9:10", "A", "9:30"), routes=["r", "s"])
    rules = rules_of(vehicle_type=[{"name": route, "routes": [route]} for route in "rs"], relief__min_piece=55)
    schedule = crewsched.solve(day, rules, on(vehicles))
    assert (len(schedule.violations), schedule.unscheduled.trip_id.tolist()) == (0, ["t1"])
