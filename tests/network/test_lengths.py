"""Distances of trips and of empty runs."""

import pandas as pd
import pytest

import crewsched
from crewsched.network.lengths import lengths_of
from crewsched.studies.travel_table import travel_table
from crewsched.vehicles.operations import prepare
from tests.feeds import TINY, day_of, from_a, rules_of, tiny
from tests.fleets import day_with_km

STRAIGHT_KM = 5.56
SHAPED = {"trips": "route_id,service_id,trip_id,shape_id\nr,wk,t1,out\nr,wk,t2,\n"}
# From beyond one stop to beyond the other, with a corner half way.
POINTS = [(49.9, 8), (50, 8), (50, 8.07), (50.05, 8.07), (50.05, 8), (50.2, 8)]
SHAPES = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "".join(
    f"out,{lat},{lon},{5 * number}\n" for number, (lat, lon) in reversed(list(enumerate(POINTS)))
)


def with_distances(*cells):
    header, *rows = TINY["stop_times.txt"].splitlines()
    return "\n".join(
        [f"{header},shape_dist_traveled", *(f"{row},{cell}" for row, cell in zip(rows, cells, strict=True))]
    )


@pytest.mark.parametrize(("value", "unit"), [(7, "km"), (7000, "m"), (4.3496, "miles"), (22966, "feet")])
def test_the_unit_of_the_feeds_distances_is_told_from_the_stops(read, value, unit):
    lengths = lengths_of(read(tiny(stop_times=with_distances("", value, value, 2 * value))), rules_of())
    assert lengths.km == pytest.approx({"t1": 7, "t2": 7}, abs=0.001)
    assert f"read as {unit}" in lengths.note


def test_a_unit_that_is_given_is_believed(read):
    day = read(tiny(stop_times=with_distances(0, 7, 0, 7)))
    assert lengths_of(day, rules_of(vehicles__distance_unit="miles")).km["t1"] == pytest.approx(11.265, abs=0.001)


@pytest.mark.parametrize("cells", [("", "", "", ""), (0, 0, 0, 0), (0, "far", 9, 2)])
def test_without_distances_a_trip_goes_by_its_shape_or_else_by_its_stops(read, cells):
    lengths = lengths_of(read(tiny(stop_times=with_distances(*cells), shapes=SHAPES, **SHAPED)), rules_of())
    assert lengths.km == pytest.approx({"t1": STRAIGHT_KM + 2 * 5, "t2": STRAIGHT_KM * 1.3}, abs=0.02)
    assert "1 trip from the shapes; 1 trip from straight lines" in lengths.note


def test_real_feeds_distances_agree_with_their_shapes(shared, monkeypatch):
    day = crewsched.read_day(shared / "feeds" / "gltc-lynchburg.zip")
    given = lengths_of(day, rules_of())
    monkeypatch.setattr("crewsched.network.lengths._travelled", lambda *_: pd.Series(dtype=float))
    along = lengths_of(day, rules_of())
    assert "from shape_dist_traveled" in given.note and "from the shapes" in along.note
    assert sum(along.km.values()) == pytest.approx(sum(given.km.values()), rel=0.01)


def empty_km(times):
    workday = prepare(day_of(("B", "6:00", "B", "7:00")), None, from_a(travel_times=times))
    return workday.fleet.empty_km("A", "B"), workday.warnings


def test_an_empty_run_has_its_own_km_or_else_an_estimate():
    row = {"from_stop_id": ["A"], "to_stop_id": "B", "minutes": 9}
    assert empty_km(pd.DataFrame(row | {"km": "8,5"})) == (8.5, ())
    assert empty_km(pd.DataFrame(row))[0] == pytest.approx(STRAIGHT_KM * 1.3, abs=0.01)
    km, [warning] = empty_km(pd.DataFrame(row | {"km": "far"}))
    assert km == empty_km(None)[0] and "km 'far' is no distance" in warning


def test_the_straight_lines_that_travel_writes_are_no_roads():
    table = travel_table(crewsched.solve(day_of(("B", "6:00", "B", "7:00")), None, from_a()))
    assert empty_km(table)[0] == empty_km(None)[0]
    assert empty_km(table.assign(km=9))[0] == 9


def test_a_loop_keeps_its_length_or_goes_by_its_time():
    trips = [("A", "6:00", "B", "6:20"), ("B", "7:00", "A", "7:20"), ("A", "8:00", "A2", "8:40")]
    assert lengths_of(day_with_km(*trips, km=[8, 8, 30]), rules_of()).km["t2"] == 30
    lengths = lengths_of(day_with_km(*trips, km=[8, 8, 30_000]), rules_of())
    assert (lengths.km["t2"], len(lengths.warnings)) == (pytest.approx(20), 2)
