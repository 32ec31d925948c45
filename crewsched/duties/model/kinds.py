"""The kinds of duty that a day has: each variant of a duty type, at each base, for each set of preferences to bend."""

from itertools import combinations
from typing import NamedTuple

from crewsched.network.depots import Depot
from crewsched.network.workday import Workday
from crewsched.rules.spans import spans_of
from crewsched.rules.variants import Variant, variants_of


class Kind(NamedTuple):
    base: Depot
    variant: Variant

    @property
    def duty_type(self) -> str:
        return self.variant.terms.name


def kinds_of(workday: Workday) -> tuple[Kind, ...]:
    """There is always one, even if no duty can be of it. Those that bend a last resort come after the others, which so
    keep their numbers whatever the day bends."""
    rules, first = workday.rules, workday.rules.types[0]
    lawful = variants_of(rules) or [Variant(first, spans_of(first))]
    priced = [preference.name for preference in rules.preferences if preference.price is not None]
    at_a_price = [frozenset(some) for size in range(len(priced) + 1) for some in combinations(priced, size)]
    kinds = list[Kind]()
    for last_resorts in dict.fromkeys([frozenset[str](), workday.bends]):
        every = [variant.bending(bends | last_resorts, rules) for bends in at_a_price for variant in lawful]
        variants = [variant for variant in every if variant.is_possible] or every[:1]
        kinds += [Kind(base, variant) for base in workday.bases for variant in variants]
    return tuple(kinds)
