"""Our blocks beside the feed's, on every date."""

from itertools import pairwise

import pandas as pd
import pytest

import crewsched
from tests.feeds import DATE, feed_of, from_a
from tests.output.test_files import assert_valid_tods
from tests.output.test_round_trip import saved

SATURDAY = "2026-01-10"
# The daily trip overlaps the weekday one, and can share a bus with Saturday's.
TRIPS = [("A", "7:00", "A", "9:00"), ("A", "6:30", "A", "7:30"), ("A", "10:00", "A", "11:00")]
DAYS = ["1111111", "1111100", "0000010"]


def overlaps(feed, changed=None):
    """The trips that overlap the one before them in their block, on any date of a week."""
    found = []
    for day in crewsched.read_week(feed, DATE).days.values():
        trips = day.trips.assign(block_id=list(map((changed or {}).get, day.trips.trip_id, day.trips.block_id)))
        for _, block in trips[trips.block_id != ""].groupby("block_id"):
            found += [other.trip_id for one, other in pairwise(block.itertuples()) if other.start_s < one.end_s]
    return found


@pytest.mark.filterwarnings("ignore:Other trips", "ignore:This run's inputs")
@pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])
def test_blocks_stay_valid_when_the_copy_is_copied_for_other_dates(tmp_path, vehicles):
    feed = saved(feed_of(TRIPS, days=DAYS), tmp_path / "feed.zip")
    for date in (DATE, SATURDAY, DATE, "2026-01-11", SATURDAY):
        schedule = crewsched.solve(crewsched.read_day(feed, date), None, from_a(vehicles=vehicles))
        feed = schedule.write(tmp_path / "out", feed=feed) / "gtfs_with_blocks.zip"
        assert overlaps(feed) == []
        assert crewsched.read_day(feed, date).trips.block_id.nunique() == schedule.blocks.block_id.nunique()


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
def test_tods_takes_no_block_id_that_other_dates_have(tmp_path, vehicles):
    feed = saved(feed_of(TRIPS, days=DAYS, blocks=["", "bus-1", ""]), tmp_path / "feed.zip")
    day = crewsched.read_day(feed, SATURDAY)
    given = pd.DataFrame({"trip_id": ["t0", "t2"], "block_id": "bus-1"}) if vehicles == "feed" else None
    operations = from_a(vehicles=vehicles, blocks=given)
    with pytest.warns(UserWarning, match="bus-1 is bus-1@20260110"):
        tods = crewsched.solve(day, None, operations).write(tmp_path / "out") / "tods"
    assert overlaps(feed, dict(pd.read_csv(tods / "trips_supplement.txt")[["trip_id", "block_id"]].values)) == []
    assert_valid_tods(tods, feed)
    assert crewsched.check(day, tods, None, operations).ok


def test_a_block_of_the_feeds_own_keeps_its_id(tmp_path):
    feed = saved(feed_of(TRIPS, days=DAYS, blocks=["a", "b", "a"]), tmp_path / "feed.zip")
    out = crewsched.solve(crewsched.read_day(feed, DATE), None, from_a(vehicles="feed")).write(tmp_path, feed=feed)
    assert crewsched.read_day(out / "gtfs_with_blocks.zip", DATE).trips.block_id.tolist() == ["b", "a"]
