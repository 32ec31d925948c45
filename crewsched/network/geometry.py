"""Where stops are. The last axis of an array of positions is latitude and longitude, in degrees."""

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array

_EARTH_RADIUS_M = 6_371_000


def metres_between(here: Array, there: Array) -> Array:
    """Along great circles."""
    (lat, lon), (to_lat, to_lon) = (np.moveaxis(np.radians(place), -1, 0) for place in (here, there))
    haversine = np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    return 2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def km_between(here: pd.DataFrame | Array, there: pd.DataFrame | Array) -> Array:
    return metres_between(np.asarray(here), np.asarray(there)) / 1000


def on_a_plane(positions: Array) -> Array:
    """One on which distances are in proportion, over a region."""
    return positions * [1, np.cos(np.radians(np.nanmedian(positions[:, 0])))]


def stations_of(stops: pd.DataFrame) -> Array:
    """A number for each stop, which those of one station share."""
    return pd.factorize(np.where(stops.parent_station != "", stops.parent_station, stops.index))[0]
