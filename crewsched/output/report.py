"""report.html: one file that works offline."""

import re
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from crewsched.core.clock import hm
from crewsched.output import charts
from crewsched.output.notice import notice_of
from crewsched.output.page_data import PageData
from crewsched.schedule import summary, week_summary, workability
from crewsched.schedule.claim import claim_of
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek
from crewsched.schedule.tables import as_text, remarks


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("crewsched.output", "page")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["number"] = lambda value, places=0: f"{value:,.{places}f}"
    environment.filters["clock"] = hm
    environment.filters["hours"] = lambda hours: hm(60 * round(60 * hours)).removeprefix("0")
    environment.globals["box"] = charts
    environment.globals["scripts"] = _scripts
    return environment


def _scripts(*names: str) -> Markup:
    """Modules as one plain script, as a page on disk may load none. Each must come after those that it imports."""
    texts = ((resources.files("crewsched.output") / "page" / name).read_text(encoding="utf-8") for name in names)
    return Markup(re.sub(r"^import .*\n|^export ", "", "\n".join(texts), flags=re.MULTILINE))


def write_page(template: str, path: Path, **values: Any) -> None:
    page = _templates().get_template(template).render(values)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def write_report(result: SolvedDay | SolvedWeek, path: Path) -> None:
    found = result.summary()
    if isinstance(result, SolvedWeek):
        write_page(
            "week.html",
            path,
            found=found,
            claim=claim_of(found),
            lines=week_summary.lines(result) + remarks(found),
            dates=result._dates,
            same_runs=_days_with_the_same_runs(result),
            bids=zip(result.grid.to_dict("records"), result._lines.values(), strict=True),
            open_duties=as_text(result.open_duties),
            violations=result.violations[["driver_id", "duty_id", "rule", "detail"]],
            unmatched=result.unmatched,
            changes=result.changes[result.changes.change != "same"],
        )
        return
    write_page(
        "day.html",
        path,
        found=found,
        claim=claim_of(found),
        date=f"{result.day.date:%A} {result.day.date}",
        lines=summary.lines(result, timed=False) + remarks(found),
        coverage=charts.coverage_chart(result),
        lengths=charts.length_chart(result),
        map=charts.map_chart(result),
        why=charts.why_not_fewer(result),
        unscheduled=as_text(result.unscheduled),
        exceptions=result.exceptions,
        violations=result.violations[["duty_id", "rule", "detail"]],
        unmatched=result.unmatched,
        changes=notice_of(result),
        changes_in_words=found["changes"] and summary.changes_in_words(found["changes"]),
        workability=workability.rows(found),
        data=PageData(result).whole(),
    )


def _days_with_the_same_runs(roster: SolvedWeek) -> list[str]:
    days: dict[object, list[str]] = {}
    for date, schedule in roster.schedules.items():
        days.setdefault(schedule._duties, []).append(f"{date:%a}")
    return [", ".join(names) for names in days.values()]
