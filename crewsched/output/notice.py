"""The changes from an old schedule, as they go on a notice board."""

import re
import textwrap
from pathlib import Path

import pandas as pd

from crewsched.core.cells import printable
from crewsched.schedule.solved_day import SolvedDay

_COLUMNS = 100


def notice_of(schedule: SolvedDay) -> pd.DataFrame:
    """Each duty that is not the same, in order of its number, with its change and the words for that."""

    def in_order(name: str) -> list[str]:
        return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]

    changes = schedule._changes.of_duties if schedule._changes else []
    rows = [(each.duty_id or each.old_duty_id, each.change, each.detail) for each in changes if each.change != "same"]
    return pd.DataFrame(sorted(rows, key=lambda row: in_order(row[0])), columns=["duty_id", "change", "detail"])


def write_notice(schedule: SolvedDay, path: Path) -> None:
    notice = notice_of(schedule)
    paragraphs = [
        f"Changes to the duties for {schedule.day.date:%A} {schedule.day.date}",
        *(
            textwrap.fill(f"Duty {name}: {detail}", _COLUMNS, subsequent_indent="    ", break_on_hyphens=False)
            for name, _, detail in notice.itertuples(index=False)
        ),
        "Every other duty stays as it is." if len(notice) else "Every duty stays as it is.",
    ]
    path.write_text(printable("\n\n".join(paragraphs)) + "\n", encoding="utf-8", errors="replace", newline="\n")
