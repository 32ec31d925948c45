"""An agency's own cut as a schedule. One that breaks a rule, or leaves work out, is a draft."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from crewsched.blocking.planning import planned, workday_of
from crewsched.checking.duties import describe, quota_violations, violations, with_types
from crewsched.checking.reading.saved_blocks import saved_blocks
from crewsched.core.clock import hms
from crewsched.core.errors import InputError, counted, some
from crewsched.cuts.assigning import drivers_by
from crewsched.cuts.calls import Calls
from crewsched.cuts.claims import Claim, Claims
from crewsched.cuts.handovers import at_their_stops
from crewsched.cuts.laying_out import base_called, laid_out
from crewsched.cuts.sheets.entries import WANTED, Cut
from crewsched.cuts.sheets.sources import read_cut
from crewsched.cuts.work import chains_of
from crewsched.feed.day import Day
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.buses import in_order_with_buses
from crewsched.schedule.events import Duty
from crewsched.schedule.solved_day import Search, SolvedDay, Unmatched
from crewsched.vehicles.operations import Operations, paths_among

# A pull-out or a pull-in that differs from the cut's by more than this is worth a word.
_NOTICEABLE_S = 5 * 60


def imported(day: Day, source: Any, rules: Rules, operations: Operations, sheet: str | None) -> SolvedDay:
    warnings: list[str] = []
    cut, calls = read_cut(source, day, sheet, warnings), Calls(day)
    operations = _with_depots_of(cut, day, rules, _with_vehicles_of(cut, day, operations))
    prepared = planned if saved_blocks(source) is None else partial(workday_of, source)
    workday = prepared(day, rules, operations)
    matched = Claims(cut, workday, calls, warnings)
    claims, stops = at_their_stops(matched.found, calls) if workday.on_blocks else (matched.found, [])
    if new_stops := [stop for stop in stops if stop not in workday.sites.mid_trip_points]:
        workday = prepared(day, with_mid_trip_reliefs(rules, new_stops), operations)
        cut.notes.append(_note_on_reliefs(workday, new_stops))
    drivers, doubts = drivers_by(claims, workday)
    unmatched = sorted([*cut.unmatched, *matched.unmatched, *doubts])
    if not (chains := chains_of(drivers)):
        raise _nothing_matches(cut, unmatched, day)
    duties = _duties(workday, chains, cut)
    cut.notes += _note_on_empty_runs(workday, claims, duties)
    uncovered = {
        index: f"{describe(workday.tasks[index])}: " * workday.on_blocks + "no run has it"
        for index, runs in enumerate(drivers)
        if not runs
    }
    search = Search.none(paths_among(source), cut.notes, warnings)
    return SolvedDay(workday, tuple(duties), search, uncovered, tuple(violations(workday, duties)), tuple(unmatched))


def with_mid_trip_reliefs(rules: Rules, stops: list[str]) -> Rules:
    return rules.changed({"relief.mid_trip": [*rules.relief.mid_trip, *stops]})


def _with_vehicles_of(cut: Cut, day: Day, operations: Operations) -> Operations:
    """A cut that names blocks is cut from them. Where it says which trips they have, the feed need not."""
    if operations.vehicles not in (None, "feed") or operations.blocks is not None:
        return operations
    in_feed = dict(zip(day.trips.trip_id, day.trips.block_id, strict=True))
    named = [entry for entry in cut.entries if entry.trip in in_feed and entry.block]
    agreeing = sum(in_feed[entry.trip] == entry.block for entry in named)
    has_pieces = any(not (entry.trip or entry.is_empty_run) for entry in cut.entries)
    # Where drivers keep their buses, our own events name buses that are no blocks.
    names_our_buses = cut.lists_events and all(re.fullmatch(r"bus-\d+", entry.block) for entry in named)
    if named and 2 * agreeing <= len(named) and not names_our_buses:
        cut.notes.append(f"The blocks are those of {cut.label}, and not the feed's.")
        repeated = set(day.trips.trip_id[day.trips.by_frequency])
        rows = [(e.trip, hms(e.start_s or 0) if e.trip in repeated else "", e.block) for e in named]
        blocks = pd.DataFrame(rows, columns=["trip_id", "start_time", "block_id"])
        return replace(operations, blocks=blocks.drop_duplicates(["trip_id", "start_time"]))
    if operations.vehicles is None and (has_pieces or 2 * agreeing > len(named)):
        cut.notes.append("The runs are cut from the feed's blocks. To solve on the same terms, give --vehicles feed.")
        return replace(operations, vehicles="feed")
    return operations


def _with_depots_of(cut: Cut, day: Day, rules: Rules, operations: Operations) -> Operations:
    depots = sorted(set(cut.depots.values()))
    are_places = all(depot in day.stops.index or re.search(r"=-?[\d.]+,-?[\d.]+$", depot) for depot in depots)
    if operations.depots or rules.depots or rules.duty.ends != "same place" or not (depots and are_places):
        return operations
    cut.notes.append(f"No --depot is given, so the cut's are taken: {some(depots, 5)}.")
    return replace(operations, depots=depots)


def _duties(workday: Workday, chains: dict[str, list[int]], cut: Cut) -> list[Duty]:
    bases = {name: base_called(workday, name) for name in set(cut.depots.values())}
    if unknown := sorted(name for name, base in bases.items() if base is None and len(workday.depots) > 1):
        cut.notes.append(
            f"The depots {some(unknown, 5)} are not known, so their runs are given the nearest. Name each with "
            "--depot NAME=LAT,LON."
        )
    duties = [
        laid_out(workday, run, chain, bases.get(cut.depots.get(run, "")), cut.types.get(run, ""))[0]
        for run, chain in chains.items()
    ]
    if any(quota_violations(workday, duties)):  # A run that names no type may fit another that meets them.
        typed = [
            duty if duty.duty_type == cut.types.get(duty.duty_id) else duty._replace(duty_type="") for duty in duties
        ]
        duties = with_types(workday, typed)
    return in_order_with_buses(workday, duties)


def _note_on_reliefs(workday: Workday, stops: list[str]) -> str:
    named = some((f"{workday.stop_names[stop]} ({stop})" for stop in stops), 5)
    if workday.sites.relief_points is not None:
        return f"The cut has reliefs in mid-trip at {named}, which the rules do not name. See relief.places."
    return (
        f"The cut has reliefs in mid-trip at {named}. They are added to relief.mid_trip in this schedule's rules, "
        "which --close-to takes over."
    )


def _note_on_empty_runs(workday: Workday, claims: list[Claim], duties: list[Duty]) -> list[str]:
    ours = {
        (duty.duty_id, event.block_id, event.kind): event.start_s if event.kind == "pull_out" else event.end_s
        for duty in duties
        for event in duty.events
        if event.kind in ("pull_out", "pull_in")
    }
    differences = [
        abs(ours[key] - moment)
        for claim in claims
        if claim.blocks and not (claim.entry.is_empty_run or claim.entry.first_trip)
        for kind, moment in (("pull_out", claim.start_s), ("pull_in", claim.end_s))
        if (key := (claim.entry.run, claim.blocks[0], kind)) in ours
    ]
    if not (count := sum(_NOTICEABLE_S < difference < 3 * 3600 for difference in differences)):
        return []
    return [
        f"{count:,} of {len(differences):,} pull-outs and pull-ins are over five minutes from the cut's times, as "
        "they are timed from the depot and the travel times. Check --depot, or give --travel-times or --blocks."
    ]


def _nothing_matches(cut: Cut, unmatched: list[Unmatched], day: Day) -> InputError:
    if not unmatched:
        return InputError(f"{cut.label}: it has headings, and no runs. {WANTED}")
    row, _, problem, nearest = unmatched[0]
    mend = "Check the feed and --date"
    if any(entry.block and not entry.trip for entry in cut.entries):
        mend += ". If the feed has other blocks or none, give --blocks with each trip's, or add a trip_id column"
    return InputError(
        f"{cut.label}: none of its {counted(len(unmatched), 'row')} fits {day.name} on {day.date}. In row {row}, "
        f"{problem}{f' (the nearest is {nearest})' * bool(nearest)}. {mend}."
    )
