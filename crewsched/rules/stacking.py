"""Several layers of rules as one: every limit that any of them sets holds, and other values come from the last."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from crewsched.core.errors import warn_caller
from crewsched.rules.schema import BreakRule, DutyRules, Meal, Place, RosterRules, Section, shortest_break
from crewsched.rules.sources import Layer

Sections = Mapping[str, tuple[type[Section], bool]]
Entry = dict[str, Any]

# The limits that their names do not show. For these, more is stricter, and true is more than false.
_LOWER_LIMITS = {"change_time", "relief_time", "break_loss", "weekly_rest", "only_listed", "driver_only_listed"}
_LOWER_LIMITS |= {"layover_is_driving", "change_time_after_travel", "days_off_together", "slack", "pull_in_ends_piece"}
_LOWER_LIMITS |= {"same_run", "same_depot", "floor"}
_BANS = {"reliefs", "breaks"}
_ONLY_THESE = {"places", "routes", "duty_types", "vehicle_types", "bus_routes"}
# Each of these lists is added to by the places that have that key true.
_PLACES_FOR = {"breaks": ("duty", "break_places"), "reliefs": ("relief", "places")}
_NO_LIMITS = {"unpaid_breaks.min_part"}
# Entries with the same value of this key are one entry. Of the other repeating sections, all entries hold.
_NAMED_BY = dict.fromkeys(["duty_type", "place", "preference", "line_type", "vehicle_type"], "name") | {"depot": "at"}
# But these are pay, and would be paid twice.
_REPLACED = {"premium"}
# An entry's own key replaces those of its name in these sections, and so must keep to the other layers' too.
_GENERAL = {"duty_type": ("duty", "split"), "place": ("connection", "relief"), "line_type": ("roster",)}
_ALSO_REPLACES = {"change_time": "min_layover"}


def stacked(layers: Sequence[Layer], sections: Sections) -> dict[str, Any]:
    """Each of the layers' values must be valid by itself. The result has only the keys that some layer sets."""
    merged: dict[str, Any] = {}
    for name, (section, repeats) in sections.items():
        given = [layer.data[name] for layer in layers if name in layer.data]
        if not given:
            continue
        if not repeats:
            merged[name] = _merged(name, section, [(layer, layer.data.get(name, {})) for layer in layers])
        elif name in _NAMED_BY:
            merged[name] = _merged_by_name(name, section, layers)
        elif name in _REPLACED:
            merged[name] = given[-1]
        else:
            merged[name] = _all_clauses(section, given)
    for allows in _PLACES_FOR:
        _keep_to_places_that_all_allow(merged, layers, allows)
    _keep_the_longest_min_break(merged, layers)
    _keep_the_longest_reduced_rest(merged, layers)
    return merged


def _strictest_of(name: str, key: str) -> Callable[..., Any] | None:
    """`min` or `max`, for a key that is a limit."""
    if f"{name}.{key}" in _NO_LIMITS:
        return None
    if key.startswith(("max_", "latest_")) or key in _BANS or key == "long_break":
        return min
    return max if key.startswith(("min_", "earliest_")) or key in _LOWER_LIMITS else None


@cache
def _reader(section: type[Section], key: str) -> Callable[[Any], Any]:
    return TypeAdapter(section.model_fields[key].rebuild_annotation()).validate_python


def _merged(name: str, section: type[Section], entries: list[tuple[Layer, Entry]]) -> Entry:
    merged = {}
    for key in (key for key in section.model_fields if any(key in entry for _, entry in entries)):
        values, read = [entry[key] for _, entry in entries if key in entry], _reader(section, key)
        limits = [limit for layer, entry in entries for limit in _limits_in(layer, name, entry, key)]
        if (strictest := _strictest_of(name, key)) and limits:
            merged[key] = strictest(limits, key=read)
        elif key in _ONLY_THESE and limits:
            merged[key] = [item for item in read(limits[0]) if all(item in read(limit) for limit in limits)]
        else:
            merged[key] = values[-1]
        last, own = entries[-1]
        if strictest and last.extends and key in own and read(own[key]) != read(merged[key]):
            warn_caller(
                f"{last.label}: {name}.{key} stays at {str(merged[key]).lower()}, as the limits of the rules that it "
                "extends hold too. To loosen one, use --set, or copy those rules and change them."
            )
    return merged


def _limits_in(layer: Layer, name: str, entry: Entry, key: str) -> list[Any]:
    """What a layer asks of an entry: by the entry's own key or, without that, by the general ones."""
    if entry.get(key) is not None:
        return [entry[key]]
    keys = (key, _ALSO_REPLACES.get(key))
    general = (layer.data.get(section, {}).get(each) for section in _GENERAL.get(name, ()) for each in keys)
    return [limit for limit in general if limit is not None]


def _merged_by_name(name: str, section: type[Section], layers: Sequence[Layer]) -> list[Entry]:
    def identity(entry: Entry) -> str:
        return re.sub(r"\s*,\s*", ",", str(entry[_NAMED_BY[name]]).strip())

    own = [{identity(entry): entry for entry in layer.data.get(name, [])} for layer in layers]
    return [
        _merged(name, section, [(layer, entries.get(which, {})) for layer, entries in zip(layers, own, strict=True)])
        for which in dict.fromkeys(which for entries in own for which in entries)
    ]


def _all_clauses(section: type[Section], lists: list[list[Entry]]) -> list[Entry]:
    """But one that an earlier layer has already."""
    distinct: dict[Any, Entry] = {}
    for entry in (entry for entries in lists for entry in entries):
        distinct.setdefault(section.model_validate(entry), entry)
    return list(distinct.values())


def _keep_to_places_that_all_allow(merged: dict[str, Any], layers: Sequence[Layer], allows: str) -> None:
    (section, key), lists = _PLACES_FOR[allows], list[list[str]]()
    for layer in layers:
        listed = layer.data.get(section, {}).get(key)
        places = [each["name"] for each in layer.data.get("place", []) if _reader(Place, allows)(each.get(allows))]
        if places or listed is not None:
            lists.append(list(map(str, [*(listed or ()), *places])))
    if not lists:
        return
    allowed = [name for name in dict.fromkeys(lists[0]) if all(name in each for each in lists)]
    if len(lists) > 1 or key in merged.get(section, {}):
        merged[section] = merged.get(section, {}) | {key: allowed}
    for place in merged.get("place", []):
        if str(place["name"]) not in allowed and _reader(Place, allows)(place.get(allows)):
            del place[allows]
    if all(lists) and not allowed:
        warn_caller(f"The layers of rules name no place for {allows} in common. Call each by one name in all of them.")


def _keep_the_longest_min_break(merged: dict[str, Any], layers: Sequence[Layer]) -> None:
    """One layer's short breaks must not turn what another counts as work or driving into a break."""

    def min_break(data: Mapping[str, Any]) -> float:
        if (own := data.get("duty", {}).get("min_break")) is not None:
            return _reader(DutyRules, "min_break")(own)
        breaks, meals = (
            [each for each in data.get(name, []) if not each.get("preference")] for name in ("break", "meal")
        )
        return shortest_break(list(map(BreakRule.model_validate, breaks)), list(map(Meal.model_validate, meals)))

    def length(meal: Entry) -> float:
        return _reader(Meal, "lasts")(meal["lasts"])

    counting = [(min_break(layer.data), layer.label) for layer in layers if _counts_standing(layer.data)]
    longest, label = max(counting, default=(0, ""))
    if longest > min([min_break(merged), *map(length, merged.get("meal", []))]):
        merged["duty"] = merged.get("duty", {}) | {"min_break": longest}
        if "meal" in merged:
            merged["meal"] = [meal | {"lasts": longest} if length(meal) < longest else meal for meal in merged["meal"]]
        warn_caller(
            f"{label} takes only {longest:g} minutes or more as a break, so the other layers' shorter breaks must last "
            "that long too. If that is not meant, copy it and give it a lower duty.min_break."
        )


def _keep_the_longest_reduced_rest(merged: dict[str, Any], layers: Sequence[Layer]) -> None:
    """A layer that sets a rest, and does not shorten it, allows none that is shorter."""
    if merged.get("roster", {}).get("reduced_rest") is None:
        return
    rosters, read = [layer.data.get("roster", {}) for layer in layers], _reader(RosterRules, "min_rest")
    floors = (
        next((own[key] for key in ("reduced_rest", "min_rest") if own.get(key) is not None), 0) for own in rosters
    )
    longest = max(floors, key=read)
    is_shorter = read(longest) < read(merged["roster"].get("min_rest", RosterRules().min_rest))
    merged["roster"] |= {"reduced_rest": longest if is_shorter else None}


def _counts_standing(data: Mapping[str, Any]) -> bool:
    """Whether some limit of the layer depends on which standing time is a break."""
    entries = [entry for own in data.values() for entry in (own if isinstance(own, list) else [own])]
    given = {(key, str(value).lower()) for each in entries if isinstance(each, dict) for key, value in each.items()}
    keys = {key for key, value in given if value not in ("none", "false")}
    limits_pay = ("paid_breaks", "false") in given and "max_paid" in keys
    measures_work = not given.isdisjoint((key, "work") for key in ("clock", "length", "measure"))
    return (
        bool(data.get("break_total") or keys & {"min_break", "max_work", "layover_is_driving"})
        or limits_pay
        or measures_work
    )
