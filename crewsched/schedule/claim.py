"""What is proven about a count, in the words that the terminal, the report and the workbook all use."""

import math
from typing import Any, NamedTuple

from crewsched.core.arrays import Array
from crewsched.core.errors import counted

MOST_WEIGHT = 1 + 1e-9
ON_BLOCKS = {
    "given": "on the given blocks",
    "built": "on the blocks that were built",
    "given and built": "on the given blocks and those that were built",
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
        duties = f"for these {counted(summary['duties'], 'duty', 'duties')}"
        return [f"{duties}, which leave trips out" if any(left_out) else duties]
    given = conditions(summary["blocks"], summary["kept_duties"], *left_out)
    if bent := summary["exceptions"] and summary["bent_preferences"]:
        most = (
            "no more exceptions" if summary["kept_duties"] else f"up to {counted(summary['exceptions'], 'exception')}"
        )
        given.append(f"with {most} to {' and '.join(map(repr, bent))}")
    return given


def claim_of(summary: dict[str, Any]) -> Claim:
    """For the summary of a schedule or of a roster."""
    if summary["status"] == "draft" or summary.get("method") == IMPORTED:
        return _without_a_bound(summary)
    is_week, bound, given = "drivers" in summary, summary["lower_bound"], ", ".join(conditions_of(summary))
    nouns = ("driver", "drivers") if is_week else ("duty", "duties")
    count = summary[nouns[1]]
    proven = "proven minimum" if count == bound else f"at least {bound:,} {'is' if bound == 1 else 'are'} needed"
    proven += " by any schedule" * bool(summary.get("changes") and count > bound)
    proven = f"{proven} {given}".strip()
    meaning = (
        f"Under these rules, no such {'roster' if is_week else 'schedule'} has fewer than {counted(bound, *nouns)}"
    )
    however = f", however much {'else' if summary.get('kept_duties') else 'it'} changes" * bool(summary.get("changes"))
    meaning += however
    proven += however * (count > bound)
    meaning += f", so at most {count - bound:,} could be saved." if count > bound else "."
    if is_week:
        meaning += " Other duties for the same trips might need fewer."
    elif summary["vehicles"] == "driver":
        meaning += f" That is with these depots and travel times, {UNSTRETCHED}, and each driver keeping one bus."
    else:
        meaning += f" That is with these depots and travel times, and {UNSTRETCHED}. Other blocks might need fewer."
    return Claim(f"{counted(count, *nouns)} ({proven})", f"{proven[0].upper()}{proven[1:]}.", meaning)


def _without_a_bound(summary: dict[str, Any]) -> Claim:
    duties, faults = counted(summary["duties"], "duty", "duties"), counted(summary["violations"], "violation")
    if summary["violations"]:
        meaning = f"It has {faults} of these rules. Its figures are those of the duties as they stand."
        return Claim(f"{duties} (DRAFT, with {faults})", "Draft: not to be issued.", meaning)
    meaning = "Every duty keeps these rules, and every trip has a driver. Solve the same day to see if fewer would do."
    return Claim(f"{duties} (as imported, and legal)", "Legal as imported.", meaning)


def duties_proven(weights: Array, at_most: float = 1) -> int:
    """By weights under which a legal duty weighs `at_most` so much."""
    return max(0, math.ceil(math.fsum(weights) / (at_most if at_most > MOST_WEIGHT else 1) - 1e-6))
