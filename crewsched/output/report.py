"""report.html: one file that works offline."""

from functools import cache
from pathlib import Path

import jinja2

from crewsched.output import charts
from crewsched.output.page_data import PageData
from crewsched.schedule import summary, workability
from crewsched.schedule.claim import claim_of
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek, roster_lines
from crewsched.schedule.tables import as_text, remarks


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("crewsched.output", "page")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["number"] = lambda value, places=0: f"{value:,.{places}f}"
    environment.globals["box"] = charts
    return environment


def write_report(result: SolvedDay | SolvedWeek, path: Path) -> None:
    found = result.summary()
    if isinstance(result, SolvedWeek):
        page = (
            _templates()
            .get_template("week.html")
            .render(found=found, claim=claim_of(found), lines=roster_lines(result) + remarks(found), grid=result.grid)
        )
    else:
        page = (
            _templates()
            .get_template("day.html")
            .render(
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
                workability=workability.rows(found),
                data=PageData(result).whole(),
            )
        )
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")
