"""Pay by component, pieces, and what drivers would object to, on duties that are worked out on paper."""

import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.figures import figures_of_duty
from crewsched.schedule.workability import workability
from tests.feeds import day_of, from_a, rules_of
from tests.random_days import random_problem


def figures(workday, *duties):
    """Each duty is its trips' ids. It takes the pull-out before a trip, and the pull-in after it."""
    tasks, found = workday.tasks, []
    for trips in duties:
        chain = {at for at, task in enumerate(tasks) if task.trip_id in trips.split()}
        chain |= {at for at, task in enumerate(tasks) if task.kind == "pull_out" and task.stay in chain}
        chain |= {tasks[at].stay for at in chain if tasks[at].stay >= 0 and tasks[tasks[at].stay].kind == "pull_in"}
        found.append(figures_of_duty(workday, Duty("", "", events_of(workday, sorted(chain), "A"))))
    return found


def test_each_objection_is_counted():
    trips = [
        *[("A", "6:00", "B", "6:40"), ("B", "7:00", "A", "8:00")],
        *[("A", "5:00", "B", "6:30"), ("B", "6:43", "A", "8:00")],
        ("A", "8:10", "A", "8:30"),
        ("A", "8:40", "A", "12:30"),
    ]
    day = day_of(*trips, blocks=list("xxyyzw"), routes=list("rrrssr"))
    workday = planned(day, rules_of(), from_a(vehicles="feed"))
    assert workability(workday, figures(workday, "t0 t3 t4 t5", "t2 t1")) == {
        "pieces": 6,
        "bus_changes": 4,
        "route_changes": 2,
        "many_piece_duties": 1,
        "short_pieces": 1,  # The 20 minutes of z are its whole block.
        "quick_changes": 1,
        "duties_without_a_break": 1,
        "longest_wait_minutes": 30,
        "unattended_buses": 2,
        "short_duties": 1,
    }


def test_a_pull_in_ends_a_piece_and_a_wait_at_the_depot_is_no_hardship():
    workday = planned(
        day_of(("B", "6:00", "B", "7:00"), ("B", "12:00", "B", "13:00")), None, from_a(vehicles="optimise")
    )
    [duty] = figures(workday, "t0 t1")
    found = workability(workday, [duty])
    assert (duty.pieces, found["pieces"]) == (1, 2)
    assert [found[name] for name in ("bus_changes", "longest_wait_minutes", "unattended_buses")] == [0, 0, 0]


@pytest.mark.parametrize(("stacks", "overtime"), [(True, 17.5), (False, 0)])
def test_pay_by_component(stacks, overtime):
    rules = rules_of(
        **{"duty__max_spread": 720, "duty__sign_on": 10, "duty__sign_off": 5, "split__threshold": 59},
        **{"split__paid_share": 0.5, "pay__guarantee": 480, "pay__overtime_after": 400},
        **{"pay__spread_premium_after": 480, "pay__stack_premiums": stacks},
    )
    trips = ("A", "6:00", "B", "8:00"), ("B", "8:00", "A", "9:00"), ("A", "12:15", "A", "15:35")
    workday = planned(day_of(*trips, blocks=list("xxy")), rules, from_a(vehicles="feed"))
    [duty] = figures(workday, "t0 t2")
    assert {name: seconds / 60 for name, seconds in duty.pay_by_component.items()} == {
        **{"platform": 320, "report": 15, "travel": 15, "waiting": 120},
        **{"guarantee": 10, "overtime": 2 * overtime, "spread_premium": 55},
    }
    assert duty.split_s == 240 * 60


@pytest.mark.usefixtures("without_doubts")
@pytest.mark.parametrize("seed", range(12))
def test_no_component_is_negative_and_the_pieces_hold_all_the_driving(seed):
    keys = ["pay.guarantee", "pay.paid_breaks", "pay.overtime_after", "split.threshold", "split.signs_off"][seed % 5 :]
    try:
        schedule = crewsched.solve(*random_problem(seed, keys, trips=8), method="certified", objective="duties")
    except crewsched.InputError as refusal:
        schedule = refusal.draft
    duties, pieces = schedule.duties, schedule.pieces
    components = duties.loc[:, "platform_minutes":"spread_premium_minutes"]
    assert (components >= 0).all(axis=None)
    legs = schedule.blocks.reset_index().merge(pieces, on=["duty_id", "block_id"], suffixes=("", "_of_piece"))
    within = legs[(legs.start_time >= legs.start_time_of_piece) & (legs.end_time <= legs.end_time_of_piece)]
    assert sorted(within["index"]) == list(schedule.blocks.query("duty_id != ''").index)
