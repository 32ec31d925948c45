"""GTFS's route types, basic and extended, and the kind of vehicle that each needs."""

import pandas as pd

ROAD_MODES = frozenset({3, 11, 800, *range(200, 300), *range(700, 800)})
_TYPES_OF_FAMILY = {
    "bus": [3, *range(200, 300), *range(700, 800)],
    "trolleybus": [11, *range(800, 900)],
    "tram": [0, *range(900, 1000)],
    "metro": [1, *range(400, 405), *range(406, 700)],
    "monorail": [12, 405],
    "rail": [2, *range(100, 200), *range(300, 400)],
    "ferry": [4, *range(1000, 1100), *range(1200, 1300)],
    "aircraft": [*range(1100, 1200)],
    "cable tram": [5],
    "aerial lift": [6, *range(1300, 1400)],
    "funicular": [7, *range(1400, 1500)],
    "shared taxi": [*range(1500, 1600)],
}
_FAMILY: dict[float, str] = {code: family for family, codes in _TYPES_OF_FAMILY.items() for code in codes}


def family_of(route_type: float) -> str:
    """The kind of vehicle. A type that is unknown or missing counts as a bus."""
    return _FAMILY.get(route_type, "bus")


def mode_name(route_type: float) -> str:
    """Such as 'coach (200)'."""
    if pd.isna(route_type):
        return "unknown"
    name = "coach" if 200 <= route_type < 300 else _FAMILY.get(route_type, "other")
    return f"{name} ({route_type:.0f})"
