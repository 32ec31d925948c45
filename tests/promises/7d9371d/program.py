"""A program written against release 7d9371d: every name, argument, column, command and flag of its manual.

It runs in an empty folder, and is never edited.
"""

import contextlib
import datetime as dt
import importlib.util
import io
import json
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import gtfs_kit
import networkx
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import sparse

import crewsched
from crewsched import partition

FEED, DATE = Path("feed.zip"), "2026-03-02"
TRAVEL_TIMES = pd.DataFrame({"from_stop_id": ["garage"], "to_stop_id": ["hub1A"], "minutes": [9]})
DAY_TABLES = {
    "trips": "route_id service_id trip_id block_id trip_headsign from_stop_id to_stop_id start_s end_s shift_s "
    "by_frequency",
    "skipped": "trip_id reason",
    "stops": "stop_lat stop_lon stop_name parent_station",
    "routes": "route_type route_short_name route_long_name agency_id",
    "stop_times": "trip_id stop_sequence stop_id arrival_s departure_s timepoint",
}
SCHEDULE_TABLES = {
    "duties": "duty_id depot sign_on sign_off spread_minutes driving_minutes empty_running_minutes paid_minutes trips "
    "routes duty_type work_minutes break_minutes pieces cost",
    "events": "duty_id sequence kind trip_id route_id block_id from_stop_id to_stop_id start_time end_time duty_type",
    "unscheduled": "trip_id reason status start_time block_id",
    "trip_weights": "trip_id start_time weight kind block_id",
    "blocks": "block_id sequence kind trip_id route_id from_stop_id to_stop_id start_time end_time duty_id",
    "reliefs": "block_id stop_id stop_name arrival_time departure_time from_duty_id to_duty_id trip_id",
}
ROSTER_TABLES = {"assignments": "driver_id date duty_id", "grid": "driver_id days paid_hours driving_hours"}


def require_columns(result, tables):
    for name, columns in tables.items():
        table = getattr(result, name)
        assert set(columns.split()) <= set(table.columns), name
        times = [column for column in columns.split() if column.endswith("_time") or column.startswith("sign_")]
        assert all(table[column].dtype.kind == "m" for column in times), name


def require_fields(kind, names):
    """They can be given in this order, and read by these names."""
    values = [object() for _ in names.split()]
    made = kind(*values)
    assert [getattr(made, name) for name in names.split()] == values, kind


def refuses(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except crewsched.InputError as error:
        return isinstance(error, ValueError)
    return False


def axes():
    return Figure().subplots()


def records():
    require_fields(crewsched.Day, "date trips skipped stops routes stop_times name timezone encoding notes warnings")
    require_fields(crewsched.Week, "dates days")
    require_fields(crewsched.Progress, "seconds stage duties lower_bound cost message")
    require_fields(crewsched.Violation, "rule detail amount duty_id trip_id driver_id")
    require_fields(crewsched.Findings, "violations notes warnings lower_bound")
    require_fields(partition.Round, "value active entering leaving")
    require_fields(
        partition.Solution, "status columns objective lower_bound uncovered_row compression rescued trace duals"
    )


def reading():
    day = crewsched.read_day(feed=FEED, date=DATE, routes="1", route_types="3", encoding="utf-8")
    assert isinstance(day, crewsched.Day) and (day.date, len(day.trips)) == (dt.date(2026, 3, 2), 16)
    assert day.skipped.empty and not day.warnings
    require_columns(day, DAY_TABLES)
    assert day.stops.stop_name["garage"] == "Eldermouth Garage" and day.routes.route_short_name["r1"] == "1"
    shutil.unpack_archive(FEED, "folder")
    for feed in (str(FEED), "folder", gtfs_kit.read_feed(FEED, "km")):
        same = crewsched.read_day(feed, day.date, routes=["r1"], route_types=[3])
        assert same.trips.start_s.tolist() == day.trips.start_s.tolist()
    default = crewsched.read_day(FEED)
    assert len(default.trips) == 68 and default.notes
    assert refuses(crewsched.read_day, "missing.zip") and refuses(crewsched.read_day, FEED, "1999-01-01")
    return day


def labour_rules():
    Rules, text = crewsched.Rules, '[duty]\nmax_spread = "8:00"\n'
    Path("short.toml").write_text(text)
    short = Rules().changed(values={"duty.max_spread": 480})
    assert short == Rules.load("short.toml") == Rules.load(Path("short.toml")) == Rules.from_toml(text=text)
    assert short == Rules.from_dict(data={"duty": {"max_spread": 480}}) == Rules.from_dict(short.to_dict())
    assert short.duty.max_spread == short.to_dict()["duty"]["max_spread"] == 480
    assert Rules.preset(name="nine-hours") == Rules() and refuses(Rules.preset, "mars")
    for name in ("eu-561", "gb-domestic", "de-city", "japan", "us-union", "nz"):
        assert Rules.load(name) == Rules.preset(name) != Rules()
    return Rules.preset("eu-561").changed({"duty.max_spread": "12:00", "break.1.after": 260, "duty.max_work": None})


def solving(day, rules, operations):
    heard = []
    schedule = crewsched.solve(
        day=day,
        rules=rules,
        operations=operations,
        objective="duties-then-cost",
        method="auto",
        time_limit=None,
        seed=1,
        threads=2,
        keep=None,
        start_from=None,
        progress=heard.append,
    )
    assert isinstance(schedule, crewsched.Schedule) and (schedule.day, schedule.rules) == (day, rules)
    assert (schedule.status, schedule.lower_bound, len(schedule.duties)) == ("optimal", 3, 3)
    assert schedule.cost == schedule.duties.cost.sum() == schedule.summary()["cost"]
    require_columns(schedule, SCHEDULE_TABLES)
    assert all(isinstance(each, crewsched.Progress) and each.seconds >= 0 and each.stage for each in heard)
    last = [each for each in heard if each.message == ""][-1]
    assert (last.duties, last.lower_bound, last.cost) == (3, 3, schedule.cost)
    for what in ("gantt", "coverage", "convergence"):
        assert schedule.plot(what=what, ax=(ax := axes())) is ax
    assert schedule.plot().has_data()
    schedule.write(folder="day", feed=FEED)
    assert Path("day/gtfs_with_blocks.zip").is_file()
    return schedule


def solving_otherwise(day, rules, operations, schedule):
    for method in ("certified", "elimination", "generation", "priced"):
        assert len(crewsched.solve(day, rules, operations, objective="duties", method=method).duties) >= 3
    assert crewsched.solve(day, rules, operations, objective="cost").cost <= schedule.cost
    for given in (schedule, schedule.events, "day/duty_events.csv"):
        assert crewsched.solve(day, rules, operations, keep=given).cost == schedule.cost
        assert crewsched.solve(day, rules, operations, start_from=given, time_limit=0).cost == schedule.cost
    blocks = day.trips[["trip_id", "block_id"]]
    blocks.to_csv("blocks.csv", index=False)
    TRAVEL_TIMES.to_csv("times.csv", index=False)
    for choice in (
        {"vehicles": "feed", "depots": ["garage", "52.61,-0.87"]},
        {"vehicles": "optimise"},
        {"blocks": blocks},
        {"blocks": "blocks.csv", "travel_times": "times.csv"},
    ):
        on_blocks = crewsched.solve(day, None, crewsched.Operations(**choice), objective="duties", method="priced")
        assert set(day.trips.trip_id) <= set(on_blocks.blocks.trip_id) and not on_blocks.reliefs.empty
    assert refuses(crewsched.solve, day, method="guessing")


def checking(day, rules, operations, schedule):
    found = crewsched.check(day=day, events=schedule, rules=rules, operations=operations, weights=schedule.trip_weights)
    assert isinstance(found, crewsched.Findings) and found.ok and found.notes and not found.warnings
    assert (found.violations, found.lower_bound) == ((), schedule.summary()["weights_lower_bound"])
    for events in (schedule.events, "day/duty_events.csv", "day/tods/run_events.txt"):
        assert crewsched.check(day, events, rules, operations, weights="day/trip_weights.csv").ok
    longest = schedule.duties.loc[schedule.duties.spread_minutes.idxmax()]
    tighter = crewsched.check(day, schedule, rules.changed({"duty.max_spread": longest.spread_minutes - 1}), operations)
    violation = next(each for each in tighter.violations if each.duty_id == longest.duty_id)
    assert isinstance(violation, crewsched.Violation) and not tighter.ok
    assert (violation.rule, violation.amount, violation.driver_id) == ("max_spread", 1, "")
    assert violation.detail and violation.trip_id in set(day.trips.trip_id)


def rostering(rules, operations):
    week = crewsched.read_week(feed=FEED, first_date=DATE, routes="1", route_types="all", encoding="utf-8")
    assert isinstance(week, crewsched.Week) and len(week.dates) == 7 and list(week.days) == list(week.dates)
    heard = []
    roster = crewsched.roster(
        week=week,
        rules=rules,
        operations=operations,
        objective="duties",
        method="auto",
        time_limit=60,
        seed=1,
        threads=1,
        progress=heard.append,
    )
    assert isinstance(roster, crewsched.Roster) and heard and roster.status in ("optimal", "feasible")
    assert 4 <= roster.lower_bound <= roster.drivers == len(roster.grid) == roster.summary()["drivers"]
    assert len(roster.assignments) == sum(len(roster.schedules[date].duties) for date in week.dates)
    require_columns(roster, ROSTER_TABLES)
    assert "Mon 2026-03-02" in roster.grid
    roster.write(folder="week")
    assert crewsched.check_roster(week=week, roster="week/roster.csv", rules=rules, operations=operations).ok
    found = crewsched.check_roster(week, "week", rules.changed({"roster.max_days": 1}), operations)
    assert found.violations[0].driver_id in set(roster.assignments.driver_id)


def listing(day, rules, operations, schedule):
    graph = crewsched.connection_graph(day=day, rules=rules, operations=operations)
    assert isinstance(graph, networkx.DiGraph) and list(graph) == list(range(16))
    assert {"kind", "trip_id", "route_id", "from_stop_id", "to_stop_id", "start_s", "end_s"} <= set(graph.nodes[0])
    assert all({"deadhead_s", "standing_s"} <= set(edge) for *_, edge in graph.edges(data=True))
    assert crewsched.plot_graph(graph=graph, ax=(ax := axes()), successors=2) is ax
    duties = crewsched.list_duties(graph=graph)
    matrix = crewsched.duty_matrix(duties=duties)
    assert isinstance(duties, crewsched.DutyList) and isinstance(duties[0], tuple)
    assert isinstance(matrix, sparse.csr_array) and matrix.shape == (16, len(duties.costs)) == (16, len(duties))
    assert partition.solve(matrix).objective == len(schedule.duties)
    chosen = partition.solve(matrix, duties.costs).columns
    assert sorted(task for column in chosen for task in duties[column]) == list(graph)
    graph.remove_edges_from(list(graph.edges))
    assert len(crewsched.list_duties(graph)) == 16


def partitioning():
    Path("library.txt").write_text("3 4\n3 2 1 2\n2 1 3\n9 3 1 2 3\n4 2 2 3\n")
    Path("leeds.txt").write_text("3 4 5\n3 2 0 1\n2 1 2\n9 3 0 1 2\n4 2 1 2\n")
    for path in ("library.txt", "leeds.txt"):
        matrix, costs = partition.read_problem(path=path)
        best = partition.solve(matrix=matrix, costs=costs, method="certified", time_limit=None)
        assert isinstance(best, partition.Solution) and (best.status, best.columns) == ("optimal", (0, 1))
        assert (best.objective, best.lower_bound, best.uncovered_row, best.rescued) == (5, 5, None, False)
        assert len(best.duals) == 3 and 0 < best.compression <= 1
    for method in ("elimination", "generation"):
        found = partition.solve(matrix.toarray(), costs, method=method, time_limit=60)
        assert found.objective >= 5 and found.iterations == len(found.trace) > 0
        last = found.trace[-1]
        assert isinstance(last, partition.Round) and last.value > 0 and last.active > 0
        assert len(last.entering) + len(last.leaving) <= 4
    assert partition.solve(np.array([[1], [0]])).uncovered_row == 1 and refuses(partition.solve, matrix, -costs)


def command(line, status=0):
    """What `python -m crewsched` prints."""
    sys.argv, printed, code = ["crewsched", *shlex.split(line)], io.StringIO(), 0
    with contextlib.redirect_stdout(printed):
        try:
            runpy.run_module("crewsched", run_name="__main__")
        except SystemExit as ending:
            code = ending.code or 0
    assert code == status, (line, code, printed.getvalue())
    return printed.getvalue()


def commands():
    which = "--routes 1 --route-types 3,700 --encoding utf-8"
    how = "--depot garage --depot 52.61,-0.87 --rules short.toml --set duty.sign_on=5 --travel-times times.csv"
    day, buses = f"{FEED} --date {DATE} {which} {how}", "--vehicles feed --blocks blocks.csv"
    search = "--objective duties --method priced --time-limit 60 --seed 1 --threads 1 --quiet"
    assert crewsched.__version__ in command("--version") and "--depot" in command("--help")
    for name in ("check", "inspect", "rules", "roster", "sweep", "partition", "experiment"):
        assert name in command(f"{name} --help")
    assert crewsched.Rules.from_toml(command("rules")) == crewsched.Rules()
    assert crewsched.Rules.from_toml(command("rules japan")) == crewsched.Rules.preset("japan")
    assert "Hospital" in command(f"inspect {FEED} --date {DATE} {which} --all")

    command(f"{day} {buses} {search} --write-feed")
    events = "crewsched-out/duty_events.csv"
    first = pd.read_csv(events).duty_id[0]
    command(f"{day} {buses} {search} --keep {events} --keep-duties {first} --start-from {events} --out again")
    command(f"check {day} {buses} {events} --weights crewsched-out/trip_weights.csv --quiet")
    command(f"check {day} {buses} again --no-weights")
    command(f"check {day} {buses} crewsched-out/tods/run_events.txt --set duty.max_spread=60", status=1)
    command(f"{FEED} --rules mars", status=2)
    command(f"{day} {search} --set duty.max_spread=30 --out uncovered", status=3)

    days = f"{FEED} --week {DATE} {which} {how} --vehicles optimise"
    command(f"roster {days} {search} --out lines")
    command(f"check {days} lines/roster.csv")
    command(f"roster {FEED} --week 2027-12-31 {which} {buses} {search} --out last")

    command(f"sweep {day} {buses} {search} --vary duty.max_spread=480,540 --out sweep")
    assert pd.read_csv("sweep/sweep.csv")["duty.max_spread"].tolist() == [480, 540]
    assert Path("sweep/sweep.png").is_file() and len(list(Path("sweep/scenarios").iterdir())) == 2
    if importlib.util.find_spec("distributed"):
        from distributed import LocalCluster

        vary = f"--vary date={DATE} --vary 'depot=garage;garage+hub1A' --vary rules=japan --vary vehicles=driver"
        local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
        with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
            command(f"sweep {FEED} {which} {search} {vary} --scheduler {cluster.scheduler_address} --out cluster")
        assert len(pd.read_csv("cluster/sweep.csv")) == 2

    answer = json.loads(command("partition library.txt --method certified --time-limit 60 --quiet"))
    wanted = {"objective": 5, "lower_bound": 5, "status": "optimal", "columns": [0, 1], "uncovered_row": None}
    assert wanted.items() <= answer.items() and {"iterations", "compression"} <= answer.keys()
    command(
        f"experiment {FEED} --date 2026-03-08 --route-types 3 --encoding utf-8 --depot garage --set duty.sign_on=5 "
        "--most-routes 2 --trials 1 --time-limit 60 --seed 1 --quiet --out paper"
    )
    assert all(Path("paper", name).is_file() for name in ("tables.md", "figure1.png", "experiment.csv"))


def main():
    shutil.copy(Path(__file__).with_name("feed.zip"), FEED)
    records()
    day, rules = reading(), labour_rules()
    operations = crewsched.Operations(depots=["garage"], vehicles="driver", travel_times=TRAVEL_TIMES, blocks=None)
    schedule = solving(day, rules, operations)
    solving_otherwise(day, rules, operations, schedule)
    checking(day, rules, operations, schedule)
    rostering(rules, operations)
    listing(day, rules, operations, schedule)
    partitioning()
    commands()


if __name__ == "__main__":
    main()
