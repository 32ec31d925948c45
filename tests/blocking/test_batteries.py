import json

import pandas as pd
import pytest

import crewsched
from crewsched import InputError
from tests.feeds import from_a
from tests.fleets import day_with_km, electric, on, rules_broken

# 40 km each, from the depot and back to it, with an hour between them.
LOOPS = [("A", f"{hour}:00", "A", f"{hour + 1}:00") for hour in (6, 8, 10)]
DAY = day_with_km(*LOOPS, km=40, blocks=["x"] * 3)
AT_THE_DEPOT = [{"name": "A"}]


def solved(rules, day=DAY, **operations):
    return crewsched.solve(day, rules, on(**operations), objective="duties")


@pytest.mark.parametrize(
    ("rules", "buses"),
    [
        (electric(120), 1),
        (electric(119), 2),
        (electric(120, battery={"floor": 0.1}), 2),
        (electric(120, battery={"kwh_per_km": 1.6}), 3),
        (electric(50, AT_THE_DEPOT), 1),
        (electric(50, [{"name": "A", "charger_kw": 30}]), 2),
        (electric(50, [{"name": "A", "connect_time": 30}]), 2),
        (electric(50, [{"name": "A", "min_charge": 61}]), 2),
        (electric(50, AT_THE_DEPOT, battery={"charging_curve": [[0.5, 60], [1, 10]]}), 2),
        (electric(50, AT_THE_DEPOT, battery={"charging_curve": [[0.7, 60]]}), 3),
    ],
)
def test_each_key_of_a_battery_and_a_charger_binds(rules, buses):
    schedule = solved(rules)
    assert (schedule.summary()["buses"], schedule.status) == (buses, "optimal")
    assert crewsched.check(DAY, schedule, rules, on()).ok


def test_a_bus_draws_power_while_it_stands_but_not_in_the_depot():
    day = day_with_km(("B", "6:00", "B", "7:00"), ("B", "7:20", "B", "8:00"))
    left = [
        solved(electric(100, battery={"standing_kw": 30}), own).blocks.battery_kwh.iloc[-1]
        for own in (day, day_with_km(*LOOPS[:2]))
    ]
    assert left == [100 - 60 - 10, 100 - 40]


def test_a_bus_goes_out_of_its_way_to_a_charger():
    day = day_with_km(("A", "6:00", "B", "7:00"), ("B", "8:20", "A", "9:00"), km=40)
    blocks = solved(electric(55, [{"name": "C"}]), day).blocks
    assert blocks.kind.tolist() == ["trip", "deadhead", "charge", "deadhead", "trip"]
    assert blocks.set_index("kind").from_stop_id["charge"] == "C"


@pytest.mark.parametrize(("chargers", "buses"), [(1, 3), (2, 2)])
def test_buses_share_the_chargers(chargers, buses):
    day = day_with_km(*LOOPS[:2], *LOOPS[:2], km=50)
    schedule = solved(electric(50, [{"name": "A", "chargers": chargers}]), day)
    assert schedule.summary()["buses"] == buses
    assert schedule.summary()["batteries"]["peak_kw"] == {"A": 60 * chargers}


def test_given_blocks_take_turns_at_one_charger():
    day = day_with_km(*LOOPS[:2], *LOOPS[:2], km=40, blocks=["x", "x", "y", "y"])
    schedule = solved(electric(50, AT_THE_DEPOT), day, vehicles="feed")
    charges = schedule.blocks.query("kind == 'charge'")
    assert schedule.status == "optimal"
    assert (charges.end_time - charges.start_time).tolist() == [pd.Timedelta(minutes=30)] * 2


def test_given_blocks_that_run_flat_are_a_draft_that_says_where_and_what_would_do():
    schedule = solved(electric(70), vehicles="feed")
    [violation] = schedule.violations.itertuples()
    assert (schedule.status, violation.rule, violation.trip_id, violation.amount) == ("draft", "battery", "t1", 50)
    assert "block x" in violation.detail and "at 09:00" in violation.detail and "120 kWh would do" in violation.detail
    assert schedule.summary()["batteries"]["under_the_floor"] == ["x"]
    assert solved(electric(120), vehicles="feed").status == "optimal"


def test_a_diesel_schedule_can_be_checked_against_batteries(tmp_path):
    folder = solved(None, vehicles="feed").write(tmp_path)
    assert rules_broken(crewsched.check(DAY, folder, electric(50), on("feed"))) == {"battery"}
    assert crewsched.check(DAY, folder, electric(50, AT_THE_DEPOT), on("feed")).ok


def test_a_trip_that_no_bus_can_run_is_listed_with_the_battery_that_would_do(tmp_path):
    day, rules = day_with_km(LOOPS[0], ("A", "8:00", "B", "9:00"), km=[10, 50]), electric(50, battery={"floor": 0.2})
    schedule = solved(rules, day)
    [row] = schedule.unscheduled.itertuples()
    assert row.trip_id == "t1" and "no bus can run it" in row.reason and "75 kWh would do" in row.reason
    assert crewsched.check(day, schedule.write(tmp_path), rules, on()).ok
    larger = rules.changed({"vehicle_type.e.battery_kwh": 75})
    assert solved(larger, day).unscheduled.empty
    assert rules_broken(crewsched.check(day, tmp_path, larger, on())) == {"coverage"}


@pytest.mark.parametrize("vehicles", ["optimise", "together"])
def test_too_few_buses_get_the_number_and_the_battery_that_would_do(vehicles):
    with pytest.raises(InputError, match=r"take 2 buses, and there may be 1.*1 bus with a battery of 120 kWh"):
        solved(electric(100, vehicles__max_buses=1), vehicles=vehicles)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"end_time": "07:10:00"}, "battery"),
        ({"end_time": "08:10:00"}, "charge"),
        ({"from_stop_id": "B", "to_stop_id": "B"}, "charge"),
        ({"from_stop_id": "C", "to_stop_id": "C"}, "charge"),
        ({"end_time": "07:04:00"}, "min_charge"),
    ],
)
@pytest.mark.parametrize("vehicles", ["feed", "optimise"])
def test_the_checker_reads_the_charges_of_a_saved_folder(tmp_path, change, rule, vehicles):
    rules = electric(50, [{"name": "A", "min_charge": 5}, {"name": "C"}])
    folder = solved(rules, vehicles=vehicles).write(tmp_path)
    blocks = pd.read_csv(folder / "blocks.csv", dtype=str)
    blocks.loc[blocks.index[blocks.kind == "charge"][0], list(change)] = list(change.values())
    blocks.to_csv(folder / "blocks.csv", index=False)
    assert rule in rules_broken(crewsched.check(DAY, folder, rules, on(vehicles)))


def test_a_folder_that_has_lost_its_charges_does_not_get_new_ones(tmp_path):
    rules = electric(50, AT_THE_DEPOT)
    folder = solved(rules).write(tmp_path)
    pd.read_csv(folder / "blocks.csv", dtype=str).query("kind != 'charge'").to_csv(folder / "blocks.csv", index=False)
    assert rules_broken(crewsched.check(DAY, folder, rules, on())) == {"battery"}


def test_the_checker_counts_the_buses_at_the_chargers(tmp_path):
    day, rules = day_with_km(*LOOPS[:2], *LOOPS[:2], km=50), electric(50, [{"name": "A", "chargers": 2}])
    folder = solved(rules, day).write(tmp_path)
    assert rules_broken(crewsched.check(day, folder, rules.changed({"place.A.chargers": 1}), on())) == {"chargers at A"}


def test_a_blocks_file_comes_back_with_its_types_and_charges(tmp_path):
    rules = electric(50, AT_THE_DEPOT)
    first = solved(rules).write(tmp_path / "one")
    again = solved(rules, vehicles="feed", blocks=first / "blocks.csv").write(tmp_path / "other")
    assert (again / "blocks.csv").read_text() == (first / "blocks.csv").read_text()
    assert json.loads((again / "summary.json").read_text())["batteries"]["charges"] == 2


def test_chargers_can_be_at_a_depot_that_has_only_a_name():
    rules = electric(50, [{"name": "North"}])
    schedule = crewsched.solve(DAY, rules, from_a(depots=["North=50.0,8.0"], vehicles="optimise"), objective="duties")
    assert set(schedule.blocks.query("kind == 'charge'").from_stop_id) == {"depot-1"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vehicle_type": [{"name": "e", "battery_kwh": 300}]}, "needs kwh_per_km"),
        ({"vehicle_type": [{"name": "e", "standing_kw": 3}]}, "needs battery_kwh"),
        ({"battery": {"floor": 20}}, "a share is written like 0.15"),
        ({"battery": {"charging_curve": [[1, 50], [0.8, 100]]}}, "must rise"),
        ({"place": [{"name": "A", "chargers": 2}]}, "give their power"),
        ({"place": [{"name": "A", "charger_kw": 50}]}, "say how many"),
    ],
)
def test_a_battery_that_makes_no_sense_gets_its_mend(keys, words):
    with pytest.raises(InputError, match=words):
        electric(**keys)
