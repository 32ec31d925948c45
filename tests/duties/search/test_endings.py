"""How a run ends, on a clock that the tests move."""

from itertools import groupby

import pytest

import crewsched
from crewsched.core.budget import Stopwatch
from crewsched.duties import attempt, run
from crewsched.duties.listing import depth_first
from crewsched.partition.columns import Columns
from tests.conftest import SAMPLE
from tests.feeds import DATE, day_of, from_a, rules_of


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(Stopwatch, "read", lambda _: now[0])
    return now


def use_up_shares(monkeypatch, clock, times):
    """The first searches do nothing but run out of half their time. Gives the list of all searches' budgets."""
    real, budgets = run.search_priced, []

    def search(*arguments, **named):
        budgets.append(arguments[-1])
        if len(budgets) > times:
            return real(*arguments, **named)
        share = arguments[-1].share(0.5 if arguments[-1].left > 1 else 1)
        clock[0] = share.deadline
        assert share.spent

    monkeypatch.setattr(run, "search_priced", search)
    return budgets


def ending(result):
    return [result.summary()[key] for key in ("status", "ended", "repeatable")]


def test_a_run_that_no_clock_cut_short_is_done_and_repeatable(sample_day, clock):
    assert ending(crewsched.solve(sample_day, method="priced", objective="duties")) == ["optimal", "done", True]


def test_a_stage_that_ran_out_of_its_share_gets_the_time_that_is_left(sample_day, clock, monkeypatch):
    budgets = use_up_shares(monkeypatch, clock, 1)
    assert ending(crewsched.solve(sample_day, method="priced", objective="duties")) == ["optimal", "done", False]
    assert len(budgets) == 2


def test_time_limit_means_that_the_time_was_used(sample_day, clock, monkeypatch):
    use_up_shares(monkeypatch, clock, 1000)
    assert ending(crewsched.solve(sample_day, method="priced", time_limit=60)) == ["feasible", "time limit", False]
    assert 59 < clock[0] <= 60


@pytest.mark.parametrize(("times", "ended"), [(5, "done"), (1000, "time limit")])
def test_a_roster_gives_the_time_that_is_left_to_the_days(clock, monkeypatch, times, ended):
    use_up_shares(monkeypatch, clock, times)
    week = crewsched.read_week(SAMPLE, DATE, routes="1,2")
    result = crewsched.roster(week, method="priced", objective="duties", time_limit=60)
    assert result.summary()["ended"] == ended
    assert ended == "done" or 57 < clock[0] <= 60


def test_a_list_that_cannot_be_made_in_time_gives_way_to_pricing(sample_day, clock, monkeypatch):
    def slowly(*arguments, real=depth_first._list):
        clock[0] += 1
        return real(*arguments)

    monkeypatch.setattr(depth_first, "_list", slowly)
    summary = crewsched.solve(sample_day, method="certified", objective="duties", time_limit=60).summary()
    assert (summary["method"], summary["status"]) == ("priced", "optimal")
    assert "priced instead" in summary["warnings"][0]
    assert clock[0] < 10


def test_a_listing_goes_on_where_it_paused(sample_day, monkeypatch):
    graph = crewsched.connection_graph(sample_day).subgraph(range(30))
    at_once = list(crewsched.list_duties(graph))
    monkeypatch.setattr(depth_first, "_DUTIES_AT_ONCE", 3)
    assert list(crewsched.list_duties(graph)) == at_once
    assert len(at_once) > 100


def test_time_that_runs_out_before_a_quota_is_mended_leaves_the_last_schedule_that_met_it(clock, monkeypatch):
    """The first schedule leaves out the trips by B, and the one that covers them has a duty too many."""
    day = day_of(("A", "6:00", "A", "6:30"), ("A", "6:10", "B", "6:40"), ("B", "7:00", "A", "7:30"))
    rules, seen = rules_of(connection__max_deadhead=0, duty_type=[{"name": "any", "max_count": 1}]), []

    def cover_all_and_run_out(search, *arguments, **_):
        search.best.offer(Columns.of([[0], [1, 2]], [0, 0]))
        clock[0] = arguments[-1].deadline
        assert arguments[-1].spent

    monkeypatch.setattr(run, "search_priced", cover_all_and_run_out)
    monkeypatch.setattr(attempt, "completed", lambda *_: Columns.of([[0]], [0]))
    summary = crewsched.solve(day, rules, from_a(), method="priced", progress=seen.append).summary()
    assert [summary[key] for key in ("duties", "uncovered", "status")] == [1, 2, "feasible"]
    assert [unmet for unmet, _ in groupby(each.unmet for each in seen if each.duties)] == [
        "2 uncovered",
        "a quota missed",
        "2 uncovered",
    ]
