"""The flags that several commands share. A command takes a whole group as one argument."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from crewsched.rules.rules import Rules
    from crewsched.vehicles.operations import Operations


def _flag(metavar: str, meaning: str, *names: str, **more: Any) -> Any:
    return Option(*names, metavar=metavar, help=meaning, **more)


Feed = Annotated[
    str,
    Argument(
        metavar="FEED",
        help="A GTFS zip or folder, a crewsched.toml, or an output folder to take the flags from.",
        show_default=False,
    ),
]
Date = Annotated[str | None, _flag("YYYY-MM-DD", "The service day. Default: an ordinary weekday with full service.")]
Week = Annotated[str | None, _flag("YYYY-MM-DD", "The first of the seven days. Default: the project's week.")]
Days = Annotated[
    list[Path] | None,
    _flag("DIR", "A finished day, for each date that has its trips, or a roster's days. Repeatable.", "--days"),
]
RouteTypes = Annotated[str | None, _flag("3,700|all", "Only these GTFS route types. Default: the road modes.")]
Encoding = Annotated[str | None, _flag("NAME", "The feed's encoding, such as cp932. Default: detected, file by file.")]
Depots = Annotated[
    list[str] | None,
    _flag("[NAME=]STOP_ID|LAT,LON", "Repeat it for several. Default: the most central terminal.", "--depot"),
]
Settings = Annotated[
    list[str] | None, _flag("KEY=VALUE", "Change one rule, as in duty.max_spread=480. Repeatable.", "--set")
]
TimeLimit = Annotated[float, _flag("SECONDS", "Wall clock. A run ends sooner when it has nothing left to gain.", min=0)]
Seed = Annotated[int, _flag("N", "The same seed gives the same files, unless time runs out.", min=0)]
Threads = Annotated[int | None, _flag("N", "Default: one for each core.", min=1)]
Out = Annotated[Path, _flag("DIR", "The folder for the output files.")]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress.")]
DEFAULT_OUT = Path("crewsched-out")


@dataclass(frozen=True)
class Reading:
    """The keyword arguments of `read_day`."""

    agency: Annotated[list[str] | None, _flag("A,B", "Only these operators, by id or name. Default: all.")] = None
    routes: Annotated[str | None, _flag("A,B", "Only these routes, by id or short name.")] = None
    route_types: RouteTypes = None
    encoding: Encoding = None


@dataclass(frozen=True)
class Conditions:
    """What the feed does not say."""

    depots: Depots = None
    source: Annotated[
        str | None,
        _flag("FILE|PRESET", "The labour rules, or several as A+B. Default: nine hours, with no break.", "--rules"),
    ] = None
    settings: Settings = None
    travel_times: Annotated[Path | None, _flag("FILE", "Your own from_stop_id,to_stop_id,minutes.")] = None
    driver_times: Annotated[Path | None, _flag("FILE", "The same for a driver without a bus, on blocks.")] = None
    vehicles: Annotated[
        str | None,
        _flag(
            "driver|feed|optimise|together",
            "The driver keeps the bus (default), or duties are cut from the feed's blocks, from new ones, or jointly.",
        ),
    ] = None
    blocks: Annotated[Path | None, _flag("FILE", "Cut duties from these trip_id,block_id, or this blocks.csv.")] = None

    def changes(self) -> dict[str, Any]:
        from crewsched.rules.rules import parse_setting

        return dict(map(parse_setting, self.settings or []))

    def rules(self, otherwise: "Rules") -> "Rules":
        from crewsched.rules.rules import Rules

        return (otherwise if self.source is None else Rules.load(self.source)).changed(self.changes())

    def operations(self) -> "Operations":
        from crewsched.vehicles.operations import Operations

        vehicles: Any = self.vehicles
        return Operations(
            depots=self.depots or (),
            vehicles=vehicles,
            travel_times=self.travel_times,
            driver_times=self.driver_times,
            blocks=self.blocks,
        )


@dataclass(frozen=True)
class Search:
    """Keyword arguments of `solve`."""

    objective: Annotated[str, _flag("duties|duties-then-cost|cost", "What to minimise.")] = "duties-then-cost"
    method: Annotated[
        str, _flag("auto|certified|elimination|generation|priced", "List the duties (the middle three) or price them.")
    ] = "auto"
    seed: Seed = 0


def ungrouped(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with a parameter for each flag of each group."""
    parameters, groups = list[inspect.Parameter](), dict[str, Any]()
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(group := parameter.annotation):
            groups[name] = group
        parameters += inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]

    @functools.wraps(command)
    def regrouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in dataclasses.fields(group)})
        command(**values)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in parameters])
    regrouped.__signature__ = signature  # type: ignore[attr-defined]
    regrouped.__annotations__ = {each.name: each.annotation for each in parameters}
    return regrouped
