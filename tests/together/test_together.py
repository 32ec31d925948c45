import json

import pytest

import crewsched
from crewsched.cli import main
from tests.conftest import SAMPLE
from tests.feeds import DATE, day_of, feed_of, rules_of
from tests.fleets import day_with_km, electric, on, rules_broken

RULES = crewsched.Rules.preset("gb-domestic").changed({"connection.min_layover": 2})
# A bus goes out of the depot in the very minute that another comes in.
BACK_TO_BACK = day_of(("A", "6:00", "A", "12:00"), ("A", "12:00", "A", "18:00"))


def at_the_garage(vehicles):
    return crewsched.Operations(depots=["garage"], vehicles=vehicles)


@pytest.fixture(scope="module")
def day():
    return crewsched.read_day(SAMPLE, routes="1,2")


@pytest.fixture(scope="module")
def by_mode(day):
    modes = ("driver", "optimise", "together")
    return {mode: crewsched.solve(day, RULES, at_the_garage(mode), time_limit=20) for mode in modes}


def test_it_is_no_worse_than_either_other_mode_and_its_bound_holds_for_both(by_mode):
    driver, optimise, together = (schedule.summary() for schedule in by_mode.values())
    for other in (driver, optimise):
        assert (together["duties"], together["cost"]) <= (other["duties"], other["cost"])
        assert together["lower_bound"] <= other["duties"]
    assert together["cost"] < optimise["cost"]
    assert together["buses"] <= driver["buses"]
    assert 0.8 * together["cost"] < together["cost_lower_bound"] <= together["cost"]
    assert "on any blocks" in repr(by_mode["together"])


def test_it_is_checked_on_its_own_blocks_in_every_form(day, by_mode, tmp_path):
    schedule, operations = by_mode["together"], at_the_garage("together")
    folder = schedule.write(tmp_path)
    for source in (schedule, schedule.events, folder, folder / "tods"):
        assert crewsched.check(day, source, RULES, operations).ok
    assert crewsched.check(day, folder, RULES, operations, weights=folder / "trip_weights.csv").weights == "verified"
    assert "coverage" in rules_broken(
        crewsched.check(day, schedule.events.query("duty_id != 'D01'"), RULES, operations)
    )
    assert crewsched.import_cut(day, folder / "schedule.xlsx", RULES, operations).cost == schedule.cost


def test_kept_duties_keep_their_blocks_and_a_start_is_not_lost(day, by_mode):
    schedule, operations = by_mode["together"], at_the_garage("together")
    kept = crewsched.solve(day, RULES, operations, keep=schedule)
    assert kept.blocks.equals(schedule.blocks)
    assert "on the blocks that were built" in repr(kept)
    hasty = crewsched.solve(
        day, RULES.changed({"vehicles.max_buses": 20}), operations, start_from=schedule, time_limit=0
    )
    assert (len(hasty.duties), hasty.cost) <= (len(schedule.duties), schedule.cost)


def test_the_buses_are_linked_so_that_drivers_keep_them():
    """The second driver must end first, so each has to leave B on the bus that they came on."""
    trips = [
        ("A", "6:00", "B", "8:00"),
        ("A", "7:00", "B", "8:10"),
        ("B", "8:20", "A", "11:00"),
        ("B", "8:30", "A", "10:00"),
    ]
    schedule = crewsched.solve(day_of(*trips), rules_of(duty__max_spread=240, vehicles__max_buses=2), on("together"))
    assert (schedule.duties.pieces.tolist(), schedule.cost) == ([1, 1], 480)


def test_more_buses_are_used_only_if_they_are_allowed_and_worth_it():
    """With a second bus, nobody runs empty from C to B and back."""
    day = day_of(("A", "6:00", "C", "7:00"), ("A", "8:00", "A", "9:00"), ("C", "10:00", "A", "11:00"))

    def buses(**keys):
        rules = rules_of(pay__empty_running_weight=5, vehicles__depot_return=600, **keys)
        return crewsched.solve(day, rules, on("together")).summary()["buses"]

    assert [buses(), buses(vehicles__max_buses=2), buses(vehicles__max_buses=2, vehicles__bus_cost=1000)] == [1, 2, 1]


def test_a_bus_turns_in_the_depot_without_a_layover_only_to_keep_to_the_most():
    def solved(**keys):
        return crewsched.solve(BACK_TO_BACK, rules_of(connection__min_layover=5, **keys), on("together")).summary()

    for summary in (solved(), solved(vehicles__max_buses=1)):
        assert summary["buses"] == 1 and any("less than its layover" in note for note in summary["notes"])
    assert solved(vehicles__max_buses=2)["buses"] == solved(place=[{"name": "A", "min_layover": 5}])["buses"] == 2


def test_no_driver_stays_with_a_bus_through_such_a_turn():
    rules = rules_of(connection__min_layover=5, duty__max_spread=900, vehicles__max_buses=1)
    assert len(crewsched.solve(BACK_TO_BACK, rules, on("together")).duties) == 2


def test_batteries_and_duties_are_planned_together():
    day = day_with_km(*[("B", f"{hour}:00", "B", f"{hour}:50") for hour in (6, 7, 10, 11)])
    rules = electric(60, [{"name": "A"}])
    schedule = crewsched.solve(day, rules, on("together"))
    assert schedule.blocks.kind.tolist().count("charge") == schedule.summary()["buses"] == 1
    assert crewsched.check(day, schedule, rules, on("together")).ok


def test_a_week_is_rostered_on_blocks_that_were_chosen_with_each_days_duties(tmp_path):
    trips = [("B", f"{hour}:00", "B", f"{hour}:50") for hour in (6, 7, 10, 11)]
    week = crewsched.read_week(feed_of(trips, days=["1111111"] * 3 + ["1111100"]), DATE)
    rules = electric(45, [{"name": "A"}])
    roster = crewsched.roster(week, rules, on("together"), objective="duties")
    assert "on the blocks that were built" in repr(roster)
    assert all(day.summary()["batteries"]["lowest_share"] >= 0 for day in roster.schedules.values())
    buses = [day.summary()["buses"] for day in roster.schedules.values()]
    assert [day["buses"] for day in roster.summary()["days"]] == buses
    assert crewsched.check_roster(week, roster.write(tmp_path), rules, on("together")).ok


def test_the_command_line_solves_and_checks_a_folder_alone(tmp_path, capsys):
    settings = [
        "vehicle_type.name=e",
        "vehicle_type.battery_kwh=150",
        "vehicle_type.kwh_per_km=1.2",
        "place.name=garage",
    ]
    settings = [flag for text in [*settings, "place.chargers=2", "place.charger_kw=150"] for flag in ("--set", text)]
    for arguments in (
        [
            SAMPLE,
            "--routes",
            "1",
            "--depot",
            "garage",
            *settings,
            "--objective",
            "duties",
            "--time-limit",
            8,
            "--out",
            tmp_path,
        ],
        ["check", tmp_path],
    ):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, arguments)))
        assert stopped.value.code == 0, capsys.readouterr()
    assert "none under its floor" in capsys.readouterr().out
    assert json.loads((tmp_path / "summary.json").read_text())["vehicles"] == "together"


def test_a_bus_stands_long_in_the_street_only_with_its_driver(tmp_path):
    day = day_of(("A", "6:00", "C", "7:00"), ("C", "11:00", "A", "12:00"))
    kept = crewsched.solve(day, rules_of(), on("together"))
    assert (len(kept.duties), kept.blocks.kind.tolist()) == (1, ["trip", "trip"])
    shorter = rules_of(duty__max_spread=200)
    assert crewsched.solve(day, shorter, on("together")).blocks.kind.tolist() == ["trip", "pull_in", "pull_out", "trip"]
    left = crewsched.solve(day, shorter, on("feed", blocks=kept.blocks))
    assert rules_broken(crewsched.check(day, left, shorter, on("together"))) == {"relief places"}
