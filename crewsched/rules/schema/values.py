"""The kinds of value that a key can have, and what all sections share."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

LONGEST_MINUTES = 20_160


def _minutes(value: Any) -> Any:
    if isinstance(value, str) and (clock := re.fullmatch(r"\s*(\d+):([0-5]\d)(?::([0-5]\d))?\s*", value)):
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60
    if hasattr(value, "minute"):  # TOML reads an unquoted 04:30:00 as a time of day.
        return value.hour * 60 + value.minute + value.second / 60
    if isinstance(value, bool) or (isinstance(value, str) and not re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", value)):
        raise ValueError('give minutes, or hours and minutes as text such as "4:30"')
    return value


def _a_second_or_more(minutes: float) -> float:
    if not seconds(minutes):
        raise ValueError('that is less than a second; give minutes, or hours and minutes as text such as "4:30"')
    return minutes


def _text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Minutes = Annotated[float, BeforeValidator(_minutes), Field(ge=0, le=LONGEST_MINUTES)]
Length = Annotated[Minutes, Field(gt=0)]
Limit = Annotated[Length, AfterValidator(_a_second_or_more)]
Cost = Annotated[float, BeforeValidator(_minutes), Field(ge=0)]
Amount = Annotated[float, Field(ge=0, le=10**6)]
Power = Annotated[Amount, Field(gt=0)]
Count = Annotated[int, Field(ge=0, le=10**6)]
Share = Annotated[float, Field(ge=0, le=1)]
Factor = Annotated[float, Field(ge=0, le=1000)]
Name = Annotated[str, BeforeValidator(_text), Field(min_length=1)]


def seconds(minutes: float) -> int:
    return round(minutes * 60)


def key(default: Any, meaning: str, example: Any = None) -> Any:
    """A key of the rules file. `example` is shown, commented out, where the key is off or has no default."""
    return Field(default, description=meaning, examples=[default if example is None else example])


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="after")
    def _least_is_not_above_most(self) -> Self:
        for name, least in self:
            other = name.replace("min_", "max_").replace("earliest_", "latest_")
            most = getattr(self, other, None)
            if other != name and least is not None and most is not None and least > most:
                raise ValueError(f"{name} ({least:g}) is above {other} ({most:g}); lower one or raise the other")
        return self
