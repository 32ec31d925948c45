"""Random edits to random days, against the whole checker and against every legal duty."""

import os
import random
from contextlib import suppress

import pandas as pd
import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.checking.duties import duty_violations, violations
from crewsched.editing import moves
from crewsched.editing.day import DayEditor
from crewsched.editing.editor import OPEN
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.solved_day import Search, SolvedDay
from tests.feeds import day_of, from_a, rules_of
from tests.random_days import random_problem

SEEDS = range(int(os.environ.get("EXAMPLES", 25)))
pytestmark = pytest.mark.usefixtures("without_doubts")


def with_no_duties(*problem):
    workday = planned(*problem)
    return DayEditor(SolvedDay(workday, (), Search.none((), (), ())))


def random_move(editor, rng):
    source = rng.choice([*editor.duties, *[OPEN] * 3 * bool(editor.open_tasks)])
    own = editor.open_tasks if source == OPEN else editor.duties[source].work.tasks
    first = rng.randrange(len(own))
    return moves.Move(editor, source, own[first : first + rng.choice([1, 1, 2, 3])], swaps=rng.random() < 0.3)


def offers_of(move):
    return list(filter(None, map(move.offer, [*move.editor.duties, None])))


def random_walk(seed):
    """An editor after each of some edits, most of which are legal."""
    editor, rng = with_no_duties(*random_problem(seed, trips=10)), random.Random(seed)
    for _ in range(14):
        move = random_move(editor, rng)
        legal = [offer.target for offer in offers_of(move)]
        target = rng.choice(legal if legal and rng.random() < 0.8 else [*editor.duties, None, OPEN])
        with suppress(crewsched.InputError):  # It would change nothing.
            editor.put(move.edit(target).records)
        yield editor, rng


@pytest.mark.parametrize("seed", SEEDS)
def test_after_each_edit_the_verdict_is_the_whole_checkers_and_no_task_is_lost(seed):
    for editor, _ in random_walk(seed):
        result = editor.result("")
        assert sorted(map(str, editor.violations())) == sorted(
            map(str, violations(editor.workday, result._duties, editor.excused))
        )
        held = [task for duty in editor.duties.values() for task in duty.work.tasks]
        assert sorted([*held, *result._uncovered]) == list(range(len(editor.workday.tasks)))


def can_be_legal(editor, name, tasks):
    workday = editor.workday
    bases = [editor.duties[name].work.base] if name in editor.duties else [base.stop_id for base in workday.bases]
    duties = (Duty("", kind, events_of(workday, sorted(tasks), base, kind)) for base in bases for kind in workday.types)
    return not tasks or any(not duty_violations(workday, duty) for duty in duties)


def could_take(editor, move, target):
    theirs = list(editor.duties[target].work.tasks) if target else []
    if not (move.swaps and theirs):
        return can_be_legal(editor, target, theirs + move.tasks)
    return any(
        can_be_legal(editor, move.source, move.left + theirs[at:])
        and can_be_legal(editor, target, theirs[:at] + move.tasks)
        and sorted(move.left + theirs[at:]) == move.left + theirs[at:]
        and sorted(theirs[:at] + move.tasks) == theirs[:at] + move.tasks
        for at in range(not move.left, len(theirs) + 1)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_just_the_duties_that_could_take_some_work_are_offered_at_the_true_cost(seed):
    for editor, rng in random_walk(seed):
        move = random_move(editor, rng)
        offers, cost = offers_of(move), editor.result("").cost
        others = [name for name in (*editor.duties, None) if name != move.source]
        assert {offer.target for offer in offers} == {name for name in others if could_take(editor, move, name)}
        for offer in offers[:2]:
            edit = move.edit(offer.target)
            before = editor.records(edit.records)
            editor.put(edit.records)
            assert editor.result("").cost - cost == pytest.approx(offer.cost_change, abs=0.011)
            editor.put(before)


@pytest.fixture
def editor():
    """Two duties, which are the fewest: t0 and t2, and t1 and t3."""
    trips = [("A", start, "A", end) for start, end in (("6:00", "9:00"), ("7:00", "10:00"), ("9:30", "12:00"))]
    day = day_of(*trips, ("A", "10:30", "A", "13:00"))
    return DayEditor(crewsched.solve(day, rules_of(duty__max_spread=480), from_a(), method="certified"))


def test_the_proof_stands_only_while_the_edited_schedule_meets_it(editor):
    first, second = editor.duties
    editor.put(moves.Move(editor, first, [2]).edit(None).records)
    assert (len(editor.duties), editor.result("").status, editor.result("").lower_bound) == (3, "feasible", 2)
    editor.put(moves.Move(editor, second, [3]).edit(first).records)
    assert editor.result("").status == "feasible"
    editor.put(moves.Move(editor, list(editor.duties)[2], [2]).edit(second).records)
    assert (len(editor.duties), editor.result("").status, editor.result("").lower_bound) == (2, "draft", 0)
    editor.put(moves.Move(editor, first, [3], swaps=True).edit(second).records)
    assert editor.result("").status == "optimal"
    assert editor.changed() == {}


def test_a_locked_duty_neither_gives_nor_takes(editor):
    first, second = editor.duties
    editor.put(moves.lock(editor, [first], True).records)
    assert first not in [offer.target for offer in offers_of(moves.Move(editor, second, [3]))]
    for step in (lambda: moves.Move(editor, first, [0]), lambda: moves.Move(editor, second, [3]).edit(first)):
        with pytest.raises(crewsched.InputError, match="Unlock it first"):
            step()


def test_a_piece_is_cut_only_at_a_relief_point():
    day = day_of(("A", "6:00", "B", "7:00"), ("B", "7:00", "C", "8:00"), ("C", "8:00", "A", "9:00"), blocks=["x"] * 3)
    editor = with_no_duties(day, rules_of(relief__places=["C"]), from_a(vehicles="feed"))
    at = {task.trip_id: index for index, task in enumerate(editor.workday.tasks)}
    editor.put(moves.cut(editor, at["t2"]).records)
    assert editor.cuts == {at["t2"]}
    with pytest.raises(crewsched.InputError, match="no relief at B at 07:00"):
        moves.cut(editor, at["t1"])


def test_only_a_trip_that_no_duty_could_take_may_be_left_open():
    day = day_of(("A", "6:00", "A", "19:00"), ("A", "7:00", "A", "8:00"))
    cut = pd.DataFrame({"run": ["1", "2"], "trip_id": ["t0", "t1"]})
    editor = DayEditor(crewsched.import_cut(day, cut, crewsched.Rules(), from_a()))
    editor.put(moves.Move(editor, "1", [0]).edit(OPEN).records)
    assert (editor.violations(), editor.result("").summary()["uncovered"]) == ([], 1)
    editor.put(moves.Move(editor, "2", [1]).edit(OPEN).records)
    assert [violation.trip_id for violation in editor.violations()] == ["t1"]
