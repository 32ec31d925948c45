"""The limits on all of a day's duties together, and on all of a week's lines."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from crewsched.core.clock import hm
from crewsched.core.errors import InputError
from crewsched.rules.schema import COUNTED, DutyType, LineType, MeanRules, QuotaRules, seconds
from crewsched.rules.spans import Span, in_units


class Quota(NamedTuple):
    """`sign * (the duties that it counts) >= sign * (count + share * all duties)`."""

    rule: str
    sign: int
    count_: int = 0
    share: Fraction = Fraction(0)
    types: tuple[str, ...] | None = None
    depot: str | None = None
    measure: str = "spread"
    span: Span = Span()

    def counts(self, duty_type: str, depot: str, measures: Mapping[str, float]) -> bool:
        is_of_type = self.types is None or duty_type in self.types
        return is_of_type and self.depot in (None, depot) and self.span.holds(measures[self.measure])

    def entry(self, duty_type: str, depot: str, measures: Mapping[str, float]) -> int:
        """What a duty adds to its row, in whole numbers."""
        return int(self.sign * (self.counts(duty_type, depot, measures) - self.share) * self.share.denominator)

    def shortfall(self, matching: int, total: int) -> Fraction:
        return max(Fraction(0), self.sign * (self.count_ + self.share * total - matching))


class Mean(NamedTuple):
    """The greatest mean of "paid" or "spread"."""

    rule: str
    measure: str
    most_s: int


def exactly(share: float) -> Fraction:
    return Fraction(share).limit_denominator(10_000)


def _limited(section: DutyType | QuotaRules | LineType, counted: Quota) -> Iterator[Quota]:
    for sign, end in ((1, "min"), (-1, "max")):
        if (count := getattr(section, f"{end}_count")) is not None:
            yield counted._replace(rule=f"{counted.rule}: {end}_count = {count}", sign=sign, count_=count)
        if (share := getattr(section, f"{end}_share")) is not None:
            yield counted._replace(rule=f"{counted.rule}: {end}_share = {share:g}", sign=sign, share=exactly(share))


def _counted_by(section: QuotaRules) -> Quota:
    measure, words = section.measure, [" or ".join(section.types or ())]
    for name, limit in (("over", section.over), ("up to", section.up_to)):
        if limit is not None:
            words.append(f"{measure} {name} {f'{limit:g}' if measure in COUNTED else hm(limit * 60).removeprefix('0')}")
    span = Span(
        -math.inf if section.over is None else in_units(measure, section.over) + 1,
        math.inf if section.up_to is None else in_units(measure, section.up_to),
    )
    return Quota(f"quota {', '.join(filter(None, words))}", 0, types=section.types, measure=measure, span=span)


def quotas_of(types: Sequence[DutyType], sections: Sequence[QuotaRules]) -> list[Quota]:
    return [
        *(quota for kind in types for quota in _limited(kind, Quota(f"duty_type {kind.name}", 0, types=(kind.name,)))),
        *(quota for section in sections for quota in _limited(section, _counted_by(section))),
    ]


def line_quotas(types: Sequence[LineType]) -> list[Quota]:
    return [quota for kind in types for quota in _limited(kind, Quota(f"line_type {kind.name}", 0, types=(kind.name,)))]


def means_of(section: MeanRules) -> list[Mean]:
    return [
        Mean(f"mean.{key} = {hm(most * 60).removeprefix('0')}", key.removeprefix("max_"), seconds(most))
        for key, most in section
        if most is not None
    ]


def require_shares_to_add_up(types: Sequence[DutyType]) -> None:
    """Every duty has one type. Rules that forget it still open, and can be checked against, but not solved."""
    for key, unset, sign, mend in (("min_share", 0, 1, "Lower"), ("max_share", 1, -1, "Raise")):
        shares = {kind.name: unset if getattr(kind, key) is None else getattr(kind, key) for kind in types}
        if sign * (sum(map(exactly, shares.values())) - 1) > 0:
            listed = ", ".join(f"{name} {share:g}" for name, share in shares.items() if share != unset)
            raise InputError(
                f"No schedule can meet the quotas: the duty types' {key} adds up to {sum(shares.values()):g} "
                f"({listed}), and every duty has one type. {mend} one of them."
            )


def line_counts(types: Sequence[LineType], lines: int) -> tuple[list[int], list[int]]:
    """The least and the most of each type, among so many lines."""
    least, most = dict.fromkeys((kind.name for kind in types), 0), dict.fromkeys((kind.name for kind in types), lines)
    for quota in line_quotas(types):
        (name,), count = quota.types or ("",), quota.count_ + quota.share * lines
        if quota.sign > 0:
            least[name] = max(least[name], math.ceil(count))
        else:
            most[name] = min(most[name], math.floor(count))
    return list(least.values()), list(most.values())
