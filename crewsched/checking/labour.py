"""The checker's reading of the labour rules, for one duty."""

from collections.abc import Iterator

from crewsched.checking.violation import Violation, missed
from crewsched.core.clock import hm
from crewsched.network.workday import Workday
from crewsched.rules.schema import BreakRule, DutyType, seconds
from crewsched.schedule.figures import Activity, Figures, Spell, figures_of, pieces_of, spells_of


def labour_violations(workday: Workday, activities: list[Activity], kind: DutyType) -> Iterator[Violation]:
    figures = figures_of(workday, activities, kind)
    trips = [activity.event.trip_id for activity in activities if activity.event.trip_id]
    yield from _limits(figures, kind, trips)
    for rule in workday.rules.breaks:
        yield from _break_clock(rule, list(spells_of(workday, activities)))
    for total in workday.rules.break_totals:
        length = figures.work_s if total.length == "work" else figures.spread_s
        if length > seconds(total.over) and figures.break_s < seconds(total.total):
            yield missed(
                "break_total",
                f"with {total.length} over {total.over:g} min, the break time",
                figures.break_s,
                seconds(total.total),
            )
    if workday.on_blocks:
        yield from _pieces(workday, pieces_of(workday, activities))


def _limits(figures: Figures, kind: DutyType, trips: list[str]) -> Iterator[Violation]:
    def named(key: str) -> str:
        return f"{key} of {kind.name} duties" if kind.name else key

    last_trip = trips[-1] if trips else ""
    for key, what, value in (
        ("max_spread", "the spread", figures.spread_s),
        ("min_spread", "the spread", figures.spread_s),
        ("max_driving", "the driving", figures.driving_s),
        ("max_work", "the work", figures.work_s),
        ("max_splits", "the number of split gaps", figures.splits),
        ("min_splits", "the number of split gaps", figures.splits),
        ("max_trips", "the number of trips", len(trips)),
    ):
        if (limit := getattr(kind, key)) is not None:
            is_count = what.startswith("the number")
            limit = limit if is_count else seconds(limit)
            if value > limit if key.startswith("max_") else value < limit:
                yield missed(named(key), what, value, limit, last_trip, count=is_count)
    for key, sign in (("latest_sign_on", 1), ("earliest_sign_on", -1)):
        if (limit := getattr(kind, key)) is not None and (by := sign * (figures.sign_on_s - seconds(limit))) > 0:
            detail = (
                f"sign-on at {hm(figures.sign_on_s)} is {by / 60:g} min {'after' if sign > 0 else 'before'} "
                f"{hm(seconds(limit))}"
            )
            yield Violation(named(key), detail, by / 60)


def _break_clock(rule: BreakRule, spells: list[Spell]) -> Iterator[Violation]:
    """One violation for each run of the clock that goes over."""
    limit = seconds(rule.after)
    elapsed, banked, met, first_over = 0, 0, [0] * len(rule.patterns), ""
    for spell in [*spells, None]:
        restarts = spell is None
        if spell is not None:
            if spell.driving if rule.clock == "driving" else spell.work:
                elapsed += spell.seconds
                first_over = first_over or spell.trip_id * (elapsed > limit)
            if spell.is_break:
                met = [
                    done + (spell.seconds >= seconds(pattern[done]))
                    for done, pattern in zip(met, rule.patterns, strict=True)
                ]
                restarts = any(done == len(pattern) for done, pattern in zip(met, rule.patterns, strict=True))
                if rule.total is not None and spell.seconds >= seconds(rule.min_part or 0):
                    banked += spell.seconds
                    restarts |= banked >= seconds(rule.total)
        if restarts:
            if elapsed > limit:
                yield missed("break", f"{rule.clock} without a full break", elapsed, limit, first_over)
            elapsed, banked, met, first_over = 0, 0, [0] * len(rule.patterns), ""


def _pieces(workday: Workday, pieces: list[list[Activity]]) -> Iterator[Violation]:
    rules = workday.rules.relief
    if rules.max_pieces is not None and len(pieces) > rules.max_pieces:
        yield missed("max_pieces", "the number of pieces", len(pieces), rules.max_pieces, count=True)
    for piece in pieces:
        first, last = piece[0].event, piece[-1].event
        if last.end_s - first.start_s < seconds(rules.min_piece or 0):
            what = f"the piece on block {first.block_id} from {hm(first.start_s)}"
            yield missed("min_piece", what, last.end_s - first.start_s, seconds(rules.min_piece or 0), first.trip_id)
