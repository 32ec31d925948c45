"""Where a driver spends a wait, and the other layout of good practice, on days that can be worked out by hand."""

import pytest

import crewsched
from crewsched import Rules
from tests.feeds import day_of, from_a, rules_of

GOOD = Rules.load("good-practice").changed({"travel.estimate": "distance", "vehicles.given_blocks_return": False})


def diary(day, rules, **operations):
    """Of the one duty, between its sign-on and sign-off: kind, where it ends, and minutes."""
    events = crewsched.solve(day, rules, from_a(**operations)).events
    assert events.duty_id.nunique() == 1
    minutes = (events.end_time - events.start_time).dt.total_seconds() / 60
    return list(zip(events.kind, events.to_stop_id, minutes, strict=True))[1:-1]


def out_and_back(wait_until, blocks=None):
    return day_of(("A", "6:00", "B", "7:00"), ("B", wait_until, "A", "12:30"), blocks=blocks)


def test_a_long_wait_is_spent_at_the_depot_with_the_journeys_and_their_slack():
    assert diary(out_and_back("11:30"), GOOD)[2:5] == [
        ("deadhead", "A", 17),
        ("break", "A", 236),
        ("deadhead", "B", 17),
    ]
    assert diary(out_and_back("11:30", ["x", "x"]), GOOD, vehicles="feed")[1:4] == [
        ("travel", "A", 17),
        ("break", "A", 236),
        ("travel", "B", 17),
    ]


def test_a_given_block_goes_back_to_the_depot_for_a_long_stand_only():
    def kinds(until):
        rules = GOOD.changed({"vehicles.given_blocks_return": True})
        return crewsched.solve(out_and_back(until, ["x", "x"]), rules, from_a(vehicles="feed")).blocks.kind.tolist()

    assert kinds("8:30") == ["trip", "trip"]
    assert kinds("8:31") == ["trip", "pull_in", "pull_out", "trip"]


def test_it_is_spent_at_a_break_place_if_the_rules_name_any():
    assert ("break", "C", 236) in diary(out_and_back("11:30"), GOOD.changed({"duty.break_places": ["C"]}))


@pytest.mark.parametrize(("until", "wait"), [("8:18", ("break", "B", 78)), ("8:19", ("break", "A", 45))])
def test_a_driver_goes_only_where_that_leaves_the_long_break(until, wait):
    assert wait in diary(out_and_back(until), GOOD)


def test_a_driver_stays_with_a_bus_that_stands_for_up_to_the_time_of_a_depot_return():
    assert ("break", "B", 90) in diary(out_and_back("8:30", ["x", "x"]), GOOD, vehicles="feed")
    assert ("break", "A", 57) in diary(out_and_back("8:31", ["x", "x"]), GOOD, vehicles="feed")


def test_a_driver_waits_at_the_depot_end_of_a_journey_unless_the_wait_is_short():
    def between(leaves):
        return diary(day_of(("A", "6:00", "A", "7:00"), ("B", leaves, "A", "9:00")), GOOD)[2:4]

    assert between("7:52") == [("break", "A", 35), ("deadhead", "B", 17)]
    assert between("7:27") == [("deadhead", "B", 17), ("layover", "B", 10)]


def test_check_misses_the_journey_to_a_long_break():
    day, stays = out_and_back("11:30"), GOOD.changed({"duty.long_break": None})
    findings = crewsched.check(day, crewsched.solve(day, stays, from_a()), GOOD, from_a())
    assert [violation.rule for violation in findings.violations] == ["long_break"]


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
@pytest.mark.parametrize("saved", ["duty_events.csv", "tods"])
def test_such_a_duty_reads_back(tmp_path, vehicles, saved):
    day = day_of(("A", "6:00", "A", "7:00"), ("B", "10:00", "A", "12:30"), blocks=["x", "y"])
    crewsched.solve(day, GOOD, from_a(vehicles=vehicles)).write(tmp_path)
    assert crewsched.check(day, tmp_path / saved, GOOD, from_a(vehicles=vehicles)).ok


def test_a_clock_of_time_on_duty_runs_through_a_break_that_does_not_restart_it():
    day = day_of(("A", "6:00", "A", "8:00"), ("A", "8:20", "A", "10:10"))

    def duties(clock):
        rules = rules_of(duty={"min_break": 15}, **{"break": [{"clock": clock, "after": 240, "patterns": [[30]]}]})
        return len(crewsched.solve(day, rules, from_a()).duties)

    assert (duties("work"), duties("on duty")) == (1, 2)
