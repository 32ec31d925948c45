"""Our block ids, as they can stand beside a feed's."""

from collections import defaultdict

import pandas as pd

from crewsched.checking.reading.tods.names import dated_block_id
from crewsched.schedule.solved_day import SolvedDay


def driven_trips(schedule: SolvedDay) -> dict[str, str]:
    """The block of each trip that a duty drives."""
    return {event.trip_id: event.block_id for duty in schedule._duties for event in duty.events if event.trip_id}


def renamed_blocks(schedule: SolvedDay, feed_trips: pd.DataFrame) -> dict[str, str]:
    """New ids for those of our blocks whose id the feed has given to trips that we leave as they are.

    In GTFS a block is all the trips with its id that run on a date. So a block with an id of its own is valid on every
    date, as is any part of one that the feed had. Any other would take in trips that may overlap ours.
    """
    in_feed = dict(zip(schedule.day.trips.trip_id, schedule.day.trips.block_id, strict=True))
    came_from = defaultdict(set)
    for task in schedule._workday.tasks if schedule._workday.vehicles == "feed" else ():
        if task.kind == "trip":
            came_from[task.block_id].add(in_feed[task.trip_id])
    ours = {event.block_id for duty in schedule._duties for event in duty.events} - {""}
    trips = schedule.day.trips
    rewritten = set(driven_trips(schedule)).difference(trips.trip_id[trips.by_frequency])
    held = {block for table in (feed_trips, trips) for block in table.block_id[~table.trip_id.isin(rewritten)]}
    taken = {*held, *ours}
    clashing = sorted(name for name in ours if name in held and came_from[name] != {name})
    return {name: dated_block_id(name, schedule.day.date, taken) for name in clashing}
