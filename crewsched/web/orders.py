"""The shapes of what the page sends."""

import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from crewsched.core.errors import InputError
from crewsched.duties.run import Objective
from crewsched.editing import moves
from crewsched.editing.day import DayEditor
from crewsched.editing.editor import Edit, Offer
from crewsched.editing.week import WeekEditor
from crewsched.web.scenario import Scenario

Texts = dict[str, str]
Judge = Callable[[str | None], Offer | None]
# In a city, checking every duty that might take some work needs seconds. An edit waits no longer than this for it.
_OFFERS_S = 0.05


class Order(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Revised(Order):
    """`revision` is that of what the page last read."""

    revision: str


class Keys(Revised):
    keys: dict[
        Literal[
            "date",
            "week",
            "routes",
            "route_types",
            "agency",
            "encoding",
            "depots",
            "vehicles",
            "travel_times",
            "driver_times",
            "blocks",
        ],
        str | list[str],
    ]


class Presets(Revised):
    names: list[str]
    keeps_own: bool


class RuleForm(Revised):
    form: dict[str, Texts | list[Texts]]


class Names(Order):
    names: list[str]


class Name(Order):
    name: str


class Search(Order):
    """`scenarios` are those that it goes on from."""

    kind: Literal["day", "week", "rest"]
    name: str
    objective: Objective = "duties-then-cost"
    time_limit: Annotated[float, Field(ge=0, le=10**6)] = 60
    scenarios: list[str] = []


def _editor(scenario: Scenario, kind: type[Any]) -> Any:
    if not isinstance(scenario.editor, kind):
        raise InputError("That edit is for another kind of scenario. Reload the page.")
    return scenario.editor


class Move(Order):
    kind: Literal["move"]
    source: str
    tasks: list[int]
    swaps: bool = False
    target: str | None = None

    def _of(self, scenario: Scenario) -> moves.Move:
        return moves.Move(_editor(scenario, DayEditor), self.source, self.tasks, self.swaps)

    def judge(self, scenario: Scenario) -> Judge:
        return self._of(scenario).offer

    def make(self, scenario: Scenario) -> Edit:
        return scenario.make(self._of(scenario).edit(self.target))


class Cut(Order):
    kind: Literal["cut"]
    task: int

    def make(self, scenario: Scenario) -> Edit:
        return scenario.make(moves.cut(_editor(scenario, DayEditor), self.task))


class Lock(Order):
    kind: Literal["lock"]
    names: Annotated[list[str], Field(min_length=1)]
    is_locked: bool

    def make(self, scenario: Scenario) -> Edit:
        return scenario.make(moves.lock(_editor(scenario, DayEditor), self.names, self.is_locked))


class Reassign(Order):
    kind: Literal["reassign"]
    name: str
    base: str
    duty_type: str

    def make(self, scenario: Scenario) -> Edit:
        return scenario.make(moves.reassign(_editor(scenario, DayEditor), self.name, self.base, self.duty_type))


class Swap(Order):
    kind: Literal["swap"]
    source: str
    day: int
    duty: str
    target: str = ""

    def judge(self, scenario: Scenario) -> Judge:
        return partial(_editor(scenario, WeekEditor).offer, self.source, self.day, self.duty)

    def make(self, scenario: Scenario) -> Edit:
        return scenario.make(_editor(scenario, WeekEditor).swap(self.source, self.day, self.duty, self.target))


class Retype(Order):
    kind: Literal["retype"]
    name: str
    line_type: str

    def make(self, scenario: Scenario) -> Edit:
        return scenario.make(_editor(scenario, WeekEditor).retype(self.name, self.line_type))


class Step(Order):
    kind: Literal["undo", "redo"]

    def make(self, scenario: Scenario) -> Edit:
        return scenario.undo() if self.kind == "undo" else scenario.redo()


class Editing(Revised):
    edit: Annotated[Move | Cut | Lock | Reassign | Swap | Retype | Step, Field(discriminator="kind")]


class Holding(Revised):
    edit: Annotated[Move | Swap, Field(discriminator="kind")]
    targets: list[str | None]

    def offers(self, scenario: Scenario) -> list[Offer | None]:
        """For as many of the targets as there is time for. The page asks again for the others."""
        judge, until, found = self.edit.judge(scenario), time.monotonic() + _OFFERS_S, list[Offer | None]()
        for target in self.targets:
            found.append(judge(target))
            if time.monotonic() > until:
                break
        return found
