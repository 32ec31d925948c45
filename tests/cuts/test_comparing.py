import pandas as pd
import pytest

import crewsched
from crewsched.cuts.counterparts import counterparts
from crewsched.cuts.pairing import numbers_after
from crewsched.cuts.records import Leg, Trip
from tests.feeds import at, day_of, from_a, rules_of

TRIPS = [("A", f"{hour}:00", "A", f"{hour}:50") for hour in range(6, 14)]


def cut(runs, trips=TRIPS, rules=None):
    """`runs` has each trip's run in turn."""
    rows = [(run, f"t{number}") for number, run in enumerate(runs)]
    return crewsched.import_cut(day_of(*trips), pd.DataFrame(rows, columns=["run", "trip"]), rules, from_a())


def trips_at(*times, route="1", to="Quay"):
    legs = (
        Leg("", "trip", "", f"id{route}", route, "", "m", "Mill", to, to, at(time), at(time) + 1800) for time in times
    )
    return [Trip(leg, [leg], None) for leg in legs]


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        (trips_at("8:00", "8:05"), trips_at("8:05", "8:06"), {0: 1, 1: 0}),
        (trips_at("8:00", "8:10", "8:20"), trips_at("8:10", "8:20", "8:30"), {1: 0, 2: 1}),
        (trips_at("8:00", "8:30"), trips_at("8:04", "8:34"), {0: 0, 1: 1}),
        (trips_at("8:00"), trips_at("8:21"), {}),
        (trips_at("8:00"), trips_at("8:00", route="2") + trips_at("8:03"), {0: 1}),
        (trips_at("8:00"), trips_at("8:02", to="Far"), {0: 0}),
        (trips_at("8:00", "9:00"), trips_at("8:00", "9:02", route="2"), {0: 0}),
    ],
)
def test_which_trip_is_which(old, new, found):
    assert counterparts(old, new) == found


def test_duties_are_told_apart_by_their_work_and_not_by_their_numbers():
    later = [*TRIPS[:2], ("A", "8:03", "A", "8:53"), *TRIPS[3:7], ("A", "20:00", "A", "20:50")]
    changes = crewsched.compare(cut("aabbcccd"), cut("xxbbccee", later)).changes.drop(columns="schedule")
    assert changes.to_numpy().tolist() == [
        ["x", "a", "same", "Was duty a."],
        ["b", "b", "retimed", "Signs on at 08:03, not 08:00. The 08:00 on route r now leaves at 08:03."],
        ["c", "c", "changed", "Signs off at 11:50, not 12:50. Gives up the 12:00 on route r from A (to duty e)."],
        [
            "e",
            "",
            "new",
            "New duty, from 12:00 to 20:50. Has the 12:00 on route r from A (from duty c). "
            "Has the 20:00 on route r from A (new).",
        ],
        ["", "d", "gone", "Withdrawn. Gives up the 13:00 on route r from A (no longer run)."],
    ]


def test_figures_from_folders_are_those_of_the_schedules_and_other_terms_are_said(tmp_path):
    paid = rules_of(pay__guarantee="5:00", pay__hourly_rate=30)
    schedules = cut("aaaabbbb", rules=paid), cut("aaaaaaaa", rules=paid.changed({"duty.max_spread": "7:00"}))
    folders = [schedule.write(tmp_path / name) for schedule, name in zip(schedules, ("<i>now", "=next"), strict=True)]
    comparison = crewsched.compare(*folders)
    figures = comparison.figures
    assert figures.to_numpy().tolist()[0] == [2, 1]
    assert figures.loc["Wages"].loc["Make-up to the guarantee"].tolist() == [70, 0]
    assert figures.loc["Wages"].iloc[:-1].sum().tolist() == figures.loc["Wages"].loc["In all"].tolist() == [300, 235]
    assert crewsched.compare(*schedules, names=["<i>now", "=next"]).figures.equals(figures)
    assert ["=next is a draft" in comparison.notes[0], "rules (duty.max_spread)" in comparison.notes[1]] == [True, True]
    folder = comparison.write(tmp_path / "both")
    assert "<i>now" not in (folder / "comparison.html").read_text()
    assert (folder / "comparison.csv").read_text().splitlines()[0] == "group,figure,<i>now,'=next"
    with pytest.raises(crewsched.InputError, match="holds a schedule"):
        comparison.write(folders[0])


def test_an_edit_that_was_not_imported_is_warned_of(tmp_path):
    one, other = (cut("aaaabbbb").write(tmp_path / name) for name in "ab")
    (other / "duty_events.csv").write_text((other / "duty_events.csv").read_text().replace("\nb,", "\nc,"))
    assert ["was edited" in warning for warning in crewsched.compare(one, other).warnings] == [True]


@pytest.mark.parametrize(("taken", "first"), [("D01 D09", "D10"), ("101 102 X7", "103"), ("early late", "D01")])
def test_a_new_duty_is_numbered_as_the_old_ones_are(taken, first):
    assert next(numbers_after(set(taken.split()))) == first
