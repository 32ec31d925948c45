"""A whole set of rules, and how it is read, changed and checked."""

import datetime as dt
import reprlib
import tomllib
import typing
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from crewsched.core.errors import InputError, did_you_mean
from crewsched.rules import schema
from crewsched.rules.consistency import contradictions, repeated_names
from crewsched.rules.quotas import Quota, quotas_of
from crewsched.rules.reading import parse_toml, plain_copy
from crewsched.rules.schema import DutyType, LineType, Section, seconds
from crewsched.rules.sources import Layer, layers_named, layers_of, preset_text, toml_data
from crewsched.rules.stacking import stacked

FORMAT_VERSION = 1
_MOST_QUOTAS = 12
OF_THE_WEEK = ("roster", "line_type", "window")
"""The sections that bind no day's duties."""
_LISTS_OF_LISTS = {"patterns": "[[45], [15, 30]]", "paid_steps": "[[60, 1], [120, 0.5]]"}
_LISTS_OF_LISTS |= {"at_depots": '[["garage", 12]]', "charging_curve": "[[0.8, 150], [1, 60]]"}


def _is_known(version: int) -> int:
    if version > FORMAT_VERSION:
        raise ValueError("that is from a newer crewsched; upgrade to read it")
    return version


class Rules(Section):
    """Labour rules, with the sections and keys of a rules file. Durations are minutes. `Rules()` is the default."""

    format_version: Annotated[int, Field(ge=1), AfterValidator(_is_known)] = FORMAT_VERSION
    duty: schema.DutyRules = Field(default_factory=schema.DutyRules)
    connection: schema.ConnectionRules = Field(default_factory=schema.ConnectionRules)
    travel: schema.TravelRules = Field(default_factory=schema.TravelRules)
    pay: schema.PayRules = Field(default_factory=schema.PayRules)
    premiums: tuple[schema.Premium, ...] = Field(default=(), alias="premium", max_length=schema.MAX_PREMIUMS)
    cost: schema.CostRules = Field(default_factory=schema.CostRules)
    breaks: tuple[schema.BreakRule, ...] = Field(default=(), alias="break", max_length=schema.MAX_BREAK_RULES)
    break_totals: tuple[schema.BreakTotal, ...] = Field(
        default=(), alias="break_total", max_length=schema.MAX_BREAK_TOTALS
    )
    meals: tuple[schema.Meal, ...] = Field(default=(), alias="meal", max_length=schema.MAX_MEALS)
    unpaid_breaks: schema.UnpaidBreaks = Field(default_factory=schema.UnpaidBreaks)
    split: schema.SplitRules = Field(default_factory=schema.SplitRules)
    duty_types: tuple[DutyType, ...] = Field(default=(), alias="duty_type")
    preferences: tuple[schema.Preference, ...] = Field(
        default=(), alias="preference", max_length=schema.MAX_PREFERENCES
    )
    quotas: tuple[schema.QuotaRules, ...] = Field(default=(), alias="quota", max_length=_MOST_QUOTAS)
    mean: schema.MeanRules = Field(default_factory=schema.MeanRules)
    relief: schema.ReliefRules = Field(default_factory=schema.ReliefRules)
    vehicles: schema.VehicleRules = Field(default_factory=schema.VehicleRules)
    vehicle_types: tuple[schema.VehicleType, ...] = Field(
        default=(), alias="vehicle_type", max_length=schema.MAX_VEHICLE_TYPES
    )
    depots: tuple[schema.DepotRules, ...] = Field(default=(), alias="depot")
    places: tuple[schema.Place, ...] = Field(default=(), alias="place")
    change: schema.ChangeRules = Field(default_factory=schema.ChangeRules)
    roster: schema.RosterRules = Field(default_factory=schema.RosterRules)
    line_types: tuple[LineType, ...] = Field(default=(), alias="line_type", max_length=schema.MAX_LINE_TYPES)
    windows: tuple[schema.Window, ...] = Field(default=(), alias="window", max_length=schema.MAX_WINDOWS)
    days: tuple[schema.DayRules, ...] = Field(default=(), alias="day")

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for fault in contradictions(self):
            raise ValueError(fault)
        for last in range(len(self.days)):  # Each is tried on top of the earlier ones for its first day.
            earlier = [each for each in self.days[:last] if self.days[last].days[0] in each.days]
            try:
                self._with_settings_of([*earlier, self.days[last]])
            except InputError as error:
                raise ValueError(
                    f"day.{last + 1}.set: {str(error).removeprefix('--set').lstrip(': ').rstrip('.')}"
                ) from None
        return self

    @classmethod
    def preset(cls, name: str) -> "Rules":
        return cls.from_toml(preset_text(name), f"preset {name}")

    @classmethod
    def load(cls, source: str | Path) -> "Rules":
        """Read a rules file or, where there is no file of that name, a preset. `A+B` stacks several."""
        return cls._from_layers(layers_named(str(source)), str(source))

    @classmethod
    def from_toml(cls, text: str, label: str = "rules") -> "Rules":
        return cls.from_dict(toml_data(text, label), label)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], label: str = "rules") -> "Rules":
        if isinstance(data, cls):
            return data
        return cls._from_layers(layers_of(_require_mapping(data, label), label), label)

    @classmethod
    def _from_layers(cls, layers: list[Layer], label: str) -> "Rules":
        try:
            return cls.model_validate(keys_set_by(layers))
        except ValidationError as error:
            raise InputError(f"{label}: {explain(error.errors())}") from None

    def to_dict(self) -> dict[str, Any]:
        """Every key, as a rules file names it. A limit that is off is None."""
        return self.model_dump(mode="json", by_alias=True)

    def changed(self, values: Mapping[str, Any]) -> "Rules":
        """A copy with other values, such as `{"duty.max_spread": 480, "break.1.after": "4:00"}`. None is off."""
        data, values = self.to_dict(), plain_copy(_require_mapping(values, "--set"), "--set")
        if "roster.min_rest" in values:  # Whoever asks for a rest does not mean to have a preset's shorter ones too.
            data["roster"]["reduced_rest"] = None
        for path, value in values.items():
            _assign(data, path, value)
        return self.from_dict(data, "--set")

    def on(self, date: dt.date) -> "Rules":
        """Those that hold for one day's duties."""
        return self._with_settings_of([each for each in self.days if each.holds_on(date)]) if self.days else self

    def _with_settings_of(self, days: Sequence[schema.DayRules]) -> "Rules":
        settings = dict(parse_setting(text) for each in days for text in each.set)
        for path in (path for path in settings if path.partition(".")[0] in (*OF_THE_WEEK, "day")):
            raise InputError(f"{path} is a rule of the whole week, and cannot differ by day.")
        return self.changed({"day": [], **settings})

    @property
    def types(self) -> tuple[DutyType, ...]:
        """The duty types with the general keys filled in, or one unnamed type where there are none."""
        sections = (self.duty, self.split, self.pay)
        general = {key: value for section in sections for key, value in section if key in DutyType.model_fields}
        own = [kind.model_dump(exclude_none=True) for kind in self.duty_types] or [{"name": ""}]
        return tuple(DutyType.model_construct(**general | limits) for limits in own)

    @property
    def kinds_of_line(self) -> tuple[LineType, ...]:
        """The line types with the keys of [roster] filled in, or one unnamed type where there are none."""
        general = {key: value for key, value in self.roster if key in LineType.model_fields}
        own = [kind.model_dump(exclude_none=True) for kind in self.line_types] or [{"name": ""}]
        return tuple(LineType.model_construct(**general | limits) for limits in own)

    @property
    def break_clauses(self) -> tuple[schema.BreakClause, ...]:
        return *self.breaks, *self.break_totals, *self.meals

    @property
    def min_break(self) -> float | None:
        """The shortest standing time that is a break, or None where no rule speaks of breaks."""
        if self.duty.min_break is not None:
            return self.duty.min_break
        if self._a_limit_counts_standing:  # Then a preference must not change what that limit means.
            breaks = [rule for rule in self.breaks if rule.preference is None]
            return schema.shortest_break(breaks, [meal for meal in self.meals if meal.preference is None])
        needed = self.break_clauses or any(preference.max_work for preference in self.preferences)
        return schema.shortest_break(self.breaks, self.meals) if needed else None

    @property
    def _a_limit_counts_standing(self) -> bool:
        """Whether pay, or a limit that always holds, depends on which standing time is a break."""
        hard = [clause for clause in self.break_clauses if clause.preference is None]
        measures = [
            getattr(each, key, None) for each in (*hard, *self.quotas) for key in ("clock", "length", "measure")
        ]
        return bool(
            "work" in measures
            or any(isinstance(clause, schema.BreakTotal) for clause in hard)
            or any(kind.max_work or not kind.paid_breaks for kind in self.types)
            or self.duty.max_work
            or self.duty.layover_is_driving
        )

    @property
    def limits_buses(self) -> bool:
        """Whether it says anything of them that only blocks can keep to."""
        of_depots = (limit is not None for depot in self.depots for limit in (depot.max_buses, depot.bus_routes))
        return bool(self.vehicle_types or self.vehicles.max_buses) or any(of_depots)

    @property
    def last_resorts(self) -> tuple[str, ...]:
        """The preferences that have no price."""
        return tuple(preference.name for preference in self.preferences if preference.price is None)

    def price_s(self, bent: Collection[str]) -> float:
        """What it costs a duty to break those preferences."""
        return sum(self.fixed_cost_s(each.price or 0) for each in self.preferences if each.name in bent)

    @property
    def duty_quotas(self) -> list[Quota]:
        """Those of the types, and the others but for the depots'."""
        return quotas_of(self.duty_types, self.quotas)

    def fixed_cost_s(self, cost: float) -> float:
        """A cost or a price from the rules in seconds of pay, in which all cost is counted."""
        return seconds(cost) if self.cost.currency is None else cost * 60 / self._money_a_minute

    def shown_cost(self, cost_s: Any) -> Any:
        """In minutes or, where there is a currency, in money."""
        return cost_s / 60 if self.cost.currency is None else cost_s / 60 * self._money_a_minute

    @property
    def _money_a_minute(self) -> float:
        return (self.pay.hourly_rate or 0) / 60


def keys_set_by(layers: list[Layer]) -> dict[str, Any]:
    """As a rules file would have them. One of several layers need not make sense alone, but each of its values must."""
    if len(layers) == 1:
        return layers[0].data
    for layer in layers:
        try:
            Rules.model_validate(layer.data)
        except ValidationError as error:
            if faults := [fault for fault in error.errors() if not _depends_on_other_layers(fault)]:
                raise InputError(f"{layer.label}: {explain(faults)}") from None
        for fault in repeated_names(layer.data):
            raise InputError(f"{layer.label}: {fault}.")
    return stacked(layers, sections())


def _depends_on_other_layers(fault: Any) -> bool:
    """Whether it is about how the keys of a section, or the sections, agree. A clause is always whole."""
    return fault["type"] == "value_error" and len(fault["loc"]) <= 1 and fault["loc"] != ("format_version",)


def sections() -> dict[str, tuple[type[Section], bool]]:
    """Each section's schema by its name in the file, and whether it can repeat."""
    found: dict[str, Any] = {}
    for name, field in Rules.model_fields.items():
        repeated = typing.get_args(field.annotation)
        if name != "format_version":
            found[field.alias or name] = (repeated[0] if repeated else field.annotation, bool(repeated))
    return found


def parse_setting(text: str) -> tuple[str, Any]:
    """`section.key=value` from the command line. The value is TOML, or else plain text."""
    path, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{text!r} has no value. Write it as duty.max_spread=480.")
    try:
        return path.strip(), parse_toml(f"value = {value}", f"--set {path.strip()}")["value"]
    except tomllib.TOMLDecodeError:
        return path.strip(), value.strip()


def _require_mapping(data: Any, label: str) -> Any:
    if not isinstance(data, Mapping | Rules):
        raise InputError(f"{label}: give a dict of names and values, not a {type(data).__name__}.")
    return data


def _assign(data: dict[str, Any], path: str, value: Any) -> None:
    section, *rest = path.split(".")
    if section not in sections() or len(rest) > 1 + sections()[section][1]:
        raise InputError(f"--set: {_unknown_key(path.split('.'))}")
    if not rest:
        data[section] = value
        return
    target = data[section]
    if isinstance(target, list):
        entries = [(at, entry) for at, entry in enumerate(target) if isinstance(entry, dict)]
        names = {str(entry[key]): at for key in ("name", "at") for at, entry in entries if entry.get(key) is not None}
        numbers = [str(number) for number in range(1, len(target) + 2)]
        which = rest[0] if len(rest) > 1 else "1" if len(target) <= 1 else ""
        if which not in names and which.lstrip("0") not in numbers:
            raise InputError(
                f"--set {path}: say which of the {len(target)} [[{section}]] sections, as {section}.1.{rest[-1]}."
            )
        index = names[which] if which in names else numbers.index(which.lstrip("0"))
        if index == len(target):
            target.append({})
        target = target[index]
    if not isinstance(target, dict):
        raise InputError(f"--set {path}: {section} is not a section here. Set its keys one by one.")
    target[rest[-1]] = value


def require_key(path: str, flag: str) -> None:
    section, *rest = path.split(".")
    if section not in sections() or (rest and rest[-1] not in sections()[section][0].model_fields):
        raise InputError(f"{flag}: {_unknown_key([section, *rest[-1:]])}")


def _unknown_key(path: list[str]) -> str:
    known = [f"{name}.{key}" for name, (section, _) in sections().items() for key in section.model_fields]
    if path[-1] == "extends":
        return "extends must stand at the top of a rules file, before any [section]."
    given = ".".join(path)
    elsewhere = [name for name in known if name.endswith(f".{path[-1].lower()}")]
    nearby = [name for name in known if name.startswith(f"{path[0]}.")] or [*known, *sections()]
    return f"there is no rule {given}. " + (
        f"Did you mean {elsewhere[0]}?" if elsewhere else did_you_mean(given.lower(), nearby)
    )


def explain(faults: list[Any]) -> str:
    """A key that is misspelt comes first, as it may be why another is missing."""
    fault = min(faults, key=lambda fault: fault["type"] != "extra_forbidden")
    where = ".".join(str(part + 1) if isinstance(part, int) else part for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return _unknown_key([part for part in fault["loc"] if isinstance(part, str)])
    if fault["type"] == "missing":
        return f"{where} is missing. Add it."
    if fault["type"] in ("tuple_type", "model_type"):
        if where in sections():
            return f"write the section as {f'[[{where}]]' if sections()[where][1] else f'[{where}]'}."
        example = next((text for key, text in _LISTS_OF_LISTS.items() if key in where), "[1, 2]")
        return f"{where} must be a list, such as {example}."
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should").replace("Tuple", "it")
    if any(word in where for word in ("share", "paid_steps", "floor", "charging_curve")):
        cause += ", as a share is written like 0.15" * fault["type"].startswith("less_than")
    if where.startswith("meal.") and where.endswith(".length"):
        cause += "; the meal's own length is lasts"
    value = "" if isinstance(fault["input"], Mapping) else f" is {reprlib.repr(fault['input'])}"
    stop = "" if cause.endswith("?") else "."
    return f"{where}{value}: {cause}{stop}" if where else f"{cause}{stop}"
