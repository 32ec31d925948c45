"""Qbuzz's battery buses in Leiden: blocks, charges and duties from the timetable alone, through the public API.

    python -m benchmarks.leiden FEED --time-limit S --out DIR [--buses N] [--good-practice] [--blocks FILE]

`places.tsv`, `vehicle.tsv` and `deadheads.csv` are read from the feed's folder. The last line printed is JSON.
"""

import argparse
import csv
import json
import time
from pathlib import Path

import pandas as pd

import crewsched

# The buses of the schedule that each network is compared with: the operator's for the whole, and else the thesis's.
BUSES = {"leiden": 18, "leiden-1-2": 10, "leiden-3-4-14": 11, "terschelling": 6}
_EUR_A_KM, _SHORTEST_CHARGE = 0.05, 5
# What good practice asks of reliefs and changes of bus. Its other clauses are not the operator's.
_OF_RELIEFS = ("change_time", "pull_in_ends_piece")
_OF_PIECES = ("few-pieces", "long-pieces")


def _rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def _place(row):
    keys = {"sign_on": "sign_on", "sign_off": "sign_off", "min_layover": "min_layover", "break_loss": "break_overhead"}
    place = {key: int(row[column]) for key, column in keys.items() if row[column]}
    if int(row["chargers"]):
        place |= {"chargers": int(row["chargers"]), "charger_kw": row["charger_kw"], "min_charge": _SHORTEST_CHARGE}
    return {"name": row["stop_id"], "reliefs": row["relief"] == "1", "breaks": "break_loss" in place, **place}


def _vehicle_type(folder):
    bus = {row["key"]: float(row["value"]) for row in _rows(folder / "vehicle.tsv")}
    return {
        "name": "electric",
        "battery_kwh": bus["capacity_kwh"],
        "floor": bus["floor_share"],
        "kwh_per_km": bus["kwh_per_km"],
        "standing_kw": bus["standing_kw"],
        "charging_curve": sorted(({1: bus["taper_kw"]} | {bus["taper_share"]: bus["charge_kw"]}).items()),
    }


def _good_practice():
    practice = crewsched.Rules.preset("good-practice").to_dict()
    pieces = [preference for preference in practice["preference"] if preference["name"] in _OF_PIECES]
    return {f"relief.{key}": practice["relief"][key] for key in _OF_RELIEFS} | {"preference": pieces}


def problem_of(feed, blocks=None, buses=None, good_practice=False):
    """The day, the agreement with what is local added, and the operations."""
    places = _rows(feed.parent / "places.tsv")
    [depot] = [row["stop_id"] for row in places if row["depot"] == "1"]
    walks = [(row["stop_id"], depot, row["walk_to_depot"]) for row in places if row["walk_to_depot"]]
    walks += [(to, start, minutes) for start, to, minutes in walks]
    local = {
        "place": list(map(_place, places)),
        "travel": {"only_listed": True, "driver_only_listed": True, "same_place_metres": 0},
        "vehicles": {"max_buses": buses, "km_cost": _EUR_A_KM, "distance_unit": "km"},
        "vehicle_type": [_vehicle_type(feed.parent)],
    }
    operations = crewsched.Operations(
        depots=[depot],
        vehicles="together" if blocks is None else "feed",
        blocks=blocks,
        travel_times=feed.parent / "deadheads.csv",
        driver_times=pd.DataFrame(walks, columns=["from_stop_id", "to_stop_id", "minutes"]) if walks else None,
    )
    rules = crewsched.Rules.preset("nl-qbuzz").changed(local | (_good_practice() if good_practice else {}))
    return crewsched.read_day(feed), rules, operations


def _changes(schedule):
    """How often a bus that is out changes its driver, and a driver takes another bus."""
    reliefs, pieces = schedule.reliefs, schedule.pieces
    same_duty = pieces.duty_id == pieces.duty_id.shift()
    return {
        "reliefs": len(reliefs),
        "reliefs_in_mid_trip": int((reliefs.trip_id != "").sum()),
        "changes_of_bus": int((same_duty & (pieces.block_id != pieces.block_id.shift())).sum()),
    }


def main():
    began = time.perf_counter()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("feed", type=Path)
    parser.add_argument("--blocks", type=Path, help="cut duties from these")
    parser.add_argument("--buses", type=int, help="the most; by default, those of the schedule to compare with")
    parser.add_argument("--good-practice", action="store_true", help="with its limits on reliefs and changes of bus")
    parser.add_argument("--time-limit", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    buses = arguments.buses or BUSES.get(arguments.feed.stem)
    problem = problem_of(arguments.feed, arguments.blocks, buses, arguments.good_practice)
    left = max(0, arguments.time_limit - (time.perf_counter() - began) - 1)  # A second is for the files.
    schedule = crewsched.solve(*problem, objective="cost", time_limit=left, seed=arguments.seed)
    schedule.write(arguments.out)
    summary = schedule.summary()
    names = ("status", "buses", "km", "duties", "duties_by_type", "exceptions", "uncovered", "uncovered_empty_runs")
    found = {name: summary[name] for name in names} | _changes(schedule)
    found |= {"paid_hours": round(summary["paid_minutes"] / 60, 2), "seconds": round(time.perf_counter() - began, 1)}
    print(json.dumps(found | {"cost": summary["cost"], "lower_bound": summary["cost_lower_bound"]}))


if __name__ == "__main__":
    main()
