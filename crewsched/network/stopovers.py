"""Where a driver goes in a long wait: to sign off for a split gap, or else to spend it somewhere fit for that."""

from collections.abc import Sequence

from crewsched.network.sites import Sites
from crewsched.network.task import Task
from crewsched.network.travel import Travel
from crewsched.rules.schema import seconds

MOST_STOPOVERS = 32


class Stopovers:
    """A driver goes to the first of the `stops` that leave the longest gap, if that is at least `least_s`.

    One who `signs_off` there goes however far it is. Any other goes only if the gap is as long as both journeys, and
    neither is over `longest_move_s`. A driver stays with a bus that stands there anyway, or that stands for no
    more than `longest_stay_s`.

    All such gaps are split gaps if the rules have any, and otherwise none is.

    Events are laid out by this. `Connections.by_a_stopover` has the same for arrays, and `waits.passage` for kernels.
    """

    def __init__(self, sites: Sites, journeys: Travel, homes: Sequence[str]) -> None:
        rules, split = sites.rules, sites.rules.split
        self.sites, self.journeys, self.signs_off = sites, journeys, split.signs_off
        self.longest_move_s, self.are_splits = seconds(rules.connection.max_deadhead), split.longest_wait_s is not None
        self.longest_stay_s = seconds(rules.vehicles.depot_return)
        self.stops: list[str] = []
        self.least_s = (split.longest_wait_s or 0) + 1
        if self.signs_off:
            named = [sites.chief_stop(name, "split.places") for name in split.places or ()]
            self.stops = list(dict.fromkeys(named or homes))
        elif rules.duty.long_break is not None:
            names = [*(rules.duty.break_places or ()), *(place.name for place in rules.places if place.breaks)]
            named = [sites.chief_stop(name, "duty.break_places") for name in names]
            self.stops = [stop for stop in dict.fromkeys(named or homes) if stop in sites.break_stops]
            a_break = seconds(rules.min_break or 0) + max(map(sites.break_loss_s, self.stops), default=0)
            self.least_s = max(self.least_s, seconds(rules.duty.long_break), seconds(split.min_gap or 0), a_break)

    def signing_s(self, stop: str, kind: str) -> int:
        """For a "sign_on" or a "sign_off"."""
        return self.sites.signing_s(stop, kind) * self.signs_off

    def between(self, before: Task, after: Task, handover_s: int, is_next_on_bus: bool) -> str | None:
        """Where the driver goes, if there is time."""
        free = after.start_s - handover_s - before.release_s
        if not (self.stops and free >= self.least_s and before.can_leave and after.can_join):
            return None

        def moves(stop: str) -> tuple[int, int]:
            return self.journeys.after(before, stop), self.journeys.before(stop, after)

        def gap(stop: str) -> int:
            return free - sum(moves(stop)) - self.signing_s(stop, "sign_off") - self.signing_s(stop, "sign_on")

        stop = max(self.stops, key=gap)
        stays = is_next_on_bus and (not sum(moves(stop)) or after.start_s - before.end_s <= self.longest_stay_s)
        is_worth_it = not stays and sum(moves(stop)) <= gap(stop) and max(moves(stop)) <= self.longest_move_s
        return stop if gap(stop) >= self.least_s and (self.signs_off or is_worth_it) else None
