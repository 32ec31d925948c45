"""Each preset's duties and rosters, held to a reading of its law that shares nothing with the solver or the checker."""

import pytest

import crewsched
from crewsched import Operations, Rules
from crewsched.rules.sources import preset_names
from tests.conftest import SAMPLE
from tests.feeds import DATE, day_of, feed_of, from_a
from tests.rules.laws import LAWS, duty_breaches, week_breaches

LAWLESS = Rules.from_dict(
    {"duty": {"max_spread": "20:00"}, "roster": {"min_rest": 0, "max_days": 7, "max_weekly_paid": "off"}}
)


def shuttle(driving, standing):
    """One bus from 05:00 to about 23:00, which tempts a solver to pass every limit."""
    starts = range(5 * 3600, 22 * 3600, (driving + standing) * 60)
    return [("A", start, "A", start + driving * 60) for start in starts]


def breaches(law, roster):
    events = {date: schedule.events for date, schedule in roster.schedules.items()}
    of_duties = [breach for table in events.values() for breach in duty_breaches(law, table)]
    return of_duties, week_breaches(law, events, roster.assignments)


def test_every_preset_has_a_reading():
    assert sorted(LAWS) == preset_names()


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
@pytest.mark.parametrize("name", LAWS)
def test_a_week_of_the_sample_is_lawful(name, vehicles):
    week, operations = crewsched.read_week(SAMPLE, DATE, routes="1,2"), Operations(depots=["garage"], vehicles=vehicles)
    roster = crewsched.roster(week, Rules.preset(name), operations, objective="duties", time_limit=10)
    assert roster.drivers > 0
    assert breaches(name, roster) == ([], [])


@pytest.mark.parametrize("name", LAWS)
def test_days_of_pauses_that_are_just_too_short_are_lawful(name):
    for driving, standing in [(85, 9), (70, 14), (65, 19), (60, 29), (130, 44)]:
        schedule = crewsched.solve(
            day_of(*shuttle(driving, standing)), Rules.preset(name), from_a(), objective="duties"
        )
        assert schedule.unscheduled.empty
        assert duty_breaches(name, schedule.events) == []


@pytest.fixture(scope="module")
def lawless_roster():
    week = crewsched.read_week(feed_of(shuttle(85, 9)), DATE)
    return crewsched.roster(week, LAWLESS, from_a(), objective="duties")


@pytest.mark.parametrize("name", LAWS)
def test_each_reading_rejects_the_duties_and_the_week_of_a_driver_who_never_rests(name, lawless_roster):
    assert all(breaches(name, lawless_roster))


def test_in_new_zealand_a_pause_under_half_an_hour_is_work():
    day = day_of(("A", "7:00", "A", "8:45"), ("A", "9:13", "A", "10:40"), ("A", "11:08", "A", "12:55"))
    short_pauses_rest = Rules.preset("nz").changed({"duty.min_break": 10})
    before, now = (crewsched.solve(day, rules, from_a()) for rules in (short_pauses_rest, Rules.preset("nz")))
    assert [limit for _, limit in duty_breaches("nz", before.events)] == ["unbroken_work"]
    assert (len(now.duties), len(now.unscheduled), duty_breaches("nz", now.events)) == (2, 0, [])
