"""The checker catches a planted violation of each rule."""

import pandas as pd
import pytest

import crewsched
from crewsched import Operations
from crewsched.core.cells import guarded, unguarded
from tests.feeds import DATE, TINY, day_of, from_a, rules_of, zipped

# One duty: pull-out 7:45, t0, deadhead 10:00 to 10:15, 45 min standing, t1, pull-in 13:00 to 13:15.
DAY = day_of(("B", "8:00", "C", "10:00"), ("B", "11:00", "B", "13:00"), routes=["r", "s"])


@pytest.fixture(scope="module")
def events():
    return crewsched.solve(DAY, None, from_a()).events


def found(events, rules=None, operations=None, day=DAY, **more):
    return [
        (each.rule, each.amount)
        for each in crewsched.check(day, events, rules, operations or from_a(), **more).violations
    ]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, None),
        ({"duty__max_spread": 330}, None),
        ({"duty__max_spread": 329}, ("max_spread", 1)),
        ({"duty__min_spread": 340}, ("min_spread", 10)),
        ({"duty__max_driving": 280}, ("max_driving", 5)),
        ({"duty__max_driving": 285, "duty__layover_is_driving": True, "duty__min_break": 46}, ("max_driving", 45)),
        ({"duty__max_work": 280}, ("max_work", 5)),
        ({"duty__sign_on": 10}, ("sign_on", 10)),
        ({"duty__sign_off": 5}, ("sign_off", 5)),
        ({"connection__min_layover": 50}, ("min_layover", 5)),
        ({"connection__max_wait": 40}, ("max_wait", 5)),
        ({"connection__max_deadhead": 10}, ("max_deadhead", 5)),
        ({"break_": [{"after": 150, "patterns": [[45]]}]}, None),
        ({"break_": [{"after": 149, "patterns": [[45]]}]}, ("break", 1)),
        ({"break_": [{"after": 150, "patterns": [[46]]}]}, ("break", 135)),
        ({"break_": [{"after": 150, "patterns": [[45]]}], "duty__break_places": ["A"]}, ("break", 135)),
        ({"break_": [{"clock": "work", "after": 300, "patterns": [[46]]}]}, ("break", 30)),
        ({"break_total": [{"over": 300, "total": 60}]}, ("break_total", 15)),
        ({"split__threshold": 44, "split__max_splits": 0}, ("max_splits", 1)),
        ({"split__threshold": 45, "duty_type": [{"name": "x", "min_splits": 1}]}, ("min_splits of x duties", 1)),
        ({"duty_type": [{"name": "x", "earliest_sign_on": "8:00"}]}, ("earliest_sign_on of x duties", 15)),
        ({"duty_type": [{"name": "x", "latest_sign_on": "7:00"}]}, ("latest_sign_on of x duties", 45)),
        ({"duty_type": [{"name": "x", "min_count": 3}]}, ("duty_type x: min_count = 3", 2)),
        ({"duty_type": [{"name": "x", "max_share": 0.5}]}, ("duty_type x: max_share = 0.5", 1)),
        ({"duty_type": [{"name": "x", "max_share": 0.5}, {"name": "y"}]}, None),
        ({"depot": [{"at": "A", "max_duties": 0}]}, ("depot A: max_duties = 0", 1)),
        ({"depot": [{"at": "A", "routes": ["r"]}]}, ("depot routes", None)),
    ],
)
def test_each_rule(events, rules, expected):
    assert found(events, rules_of(**rules)) == ([expected] if expected else [])


def moved(events, kind, column, minutes):
    return events.assign(**{column: events[column] + pd.Timedelta(minutes=minutes) * (events.kind == kind).astype(int)})


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda events: events[events.trip_id != "t1"], ("coverage", 120)),
        (lambda events: pd.concat([events, events.assign(duty_id="D02")]), ("coverage", 120)),
        (lambda events: pd.concat([events, events.assign(duty_id="D02")]), ("block", 330)),
        (lambda events: events[events.kind != "deadhead"], ("travel", 15)),
        (lambda events: events[events.kind != "sign_off"], ("sign_off", None)),
        (lambda events: moved(events, "deadhead", "end_time", -5), ("travel", 5)),
        (lambda events: moved(events, "deadhead", "start_time", -5), ("overlap", 5)),
        (lambda events: moved(events, "trip", "end_time", -5), ("timetable", None)),
        (lambda events: moved(moved(events, "sign_off", "start_time", 9), "sign_off", "end_time", 9), ("timing", 9)),
        (lambda events: events.replace({"trip_id": {"t1": "t9"}}), ("timetable", None)),
        (lambda events: events.replace({"from_stop_id": {"A": "A2"}}), ("depot", None)),
        (lambda events: events.replace({"to_stop_id": {"C": "Nowhere"}}), ("stop", None)),
    ],
)
def test_each_edit(events, edit, expected):
    assert expected in found(edit(events))


def test_a_violation_names_duty_trip_rule_and_amount(events):
    [violation] = crewsched.check(DAY, events, rules_of(connection__min_layover=50), from_a()).violations
    assert (
        str(violation)
        == "duty D01, trip t1: min_layover: the standing time before it is 45 min, 5 min short of the least of 50 min"
    )


def test_calling_a_layover_a_break_does_not_make_it_one(events):
    rules = rules_of(break_=[{"after": 150, "patterns": [[46]]}])
    assert found(events.replace({"kind": {"layover": "break"}}), rules) == [("break", 135)]


def test_weights_are_verified(events):
    weights = pd.DataFrame({"trip_id": ["t0", "t1"], "weight": [0.5, 0.5]})
    assert crewsched.check(DAY, events, None, from_a(), weights=weights).lower_bound == 1
    assert found(events, weights=weights.assign(weight=0.75)) == [("trip weights", 0.5)]
    # Under this rule no duty holds both trips, though the spread alone would allow it.
    apart = rules_of(duty__max_driving=200)
    assert (
        crewsched.check(
            DAY, crewsched.solve(DAY, apart, from_a()), apart, from_a(), weights=weights.assign(weight=1)
        ).lower_bound
        == 2
    )


def test_weights_are_verified_refuted_or_not_verified_in_time(sample_day):
    rules, operations = rules_of(duty__max_driving=200), Operations(depots=["garage"])
    schedule = crewsched.solve(sample_day, rules, operations, objective="duties", method="priced")

    def checked(scale=1.0, **more):
        weights = schedule.trip_weights.assign(weight=schedule.trip_weights.weight * scale)
        return crewsched.check(sample_day, schedule, rules, operations, weights=weights, **more)

    verified, refuted, hurried = checked(), checked(1.1), checked(time_limit=0)
    assert (verified.weights, verified.lower_bound) == ("verified", schedule.summary()["weights_lower_bound"])
    assert (refuted.weights, refuted.lower_bound, refuted.violations[0].rule) == ("refuted", None, "trip weights")
    assert (hurried.weights, hurried.lower_bound, hurried.ok) == ("not verified", 0, True)
    assert "not verified in the time given" in repr(hurried)


def test_weights_that_only_a_long_wait_refutes():
    day = day_of(("A", "6:00", "A", "7:00"), ("A", "7:50", "A", "8:00"), ("A", "8:10", "A", "9:10"))
    rules = rules_of(duty__max_work=125, duty__break_places=["B"], split__threshold=60)
    weights = pd.DataFrame({"trip_id": ["t0", "t1", "t2"], "weight": [0.6, 0.1, 0.6]})
    findings = crewsched.check(day, crewsched.solve(day, rules, from_a()), rules, from_a(), weights=weights)
    assert findings.violations[0].detail.endswith("weighs 1.2 (t0 at 06:00, t2 at 08:10)")


def test_a_duty_that_is_legal_only_with_a_slower_empty_run_refutes_weights_too(events):
    slower = moved(events[events.kind != "layover"], "deadhead", "end_time", 10)
    weights = pd.DataFrame({"trip_id": ["t0", "t1"], "weight": [1, 1]})
    assert found(slower, rules_of(connection__max_wait=40), weights=weights) == [("trip weights", 1)]


@pytest.mark.parametrize(("most", "outcome"), [(100, ("verified", 2)), (-1, ("not verified", 1))])
def test_under_a_rule_that_only_the_checker_knows_it_judges_each_heavy_duty(monkeypatch, most, outcome):
    monkeypatch.setattr("crewsched.checking.weighing.search._MOST_DUTIES_CHECKED", most)
    events = crewsched.solve(DAY, rules_of(duty__max_spread=200), from_a())
    monkeypatch.setattr("crewsched.checking.weighing.search.is_allowed", lambda *_: False)
    weights = pd.DataFrame({"trip_id": ["t0", "t1"], "weight": [1, 1]})
    findings = crewsched.check(DAY, events, None, from_a(), weights=weights)
    assert (findings.weights, findings.lower_bound) == outcome


def test_listing_a_trip_as_uncovered_does_not_excuse_one_that_is_legal(tmp_path):
    day = day_of(("A", "8:00", "A", "9:00"), ("A", "8:00", "A", "20:00"))
    crewsched.solve(day).write(tmp_path)
    assert found(tmp_path / "duty_events.csv", day=day) == []
    assert found(tmp_path / "duty_events.csv", rules_of(duty__max_spread=720), day=day) == [("coverage", 720)]


def test_a_schedule_that_has_been_through_excel(tmp_path):
    files = {
        name: text.replace("t1", "007").replace("t2", "1e5").replace("A,", "=A1,").replace("09:", "25:")
        for name, text in TINY.items()
    }
    day = crewsched.read_day(zipped(tmp_path / "feed.zip", files), DATE)
    crewsched.solve(day).write(tmp_path / "out")
    saved = (tmp_path / "out" / "duty_events.csv").read_text()
    assert ",=A1" not in saved
    for old, new in (
        ("007", "7"),
        ("1e5", "1.00E+05"),
        ("25:00:00", "01/01/1900 01:00"),
        (",08:", ",8:"),
        (",", ";"),
        ("\n", "\r\n"),
    ):
        saved = saved.replace(old, new)
    (tmp_path / "edited.csv").write_bytes(saved.encode("utf-16"))
    findings = crewsched.check(day, tmp_path / "edited.csv")
    assert findings.ok
    assert "spreadsheet" in findings.warnings[0]


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", "'=x", "''-a", "'plain", "-5", "-00:10:00", "plain", ""])
def test_guarding_a_cell_can_be_undone(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).startswith(("=", "+", "@", "-x"))
