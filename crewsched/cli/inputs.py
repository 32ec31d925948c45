"""From flags to the library's objects."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crewsched.rules.rules import Rules
    from crewsched.vehicles.operations import Operations


def settings_of(settings: list[str] | None) -> dict[str, Any]:
    from crewsched.rules.rules import parse_setting

    return dict(map(parse_setting, settings or []))


def rules_of(source: str | None, settings: list[str] | None) -> Rules:
    from crewsched.rules.rules import Rules

    return (Rules() if source is None else Rules.load(source)).changed(settings_of(settings))


def operations_of(
    depots: list[str] | None, vehicles: Any, travel_times: Path | None, blocks: Path | None
) -> Operations:
    from crewsched.vehicles.operations import Operations

    return Operations(depots=depots or (), vehicles=vehicles, travel_times=travel_times, blocks=blocks)
