"""Duty types cut into variants, each of which has plain limits and the same clauses for all its duties.

A variant is a span of each measure. A type is cut where an earlier type takes its duties, where a quota begins to count
them, and where a clause on breaks begins to apply. So the search need know nothing of those three.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from crewsched.rules.schema import BreakClause, DutyType, seconds
from crewsched.rules.spans import Span, Spans, spans_of

if TYPE_CHECKING:
    from crewsched.rules.rules import Rules


class Variant(NamedTuple):
    """`terms` are its type's, with the general ones filled in. Its duties may break the preferences that it `bends`."""

    terms: DutyType
    spans: Spans
    bends: frozenset[str] = frozenset()

    @property
    def sample(self) -> dict[str, float]:
        """Measures that every quota counts just as it does the variant's duties."""
        return {measure: span.least for measure, span in self.spans.items()}

    @property
    def allows_splits(self) -> bool:
        return self.spans["splits"].most > 0

    def holds(self, measures: Mapping[str, float]) -> bool:
        return all(span.holds(measures[measure]) for measure, span in self.spans.items())

    def is_under(self, clause: BreakClause) -> bool:
        return clause.preference not in self.bends and clause.is_for(self.terms.name, self.spans["sign_on"].least)

    def bending(self, bends: frozenset[str], rules: Rules) -> Variant:
        """Within the limits of the other preferences."""
        kept = (spans_of(preference) for preference in rules.preferences if preference.name not in bends)
        return Variant(self.terms, reduce(_inside, kept, self.spans), bends)

    @property
    def is_possible(self) -> bool:
        return _is_possible(self.spans)


def variants_of(rules: Rules) -> list[Variant]:
    """No two of one type share a duty. A type in which no duty can be has none."""
    found = []
    for number, kind in enumerate(rules.types):
        boxes = [spans_of(kind)]
        for earlier in rules.types[: number * rules.duty.types_in_order]:
            boxes = [part for box in boxes for part in _outside(box, spans_of(earlier))]
        for cut in _cuts(rules, kind):
            boxes = [part for box in boxes for part in (_inside(box, cut), *_outside(box, cut)) if _is_possible(part)]
        found += [Variant(kind, box) for box in boxes]
    return found


def _cuts(rules: Rules, kind: DutyType) -> Iterator[Spans]:
    for quota in rules.duty_quotas:
        if quota.span != Span() and (quota.types is None or kind.name in quota.types):
            yield {quota.measure: quota.span}
    for clause in rules.break_clauses:
        if clause.types is None or kind.name in clause.types:
            if clause.earliest_sign_on is not None:
                yield {"sign_on": Span(least=seconds(clause.earliest_sign_on))}
            if clause.latest_sign_on is not None:
                yield {"sign_on": Span(most=seconds(clause.latest_sign_on))}


def _inside(box: Spans, other: Spans) -> Spans:
    return {measure: span.within(other.get(measure, Span())) for measure, span in box.items()}


def _outside(box: Spans, other: Spans) -> Iterator[Spans]:
    """By the first of the other's limits that a duty breaks."""
    if not _is_possible(_inside(box, other)):
        yield from filter(_is_possible, [box])
        return
    for measure, span in other.items():
        beyond = [Span(most=span.least - 1)] * (span.least > -math.inf)
        beyond += [Span(least=span.most + 1)] * (span.most < math.inf)
        yield from filter(_is_possible, (_inside(box, {measure: each}) for each in beyond))
        box = _inside(box, {measure: span})


def _is_possible(box: Spans) -> bool:
    on, off = box["sign_on"], box["sign_off"]
    spread = box["spread"].within(Span(off.least - on.most, off.most - on.least))
    needs_parts = box["longest_part"].least > 0 or box["shortest_part"].most < math.inf
    longest = max(box[measure].least for measure in ("driving", "work", "longest_part"))
    return (
        all(span.least <= span.most for span in (spread, *box.values()))
        and longest <= spread.most
        and (box["splits"].most > 0 or not needs_parts)
    )


def may_go_unpaid(variant: Variant, rules: Rules) -> bool:
    split = rules.split
    has_gaps = split.longest_wait_s is not None and variant.allows_splits
    shares = [split.paid_share, *(share for _, share in split.paid_steps)]
    return (has_gaps and min(shares) < 1) or not variant.terms.paid_breaks


def narrowed(variant: Variant, rules: Rules) -> Variant:
    """For the same duties, with what a span of paid time says of the spread and the work, which the tables hold."""
    terms, spans = variant.terms, dict(variant.spans)
    paid, guarantee = spans["paid"], seconds(terms.guarantee or 0)
    paid = Span(0 if guarantee >= paid.least else paid.least, paid.most)
    has_premiums = terms.overtime_after is not None or terms.spread_premium_after is not None
    is_all_clocked = not may_go_unpaid(variant, rules)
    spread = Span(0 if has_premiums else paid.least, paid.most if is_all_clocked else math.inf)
    spans["spread"], spans["work"] = spans["spread"].within(spread), spans["work"].within(Span(most=paid.most))
    spans["paid"] = Span(0) if is_all_clocked and not has_premiums and guarantee <= paid.most else paid
    on, off = spans["sign_on"], spans["sign_off"]
    spans["spread"] = spans["spread"].within(Span(off.least - on.most, off.most - on.least))
    return variant._replace(spans=spans)
