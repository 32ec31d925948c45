"""The checker's reading of the clauses on breaks, for one duty."""

from collections.abc import Iterable, Iterator

from crewsched.core.clock import hm, minutes
from crewsched.rules.schema import BreakClause, BreakRule, BreakTotal, Meal, OwedBreaks, seconds
from crewsched.schedule.activities import Spell
from crewsched.schedule.figures import Figures
from crewsched.schedule.stretches import Stretch
from crewsched.schedule.violation import Violation, missed


def break_violations(
    clauses: Iterable[BreakClause], duty_type: str, spells: list[Spell], figures: Figures
) -> Iterator[Violation]:
    for clause in clauses:
        if not clause.is_for(duty_type, figures.sign_on_s):
            continue
        if isinstance(clause, BreakRule):
            yield from _clock(clause, spells)
        elif isinstance(clause, BreakTotal):
            for stretch, why in _stretches_that_owe(clause, figures):
                yield from _total(clause, stretch, why)
        elif isinstance(clause, Meal) and clause.required:
            for stretch, why in _stretches_that_owe(clause, figures):
                if not stretch.has(clause):
                    detail = f"{why}there is no break of {minutes(seconds(clause.lasts))}{_window(clause, stretch)}"
                    yield Violation("meal", detail, clause.lasts)


def _stretches_that_owe(clause: OwedBreaks, figures: Figures) -> Iterator[tuple[Stretch, str]]:
    """Each with the words that say why."""
    for stretch in figures.parts if clause.each_part else [figures.whole]:
        length = {
            "spread": stretch.seconds,
            "on duty": stretch.on_duty_s(stretch.end_s),
            "work": stretch.work_s,
            "paid": figures.measures["paid"],
        }[clause.length]
        if length > seconds(clause.over):
            measure = {"on duty": "time on duty", "paid": "paid time"}.get(clause.length, clause.length)
            where = f"in the part from {hm(stretch.start_s)}, " * clause.each_part
            yield stretch, where + f"with {measure} over {clause.over:g} min, " * bool(clause.over)


def _total(clause: BreakTotal, stretch: Stretch, why: str) -> Iterator[Violation]:
    lengths = [pause.as_break(clause)[1] for pause in stretch.pauses]
    if sum(lengths) < seconds(clause.total):
        yield missed("break_total", f"{why}the break time", sum(lengths), seconds(clause.total))
    if (longest := max(lengths, default=0)) < seconds(clause.longest or 0):
        yield missed("break_total", f"{why}the longest break", longest, seconds(clause.longest or 0))


def _window(meal: Meal, stretch: Stretch) -> str:
    opens, closes = stretch.start_s + seconds(meal.not_in_first), stretch.end_s - seconds(meal.not_in_last)
    opens = opens if meal.earliest_start is None else max(opens, seconds(meal.earliest_start))
    closes = closes if meal.latest_end is None else min(closes, seconds(meal.latest_end))
    words = f"{' wholly' * meal.wholly} between {hm(opens)} and {hm(closes)}" * (closes - opens < stretch.seconds)
    starts = [] if meal.latest_start is None else [f"by {hm(seconds(meal.latest_start))}"]
    starts += [] if meal.starts_by is None else [f"after at most {minutes(seconds(meal.starts_by))} on duty"]
    return words + f" that starts {' and '.join(starts)}" * bool(starts)


def _clock(rule: BreakRule, spells: list[Spell]) -> Iterator[Violation]:
    """One violation for each run of the clock that goes over."""
    limit, counted = seconds(rule.after), "time on duty" if rule.clock == "on duty" else rule.clock
    elapsed, banked, met, first_over = 0, 0, [0] * len(rule.patterns), ""
    for spell in [*spells, None]:
        restarts = spell is None
        if spell is not None:
            if spell.driving if rule.clock == "driving" else spell.work:
                elapsed += spell.seconds
                first_over = first_over or spell.trip_id * (elapsed > limit)
            if rest := spell.pause and spell.pause.as_break(rule)[1]:
                met = [
                    done + (rest >= seconds(pattern[done])) for done, pattern in zip(met, rule.patterns, strict=True)
                ]
                restarts = any(done == len(pattern) for done, pattern in zip(met, rule.patterns, strict=True))
                if rule.total is not None and rest >= seconds(rule.min_part or 0):
                    banked += rest
                    restarts |= banked >= seconds(rule.total)
            if rule.clock == "on duty" and spell.pause and not (spell.pause.is_split or restarts):
                elapsed += spell.seconds
        if restarts:
            if elapsed > limit:
                yield missed("break", f"{counted} without a full break", elapsed, limit, first_over)
            elapsed, banked, met, first_over = 0, 0, [0] * len(rule.patterns), ""
