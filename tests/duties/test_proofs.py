"""A proof is true, is found where it can be, and is worded with its conditions."""

import html

import numpy as np
import openpyxl
import pytest

import crewsched
from crewsched.core.budget import Budget
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.schedule.summary import lines
from crewsched.vehicles.operations import prepare
from tests.feeds import day_of, from_a, rules_of

# After t0, a wait for t1 is 50 minutes of work, as A is no break place. A wait for t2 is a split gap, and no work.
WAITING = day_of(("A", "6:00", "A", "7:00"), ("A", "7:50", "A", "8:00"), ("A", "8:10", "A", "9:10"))
WAITING_RULES = rules_of(duty__max_work=125, duty__break_places=["B"], split__threshold=60)


def test_a_longer_wait_can_be_better_than_a_shorter_one():
    pricer = Pricer(Model.of(prepare(WAITING, WAITING_RULES, from_a())), np.random.default_rng(0), map, {})
    proven = pricer.prove(np.array([0.6, 0.1, 0.6]), np.ones(1), Budget())
    assert list(proven.columns.chains()) == [[0, 2]]
    assert proven.most.max() >= 1.2


@pytest.mark.parametrize(
    ("bound", "value", "words"),
    [("duties_bound", 9, "bound of 9 duties is above the 1 in hand"), ("cost_bound_s", 6e4, "1000.00 on cost")],
)
def test_a_bound_above_the_schedule_in_hand_is_an_error(monkeypatch, bound, value, words):
    monkeypatch.setattr(Incumbent, bound, value)
    with pytest.raises(RuntimeError, match=f"{words}.*bug in crewsched"):
        crewsched.solve(WAITING, None, from_a())


def test_a_trip_that_two_duties_would_like_to_share_does_not_weaken_the_bound(monkeypatch):
    """Covering needs two duties, with both on the one trip back. So only a weight below 0 proves three."""
    monkeypatch.setattr("crewsched.duties.search.fewest_duties.close_gap", lambda *_, **__: None)
    out, back = ("A", "6:00", "B", "6:30"), ("B", "7:00", "A", "7:30")
    again = ("A", "8:00", "A", "8:30")
    rules = rules_of(connection__max_deadhead=0)
    schedule = crewsched.solve(
        day_of(out, out, back, again, again), rules, from_a(), method="priced", objective="duties"
    )
    assert (len(schedule.duties), schedule.summary()["weights_lower_bound"]) == (3, 3)
    assert schedule.trip_weights.weight.min() < 0


TWO_AND_A_LONG_ONE = [("A", "6:00", "A", "7:00"), ("A", "8:00", "A", "9:00"), ("A", "10:00", "A", "22:00")]


@pytest.mark.parametrize(
    ("trips", "vehicles", "keep", "claim"),
    [
        (TWO_AND_A_LONG_ONE[:2], "driver", False, "1 duty (proven minimum)"),
        (TWO_AND_A_LONG_ONE[:2], "driver", True, "2 duties (proven minimum with the 1 kept duty)"),
        (TWO_AND_A_LONG_ONE[:2], "feed", False, "1 duty (proven minimum on the given blocks)"),
        (TWO_AND_A_LONG_ONE[:2], "optimise", False, "1 duty (proven minimum on the blocks that were built)"),
        (
            [*TWO_AND_A_LONG_ONE, ("A", "8:00")],
            "driver",
            False,
            "1 duty (proven minimum for the trips covered, without the 1 uncovered and 1 skipped)",
        ),
    ],
)
def test_the_terminal_the_report_and_the_workbook_make_one_claim(tmp_path, trips, vehicles, keep, claim):
    day, operations = day_of(*trips), from_a(vehicles=vehicles)
    kept = crewsched.solve(day, None, operations, objective="cost").events.query("duty_id == 'D01'") if keep else None
    schedule = crewsched.solve(day, None, operations, keep=kept)
    schedule.write(tmp_path)
    assert repr(schedule).startswith(claim)
    assert dict(lines(schedule))["Duties"] == claim
    assert dict(openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Summary"].values)["Duties"] == claim
    verdict = claim[claim.index("(") + 1 : -1].capitalize()
    assert f"<strong>{verdict}.</strong>" in html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
