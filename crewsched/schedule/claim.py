"""What is proven about a count, in the words that the terminal, the report and the workbook all use."""

import datetime as dt
import math
from typing import Any, NamedTuple

from crewsched.core.arrays import Array
from crewsched.core.errors import counted

MOST_WEIGHT = 1 + 1e-9
ON_BLOCKS = {
    "given": "on the given blocks",
    "built": "on the blocks that were built",
    "given and built": "on the given blocks and those that were built",
    "chosen": "on any blocks",
}
IMPORTED = "imported"
UNSTRETCHED = "no signing or move made longer than it need be"


class Claim(NamedTuple):
    """`phrase` is for a line, such as '9 duties (proven minimum)'. `verdict` and `meaning` spell it out."""

    phrase: str
    verdict: str
    meaning: str


def conditions(blocks: str | None, kept: int, uncovered: int, empty_runs: int, skipped: int) -> list[str]:
    """What a day's bounds take as given, besides the rules. `empty_runs` counts those that are uncovered."""
    left_out = [f"{count:,} {how}" for count, how in ((uncovered, "uncovered"), (skipped, "skipped")) if count]
    left_out += [counted(empty_runs, "uncovered empty run")] if empty_runs else []
    return [
        *([f"with the {counted(kept, 'kept duty', 'kept duties')}"] if kept else []),
        *([ON_BLOCKS[blocks]] if blocks else []),
        *([f"for the trips covered, without the {' and '.join(left_out)}"] if left_out else []),
    ]


def conditions_of(summary: dict[str, Any]) -> list[str]:
    left_out = [summary[name] for name in ("uncovered", "uncovered_empty_runs", "skipped")]
    if "drivers" in summary:
        return _conditions_of_a_week(summary, left_out)
    given = conditions(summary["blocks"], summary["kept_duties"], *left_out)
    if bent := summary["exceptions"] and summary["bent_preferences"]:
        most = (
            "no more exceptions" if summary["kept_duties"] else f"up to {counted(summary['exceptions'], 'exception')}"
        )
        given.append(f"with {most} to {' and '.join(map(repr, bent))}")
    return given


def _conditions_of_a_week(summary: dict[str, Any], left_out: list[int]) -> list[str]:
    given = [dt.date.fromisoformat(date) for date in summary["given_days"]]
    if len(given) == sum(bool(day["trips"] or day["skipped"]) for day in summary["days"]):
        duties = f"for these {counted(summary['duties'], 'duty', 'duties')}"
        return [f"{duties}, which leave trips out" if any(left_out) else duties]
    return [
        *[f"with the given duties of {', '.join(f'{date:%a}' for date in given)}"] * bool(given),
        *["with the same duties on days that have the same trips"] * bool(summary["shared_days"]),
        *conditions(summary["blocks"], 0, *left_out),
        *["with no more exceptions on any day"] * bool(summary["exceptions"]),
    ]


def claim_of(summary: dict[str, Any]) -> Claim:
    """For the summary of a schedule or of a roster."""
    if summary["status"] == "draft" or summary.get("method") == IMPORTED:
        return _without_a_bound(summary)
    if "drivers" in summary:
        return _of_a_week(summary)
    count, bound, given = summary["duties"], summary["lower_bound"], ", ".join(conditions_of(summary))
    nouns = "duty", "duties"
    proven = _proven(count, bound)
    proven += " by any schedule" * bool(summary.get("changes") and count > bound)
    proven = f"{proven} {given}".strip()
    meaning = f"Under these rules, no such schedule has fewer than {counted(bound, *nouns)}"
    however = f", however much {'else' if summary.get('kept_duties') else 'it'} changes" * bool(summary.get("changes"))
    meaning += however
    proven += however * (count > bound)
    meaning += f", so at most {count - bound:,} could be saved." if count > bound else "."
    if summary["vehicles"] == "driver":
        meaning += f" That is with these depots and travel times, {UNSTRETCHED}, and each driver keeping one bus."
    elif summary["blocks"] == "chosen":
        meaning += " That is with these depots, travel times and layovers, however many buses there are."
    else:
        meaning += f" That is with these depots and travel times, and {UNSTRETCHED}. Other blocks might need fewer."
    return Claim(f"{counted(count, *nouns)} ({proven})", f"{proven[0].upper()}{proven[1:]}.", meaning)


def _proven(count: int, bound: int) -> str:
    return "proven minimum" if count == bound else f"at least {bound:,} {'is' if bound == 1 else 'are'} needed"


def _of_a_week(summary: dict[str, Any]) -> Claim:
    count, bound, given = summary["drivers"], summary["lower_bound"], conditions_of(summary)
    drivers, proven = counted(count, "driver"), _proven(count, bound)
    if summary["open_duties"]:
        drivers += f" and {counted(summary['open_duties'], 'open duty', 'open duties')}"
        proven = f"to leave none open, {_proven(-1, bound)}"
    if are_given := any(each.startswith("for these") for each in given):
        proven, whatever = f"{proven} {given[0]}", ""
    else:
        proven, whatever = ", ".join([f"{proven} over all legal duties", *given]), ", whatever its duties"
    meaning = f"Under these rules, no such roster has fewer than {counted(bound, 'driver')}{whatever}"
    meaning += f", so at most {count - bound:,} could be saved." if count > bound else "."
    if are_given:
        meaning += " Other duties for the same trips might need fewer."
    else:
        meaning += f" That is with these depots and travel times, and {UNSTRETCHED}."
    meaning += f" The bound comes from {summary['lower_bound_proof']}."
    return Claim(f"{drivers} ({proven})", f"{proven[0].upper()}{proven[1:]}.", meaning)


def _without_a_bound(summary: dict[str, Any]) -> Claim:
    duties, faults = counted(summary["duties"], "duty", "duties"), counted(summary["violations"], "violation")
    if "drivers" in summary:
        duties = counted(summary["drivers"], "driver")
    if summary["violations"]:
        meaning = f"It has {faults} of these rules. Its figures are those of the duties as they stand."
        return Claim(f"{duties} (DRAFT, with {faults})", "Draft: not to be issued.", meaning)
    meaning = "Every duty keeps these rules, and every trip has a driver. Solve the same day to see if fewer would do."
    if "drivers" in summary:
        meaning = "Every duty and every line keeps these rules. Roster the same days to see if fewer drivers would do."
    return Claim(f"{duties} (as imported, and legal)", "Legal as imported.", meaning)


def duties_proven(weights: Array, at_most: float = 1) -> int:
    """By weights under which a legal duty weighs `at_most` so much."""
    return max(0, math.ceil(math.fsum(weights) / (at_most if at_most > MOST_WEIGHT else 1) - 1e-6))
