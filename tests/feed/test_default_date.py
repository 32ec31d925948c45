import datetime as dt

import pytest

from tests.feeds import WEEKDAYS, tiny


def feed(*services):
    """Each service is (trips, first date, last date) for Monday to Friday, or has its own days as a fourth."""
    calendar, trips = [f"service_id,{WEEKDAYS},start_date,end_date"], ["route_id,service_id,trip_id"]
    calls = ["trip_id,departure_time,stop_id,stop_sequence"]
    for service, (count, first, last, *days) in enumerate(services):
        calendar.append(f"s{service},{','.join(days[0] if days else '1111100')},{first},{last}")
        for number in range(count):
            trips.append(f"r,s{service},t{service}-{number}")
            calls += [f"t{service}-{number},08:00:00,A,1", f"t{service}-{number},09:00:00,B,2"]
    return tiny(calendar="\n".join(calendar), trips="\n".join(trips), stop_times="\n".join(calls))


def one_day(trips, day):
    return trips, 20260500 + day, 20260500 + day


@pytest.mark.parametrize(
    ("services", "expected"),
    [
        pytest.param([(3, 20260101, 20261231), (7, 20260907, 20261218)], "2026-09-07", id="a shuttle all year"),
        pytest.param([(1, 20200101, 20991231), (30, 20260907, 20260918)], "2026-09-07", id="a shuttle for ever"),
        pytest.param([(8, 20260701, 20260828), (10, 20260831, 20261009)], "2026-08-31", id="school holidays first"),
        pytest.param([(5, 20260504, 20260515), one_day(60, 4)], "2026-05-05", id="a festival"),
        pytest.param([(20, 20260501, 20260731), (1, 20260501, 20260731, "0000100")], "2026-05-04", id="late Fridays"),
        pytest.param(
            [(2, 20260501, 20260501), *(one_day(20 + day % 2, day) for day in (4, 5, 6, 7, 8))],
            "2026-05-04",
            id="a service for each day",
        ),
        pytest.param([(4, 20260501, 20260630, "0000011"), one_day(4, 25)], "2026-05-02", id="weekends and a holiday"),
        pytest.param([one_day(2, 1), one_day(9, 4)], "2026-05-04", id="two days"),
        pytest.param(
            [(2, 20260501, 20260531, "0000001"), (5, 20260504, 20260531, "0000010")], "2026-05-09", id="weekends"
        ),
    ],
)
def test_the_default_is_an_ordinary_day_with_full_service(read, services, expected):
    assert read(feed(*services), None).date == dt.date.fromisoformat(expected)


def test_departures_count_and_not_their_templates(read):
    bands = "trip_id,start_time,end_time,headway_secs\nt1-0,06:00:00,20:00:00,600"
    files = feed((3, 20260105, 20260227), (1, 20260302, 20260424)) | {"frequencies.txt": bands}
    assert read(files, None).date == dt.date(2026, 3, 2)
