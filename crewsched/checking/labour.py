"""The checker's reading of the labour rules, for one duty."""

from collections.abc import Iterator
from itertools import product, takewhile

from crewsched.checking.breaks import break_violations
from crewsched.core.clock import hm
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType, Preference, ReliefRules, SplitRules, seconds
from crewsched.schedule.activities import Activity, pieces_of, spells_of
from crewsched.schedule.events import Bend
from crewsched.schedule.figures import Figures, figures_of
from crewsched.schedule.violation import Violation, missed


def labour_violations(workday: Workday, activities: list[Activity], kind: DutyType) -> Iterator[Violation]:
    figures = figures_of(workday, activities, kind)
    last_trip = next((activity.event.trip_id for activity in reversed(activities) if activity.event.trip_id), "")
    broken = list(_limits(figures, kind, last_trip))
    yield from broken
    if workday.rules.duty.types_in_order and not broken:
        yield from _earlier_type(workday, activities, kind)
    yield from _breaks(workday, figures, kind, None)
    yield from _split_gaps(workday.rules.split, figures)
    if workday.on_blocks:
        yield from _pieces(workday, activities, workday.rules.relief)


def bends_of(workday: Workday, activities: list[Activity], kind: DutyType) -> Iterator[Bend]:
    """How a duty breaks the preferences, which leaves it legal."""
    figures = figures_of(workday, activities, kind)
    for preference in workday.rules.preferences:
        broken = [*_limits(figures, preference), *_breaks(workday, figures, kind, preference.name)]
        broken += _pieces(workday, activities, preference) if workday.on_blocks else ()
        yield from (Bend(preference.name, each.detail) for each in broken)


def _breaks(workday: Workday, figures: Figures, kind: DutyType, preference: str | None) -> Iterator[Violation]:
    if clauses := [clause for clause in workday.rules.break_clauses if clause.preference == preference]:
        yield from break_violations(clauses, kind.name, list(spells_of(workday, figures.activities)), figures)


def _limits(figures: Figures, kind: DutyType | Preference, last_trip: str = "") -> Iterator[Violation]:
    def named(key: str) -> str:
        return f"{key} of {kind.name} duties" if kind.name else key

    measures = figures.measures
    for key, what, measure in (
        ("max_spread", "the spread", "spread"),
        ("min_spread", "the spread", "spread"),
        ("max_driving", "the driving", "driving"),
        ("max_work", "the work", "work"),
        ("max_paid", "the paid time", "paid"),
        ("min_paid", "the paid time", "paid"),
        ("max_part", "the longest part", "longest_part"),
        ("min_part", "the shortest part", "shortest_part"),
        ("max_splits", "the number of split gaps", "splits"),
        ("min_splits", "the number of split gaps", "splits"),
        ("max_trips", "the number of trips", "trips"),
    ):
        if (limit := getattr(kind, key, None)) is not None:
            is_count, value = what.startswith("the number"), measures[measure]
            limit = limit if is_count else seconds(limit)
            if value > limit if key.startswith("max_") else value < limit:
                yield missed(named(key), what, value, limit, last_trip, count=is_count)
    for end, (side, sign) in product(("sign_on", "sign_off"), (("latest", 1), ("earliest", -1))):
        limit = getattr(kind, key := f"{side}_{end}", None)
        if limit is not None and (by := sign * (measures[end] - seconds(limit))) > 0:
            detail = (
                f"{end.replace('_', '-')} at {hm(measures[end])} is {by / 60:g} min "
                f"{'after' if sign > 0 else 'before'} {hm(seconds(limit))}"
            )
            yield Violation(named(key), detail, by / 60)


def _earlier_type(workday: Workday, activities: list[Activity], kind: DutyType) -> Iterator[Violation]:
    for earlier in takewhile(lambda each: each.name != kind.name, workday.types.values()):
        if not any(_limits(figures_of(workday, activities, earlier), earlier)):
            yield Violation("types_in_order", f"it fits the type {earlier.name}, which comes before {kind.name}")
            return


def _split_gaps(rules: SplitRules, figures: Figures) -> Iterator[Violation]:
    least = max(seconds(rules.min_gap or 0), (rules.longest_wait_s or 0) + 1)
    for gap in (pause for pause in figures.whole.pauses if pause.is_split):
        what = f"the split gap from {hm(gap.start_s)}"
        if gap.seconds < least:
            yield missed("min_gap" if rules.min_gap else "split threshold", what, gap.seconds, least)
        if rules.max_gap is not None and gap.seconds > seconds(rules.max_gap):
            yield missed("max_gap", what, gap.seconds, seconds(rules.max_gap))


def _pieces(workday: Workday, activities: list[Activity], rules: ReliefRules | Preference) -> Iterator[Violation]:
    pieces = pieces_of(workday, activities)
    if rules.max_pieces is not None and len(pieces) > rules.max_pieces:
        yield missed("max_pieces", "the number of pieces", len(pieces), rules.max_pieces, count=True)
    for piece in pieces:
        first, last, least = piece[0].event, piece[-1].event, seconds(rules.min_piece or 0)
        if isinstance(rules, Preference) and piece[0].tasks:
            least = min(least, workday.longest_pieces_s[piece[0].tasks[0]])
        if last.end_s - first.start_s < least:
            what = f"the piece on block {first.block_id} from {hm(first.start_s)}"
            yield missed("min_piece", what, last.end_s - first.start_s, least, first.trip_id)
