"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Feed = Annotated[str, Argument(metavar="FEED", help="A GTFS zip or folder.", show_default=False)]


def _flag(metavar: str, meaning: str, *names: str, **more: Any) -> Any:
    return Option(*names, metavar=metavar, help=meaning, **more)


Date = Annotated[str | None, _flag("YYYY-MM-DD", "The service day. Default: an ordinary weekday with full service.")]
Agency = Annotated[list[str] | None, _flag("A,B", "Only these operators, by id or name. Default: all.")]
Routes = Annotated[str | None, _flag("A,B", "Only these routes, by id or short name.")]
RouteTypes = Annotated[str | None, _flag("3,700|all", "Only these GTFS route types. Default: the road modes.")]
Encoding = Annotated[str | None, _flag("NAME", "The feed's encoding, such as cp932. Default: detected, file by file.")]
Depots = Annotated[
    list[str] | None, _flag("STOP_ID|LAT,LON", "Repeat it for several. Default: the most central terminal.", "--depot")
]
RulesSource = Annotated[
    str | None, _flag("FILE|PRESET", "The labour rules. Default: nine hours, with no break.", "--rules")
]
Settings = Annotated[
    list[str] | None, _flag("KEY=VALUE", "Change one rule, as in duty.max_spread=480. Repeatable.", "--set")
]
TravelTimes = Annotated[Path | None, _flag("FILE", "Your own from_stop_id,to_stop_id,minutes.")]
Vehicles = Annotated[
    str | None,
    _flag(
        "driver|feed|optimise",
        "The driver keeps the bus (default), or duties are cut from the feed's blocks, or from new ones.",
    ),
]
Blocks = Annotated[Path | None, _flag("FILE", "Cut duties from these trip_id,block_id.")]
Objective = Annotated[str, _flag("duties|duties-then-cost|cost", "What to minimise.")]
Method = Annotated[
    str, _flag("auto|certified|elimination|generation|priced", "List the duties (the middle three) or price them.")
]
TimeLimit = Annotated[float, _flag("SECONDS", "Wall clock. A run ends sooner when it has nothing left to gain.", min=0)]
Seed = Annotated[int, _flag("N", "The same seed gives the same files, unless time runs out.", min=0)]
Threads = Annotated[int | None, _flag("N", "Default: one for each core.", min=1)]
Out = Annotated[Path, _flag("DIR", "The folder for the output files.")]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress.")]
DEFAULT_OUT = Path("crewsched-out")
