"""A schedule's tables. They are the output files, but for times, which become text on the way out."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.clock import hms
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.buses import depots_of
from crewsched.schedule.energy import all_levels, kwh_at
from crewsched.schedule.events import DRIVING, Duty, Event, as_event, as_task
from crewsched.schedule.figures import PAY_COMPONENTS, Figures
from crewsched.schedule.violation import Violation

UNCOVERED = "uncovered"


def table(rows: list[tuple[Any, ...]], columns: str) -> pd.DataFrame:
    """Columns named like a time hold seconds, and become `Timedelta`s."""
    frame = pd.DataFrame(rows, columns=columns.split())
    times = [name for name in frame if name.endswith("time") or name in ("sign_on", "sign_off")]
    return frame.assign(**{name: pd.to_timedelta(frame[name].astype(float), unit="s") for name in times})


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """With times as HH:MM:SS."""

    def text(column: pd.Series) -> pd.Series:
        seconds = column.dt.total_seconds()
        return seconds.map({value: hms(value) for value in seconds.dropna().unique()}).astype(object).fillna("")

    return frame.assign(**{name: text(frame[name]) for name in frame.select_dtypes("timedelta")})


def remarks(summary: dict[str, Any]) -> list[tuple[str, str]]:
    return [("Note", note) for note in summary["notes"]] + [("Warning", warning) for warning in summary["warnings"]]


def in_minutes(seconds: float) -> float:
    return round(seconds / 60, 2)


def _routes(route_ids: Iterable[str], workday: Workday) -> str:
    return "; ".join(dict.fromkeys(workday.day.route_names[route] for route in route_ids))


def duties(
    all_duties: Sequence[Duty], all_figures: Sequence[Figures], workday: Workday, broken: Iterable[Violation]
) -> pd.DataFrame:
    faults = violations_by_duty(broken)
    rows = [
        (
            *(duty.duty_id, duty.depot, its.sign_on_s, its.sign_off_s),
            *map(in_minutes, (its.spread_s, its.driving_s, its.empty_running_s, its.paid_s)),
            sum(len(piece.route_ids) for piece in its.worked_pieces),
            _routes((route for piece in its.worked_pieces for route in piece.route_ids), workday),
            *(duty.duty_type, in_minutes(its.work_s), in_minutes(its.break_s), its.pieces),
            round(workday.rules.shown_cost(its.cost_s), 2),
            *map(in_minutes, (its.split_s, *its.pay_by_component.values(), its.premium_s)),
            "; ".join(faults[duty.duty_id]),
        )
        for duty, its in zip(all_duties, all_figures, strict=True)
    ]
    return table(
        rows,
        "duty_id depot sign_on sign_off spread_minutes driving_minutes empty_running_minutes paid_minutes trips routes "
        "duty_type work_minutes break_minutes pieces cost "
        + " ".join(f"{name}_minutes" for name in ("split", *PAY_COMPONENTS, "premium"))
        + " violations",
    )


def violations_by_duty(broken: Iterable[Violation]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for violation in broken:
        found[violation.duty_id].append(f"{violation.rule}: {violation.detail}")
    return found


def violations(broken: Iterable[Violation]) -> pd.DataFrame:
    rows = [(each.duty_id, each.rule, each.detail, each.amount, each.trip_id, each.block_id) for each in broken]
    return table(rows, "duty_id rule detail amount trip_id block_id").astype({"amount": float}).round({"amount": 2})


def pieces(all_duties: Sequence[Duty], all_figures: Sequence[Figures], workday: Workday) -> pd.DataFrame:
    rows = [
        (
            *(duty.duty_id, number, piece.first.block_id, _routes(piece.route_ids, workday)),
            *(piece.first.start_s, piece.first.from_stop_id, workday.stop_names[piece.first.from_stop_id]),
            *(piece.last.end_s, piece.last.to_stop_id, workday.stop_names[piece.last.to_stop_id]),
            *(duty.depot, duty.duty_type),
        )
        for duty, figures in zip(all_duties, all_figures, strict=True)
        for number, piece in enumerate(figures.worked_pieces, 1)
    ]
    return table(
        rows,
        "duty_id piece block_id routes start_time from_stop_id from_stop_name end_time to_stop_id to_stop_name "
        "depot duty_type",
    )


def _where_and_when(event: Event) -> tuple[str, str, int, int]:
    return event.from_stop_id, event.to_stop_id, event.start_s, event.end_s


def events(all_duties: Sequence[Duty], workday: Workday) -> pd.DataFrame:
    rows = [
        (
            duty.duty_id,
            number,
            event.kind,
            event.trip_id,
            event.route_id,
            event.block_id,
            *_where_and_when(event),
            duty.duty_type,
        )
        for duty in all_duties
        for number, event in enumerate(duty.events, 1)
    ]
    columns = "duty_id sequence kind trip_id route_id block_id from_stop_id to_stop_id start_time end_time duty_type"
    return with_names(table(rows, columns), workday)


def with_names(frame: pd.DataFrame, workday: Workday) -> pd.DataFrame:
    ends = {f"{end}_stop_name": frame[f"{end}_stop_id"].map(workday.stop_names) for end in ("from", "to")}
    return frame.assign(**ends, route_name=frame.route_id.map(workday.day.route_names).fillna(""))


def _in_time(leg: tuple[Event, str]) -> tuple[int, int]:
    return leg[0].start_s, leg[0].end_s


def driving_by_block(all_duties: Sequence[Duty]) -> dict[str, list[tuple[Event, str]]]:
    """Each block's driving events in order, with their duties. Blocks are in order of their first."""
    found = defaultdict(list)
    driving = [(event, duty.duty_id) for duty in all_duties for event in duty.events if event.kind in DRIVING]
    for event, duty_id in sorted(driving, key=_in_time):
        found[event.block_id].append((event, duty_id))
    return found


def blocks(all_duties: Sequence[Duty], workday: Workday) -> pd.DataFrame:
    """On blocks, with what no duty drives and with the charges."""
    by_block, fleet, levels = driving_by_block(all_duties), workday.fleet, all_levels(workday)
    driven = {index for duty in all_duties for index in tasks_in(duty, workday)} if workday.on_blocks else None
    undriven = [task for at, task in enumerate(workday.tasks) if driven is not None and at not in driven]
    charges = [charge._replace(block_id=name) for name, bus in workday.buses.items() for charge in bus.charges]
    for task in (task for task in (*undriven, *charges) if task.block_id):
        insort(by_block[task.block_id], (as_event(task, task.block_id), ""), key=_in_time)
    rows = []
    for block, legs in by_block.items():
        bus = workday.buses.get(block)
        of_the_bus = (bus.vehicle_type, depots_of(workday, bus)[0]) if bus else ("", "")
        for number, (event, duty_id) in enumerate(legs, 1):
            is_measured = fleet.is_measured and event.kind in DRIVING and _is_known(event, workday)
            km = round(fleet.km(as_task(event)), 3) if is_measured else None
            kwh = round(kwh_at(levels[block], event.end_s), 2) if block in levels else None
            what = event.kind, event.trip_id, event.route_id
            rows.append((block, number, *what, *_where_and_when(event), duty_id, *of_the_bus, km, kwh))
    columns = "block_id sequence kind trip_id route_id from_stop_id to_stop_id start_time end_time duty_id"
    return table(rows, f"{columns} vehicle_type bus_depot km battery_kwh").astype({"km": float, "battery_kwh": float})


def _is_known(event: Event, workday: Workday) -> bool:
    """A draft's event may not be."""
    if event.kind == "trip":
        return event.trip_id in workday.fleet.lengths.km
    return event.from_stop_id in workday.stop_names and event.to_stop_id in workday.stop_names


def reliefs(workday: Workday, all_duties: Sequence[Duty]) -> pd.DataFrame:
    """Every change of driver on a bus that is out. `trip_id` is set where that is in mid-trip."""
    rows = []
    for block, legs in driving_by_block(all_duties if workday.on_blocks else ()).items():
        for (before, off), (after, on) in pairwise(legs):
            if off != on and before.kind != "pull_in" and after.kind != "pull_out":
                task = workday.tasks[workday.starting[after.trip_id or block, after.start_s][0]]
                mid_trip = after.trip_id * (task.start_s > task.trip_start_s)
                rows.append(
                    (
                        block,
                        after.from_stop_id,
                        workday.stop_names[after.from_stop_id],
                        before.end_s,
                        after.start_s,
                        off,
                        on,
                        mid_trip,
                    )
                )
    return table(rows, "block_id stop_id stop_name arrival_time departure_time from_duty_id to_duty_id trip_id")


def unscheduled(workday: Workday, uncovered: dict[int, str]) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for index, reason in sorted(uncovered.items()):
        task = workday.tasks[index]
        rows.append((task.trip_id, reason, UNCOVERED, task.start_s, task.block_id * workday.on_blocks))
    rows += [(trip_id, reason, "skipped", None, "") for trip_id, reason in workday.day.skipped.itertuples(index=False)]
    return table(rows, "trip_id reason status start_time block_id")


def exceptions(all_duties: Sequence[Duty]) -> pd.DataFrame:
    return table([(duty.duty_id, *bend) for duty in all_duties for bend in duty.bends], "duty_id preference detail")


def trip_weights(workday: Workday, weights: Array | None) -> pd.DataFrame:
    weighed = zip(workday.tasks, [] if weights is None else weights.tolist(), strict=False)
    rows = [
        (task.trip_id, task.start_s, weight, task.kind, task.block_id * workday.on_blocks) for task, weight in weighed
    ]
    return table(rows, "trip_id start_time weight kind block_id")
