"""Schedules' figures side by side, from their summaries."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from crewsched.core.errors import some
from crewsched.rules.rules import OF_THE_WEEK
from crewsched.schedule.figures import PAY_COMPONENTS
from crewsched.schedule.workability import COUNTS

_COMPONENTS = {
    "report": "Signing on and off",
    "travel": "Travel without a bus",
    "guarantee": "Make-up to the guarantee",
}
_OTHER_WORKABILITY = {
    "longest_wait_minutes": "Longest wait away from a depot or break place, in minutes",
    "pieces": "Pieces",
    "bus_changes": "Changes of bus",
    "route_changes": "Changes of route",
}
_OF_LINES = {
    "least_weekly_hours": ("Least paid hours in a line", 1, 1),
    "most_weekly_hours": ("Most paid hours in a line", 1, 1),
    "days_off_together_share": ("Percent with days off together", 100, 0),
    "same_run_share": ("Percent with one run on weekdays", 100, 0),
    "mean_sign_on_change_minutes": ("Minutes that sign-on moves from day to day", 1, 0),
    "reduced_rests": ("Reduced rests", 1, 0),
}


class Figure(NamedTuple):
    """A value is None where a schedule does not have it. `places` are the decimals to show."""

    group: str
    name: str
    values: list[float | None]
    places: int = 0


def side_by_side(summaries: Sequence[dict[str, Any]]) -> list[Figure]:
    return [figure for figure in _figures(summaries) if any(value is not None for value in figure.values)]


def _figures(summaries: Sequence[dict[str, Any]]) -> Iterator[Figure]:
    def each(*path: str, scale: Sequence[float | None] = (), missing: float | None = None) -> list[float | None]:
        values = []
        for summary, factor in zip(summaries, scale or [1] * len(summaries), strict=True):
            value = summary.get(path[0])
            value = value.get(path[1], missing) if path[1:] and value is not None else value
            values.append(None if value is None or factor is None else value * factor)
        return values

    hours = [1 / 60] * len(summaries)
    money = [(rate := summary["rules"]["pay"]["hourly_rate"]) and rate / 60 for summary in summaries]
    yield Figure("Drivers", "Drivers", each("drivers"))
    for name in dict.fromkeys(name for summary in summaries for name in summary.get("lines_by_type", ())):
        yield Figure("Drivers", f"on {name} lines", each("lines_by_type", name, missing=0))
    for name, (words, factor, places) in _OF_LINES.items():
        yield Figure("Drivers", words, each("lines", name, scale=[factor] * len(summaries)), places)
    yield Figure("Duties", "Duties", each("duties"))
    yield Figure("Duties", "Open duties", each("open_duties"))
    for name in dict.fromkeys(name for summary in summaries for name in summary.get("duties_by_type", ())):
        yield Figure("Duties", f"of type {name}", each("duties_by_type", name, missing=0))
    yield Figure("Duties", "Violations", each("violations"))
    yield Figure("Duties", "Exceptions to the preferences", each("exceptions"))
    yield Figure("Service", "Trips", each("trips"))
    yield Figure("Service", "Trips with no driver", each("uncovered"))
    yield Figure("Service", "Buses", each("buses"))
    for name in dict.fromkeys(name for summary in summaries for name in summary.get("buses_by_type", ())):
        yield Figure("Service", f"of type {name}", each("buses_by_type", name, missing=0))
    yield Figure("Service", "Km", each("km"))
    yield Figure("Service", "kWh used", each("batteries", "used_kwh"))
    yield Figure(
        "Service", "Percent left in the lowest battery", each("batteries", "lowest_share", scale=[100] * len(summaries))
    )
    yield Figure("Service", "Hours of empty running", each("empty_running_minutes", scale=hours), 1)
    for group, scale, places in (("Paid hours", hours, 1), ("Wages", money, 2)):
        for name in PAY_COMPONENTS:
            words = _COMPONENTS.get(name, name.replace("_", " ").capitalize())
            yield Figure(group, words, each("paid_minutes_by_component", name, scale=scale), places)
        if any(premiums := each("premium_minutes", scale=scale)):
            yield Figure(group, "Premiums for the hour of the day" + ", besides" * (scale is hours), premiums, places)
        for name, words in (("guarantee", "Make-up to the weekly guarantee"), ("overtime", "Weekly overtime")):
            yield Figure(group, words, each(f"weekly_{name}_minutes", scale=scale), places)
        paid = zip(each("weekly_pay_minutes", scale=hours), each("paid_minutes", scale=hours), strict=True)
        yield Figure(group, "In all", [week or day for week, day in paid] if scale is hours else each("wages"), places)
    yield Figure("Cost", "Paid hours for each platform hour", each("pay_to_platform"), 3)
    yield Figure("Cost", "Cost, as the rules count it", each("cost"))
    if any(each("vehicle_cost")):
        yield Figure("Cost", "Cost of the buses, besides", each("vehicle_cost"))
    for name, words in ({name: words for name, (words, _) in COUNTS.items()} | _OTHER_WORKABILITY).items():
        yield Figure("Workability", words, each("workability", name))


def unlike(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    """The terms, other than the duties, in which two schedules differ. Keys that only one knows do not count."""
    is_week, named = (
        "drivers" in one,
        [name for name in ("feed", "date", "week", "vehicles") if name in one and name in other],
    )
    differences = [f"{name} ({other[name]}, not {one[name]})" for name in named if one[name] != other[name]]
    differences += ["depots"] * (sorted(one["depots"]) != sorted(other["depots"]))
    differences += ["tables of travel times or blocks"] * (one.get("tables", []) != other.get("tables", []))
    keys = [
        path
        for section in one["rules"].keys() & other["rules"].keys() - {"change", *([] if is_week else OF_THE_WEEK)}
        for path in _differing(one["rules"][section], other["rules"][section], section)
    ]
    return differences + [f"rules ({some(sorted(keys), 6)})"] * bool(keys)


def _differing(one: Any, other: Any, path: str) -> list[str]:
    if isinstance(one, dict) and isinstance(other, dict):
        return [
            found for key in one.keys() & other.keys() for found in _differing(one[key], other[key], f"{path}.{key}")
        ]
    if isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        return [path] * any(_differing(*pair, path) for pair in zip(one, other, strict=True))
    return [path] * (one != other)
