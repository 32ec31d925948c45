"""The user's own table of travel times."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.cells import unguarded
from crewsched.core.clock import DAY_S, hm
from crewsched.core.errors import InputError, did_you_mean, some
from crewsched.feed.text import Columns, place
from crewsched.feed.values import one_row_each, parse_number, parse_time, parsed, required
from crewsched.network.depots import Depot
from crewsched.network.geometry import km_between
from crewsched.network.own_times import Band, Overrides, OwnTimes
from crewsched.network.travel import NO_WAY, read_user_table

_PAIR = ["from_stop_id", "to_stop_id"]
_COLUMNS = Columns([*_PAIR, "minutes"], ["start_time", "end_time", "km", "source"], every=True, labels=["source"])
_LAST_S, _MOST_KM = 4 * DAY_S, 10**5
# A column with one of these words in its name says when, for what or which way a row holds.
_CONDITION = re.compile(
    r"(?:^|_)(?:(?:start|end|begin|from|to|departure|arrival)_?(?:time|date|hour)|start|end|until|after|before|valid"
    r"|time_?of_?day|hour|period|peak|(?:time_?)?band|date|day|\w+day|weekend|season|service|route|vehicle|mode"
    r"|direction|bidirectional|both|symmetric|reverse|unit)s?(?:_|$)|^time$"
)
_MAYBE_THOUSANDS = re.compile(r"[12][,.]\d{3}")
_REMARK = re.compile(
    r"(?:^|_)(?:name|note|comment|remark|description|source|km|distance|unnamed:)s?(?:_|$)|^(?:uses|check)$"
)


def travel_times_table(source: str | Path | pd.DataFrame, name: str, warnings: list[str]) -> pd.DataFrame:
    """Its own columns, as text. Any other that could change what a row means is refused or warned of."""
    table = read_user_table(source, name, _COLUMNS, warnings)
    others = [column for column in table if column not in _COLUMNS.names and (table[column] != "").any()]
    others = [column for column in others if not _REMARK.search(column)]
    label = table.attrs["label"]
    if conditions := [column for column in others if _CONDITION.search(column)]:
        raise InputError(
            f"{label}: the column {some(conditions, 6)} would be ignored, as a row holds on every day, for every "
            "vehicle, in its own direction only. For a band of the day, give start_time and end_time. Otherwise remove "
            "the column, and keep one row for each pair of stops: the longest is the safe one."
        )
    if others:
        warnings.append(
            f"{label}: the column {some(others, 6)} is ignored. A row holds in its own direction only, and all day "
            "unless it has a start_time or an end_time."
        )
    blank = pd.Categorical([""] * len(table))
    return table.assign(**{column: blank for column in _COLUMNS.optional if column not in table})[_COLUMNS.names]


def read_travel_times(
    source: str | Path | pd.DataFrame | None,
    name: str,
    stops: pd.DataFrame,
    depots: Sequence[Depot],
    warnings: list[str],
) -> list[OwnTimes]:
    """The one table, or none if there is no source."""
    if source is None:
        return []
    table = travel_times_table(source, name, warnings)
    if table.empty:
        warnings.append(f"{table.attrs['label']}: it has no rows, so it changes no travel time.")
    _note_possible_thousands(table, warnings)
    is_all_day = (table.start_time == "") & (table.end_time == "")
    table = table.assign(
        minutes=required(table, "minutes", _seconds, "a number of minutes, 0 or more"),
        start_s=_times_of_day(table, "start_time", -DAY_S),
        end_s=_times_of_day(table, "end_time", _LAST_S),
        **{column: _stop_ids(table, column, stops, depots) for column in _PAIR},
    )
    rows = one_row_each(table[is_all_day], _PAIR, ["minutes"])[[*_PAIR, "minutes"]].itertuples(index=False)
    all_day = {(origin, destination): int(seconds) for origin, destination, seconds in rows}
    stations = {station: list(own) for station, own in stops.groupby("parent_station").groups.items() if station}
    return [OwnTimes(all_day, _bands(table[~is_all_day]), stations, _metres(table, stops, warnings))]


def _metres(table: pd.DataFrame, stops: pd.DataFrame, warnings: list[str]) -> Overrides:
    """Of a pair's rows, the longest. `crewsched travel` writes the straight line, and no road is that short."""
    km = parsed(table.km, parse_number)
    for line in table.index[~(km >= 0) & (table.km != "")][:1]:
        warnings.append(f"{place(table, line)}: km {table.km[line]!r:.40} is no distance, and is taken as blank.")
    straight = km_between(*(stops.loc[table[end], ["stop_lat", "stop_lon"]].astype(float) for end in _PAIR)).round(1)
    is_given = (km >= 0) & ~((table.source != "").to_numpy() & (km == straight))
    longest = table[_PAIR].assign(km=km.clip(0, _MOST_KM))[is_given].groupby(_PAIR).km.max()
    return {pair: round(km * 1000) for pair, km in longest.items()}


def _note_possible_thousands(table: pd.DataFrame, warnings: list[str]) -> None:
    """1,200 may be twenty hours, unless another value shows that its mark is the decimal one."""
    for mark in ",.":
        marked = {text for text in table.minutes.unique() if mark in text}
        if marked and all(_MAYBE_THOUSANDS.fullmatch(text) for text in marked):
            line = table.index[table.minutes.isin(marked)][0]
            warnings.append(
                f"{place(table, line)}: {table.minutes[line]!r} is read as {parse_number(table.minutes[line]):g} "
                "minutes. If the mark groups thousands, leave it out."
            )


def _seconds(text: str) -> float:
    value = parse_time(text) if text.count(":") == 2 else parse_number(text) * 60
    return round(min(value, NO_WAY)) if value >= 0 else np.nan


def _stop_ids(table: pd.DataFrame, column: str, stops: pd.DataFrame, depots: Sequence[Depot]) -> pd.Series:
    """A stop's id comes before a depot's name."""
    ids = {}
    for line, text in table[column].drop_duplicates().items():
        plain = text if text in stops.index else unguarded(text)
        found = [plain] if plain in stops.index else [depot.stop_id for depot in depots if depot.is_called(text)]
        if len(found) > 1:
            raise InputError(f"{place(table, line)}: several depots are called {text!r}. Give its id: {some(found)}.")
        if not found:
            hint = did_you_mean(text, [*(name for depot in depots for name in depot.names), *stops.index])
            raise InputError(f"{place(table, line)}: there is no stop {text!r} in the feed, and no such depot. {hint}")
        ids[text] = found[0]
    return table[column].astype(object).map(ids)


def _times_of_day(table: pd.DataFrame, column: str, if_blank: int) -> Array:
    """One that is blank is the start or the end of the day."""

    def parse(text: str) -> float:
        time = parse_time(text)
        return if_blank if not text else time if 0 <= time <= 2 * DAY_S else np.nan

    return required(table, column, parse, "a time of day, such as 06:30").astype(np.int64)


def _bands(table: pd.DataFrame) -> list[Band]:
    """One that ends before it starts goes on past midnight. One that ends at 06:59 reaches another from 07:00."""
    for line in table.index[table.start_s == table.end_s][:1]:
        raise InputError(
            f"{place(table, line)}: start_time and end_time are the same. For the whole day, leave both blank."
        )
    table = table.assign(end_s=table.end_s + DAY_S * (table.end_s < table.start_s))
    bands, last_line = list[Band](), 0
    for row in (
        table.drop_duplicates([*_PAIR, "start_s", "end_s", "minutes"]).sort_values([*_PAIR, "start_s"]).itertuples()
    ):
        band = Band((row.from_stop_id, row.to_stop_id), row.start_s, row.end_s, int(row.minutes))
        if bands and bands[-1].pair == band.pair and band.start_s < bands[-1].end_s:
            raise InputError(
                f"{table.attrs['label']}, lines {last_line} and {row.Index}: two bands from {band.pair[0]} to "
                f"{band.pair[1]} both hold at {hm(band.start_s)}. End one where the other starts."
            )
        bands.append(band)
        last_line = row.Index
    return [band for _, own in groupby(bands, attrgetter("pair")) for band in _bridged(list(own))]


def _bridged(bands: list[Band]) -> Iterator[Band]:
    starts = [*(band.start_s for band in bands[1:]), max(0, bands[0].start_s) + DAY_S]
    for band, start in zip(bands, starts, strict=True):
        yield band._replace(end_s=start) if 0 < start - band.end_s <= 60 else band
