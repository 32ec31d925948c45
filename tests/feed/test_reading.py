import csv
import datetime as dt
import io
import random
import re

import gtfs_kit
import pytest

import crewsched
from crewsched import InputError
from crewsched.feed import archive, text
from tests.conftest import SAMPLE
from tests.feeds import DATE, TINY, TINY_TRIPS, WEEKDAYS, tiny, trips_of, zipped

NAMES = {"cp932": "前橋駅前", "cp1252": "Gare de l’Œuvre", "latin-1": "São João"}


def sample_files():
    return {path.name: path.read_text() for path in sorted(SAMPLE.iterdir())}


def saved_untidily(content, rng, name):
    """One table as some person or program might have saved it."""
    header, *rows = csv.reader(io.StringIO(content.replace("Hospital", name)))
    delimiter = rng.choice(",;\t")
    spellings = [
        (r"0(\d:\d\d:\d\d)", r"\1"),
        (r"(\d\d:\d\d):00", r"\1"),
        (r"(20\d\d)(\d\d)(\d\d)", r"\1-\2-\3"),
        (r"([0-9])", r"\1.0"),
        *[(r"(-?\d+)\.(\d+)", r"\1,\2")] * (delimiter == ";"),
    ]
    for pattern, spelling in rng.sample(spellings, rng.randrange(len(spellings))):
        rows = [[re.sub(f"^{pattern}$", spelling, cell) for cell in row] for row in rows]
    rows += rng.sample(rows, rng.randrange(2)) + [[], [""] * len(header)] * rng.randrange(2)
    rng.shuffle(rows)
    header, padding, tail = (
        [rng.choice([str.upper, str.lower])(cell) for cell in header],
        rng.choice(["", " "]),
        rng.choice([[], [""]]),
    )
    if rng.random() < 0.5:
        rows = [row[:-1] if row and not row[-1] else row for row in rows]
    rows = (
        [["Timetable, as of May"]] * rng.randrange(2)
        + [header + ["note"] * rng.randrange(2)]
        + [row + tail for row in rows]
    )
    out = io.StringIO()
    style = {
        "delimiter": delimiter,
        "lineterminator": rng.choice(["\n", "\r\n", "\r"]),
        "quoting": rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    }
    csv.writer(out, **style).writerows([[padding + cell + padding for cell in row] for row in rows])
    return out.getvalue()


@pytest.mark.parametrize("seed", range(25))
def test_any_mixture_of_untidy_forms_gives_the_same_trips(tmp_path, sample_day, seed):
    rng = random.Random(seed)
    legacy, folder = rng.choice(list(NAMES)), rng.choice(["", "export/", "a/b/"])
    files = {
        folder + "readme.txt": "Hello",
        folder + "frequencies.txt": rng.choice(["", "\n"]),
        "__MACOSX/._stops.txt": "x",
    }
    for name, content in sample_files().items():
        name = rng.choice([str.upper, str.title, str.lower])(name.replace(".txt", rng.choice([".txt", ".csv"])))
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", legacy])
        files[folder + name] = saved_untidily(content, rng, NAMES[legacy]).encode(encoding)
    path = zipped(tmp_path / "feed.zip", files)
    if rng.random() < 0.3:
        path = zipped(tmp_path / "outer.zip", {"feed.zip": path.read_bytes()})
    day = crewsched.read_day(path)
    assert (day.date, trips_of(day), len(day.skipped)) == (sample_day.date, trips_of(sample_day), 0)
    assert day.stop_names["s1-5"] == NAMES[legacy]
    assert day.stops.stop_lat.to_dict() == sample_day.stops.stop_lat.to_dict()


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, junk = (
            rng.randrange(len(data) + 1),
            [b"", b'"', b",", b"\n", b"\0", b"\xff", b"-", b"9" * 25, rng.randbytes(3)],
        )
        data[at : at + rng.choice([0, 1, 8, len(data) * (rng.random() < 0.2)])] = rng.choice(junk)
    return bytes(data)


@pytest.mark.parametrize("seed", range(6))
def test_random_damage_gives_a_result_or_our_own_error(tmp_path, seed):
    rng, outcomes = random.Random(seed), set()
    whole = tiny(
        frequencies="trip_id,start_time,end_time,headway_secs\nt1,06:00:00,07:00:00,1800\n",
        calendar_dates="service_id,date,exception_type\nwk,20260106,2\n",
    )
    for _ in range(30):
        files = {name: content.encode() for name, content in whole.items()}
        name = rng.choice(list(files))
        path = zipped(tmp_path / "feed.zip", files | {name: damaged(files[name], rng)})
        if rng.random() < 0.25:
            path.write_bytes(damaged(path.read_bytes(), rng))
        try:
            outcomes.add(type(crewsched.connection_graph(crewsched.read_day(path))).__name__)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"DiGraph", "refused"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stop_times": None}, "there is no stop_times.txt"),
        ({"calendar": None}, "no calendar.txt and no calendar_dates.txt"),
        ({"trips": ("service_id", "service")}, "trips.txt, line 1: there is no column service_id"),
        ({"calendar": ("20260105,20260130", "05/01/2026,06/02/2026")}, "calendar.txt, line 2: .* could be swapped"),
        ({"calendar": ("20260130", "soon")}, "calendar.txt, line 2: end_date 'soon'"),
        ({"trips": TINY["trips.txt"] + "r,wk,t1,b7"}, "trips.txt, lines 2 and 4: trip_id 't1' .* block_id"),
        ({"stops": TINY["stops.txt"] + "A,Market,51,8,"}, "stops.txt, lines 2 and 5: stop_id 'A'"),
        ({"stops": ("Market", '"Market')}, "stops.txt, line 2: a quote opens"),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\nt1,0:00:00,999:00:00,1\nt2,0:00:00,999:00:00,1"},
            "line 2: trip t1 .* limit of 10,000",
        ),
    ],
)
def test_refusals_name_file_line_and_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        crewsched.read_day(zipped(tmp_path / "feed.zip", tiny(**changes)), DATE)


@pytest.mark.parametrize(
    "changes",
    [
        {"calendar": ("20260105,20260130", "05/01/2026,30/01/2026")},
        {"calendar": ("20260105,20260130", "1/5/2026,1/30/2026")},
        {"stops": TINY["stops.txt"] + "C,Another quay,51,8,"},
        {"stops": ("Market", '"Market,\n""Old"" Square"')},
    ],
)
def test_what_is_clear_or_does_not_matter_is_read(tmp_path, changes):
    assert trips_of(crewsched.read_day(zipped(tmp_path / "feed.zip", tiny(**changes)), DATE)) == TINY_TRIPS


def test_a_quoted_value_may_run_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr("crewsched.feed.rows._BATCH_BYTES", 7)
    monkeypatch.setattr(text, "_HEADER_WITHIN_LINES", 1)
    day = crewsched.read_day(zipped(tmp_path / "feed.zip", tiny(stops=("Market", '"Old\nMarket"'))), DATE)
    assert (day.stop_names["A"], trips_of(day)) == ("Old\nMarket", TINY_TRIPS)


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    stops = TINY["stops.txt"].replace("Market", "Hôtel Général").encode().replace(b"tel", b"t\xe8l")
    assert (
        crewsched.read_day(zipped(tmp_path / "feed.zip", TINY | {"stops.txt": stops})).stop_names["A"]
        == "Hôtèl Général"
    )


def test_cancelling_a_service_that_does_not_exist_is_reported(tmp_path):
    files = tiny(calendar_dates="service_id,date,exception_type\nWK,20260105,2")
    assert "cancels service 'WK'" in crewsched.read_day(zipped(tmp_path / "feed.zip", files)).warnings[0]


def test_the_encoding_can_be_given(tmp_path):
    path = zipped(
        tmp_path / "feed.zip", TINY | {"stops.txt": TINY["stops.txt"].replace("Market", "Рынок").encode("cp1251")}
    )
    assert crewsched.read_day(path, encoding="cp1251").stop_names["A"] == "Рынок"
    with pytest.raises(InputError, match="no encoding 'klingon'"):
        crewsched.read_day(path, encoding="klingon")


def test_archives_past_the_limits_are_refused(tmp_path):
    path = zipped(tmp_path / "feed.zip", TINY)
    with pytest.raises(InputError, match="damaged"):
        crewsched.read_day(zipped(tmp_path / "cut.zip", {"feed.zip": path.read_bytes()[:-40]}))
    for _ in range(archive.MAX_NESTING):
        zipped(path, {"inner.zip": path.read_bytes()})
    with pytest.raises(InputError, match="nested past the limit"):
        crewsched.read_day(path)
    with pytest.raises(InputError, match="times its packed size"):
        crewsched.read_day(zipped(path, tiny(stop_times="\n" * 2 * archive.SHRINKAGE_EXEMPT_BYTES)))


def test_nothing_is_unpacked_and_nothing_is_fetched(tmp_path):
    (tmp_path / "in").mkdir()
    path = zipped(tmp_path / "in" / "feed.zip", {f"../{name}": content for name, content in TINY.items()})
    assert trips_of(crewsched.read_day(path)) == TINY_TRIPS
    assert [found for found in tmp_path.rglob("*") if found.is_file()] == [path]
    with pytest.raises(InputError, match="does not download"):
        crewsched.read_day("http://localhost/feed.zip")


def test_a_day_without_service_gets_the_nearest_dates():
    with pytest.raises(InputError, match=r"nearest dates with service are 2026-01-05 \(Mon\), 2026-01-06"):
        crewsched.read_day(SAMPLE, "2025-06-01")


def test_the_default_date_is_the_most_common_weekday_and_not_the_busiest(tmp_path):
    calendar = f"service_id,{WEEKDAYS},start_date,end_date\nwk,1,1,1,1,1,0,0,20260105,99991231\n"
    files = tiny(
        calendar=calendar, trips=("wk,t2", "fair,t2"), calendar_dates="service_id,date,exception_type\nfair,20260105,1"
    )
    assert crewsched.read_day(zipped(tmp_path / "feed.zip", files)).date == dt.date(2026, 1, 6)


def test_routes_are_chosen_by_id_or_short_name():
    assert set(crewsched.read_day(SAMPLE, routes="r1, 3").trips.route_id) == {"r1", "r3"}
    with pytest.raises(InputError, match="Did you mean r1"):
        crewsched.read_day(SAMPLE, routes="r11")


def test_a_gtfs_kit_feed_is_taken_and_left_unchanged(sample_day):
    feed = gtfs_kit.read_feed(SAMPLE, dist_units="km")
    before = feed.copy()
    assert trips_of(crewsched.read_day(feed)) == trips_of(sample_day)
    assert feed == before


@pytest.mark.parametrize(
    "name",
    [
        "jp-gunma-chuo",
        "jp-donan",
        "caltrain",
        "kart",
        "nyc-m34",
        "gltc-lynchburg",
        "cairns",
        "umich",
        "saopaulo",
        "bullrunner",
        "ttd-tahoe",
    ],
)
def test_real_feeds_agree_with_gtfs_kit(shared, name):
    path = shared / "feeds" / f"{name}.zip"
    day, feed = crewsched.read_day(path, route_types="all"), gtfs_kit.read_feed(path, dist_units="km")
    feed = feed.restrict_to_trips(feed.get_trips(f"{day.date:%Y%m%d}").trip_id).expand_frequencies()
    calls = feed.stop_times.sort_values(["trip_id", "stop_sequence"])
    first, last = (calls.drop_duplicates("trip_id", keep=end) for end in ("first", "last"))
    seconds = gtfs_kit.timestr_to_seconds
    theirs = zip(
        first.stop_id, first.departure_time.map(seconds), last.stop_id, last.arrival_time.map(seconds), strict=True
    )
    assert sorted(
        day.trips[["from_stop_id", "start_s", "to_stop_id", "end_s"]].itertuples(index=False, name=None)
    ) == sorted(theirs)


def test_the_sample_is_what_its_generator_writes(tmp_path):
    from crewsched.studies.town import Town

    assert {path.name: path.read_text() for path in Town().write(tmp_path).iterdir()} == sample_files()
