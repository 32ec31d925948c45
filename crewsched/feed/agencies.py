"""Which operator runs each route."""

import pandas as pd

from crewsched.core.errors import counted, some


def with_operators(routes: pd.DataFrame, agency: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The routes and the agencies, such that each route's agency_id has exactly one row among the agencies."""
    agency = agency.drop_duplicates("agency_id")
    used = set(routes.agency_id) - {""}
    if len(agency) <= 1 and len(used) <= 1:
        # A feed with one operator may leave its id out of either table.
        only = next(iter([*used, *agency.agency_id, ""]))
        routes, agency = routes.assign(agency_id=only), agency.assign(agency_id=only)
    elif len(agency) == 1:
        routes = routes.assign(agency_id=routes.agency_id.where(routes.agency_id != "", agency.agency_id.iloc[0]))
    ids = pd.Index(list(dict.fromkeys([*agency.agency_id, *routes.agency_id])), name="agency_id")
    return routes, agency.set_index("agency_id").reindex(ids, fill_value="").reset_index()


def operator_names(agency: pd.DataFrame) -> dict[str, str]:
    """Each agency_id's name and id, for a message."""
    return {
        key: f"{name} ({key})" if name and key and name != key else name or key or "routes with no agency_id"
        for key, name in zip(agency.agency_id, agency.agency_name, strict=True)
    }


def trips_by_operator(trips: pd.DataFrame, routes: pd.DataFrame) -> pd.Series:
    """How many of the trips each agency_id has, the most first."""
    agency_of = routes.drop_duplicates("route_id").set_index("route_id").agency_id
    return trips.route_id.map(agency_of).value_counts()


def time_zone(agency: pd.DataFrame, by_operator: pd.Series) -> str:
    """That of the busiest of those operators that gives one, or else of any."""
    zones = agency.set_index("agency_id").agency_timezone
    return next(filter(None, [*zones[by_operator.index], *zones]), "")


def note_several_operators(agency: pd.DataFrame, by_operator: pd.Series, warnings: list[str]) -> None:
    if len(by_operator) > 1:
        names = operator_names(agency)
        warnings.append(
            f"The trips are those of {counted(len(by_operator), 'operator')}: "
            f"{some((names[key] for key in sorted(by_operator.index)), 8)}. A driver or a vehicle may be given work of "
            "several. Schedule one at a time with --agency."
        )
