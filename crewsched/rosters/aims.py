"""The week's aims, each as one pass: the fewest drivers, the least pay, the least cost, and lines that people want."""

from functools import partial

from crewsched.core.budget import Budget
from crewsched.rosters import steering
from crewsched.rosters.exact import solve_exactly
from crewsched.rosters.plan import Plan
from crewsched.rosters.terms import PAID
from crewsched.rosters.week_search import WeekSearch

# Fits in a row, each twice as slow as the last, that gain no driver. The count is then left unproven.
_MOST_STALLED = 3
# Within this share of the bound and a driver, the count is near.
_NEAR = 0.02


def fewest_drivers(search: WeekSearch, objective: str, budget: Budget) -> None:
    """Bound and fit, with ever more effort, until the count is proven or stops falling. What is then left of the gap
    may be the days' own."""
    standing = search.standing
    if not standing.count_is_proven:
        solve_exactly(standing, objective != "duties", budget.share(0.4))
    if not (standing.is_hopeless or search.is_fitted) and (search.week_binds or not standing.best.is_legal):
        _steer_for_the_lines(search, "duties", budget.share(0.35))
    _bound_and_fit(search, budget.share(0.75 if search.days.unfinished("duties") else 1))
    # With a cost to lower, days that stay as they are go on with their counts there, unless those are far off.
    is_far_off = standing.best.drivers > standing.bound.drivers * (1 + _NEAR) + 1
    days_may_gain = not standing.count_is_proven if search.is_fitted else objective == "duties" or is_far_off
    if days_may_gain and not standing.is_hopeless:
        search.solve_days("duties", 0.5 if search.is_fitted else 1, budget)
        if search.found.counts != standing.best.counts:
            search.fit(0, budget)


def _steer_for_the_lines(search: WeekSearch, objective: str, budget: Budget, anyway: bool = False) -> None:
    lines = int(min(search.standing.bound.drivers, len(search.standing.best.lines)))
    changes = partial(steering.for_the_lines, week=search.setting.rules, lines=lines)
    search.steer(
        lambda group: changes(group.rules, is_wary=False) or ({} if anyway else None), objective, budget.share(0.6)
    )
    if not search.standing.best.is_legal:  # Fitting does better from the other duties, but may find nothing.
        search.steer(lambda group: changes(group.rules, is_wary=True) or None, objective, budget, goes_on=False)


def _bound_and_fit(search: WeekSearch, budget: Budget) -> None:
    """Where the hours bind, the bound tells what to aim at. Otherwise a fit may leave no gap for it to close."""
    stalled = 0
    while search.week_binds and stalled < _MOST_STALLED and not budget.spent:
        before = search.standing.best
        if stalled or search.hours_bind:
            search.raise_bound(budget.share(0.2))
        search.fit(stalled, budget)
        stalled += search.standing.best is before or not stalled


def least_pay(search: WeekSearch, objective: str, budget: Budget) -> None:
    """With no more drivers. Where the week takes the days' own duties, those are solved for cost. Where they had to be
    fitted to it, they are annealed within their lines."""
    standing = search.standing
    solve_exactly(standing, True, budget.share(0.3))
    if standing.is_hopeless or standing.is_cheapest:
        return
    if not search.is_fitted:
        search.solve_days(objective, 0.6 if search.spare_days() else 0.9, budget)
        if spare := search.spare_days():
            search.steer(
                lambda group: steering.up_to(group.rules, spare[group]) if group in spare else None,
                "cost",
                budget.share(0.7),
            )
        search.fit(0, budget.share(0.5))
        search.refit(budget.share(0.6))
    if search.is_fitted:
        search.cheapen(budget)


def least_cost(search: WeekSearch, objective: str, budget: Budget) -> None:
    """From the days' cheapest duties, from the cheapest with a share of the drivers' price, and from the fewest."""
    standing, rules, kinds = search.standing, search.setting.rules, search.setting.terms.kinds
    has_a_price = bool(kinds["cost"].any() or kinds["guarantee"].any())
    search.solve_days(objective, 0.3 if has_a_price else 0.9, budget)
    standing.take_cost_of_days()
    solve_exactly(standing, True, budget.share(0.4))
    if standing.is_hopeless or standing.is_cheapest:
        return
    priced_s = search.steer(
        lambda group: steering.with_a_price_on_duties(group.rules, rules) or None, objective, budget.share(0.3)
    )
    standing.take_cost_of_days(priced_s)
    if kinds["guarantee"].any() or rules.line_types or not standing.best.is_legal:
        # A guarantee pays for a short duty as for a long one, and so for few of them.
        _steer_for_the_lines(search, "duties-then-cost" if has_a_price else objective, budget.share(0.6), has_a_price)
    if has_a_price or standing.best.rank.open_s or not standing.best.is_legal:
        search.fit(0, budget.share(0.6))
    if search.is_fitted:
        search.cheapen(budget)


def liveable(plan: Plan, budget: Budget) -> Plan:
    """At no more pay: even hours or the same run, days off together, one depot, and sign-on times that move little."""
    if not (plan.is_legal and plan.shifts and plan.drivers):
        return plan
    mean_paid = max(1.0, float(plan.search.totals(plan.lines)[: plan.drivers, PAID].mean()))
    search = plan.search.under(minds_pay=True, mean_paid=mean_paid, need_work=not plan.search.terms.rotating)
    last = plan.with_lines(search.polished(plan.lines, budget))
    return last if last.rank <= plan.rank or len(search.terms.old) else plan
