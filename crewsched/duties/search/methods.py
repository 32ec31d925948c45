"""The search for one objective, by listing or by pricing."""

from collections.abc import Callable

from crewsched.core.budget import Budget
from crewsched.duties.improving.rematch import polished
from crewsched.duties.incumbent import Prices
from crewsched.duties.listing.counting import MOST_LISTED, DutyCount, count_duties
from crewsched.duties.listing.depth_first import LISTING_SHARE
from crewsched.duties.model.limits import spread_decides
from crewsched.duties.model.model import Model
from crewsched.duties.search.cost_search import CostSearch
from crewsched.duties.search.count_search import CountSearch
from crewsched.duties.search.fewest_duties import fewest_duties
from crewsched.duties.search.least_cost import least_cost
from crewsched.duties.search.looser_limits import search_under_looser_limits
from crewsched.network.connections import graph_of
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns

LISTED = ("certified", "elimination", "generation")
Announce = Callable[[str], None]

# `auto` lists up to so many duties, beyond which pricing is quicker. Counting them gets this share of the time.
_MOST_LISTED_BY_DEFAULT, _COUNTING_SHARE = 200_000, 0.25
# Under more than a spread, duties are counted by listing them, which on a large day takes as long as a first dive.
_MOST_LISTED_OF_A_LARGE_DAY = 10_000
# The most of the time that the count takes, by objective. A priced count mostly ends long before.
_PRICED_COUNT_SHARE = {"duties": 1, "duties-then-cost": 0.85, "cost": 0.2}
# After this share, the count finishes only the pass that gives it its first good schedule.
_PATIENCE_SHARE = {"duties": 1, "duties-then-cost": 0.35, "cost": 0.2}
_LISTED_COUNT_SHARE = {"duties": 1, "duties-then-cost": 0.7, "cost": 0.3}
# Of the time left after a listed count: for getting near to quotas that it missed, and for a cheap start on cost.
_QUOTA_SHARE, _REMATCH_SHARE = 0.5, 0.2


def choose_method(model: Model, method: str, budget: Budget) -> tuple[str, DutyCount]:
    """Raises `OutOfTime` where the duties cannot be counted in time."""
    most = MOST_LISTED if method in LISTED else _MOST_LISTED_BY_DEFAULT
    if method not in LISTED and not model.is_small and not all(map(spread_decides, model.limits)):
        most = _MOST_LISTED_OF_A_LARGE_DAY
    count = count_duties(model, most, budget.share(_COUNTING_SHARE))
    if method in LISTED and count.most > most:
        from crewsched.duties.listing.pipeline import too_many

        raise too_many(count)
    return method if method != "auto" else "certified" if count.most <= most else "priced", count


def search_priced(
    search: CountSearch, objective: str, stage: Announce, budget: Budget, *, bounds_the_count: bool = True
) -> None:
    stage("fewest duties")
    for_count = budget.share(_PRICED_COUNT_SHARE[objective])
    search.patience, search.minds_cost = budget.share(_PATIENCE_SHARE[objective]), objective != "duties"
    if objective == "cost" and search.best.is_whole:
        if bounds_the_count:
            search.bound_alone(for_count)
    else:
        search_under_looser_limits(search, for_count)
        fewest_duties(search, for_count)
    if objective != "duties":
        stage("least cost")
        least_cost(CostSearch(search.best, search.pool, search.workshop, search.duals), budget)


def listed_duties(workday: Workday, model: Model, budget: Budget) -> Columns:
    """The graph and then the list. Raises `OutOfTime` where the list would leave too little time to solve over it."""
    import networkx as nx

    from crewsched.duties.listing.pipeline import duties_in

    budget = budget.share(LISTING_SHARE)
    graph = graph_of(workday, budget)
    if model.size < len(graph):
        ids = model.ids.tolist()
        graph = nx.relabel_nodes(graph.subgraph(ids), {task: at for at, task in enumerate(ids)})
    return duties_in(graph, model, budget)


def search_listed(
    search: CountSearch, duties: Columns, method: str, objective: str, stage: Announce, budget: Budget
) -> None:
    """The matrix, and set partitioning: first for the count, which gives the weights, and then for cost."""
    from crewsched.duties.listing.exact_solve import ListedSearch

    best, model = search.best, search.model
    listed = ListedSearch(best, duties, method)
    stage("fewest duties")
    solution = listed.fewest_duties(budget.share(_LISTED_COUNT_SHARE[objective]))
    if solution.duals is not None:
        heaviest = listed.duties.sums(solution.duals).max(initial=1)
        best.take_prices({"listed": Prices(solution.duals[: model.size] / heaviest)}, None)
    if best.misses_a_quota:
        # The quotas cannot be met, or not in time. The priced search can tell by how much.
        fewest_duties(search, budget.share(_QUOTA_SHARE), most_stalled=1)
    if objective != "duties" and best.duties.size:
        stage("least cost")
        best.offer(polished(best, best.duties, search.workshop.rng, budget.share(_REMATCH_SHARE)))
        listed.least_cost(budget)
