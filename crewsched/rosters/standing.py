"""The best plan for a week, and the best bounds, so far."""

import math
from collections.abc import Callable

from crewsched.rosters.bound import Bound, Fact, Least, bound_of, facts_of
from crewsched.rosters.plan import Plan, profiles_of
from crewsched.rosters.sizing import weeks_apart, without_empty

# The rounding of sums of seconds.
_ROUNDING_S = 0.5


class Standing:
    """The bounds hold for rosters that cover what the `best` plan does. That on cost is at its number of drivers,
    unless cost is the objective.

    The `facts` of the week's LP hold for rosters of `most_lines` or fewer. The `searched` bound is an exact search's.
    """

    def __init__(self, plan: Plan, changed: Callable[[], None]) -> None:
        self.setting, self.changed = plan.setting, changed
        self._begin(plan.with_lines(without_empty(plan.search, plan.lines)))

    def _begin(self, plan: Plan) -> None:
        self.best, self.patterns = plan, self.setting.patterns(plan.cuts)
        self.facts, self.most_lines, self.searched = list[Fact](), math.inf, Bound(0, "")
        self.cost_bound_s = self.least_open_s = 0.0
        self.exact_search_is_done = False
        self._by_rows: dict[tuple[int, ...], Bound] = {}  # Each takes some integer programs.

    def offer(self, plan: Plan | None) -> bool:
        if plan is None or not (plan := plan.with_lines(without_empty(plan.search, plan.lines))).rank < self.best.rank:
            return False
        if all(cut.is_for_the_same_as(other) for cut, other in zip(plan.cuts, self.best.cuts, strict=True)):
            self.best = plan
        else:
            self._begin(plan)
        self.changed()
        return True

    @property
    def bound(self) -> Bound:
        if not self.best.shifts:
            return Bound(0, "a week without duties")
        if (key := (len(self.facts), *(each.duties for each in self._least.values()))) not in self._by_rows:
            plain = bound_of(self.patterns, facts := self.plain_facts)
            by_lp = bound_of(self.patterns, facts + self.facts) if self.facts else plain
            self._by_rows[key] = max(plain, by_lp._replace(drivers=min(by_lp.drivers, self.most_lines)), key=_drivers)
        return max(self._by_rows[key], self.searched, key=_drivers)

    @property
    def _least(self) -> dict[int, Least]:
        """By free group."""
        groups = enumerate(zip(self.setting.groups, self.best.cuts, strict=True))
        return {at: group.least(cut) for at, (group, cut) in groups if group.is_free}

    @property
    def plain_facts(self) -> list[Fact]:
        """Those that take no LP."""
        least = self._least
        others = {day: least[at] for day, at in self.setting.group_of.items() if at in least}
        given = {day: own for day, own in profiles_of(self.best.search.shifts).items() if day not in others}
        return list(facts_of(self.patterns, given, others))

    @property
    def count_is_proven(self) -> bool:
        """Whether no roster has fewer drivers or, with a given number of them, less open work."""
        if self.setting.rules.roster.drivers:
            return self.best.is_legal and self.best.rank.open_s <= self.least_open_s + _ROUNDING_S
        return self.best.is_legal and self.best.drivers <= self.bound.drivers

    @property
    def is_cheapest(self) -> bool:
        return self.best.is_legal and self.best.rank.cost_s <= self.cost_bound_s + _ROUNDING_S

    @property
    def is_hopeless(self) -> bool:
        return not (self.best.is_legal or self.setting.rules.roster.drivers) and self.bound.drivers == math.inf

    @property
    def can_be_recut(self) -> bool:
        """Whether the best plan has duties that the days' searches can go on from."""
        free = [(group, cut) for group, cut in zip(self.setting.groups, self.best.cuts, strict=True) if group.is_free]
        return bool(free) and all(group.covers_as(cut) for group, cut in free)

    @property
    def lines_to_beat(self) -> int:
        """A plan with fewer lines than this, and no open work, would be better."""
        if given := self.setting.rules.roster.drivers:
            return 0 if self.count_is_proven else given + 1
        if self.best.is_legal:
            return self.best.drivers
        return (
            7 * sum(len(cut.schedule._workday.tasks) for cut in self.best.cuts) * (1 + weeks_apart(self.setting.rules))
        )

    def take_cost_of_days(self, with_prices_s: float = 0.0) -> None:
        """Where cost is the objective: from the days' own bounds, or from one on the free days' cost with a share of
        the drivers' price in each duty."""
        if not (self.can_be_recut or all(not group.is_free for group in self.setting.groups)) or self.is_hopeless:
            return
        groups, kinds = self.setting.groups, self.setting.terms.kinds
        given_s = sum(
            len(group.days) * cut.cost_s for group, cut in zip(groups, self.best.cuts, strict=True) if not group.is_free
        )
        free_s = sum(len(group.days) * group.best.cost_bound_s for group in groups if group.is_free)
        if self.setting.rules.roster.drivers:  # Open work has no driver to pay for.
            self.cost_bound_s = max(self.cost_bound_s, given_s + free_s)
            return
        drivers, counts_pay = (
            self.bound.drivers,
            all(cut.schedule.rules.cost.paid_weight >= 1 for cut in self.best.cuts),
        )
        of_lines = drivers * (kinds["cost"] + kinds["guarantee"]).min() if counts_pay else 0
        bounds = given_s + free_s + drivers * kinds["cost"].min(), given_s + with_prices_s, of_lines
        self.cost_bound_s = max(self.cost_bound_s, *map(float, bounds))


def _drivers(bound: Bound) -> float:
    return bound.drivers
