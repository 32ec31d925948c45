"""Random swaps on random weeks, against the whole checker."""

import os
import random

import pytest

import crewsched
from crewsched.checking.lines import line_violations
from crewsched.editing.editor import OPEN
from crewsched.editing.week import WeekEditor
from tests.feeds import feed_of, from_a, rules_of
from tests.random_weeks import random_week

pytestmark = pytest.mark.usefixtures("without_doubts")


def editor_of(seed):
    try:
        return WeekEditor(crewsched.roster(*random_week(seed, ["roster.rotating"] * (seed % 3 == 0)), time_limit=2))
    except crewsched.InputError:  # No roster is legal.
        return editor_of(seed + 300)


def offers_for(editor, source, shift):
    return {name: offer for name in editor.lines if (offer := editor.offer(source, shift.day, shift.duty_id, name))}


def broken_lines(editor):
    origin = editor.origin
    return {each.driver_id for each in line_violations(editor.lines, editor.rules, origin._dates, origin._week_s)}


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", 9))))
def test_just_the_swaps_that_leave_the_lines_legal_are_offered_and_no_duty_is_lost(seed):
    editor, rng = editor_of(seed), random.Random(seed)
    for _ in range(4):
        source = rng.choice([name for name, line in editor.lines.items() if line.shifts])
        shift = rng.choice(editor.lines[source].shifts)
        offered = offers_for(editor, source, shift)
        for target in (name for name in (*editor.lines, OPEN) if name != source):
            edit = editor.swap(source, shift.day, shift.duty_id, target)
            before = editor.records(edit.records)
            editor.put(edit.records)
            roster = editor.result("")
            held = [shift for line in roster._lines.values() for shift in line.shifts]
            assert sorted([*held, *roster._open]) == sorted(editor.origin._shifts)
            assert (target in offered) == (target != OPEN and not broken_lines(editor))
            if target in offered:
                assert bool(offered[target].caveat) == bool(roster._violations)
            editor.put(before)
        assert editor.changed() == {}


def test_a_swap_that_would_miss_a_quota_says_so():
    feed = feed_of([("A", "8:00", "A", "16:00"), ("A", "9:00", "A", "11:00")], days=["1000000", "0100000"])
    rules = rules_of(line_type=[{"name": "full", "min_count": 2}])
    editor = WeekEditor(crewsched.roster(crewsched.read_week(feed, "2026-01-05"), rules, from_a()))
    name, line = next(iter(editor.lines.items()))
    [offer] = offers_for(editor, name, line.shifts[0]).values()
    assert "min_count = 2" in offer.caveat
