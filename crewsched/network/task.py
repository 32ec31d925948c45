"""The unit of work."""

from typing import NamedTuple


class Task(NamedTuple):
    """Driving that exactly one driver must do: a trip or, on blocks, a part of one or an empty run.

    `stay` is the index of the bus's next task, or -1. A driver who hands the bus over after this task is free at
    `release_s`, which is later than `end_s` where the bus may not be left so long. `fleet` is the kind of vehicle
    that it needs, and is blank where any will do.
    """

    kind: str
    trip_id: str
    route_id: str
    block_id: str
    from_stop_id: str
    to_stop_id: str
    start_s: int
    end_s: int
    release_s: int
    trip_start_s: int
    fleet: str = ""
    stay: int = -1
    can_join: bool = True
    can_leave: bool = True
