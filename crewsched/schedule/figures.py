"""What a duty's events add up to: its clocks, its pay and its cost."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType
from crewsched.schedule.activities import Activity, activities_of, pieces_of, signed_parts, spells_of
from crewsched.schedule.events import EMPTY_RUNNING, Duty, Event
from crewsched.schedule.pay import Pay, pay_of, premium_s
from crewsched.schedule.pieces import Piece, pieces_in
from crewsched.schedule.stretches import Stretch, parts_of, stretch_of

PAY_COMPONENTS = ("platform", "report", "travel", "waiting", "guarantee", "overtime", "spread_premium")


@dataclass(frozen=True)
class Figures:
    """A duty's totals, in seconds. `platform_s` is its time with a bus, less breaks and split gaps."""

    activities: list[Activity]
    worked_pieces: list[Piece]
    whole: Stretch
    parts: list[Stretch]
    driving_s: int
    empty_running_s: int
    platform_s: int
    trips: int
    pieces: int
    pay: Pay
    premium_s: float
    cost_s: float

    @property
    def sign_on_s(self) -> int:
        return self.whole.start_s

    @property
    def sign_off_s(self) -> int:
        return self.whole.end_s

    @property
    def spread_s(self) -> int:
        return self.whole.seconds

    @property
    def work_s(self) -> int:
        return self.whole.work_s

    @property
    def break_s(self) -> int:
        return sum(pause.rest_s for pause in self.whole.pauses)

    @property
    def split_s(self) -> int:
        return sum(pause.seconds for pause in self.whole.pauses if pause.is_split)

    @property
    def paid_s(self) -> float:
        return sum(self.pay)

    @property
    def pay_by_component(self) -> dict[str, float]:
        """They add up to the paid time. Waiting is all the rest that is clocked, with paid breaks and split gaps."""
        report, travel = (
            sum(activity.event.seconds for activity in self.activities if activity.event.kind in kinds)
            for kinds in (("sign_on", "sign_off"), ("travel",))
        )
        waiting = self.pay.clocked - self.platform_s - report - travel
        return dict(zip(PAY_COMPONENTS, (self.platform_s, report, travel, waiting, *self.pay[1:]), strict=True))

    @property
    def measures(self) -> dict[str, float]:
        """As limits and quotas take them."""
        lengths = [part.seconds for part in self.parts if len(self.parts) > 1]
        return {
            "sign_on": self.sign_on_s,
            "sign_off": self.sign_off_s,
            "spread": self.spread_s,
            "driving": self.driving_s,
            "work": self.work_s,
            "paid": math.ceil(self.paid_s - 1e-6),
            "trips": self.trips,
            "splits": len(self.parts) - 1,
            "pieces": self.pieces,
            "longest_part": max(lengths, default=0),
            "shortest_part": min(lengths, default=math.inf),
        }


def figures_of(workday: Workday, activities: list[Activity], kind: DutyType) -> Figures:
    rules, events = workday.rules, [activity.event for activity in activities]
    spells, pieces = list(spells_of(workday, activities)), pieces_of(workday, activities)
    whole, parts = stretch_of(events[0].start_s, events[-1].end_s, spells), parts_of(events[0].start_s, spells)
    pay, premium = pay_of(rules, kind, whole), premium_s(rules, parts)
    empty = sum(event.seconds for event in events if event.kind in EMPTY_RUNNING)
    buses = [piece[0].event.block_id for piece in pieces]
    changes = sum(rules.relief.return_is_a_change or one != other for one, other in pairwise(buses))
    trips = [event for event in events if event.kind == "trip"]
    weighted = [
        (rules.cost.paid_weight, sum(pay) + premium),
        (rules.cost.spread_weight, whole.seconds),
        (rules.cost.travel_weight, sum(event.seconds for event in events if event.kind == "travel")),
        (rules.cost.idle_weight, whole.seconds - sum(trip.seconds for trip in trips)),
        (rules.fixed_cost_s(rules.cost.route_change), changes_of_route(trips)),
        (rules.pay.empty_running_weight, empty),
        (rules.fixed_cost_s(kind.duty_cost or 0), 1),
        (rules.fixed_cost_s(rules.relief.change_cost), changes),
        (rules.fixed_cost_s(rules.split.cost), len(parts) - 1),
    ]
    with_a_bus = (piece for part in signed_parts(activities) for piece in pieces_of(workday, part))
    return Figures(
        activities=activities,
        worked_pieces=pieces_in(pieces),
        whole=whole,
        parts=parts,
        driving_s=sum(spell.seconds for spell in spells if spell.driving),
        empty_running_s=empty,
        platform_s=sum(spell.seconds for piece in with_a_bus for spell in spells_of(workday, piece) if spell.work),
        trips=sum(bool(event.trip_id) for event in events),
        pieces=len(pieces),
        pay=pay,
        premium_s=premium,
        cost_s=sum(weight * amount for weight, amount in weighted),
    )


def figures_of_duty(workday: Workday, duty: Duty) -> Figures:
    """One whose type the rules do not have is taken as of their first."""
    kind = workday.types.get(duty.duty_type) or next(iter(workday.types.values()))
    figures = figures_of(workday, activities_of(workday, duty), kind)
    return replace(figures, cost_s=figures.cost_s + workday.rules.price_s(duty.bent))


def changes_of_route(events: Iterable[Event]) -> int:
    return sum(one != other for one, other in pairwise(event.route_id for event in events if event.kind == "trip"))


def fleets_of(workday: Workday, events: Iterable[Event]) -> dict[str, str]:
    """The kinds of vehicle that the trips among those events need, in order, each with its first trip."""
    fleets: dict[str, str] = {}
    for event in events:
        if event.kind == "trip" and event.route_id in workday.fleet_of_route:
            fleets.setdefault(workday.fleet_of_route[event.route_id], event.trip_id)
    return fleets
