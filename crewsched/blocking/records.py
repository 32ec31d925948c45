"""The records that the kernels for blocks read. Times are seconds, and costs are seconds of pay."""

import math
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.network.fleet import Battery, Fleet
from crewsched.network.task import Task
from crewsched.rules.schema import MAX_CURVE_STEPS

# A battery may come down to its floor exactly. This is less than the checker allows for rounding.
_ROUNDING_KWH = 1e-7
# No empty run is longer, and so no charge is further from the trips.
_MARGIN_MINUTES = 24 * 60


def _record(whole: str = "", real: str = "", flags: str = "", *others: Any) -> np.dtype[Any]:
    kinds = (real, np.float64), (whole, np.int32), (flags, np.bool_)
    return np.dtype([*others, *((name, kind) for names, kind in kinds for name in names.split())], align=True)


TRIP = _record(
    "start end origin destination family layover depot_layover first_relief last_relief sequel standing",
    "km sequel_gain held_cost",
    "has_reliefs",
)
"""Linked trips are one, with their `standing`. Its bus stands for its `layover` after it, or for its `depot_layover` if
that is in a depot. If it `has_reliefs`, those are the first and the last on its way. A bus that goes on to its `sequel`
saves `sequel_gain`. One that goes on to any other, with no chance of a relief between them, costs `held_cost`."""

PLACE = _record("site least_break", "", "is_depot parks relieves")
"""A bus `parks` at or by a depot. `site` is its chargers, or -1. A stand of `least_break` restarts every clock."""

BATTERY = _record(
    "steps", "full floor kwh_per_km standing_kw", "", *((name, np.float64, MAX_CURVE_STEPS) for name in ("up_to", "kw"))
)
"""It has no `steps` of a curve where the bus has no battery."""

SITE = _record("count connect least_minutes", "kw")

STABLE = _record("home", "bus_cost km_cost", "", ("battery", BATTERY), ("groups", np.int32, 3))
"""The buses of one type at one depot. Each counts towards the limits on three `groups`: its stable, type and depot."""

ENTRY = _record(
    "trip place site standing_before arrives leaves charge_from charge_to",
    "km_before km_after cost low gain",
    "draws can_relieve is_stranded",
)
"""A trip of a block, and the stand after it. A block's first entry has no trip, and stands for its pull-out.

The bus drives `km_before`, with any `standing_before` between linked trips. It stands at a `place`, and drives
`km_after`. It charges in the minutes from `charge_from`, which brings a `gain`. Just before that, or else as it leaves,
its battery is `low` above its floor."""

SLOT = _record(
    "stable length held_since spell_since moving_since driven", "cost soft_cost bus_fault battery_fault crew_fault"
)
"""A block, which has no trip if its `length` is 1. Its `soft_cost` is part of its `cost`. Its faults are about the
seconds of driving that its bus, or its drivers, cannot do. The other fields are the clocks of a walk through it."""


class Chargers(NamedTuple):
    """`load` has the buses at each site, by the minute from `first_minute`."""

    sites: Any
    load: Array
    first_minute: int

    @classmethod
    def of(cls, fleet: Fleet, trips: list[Task]) -> "Chargers":
        sites = np.zeros(len(fleet.chargers), SITE)
        for site, own in zip(sites, fleet.chargers, strict=True):
            site["count"], site["kw"], site["connect"] = own.count, own.kw, own.connect_s
            site["least_minutes"] = math.ceil(max(own.least_s, own.connect_s + 1) / 60)
        first = min(trip.start_s for trip in trips) // 60 - _MARGIN_MINUTES
        last = max(trip.end_s for trip in trips) // 60 + _MARGIN_MINUTES
        return cls(sites, np.zeros((len(sites), last - first), np.int32), first)


def site_at(fleet: Fleet, stop: str | None) -> int:
    return -1 if stop is None else fleet.chargers.index(fleet.chargers_at[stop])


def fill_battery(record: Any, battery: Battery | None) -> None:
    if battery is not None:
        record["full"], record["floor"] = battery.full_kwh, battery.floor_kwh - _ROUNDING_KWH
        record["kwh_per_km"], record["standing_kw"] = battery.kwh_per_km, battery.standing_kw
        record["steps"] = steps = len(battery.curve)
        record["up_to"][:steps], record["kw"][:steps] = zip(*battery.curve, strict=True)
