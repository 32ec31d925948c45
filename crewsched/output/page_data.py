"""What the report's script draws and prints. Stops, routes and headsigns are numbered, to keep the file small."""

from typing import Any

import pandas as pd

from crewsched.feed.day import Day
from crewsched.output.series import day_span, route_colours
from crewsched.schedule.activities import tasks_of
from crewsched.schedule.energy import all_levels, battery_of, kwh_at, loads_of, runs_low
from crewsched.schedule.events import STANDING, Duty, Event
from crewsched.schedule.figures import Figures
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.tables import violations_by_duty

_TIMING_POINT_EVERY_S = 600


def timing_points(day: Day) -> pd.DataFrame:
    """The calls between a trip's ends that its card shows: the feed's timing points or, where it marks none or all of
    them, one about every ten minutes."""
    calls = day.stop_times
    trip = calls.trip_id.cat.codes
    first, last = (calls.departure_s.groupby(trip).transform(end) for end in ("first", "last"))
    calls = calls.assign(offset=calls.departure_s - first, left=last - calls.departure_s)
    inner = (trip == trip.shift()) & (trip == trip.shift(-1)) & calls.offset.notna()
    marked = calls.timepoint[inner].groupby(trip).transform("mean").reindex(calls.index)
    selective = (marked > 0) & (marked < 0.5)
    band = calls.offset // _TIMING_POINT_EVERY_S
    spaced = calls.assign(band=band)[inner & ~selective & (band > 0) & (calls.left > _TIMING_POINT_EVERY_S / 3)]
    return pd.concat([calls[inner & selective & calls.timepoint], spaced.drop_duplicates(["trip_id", "band"])])


class _Numbers(dict[str, int]):
    def __missing__(self, text: str) -> int:
        return self.setdefault(text, len(self))


class PageData:
    def __init__(self, schedule: SolvedDay) -> None:
        self.schedule, day = schedule, schedule.day
        self.stops, self.routes, self.headsigns = _Numbers(), _Numbers(), _Numbers()
        self.headsign_of = dict(zip(day.trips.trip_id, day.trips.trip_headsign, strict=True))
        self.colours, self.span = route_colours(schedule), day_span(schedule)
        self.points: dict[str, list[tuple[str, int]]] = {}
        for trip_id, stop, offset in timing_points(day)[["trip_id", "stop_id", "offset"]].to_numpy(object).tolist():
            self.points.setdefault(trip_id, []).append((stop, int(offset)))

    def whole(self) -> dict[str, Any]:
        schedule, broken = self.schedule, violations_by_duty(self.schedule._violations)
        both = zip(schedule._duties, schedule._figures, strict=True)
        duties = [self.duty(duty, figures, broken[duty.duty_id]) for duty, figures in both]
        tasks = (schedule._workday.tasks[index] for index in sorted(schedule._uncovered) if schedule._workday.on_blocks)
        gaps = [
            (
                task.block_id,
                task.kind,
                task.start_s,
                task.end_s,
                self.stops[task.from_stop_id],
                self.stops[task.to_stop_id],
            )
            for task in tasks
        ]
        energy = self.energy()
        return self.legend() | {
            "energy": energy,
            "draft": schedule.status == "draft",
            "duties": duties,
            "uncovered": gaps,
        }

    def energy(self) -> dict[str, Any] | None:
        """Each battery's share through the day, with its charges, and each place's load."""
        workday = self.schedule._workday
        if not (levels := all_levels(workday)):
            return None
        buses = []
        for name, own in levels.items():
            bus, battery = workday.buses[name], battery_of(workday, workday.buses[name])
            assert battery is not None
            shares = [(round(level.time_s), round(level.kwh / battery.full_kwh, 4)) for level in own]
            charges = [
                (
                    each.start_s,
                    each.end_s,
                    self.stops[each.to_stop_id],
                    round(kwh_at(own, each.end_s) / battery.full_kwh, 4),
                )
                for each in bus.charges
            ]
            about = name, bus.vehicle_type, battery.floor_kwh / battery.full_kwh, runs_low(own, battery) is not None
            buses.append((*about, shares, charges))
        loads = loads_of(workday, levels)
        sites = [
            (
                workday.stop_names.get(own.name, own.name),
                own.count,
                own.kw,
                [(round(at), n, round(kw)) for at, n, kw in loads[own.name]],
            )
            for own in workday.fleet.chargers
        ]
        return {"buses": buses, "sites": sites}

    def legend(self) -> dict[str, Any]:
        """The day, and what the numbers stand for in the duties that have been given so far."""
        day, names = self.schedule.day, self.schedule._workday.stop_names
        return {
            "date": f"{day.date:%A} {day.date}",
            "span": self.span,
            "stops": [names.get(stop, stop) for stop in self.stops],
            "routes": [(day.route_names[route], self.colours[route]) for route in self.routes],
            "headsigns": list(self.headsigns),
        }

    def duty(self, duty: Duty, figures: Figures, violations: list[str]) -> list[Any]:
        """Its pieces are given by their first and last events."""
        gaps = [pause for pause in figures.whole.pauses if pause.is_split]
        breaks_s = figures.break_s - sum(gap.rest_s for gap in gaps)
        totals = [figures.driving_s, breaks_s, figures.split_s, round(figures.paid_s)]
        pay = [round(seconds) for seconds in figures.pay_by_component.values()]
        pieces = [(duty.events.index(piece.first), duty.events.index(piece.last)) for piece in figures.worked_pieces]
        events = [self._event(event, any(gap.start_s == event.start_s for gap in gaps)) for event in duty.events]
        remarks = duty.bends, violations
        return [duty.duty_id, duty.duty_type, self.stops[duty.depot], *totals, pay, pieces, events, *remarks]

    def _event(self, event: Event, starts_a_gap: bool) -> list[Any]:
        workday, kind = self.schedule._workday, "split" if starts_a_gap and event.kind in STANDING else event.kind
        row = [kind, event.start_s, event.end_s, *(self.stops[stop] for stop in event[1:3]), event.block_id]
        if kind != "trip":
            return row
        departure = workday.tasks[tasks_of(workday, event)[0]].trip_start_s
        calls = [(stop, departure + offset) for stop, offset in self.points.get(event.trip_id, [])]
        calls_on_it = [(self.stops[stop], time) for stop, time in calls if event.start_s < time < event.end_s]
        headsign = self.headsigns[self.headsign_of[event.trip_id]]
        return [*row, self.routes[event.route_id], event.trip_id, headsign, calls_on_it]
