"""What the search for a week keeps between its passes, and the steps that a pass is made of."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager

from crewsched.core.budget import Budget, Listener, Progress
from crewsched.rosters import steering
from crewsched.rosters.bound import Fact, facts_of, fewest_lines, lines_for_counts
from crewsched.rosters.days import Cut, Days, Group, shares_of_time, weight_of
from crewsched.rosters.fitting import TO_CHEAPEN, TO_FIT, TO_FIT_BY_COST, Fitting
from crewsched.rosters.patterns import HOURS
from crewsched.rosters.plan import Plan, Setting, profiles_of
from crewsched.rosters.sizing import allowed_count, as_asked, dealt, fewer_lines, first_lines
from crewsched.rosters.standing import Standing
from crewsched.rosters.terms import MEASURES, PAID
from crewsched.rosters.week_lp import WeekLp, proofs

# The week's LP is left once it has proven within this share of its estimate, and that promises no more, or this much.
_LEVEL_SHARE, _NEARLY_PROVEN = 0.03, 0.1
# The first fit is for this share more drivers than could do. After a miss, the next starts this far into the cooling.
_FIRST_AIM, _REHEATED_TO = 0.015, 0.35
# So many misses in a row at one driver less end a pass, and each fit gets this share of its time.
_MOST_MISSES, _FIT_SHARE = 2, 0.5
# Where the lines have days for this share more duties, a day is solved again for cost with that many.
_DAYS_TO_SPARE = 0.04
# Annealing on cost is repeated while it gains this share.
_WORTH_REPEATING = 0.002
# With less than this share of the time left, or too little to find lines, the days are not solved further.
_LEAST_SHARE, _OVER_ROSTERING = 0.03, 1.5


class WeekSearch:
    """`found` is the plan of the days' own best duties, which fitting starts from."""

    def __init__(self, setting: Setting, days: Days, cuts: tuple[Cut, ...], tell: Listener, budget: Budget) -> None:
        self.setting, self.days, self.rostering_s = setting, days, 0.0
        self._tell, self._budget, self._own_cuts = tell, budget, set(cuts)
        self._tell(Progress(budget.elapsed, "roster", message="Giving the duties to drivers."))
        self.found = self._rostered(cuts, budget)
        self.standing = Standing(self.found, self._tell_standing)
        self._tell_standing()

    def go_on_from(self, other: "WeekSearch", budget: Budget) -> None:
        """One for the same days, under rules that differ only in the number of drivers."""
        best = other.standing.best
        self.found, self._own_cuts = (
            Plan(self.setting, other.found.cuts, self.setting.search(other.found.cuts), other.found.lines),
            other._own_cuts,
        )
        self._offer(Plan(self.setting, best.cuts, self.setting.search(best.cuts), best.lines), budget)
        if all(cut.is_for_the_same_as(own) for cut, own in zip(best.cuts, self.standing.best.cuts, strict=True)):
            self.standing.searched = other.standing.bound

    def _tell_standing(self, stage: str = "roster") -> None:
        best, bound = self.standing.best, self.standing.bound.drivers
        if best.is_legal and bound < math.inf:
            self._tell(Progress(self._budget.elapsed, stage, lower_bound=int(bound), drivers=best.drivers))

    @property
    def by_counts(self) -> float:
        """The drivers that the days' own duties would need, if only their number mattered."""
        return self._lines_for(self.found.counts)

    @property
    def _fewest_duties(self) -> dict[int, int]:
        """By free group, that fitting could come to."""
        groups = enumerate(zip(self.setting.groups, self.found.cuts, strict=True))
        return {at: group.fewest_by_sharing(cut) for at, (group, cut) in groups if group.is_free}

    @property
    def _within_reach(self) -> float:
        """The fewest drivers that fitting could come to."""
        fewest = self._fewest_duties
        counts = [fewest.get(at, count) for at, count in enumerate(self.found.counts)]
        return max(self._lines_for(counts), self.standing.bound.drivers)

    def _lines_for(self, counts: list[int]) -> float:
        return lines_for_counts(self.standing.patterns, self.setting.by_day(counts))

    @property
    def week_binds(self) -> bool:
        """Whether fitting could save drivers."""
        standing = self.standing
        return standing.can_be_recut and standing.lines_to_beat > self._within_reach

    @property
    def is_fitted(self) -> bool:
        """Whether the best plan has other duties than any that a day's search found."""
        return not self._own_cuts.issuperset(self.standing.best.cuts)

    def has_time_for_days(self, budget: Budget) -> bool:
        left = budget.left - _OVER_ROSTERING * self.rostering_s
        if not (has_time := left == math.inf or left > _LEAST_SHARE * budget.deadline):
            budget.note_cut()
        return has_time

    def solve_days(self, objective: str, share: float, budget: Budget) -> None:
        """Go on with those that are unfinished."""
        if self.days.unfinished(objective) and self.has_time_for_days(budget):
            for_days = budget.less(_OVER_ROSTERING * self.rostering_s).share(share)
            self._take(self._rostered(self.days.solve(objective, for_days, self._tell), budget))

    def _take(self, found: Plan, goes_on: bool = True) -> None:
        self.found = found if goes_on else self.found
        self._own_cuts.update(found.cuts)
        self.standing.offer(found)

    def _rostered(self, cuts: tuple[Cut, ...], budget: Budget) -> Plan:
        """The best lines for those duties. Where they could be fitted, that is the better use of most of the time."""
        began, search, at_least = budget.elapsed, self.setting.search(cuts), 0
        budget = budget.share(0.3 if any(group.is_free for group in self.setting.groups) else 0.8)
        if profiles := profiles_of(search.shifts):
            patterns, peak = self.setting.patterns(cuts), max(len(own.weight) for own in profiles.values())
            needed = fewest_lines(patterns, list(facts_of(patterns, profiles, {})))
            at_least = int(needed) if needed < math.inf else allowed_count(search, peak) or peak
        lines = first_lines(search, dealt(search, at_least), budget.share(0.7))
        if search.is_legal(lines):
            lines = fewer_lines(search, lines, max(at_least, self.setting.rules.roster.drivers or 0), budget.share(0.5))
        plan = Plan(self.setting, cuts, search, as_asked(search, lines, self.setting.by_cost, budget))
        self.rostering_s = budget.elapsed - began
        return plan

    def _offer(self, plan: Plan | None, budget: Budget) -> bool:
        if plan is None:
            return False
        lines = as_asked(plan.search, plan.lines, self.setting.by_cost, budget.share(0.2))
        return self.standing.offer(plan.with_lines(lines))

    def steer(
        self,
        changes_for: Callable[[Group], steering.Changes | None],
        objective: str,
        budget: Budget,
        goes_on: bool = True,
    ) -> float:
        """Solve the free days that have changes under those, and give a bound on their cost there. If it `goes_on`,
        later fits start from those duties."""
        cuts, groups, bound_s = list(self.found.cuts), self.setting.groups, 0.0
        firsts = {group.run: at for at, group in enumerate(groups) if group.is_free and changes_for(group) is not None}
        for_days, workdays = budget.share(0.8), [cuts[at].schedule._workday for at in firsts.values()]
        for (run, first), share in zip(firsts.items(), shares_of_time(list(map(weight_of, workdays))), strict=True):
            changes = changes_for(groups[first]) or {}
            self._tell_standing("solving the days again for the week")
            cut, own_s = steering.steered(groups[first], cuts[first], changes, objective, for_days.share(share))
            for at in (at for at, group in enumerate(groups) if group.run is run):
                cuts[at], bound_s = cut, bound_s + own_s * len(groups[at].days)
        if tuple(cuts) != self.found.cuts:
            self._take(self._rostered(tuple(cuts), budget), goes_on)
        return bound_s

    def raise_bound(self, budget: Budget) -> None:
        """By the week's LP, once."""
        standing = self.standing
        if standing.facts or budget.spent or not self.week_binds:
            return
        if any(cut.schedule._workday.order_is_assumed for cut in standing.best.cuts):
            return
        with self._at_work():
            lp = WeekLp(standing.best, standing.patterns)
            standing.most_lines = lp.most_lines
            for fact in proofs(lp, budget):
                standing.facts.append(fact)
                self._tell_standing("bounding the week")
                short = lp.estimate * (1 - fact.need / max(1e-9, fact.room @ lp.lines))
                is_level = (
                    abs(short) < _LEVEL_SHARE * lp.estimate and standing.bound.drivers >= lp.estimate - _NEARLY_PROVEN
                )
                if is_level or abs(short) < _NEARLY_PROVEN or not self.week_binds:
                    break

    def fit(self, effort: int, budget: Budget) -> None:
        """Aim at a few more drivers than could do. Go down after a success and up after a miss, until the two meet."""
        if not self.week_binds:
            return
        standing, least, by_cost = self.standing, int(self._within_reach), self._pay_binds
        cooling = TO_FIT_BY_COST if by_cost else TO_FIT
        cooling = cooling._replace(turns=cooling.turns * 2**effort)
        aim, misses = self.setting.rules.roster.drivers or int(max(least * (1 + _FIRST_AIM), self.by_counts)), 0
        first = fitting = Fitting(self.found, standing.patterns, by_cost)
        with self._at_work():
            while misses < _MOST_MISSES + 3 * (not standing.best.is_legal) and not budget.spent:
                if not (aim := self._allowed_near(aim, least)):
                    break
                goes_on = fitting is not first and (fitting.has_room(aim) or not first.has_room(aim))
                fitting = fitting if goes_on else first.fork()
                fitting.resize(aim, self._fewest_duties)
                self._tell_standing(f"fitting the duties to {aim:,} lines")
                if self._offer(fitting.fitted(cooling, budget.share(_FIT_SHARE), _REHEATED_TO * goes_on), budget):
                    aim, misses = (aim + least - 1) // 2, 0
                    continue
                if not self._allowed_near(aim + 1, aim + 1):
                    first = fitting = first.holding_the_worst_of(fitting)
                    misses += 1
                else:
                    self._salvage(fitting, budget.share(0.2))
                    misses += not standing.best.is_legal
                    more = max(1, min(math.ceil(fitting.breach), (standing.lines_to_beat - aim) // 2))
                    aim = self._allowed_near(aim + more, aim + 1) or aim

    def _salvage(self, fitting: Fitting, budget: Budget) -> None:
        """The duties of a miss mostly need only a few more lines."""
        if (plan := fitting.fork().salvaged()) is not None:
            self._offer(plan.with_lines(first_lines(plan.search, plan.lines, budget)), budget)

    def _allowed_near(self, aim: int, least: int) -> int:
        """A number of lines that would be better, and that the quotas allow, or else 0."""
        near = sorted(
            range(least, min(self.standing.lines_to_beat, 2 * aim + 10)), key=lambda count: (abs(count - aim), -count)
        )
        return next((count for count in near if allowed_count(self.found.search, count) == count), 0)

    @property
    def hours_bind(self) -> bool:
        return self._lines_for_hours(range(len(MEASURES))) > self.by_counts

    @property
    def _pay_binds(self) -> bool:
        """Then annealing had better lower the pay than the driving."""
        return self._lines_for_hours([PAID]) >= self.by_counts

    def _lines_for_hours(self, measures: Collection[int]) -> float:
        profiles, patterns = profiles_of(self.found.search.shifts), self.standing.patterns
        rows = [row for row in patterns.rows if row.measure in measures]
        return fewest_lines(patterns, [Fact(HOURS, "", row.room, row.need(profiles)) for row in rows])

    def refit(self, budget: Budget) -> None:
        """Where the days' own duties are cheaper than the best plan's, but need more lines as they stand."""
        best = self.standing.best
        if self.found.rank.cost_s < best.rank.cost_s and self.by_counts <= best.drivers and self.standing.can_be_recut:
            fitting = Fitting(self.found, self.standing.patterns, by_cost=True)
            fitting.resize(best.drivers, self._fewest_duties)
            with self._at_work():
                self._offer(fitting.fitted(TO_FIT_BY_COST, budget, _REHEATED_TO), budget)

    def cheapen(self, budget: Budget) -> None:
        """Anneal the best plan's duties within their lines."""
        standing, before = self.standing, math.inf
        while standing.best.is_legal and standing.can_be_recut and not (standing.is_cheapest or budget.spent):
            if standing.best.rank.cost_s > before * (1 - _WORTH_REPEATING):
                break
            before, fitting = standing.best.rank.cost_s, Fitting(standing.best, standing.patterns, by_cost=True)
            self._tell_standing("least pay")
            with self._at_work():
                self._offer(fitting.cheapened(TO_CHEAPEN, budget.share(0.85)), budget)

    def spare_days(self) -> dict[Group, int]:
        """Where the peak sets the drivers, other days can have more duties for nothing: so many in all."""
        counts, groups = self.found.counts, self.setting.groups
        for at in (at for at, group in enumerate(groups) if group.is_free):
            for more in (2**power for power in range(counts[at].bit_length(), -1, -1)):
                tried = [*counts[:at], counts[at] + more, *counts[at + 1 :]]
                counts = tried if self._lines_for(tried) <= self.standing.best.drivers else counts
        pairs = zip(groups, counts, self.found.counts, strict=True)
        return {group: count for group, count, had in pairs if count > had * (1 + _DAYS_TO_SPARE)}

    @contextmanager
    def _at_work(self) -> Iterator[None]:
        with ExitStack() as stack:
            for run in self.days.runs:
                stack.enter_context(run.at_work())
            yield
