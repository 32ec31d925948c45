"""What had to be assumed in reading runs, gathered so that each kind is said once."""

from collections import defaultdict
from enum import Enum

from crewsched.core.errors import some


class Assumed(Enum):
    """Each is followed by the runs, stops or event types of which it holds."""

    NO_DRIVING = "runs that drive no trip are no duties, and are left out"
    LONG_STANDBY = "runs that are left out last longer than max_spread"
    OTHER_TRIPS = "runs whose trips are all skipped, or of routes that are not chosen, are left out"
    OTHER_CREW = "jobs that only work trips beside a driver are left out"
    SIGNING = "where a run has no sign-on or sign-off, it is taken to last as long as the rules ask"
    DEPOT = "runs that start or end on the road are taken to come from, and go to, the nearest depot"
    MOVES = "no empty runs or travel are listed, so they are added at the travel times"
    MIDNIGHT = "no time before 00:00:00 can be given, so runs that start then begin as early as the rules need"
    TRIP_TIMES = "runs whose times differ a little from their trips' are given the timetable's"
    BLOCK_TIMES = "runs whose empty runs are timed otherwise than the blocks' are given the blocks' times"
    AS_EMPTY_RUN = "events are taken as empty runs"
    AS_TRAVEL = "events are taken as travel without a bus"
    AS_WORK = "events are taken as work that is neither driving nor a break"
    AS_STANDING = "events are taken as work at either end of a run, and elsewhere as standing, which can be a break"
    OVERLAPPING = "events that have no trip and overlap one count only towards the spread"
    NO_POSITION = "stops have no position, so the times of runs to and from them are not checked"
    PART_OF_A_TRIP = "runs work part of a trip, which needs --vehicles feed and the stop in relief.places"


class Assumptions:
    def __init__(self) -> None:
        self._names: dict[Assumed, dict[str, None]] = defaultdict(dict)

    def add(self, assumed: Assumed, name: str) -> None:
        self._names[assumed][name] = None

    def in_words(self, label: str) -> list[str]:
        return [f"{label}: {assumed.value} ({some(names, 5)})." for assumed, names in self._names.items()]
