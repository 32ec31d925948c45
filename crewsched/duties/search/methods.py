"""The search for one objective, by listing or by pricing."""

from collections.abc import Callable

from crewsched.core.budget import Budget
from crewsched.duties.improving.rematch import polished
from crewsched.duties.incumbent import Prices
from crewsched.duties.listing.counting import DutyCount, count_duties
from crewsched.duties.model.model import Model
from crewsched.duties.search.fewest_duties import PricedSearch
from crewsched.duties.search.least_cost import CostSearch
from crewsched.duties.search.looser_limits import search_loosened
from crewsched.duties.tuning import TUNING
from crewsched.network.connections import graph_of
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns

LISTED = ("certified", "elimination", "generation")
Announce = Callable[[str], None]


def choose_method(model: Model, method: str, budget: Budget) -> tuple[str, DutyCount]:
    """Raises `OutOfTime` where the duties cannot be counted in time."""
    most = TUNING.most_listed if method in LISTED else TUNING.most_listed_by_default
    count = count_duties(model, most, budget)
    if method in LISTED and count.most > most:
        from crewsched.duties.listing.pipeline import too_many

        raise too_many(count)
    return method if method != "auto" else "certified" if count.most <= most else "priced", count


def search_priced(search: PricedSearch, objective: str, stage: Announce, budget: Budget) -> None:
    stage("fewest duties")
    for_count = budget.share({"duties": 1, "duties-then-cost": 0.85, "cost": 0.2}[objective])
    if objective == "cost" and search.best.is_whole:
        search.bound_on_duties(for_count)
    else:
        search_loosened(search, for_count)
        search.fewest_duties(for_count)
    if objective != "duties":
        stage("least cost")
        CostSearch(search.best, search.pool, search.workshop).least_cost(budget)


def listed_duties(workday: Workday, model: Model, budget: Budget) -> Columns:
    """The graph and then the list. Raises `OutOfTime` where the list would leave too little time to solve over it."""
    import networkx as nx

    from crewsched.duties.listing.pipeline import duties_in

    budget = budget.share(TUNING.listing_share)
    graph = graph_of(workday, budget)
    if model.size < len(graph):
        ids = model.ids.tolist()
        graph = nx.relabel_nodes(graph.subgraph(ids), {task: at for at, task in enumerate(ids)})
    return duties_in(graph, model, budget)


def search_listed(
    search: PricedSearch, duties: Columns, method: str, objective: str, stage: Announce, budget: Budget
) -> None:
    """The matrix, and set partitioning: first for the count, which gives the weights, and then for cost."""
    from crewsched.duties.listing.exact_solve import ListedSearch

    best, model = search.best, search.model
    listed = ListedSearch(best, duties, method)
    stage("fewest duties")
    solution = listed.fewest_duties(budget.share({"duties": 1, "duties-then-cost": 0.7, "cost": 0.3}[objective]))
    if solution.duals is not None:
        heaviest = listed.duties.sums(solution.duals).max(initial=1)
        best.take_prices({"listed": Prices(solution.duals[: model.size] / heaviest)}, None)
    if best.goal.shortfall(best.duties):
        # The quotas cannot be met, or not in time. The priced search can tell by how much.
        search.fewest_duties(budget.share(0.5))
    if objective != "duties" and best.duties.size:
        stage("least cost")
        best.offer(polished(best, best.duties, search.workshop.rng, budget.share(0.2)))
        listed.least_cost(budget)
