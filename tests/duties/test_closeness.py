import pandas as pd
import pytest

import crewsched
from benchmarks.next_timetable import write_next
from crewsched.blocking.planning import planned
from tests import oracle
from tests.conftest import SAMPLE
from tests.feeds import day_of, from_a, rules_of
from tests.random_days import random_problem

HOURS = [("A", f"{hour}:00", "A", f"{hour}:50") for hour in (6, 7, 8, 12, 13, 14)]


def old_cut(runs, trips=HOURS, rules=None):
    rows = [(run, f"t{number}") for number, run in enumerate(runs)]
    return crewsched.import_cut(day_of(*trips), pd.DataFrame(rows, columns=["run", "trip"]), rules, from_a())


def runs_of(schedule):
    return "".join(schedule.events.query("kind == 'trip'").sort_values("start_time").duty_id)


@pytest.mark.parametrize(("most", "runs"), [(0, "111222"), (1, "111222"), (2, "111111")])
def test_duties_change_to_save_one_only_as_far_as_the_rules_allow(most, runs):
    schedule = crewsched.solve(
        day_of(*HOURS), rules_of(change__most_to_save_a_duty=most), from_a(), close_to=old_cut("111222")
    )
    assert (runs_of(schedule).replace("222222", "111111"), schedule.lower_bound) == (runs, 1)
    assert (schedule.status == "optimal", "however much it changes" in repr(schedule)) == (most == 2, most < 2)


@pytest.mark.parametrize(("price", "intact"), [(None, 2), (400, 2), (30, 0)])
def test_a_price_lets_a_duty_change_to_save_cost(price, intact):
    rules = rules_of(change__price=price, duty__max_trips=3)
    schedule = crewsched.solve(day_of(*HOURS), rules, from_a(), close_to=old_cut("121212", rules=rules))
    assert (schedule.summary()["changes"]["intact"], schedule.cost) == (intact, 940 if intact else 340)


def test_a_duty_that_no_longer_works_keeps_its_number_and_most_of_its_work():
    later = [*HOURS[:2], ("A", "7:45", "A", "8:35"), *HOURS[3:]]
    schedule = crewsched.solve(day_of(*later), rules_of(duty__max_spread="5:00"), from_a(), close_to=old_cut("777888"))
    assert runs_of(schedule) in ("779888", "797888")
    assert schedule.changes.change.tolist() == ["changed", "new", "same"]


def test_an_old_duty_that_breaks_a_preference_is_kept_as_an_exception():
    rules = rules_of(preference=[{"name": "short", "max_spread": "4:00"}])
    schedule = crewsched.solve(day_of(*HOURS), rules, from_a(), close_to=old_cut("111122", rules=rules))
    assert (runs_of(schedule), schedule.exceptions.duty_id.tolist()) == ("111122", ["1"])
    assert "with the 1 kept duty" in repr(schedule)


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
def test_with_every_id_changed_and_the_old_feed_gone(vehicles, tmp_path):
    rules = crewsched.Rules.preset("gb-domestic").changed({"change.most_to_save_a_duty": 0})
    old_rules = rules.changed({"relief.mid_trip": ["s1-3", "s2-3"]})
    operations = crewsched.Operations(depots=["garage"], vehicles=vehicles)
    old = crewsched.solve(crewsched.read_day(SAMPLE), old_rules, operations, time_limit=0).write(tmp_path / "old")
    stops = write_next(SAMPLE, tmp_path / "feed", share=0)
    day, operations = (
        crewsched.read_day(tmp_path / "feed"),
        crewsched.Operations(depots=[stops["garage"]], vehicles=vehicles),
    )
    schedule = crewsched.solve(day, rules, operations, close_to=old, time_limit=1)
    assert set(schedule.changes.change) == {"same"}
    assert schedule.changes.duty_id.tolist() == schedule.changes.old_duty_id.tolist()
    assert "Every duty stays as it is." in (schedule.write(tmp_path / "new") / "changes.txt").read_text()


def test_a_duty_that_comes_to_break_a_preference_is_cut_again():
    rules = rules_of(preference=[{"name": "short", "max_spread": "2:50"}])
    later = [*HOURS[:2], ("A", "8:05", "A", "8:55"), *HOURS[3:]]
    schedule = crewsched.solve(day_of(*later), rules, from_a(), close_to=old_cut("111222", rules=rules))
    assert (len(schedule.duties), len(schedule.exceptions)) == (3, 0)


def test_an_old_exception_gives_way_to_a_quota():
    rules = rules_of(preference=[{"name": "short", "max_spread": "4:00"}])
    capped = rules.changed({"quota": [{"measure": "spread", "over": "5:00", "max_count": 0}]})
    assert (
        runs_of(crewsched.solve(day_of(*HOURS), capped, from_a(), close_to=old_cut("777788", rules=rules))) == "777888"
    )


def test_for_cost_too_no_duty_changes_without_a_price_but_to_save_one():
    schedule = crewsched.solve(day_of(*HOURS), None, from_a(), close_to=old_cut("111222"), objective="cost")
    assert len(schedule.duties) == 1


def test_the_draft_that_misses_a_quota_has_the_old_numbers():
    rules = rules_of(duty__max_spread="3:00", depot=[{"at": "A", "max_duties": 1}])
    with pytest.raises(crewsched.InputError, match="meets the quotas") as refusal:
        crewsched.solve(day_of(*HOURS), rules, close_to=old_cut("111222"))
    assert (runs_of(refusal.value.draft), set(refusal.value.draft.changes.change)) == ("111222", {"same"})


def test_built_blocks_keep_to_the_old_ones():
    trips = [("A", f"{hour}:0{bus}", "A", f"{hour}:5{bus}") for hour in (6, 7, 8) for bus in range(3)]
    rules, day = rules_of(relief__max_pieces=1, change__most_to_save_a_duty=0), day_of(*trips)
    for runs in ("abcabcabc", "abcbcacab", "abccbaacb"):
        rows = [(run, run, f"t{number}") for number, run in enumerate(runs)]
        old = crewsched.import_cut(day, pd.DataFrame(rows, columns=["run", "block", "trip"]), rules, from_a())
        assert runs_of(crewsched.solve(day, rules, from_a(vehicles="optimise"), close_to=old)) == runs


def test_a_schedule_of_another_town_is_refused(sample_schedule):
    with pytest.raises(crewsched.InputError, match="none of its trips is like any"):
        crewsched.solve(day_of(*HOURS), close_to=sample_schedule)


@pytest.mark.usefixtures("without_doubts")
@pytest.mark.parametrize("seed", range(25))
def test_the_schedule_is_legal_and_its_bound_holds_for_any_other(seed):
    day, rules, operations = problem = random_problem(seed, trips=7)
    rows = [(f"r{number % 3}", trip_id) for number, trip_id in enumerate(day.trips.trip_id)]
    old = crewsched.import_cut(day, pd.DataFrame(rows, columns=["run", "trip"]), rules, operations)
    try:
        schedule = crewsched.solve(*problem, close_to=old, threads=1)
    except crewsched.InputError as error:
        assert error.draft.status == "draft"
        return
    assert crewsched.check(day, schedule, rules, operations).ok or len(schedule.unscheduled)
    assert schedule.duties.duty_id.is_unique
    workday, found = planned(*problem), schedule.summary()
    if not (len(schedule.unscheduled) or found["kept_duties"] or found["exceptions"]) and len(workday.tasks) <= 12:
        assert schedule.lower_bound <= oracle.optima(workday, oracle.legal_duties(workday))[0][1] <= found["duties"]
