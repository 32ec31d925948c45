"""Matplotlib plots, for notebooks and for the sweep."""

from typing import Any

import pandas as pd
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crewsched.core.clock import hm
from crewsched.core.errors import InputError, did_you_mean
from crewsched.output.series import PALETTE, coverage, route_colours
from crewsched.schedule.events import EMPTY_RUNNING
from crewsched.schedule.solved_day import SolvedDay

_INK, _BLUE = "#22303c", "#2f74b5"


def plain(text: str) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def _axes(ax: Any, height: float) -> Any:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(10, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _clock_axis(ax: Any) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 3, 6]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: hm(hours * 3600)))
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)


def plot_schedule(schedule: SolvedDay, what: str, ax: Any) -> Any:
    plots = {"gantt": _gantt, "coverage": _coverage, "convergence": _convergence}
    if what not in plots:
        raise InputError(f"There is no plot {what!r}. {did_you_mean(what, plots)}")
    return plots[what](schedule, ax)


def _gantt(schedule: SolvedDay, ax: Any) -> Any:
    duties, colours, names = schedule._duties, route_colours(schedule), schedule.day.route_names
    ax = _axes(ax, min(14, 1.5 + 0.22 * len(duties)))
    styles: dict[str, dict[str, Any]] = {
        "empty running": {"facecolor": _INK},
        "break": {"facecolor": "white", "edgecolor": _INK, "hatch": "////", "linewidth": 0.4},
    }
    for row, duty in enumerate(duties):
        ax.plot(
            [duty.events[0].start_s / 3600, duty.events[-1].end_s / 3600],
            [row, row],
            color="#8896a3",
            linewidth=0.8,
            zorder=1,
        )
        for kinds, height, style in (
            (
                ("trip",),
                0.76,
                {
                    "edgecolor": "white",
                    "facecolors": [colours[event.route_id] for event in duty.events if event.kind == "trip"],
                },
            ),
            ((*EMPTY_RUNNING, "travel"), 0.3, styles["empty running"]),
            (("break",), 0.5, styles["break"]),
        ):
            bars = [(event.start_s / 3600, event.seconds / 3600) for event in duty.events if event.kind in kinds]
            ax.broken_barh(bars, (row - height / 2, height), zorder=2, **style)
    shown = range(0, len(duties), len(duties) // 60 + 1)
    ax.set_yticks(shown, [plain(duties[row].duty_id) for row in shown], fontsize=8)
    ax.set_ylim(max(1, len(duties)) - 0.4, -0.6)
    routes = {plain(names[route]): colour for route, colour in colours.items()}
    legend = [
        Patch(facecolor=colour, label=name) for name, colour in sorted(routes.items()) if len(routes) <= len(PALETTE)
    ]
    ax.legend(
        handles=legend + [Patch(label=name, **style) for name, style in styles.items()],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    ax.set_title(repr(schedule), loc="left")
    _clock_axis(ax)
    return ax


def _coverage(schedule: SolvedDay, ax: Any) -> Any:
    ax = _axes(ax, 3.2)
    moments, on_duty, running = coverage(schedule)
    ax.fill_between(moments / 3600, running, step="post", color=PALETTE[0], label="trips running")
    ax.step(moments / 3600, on_duty, where="post", color=_INK, label="drivers on duty")
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False)
    _clock_axis(ax)
    return ax


def _convergence(schedule: SolvedDay, ax: Any) -> Any:
    ax, history = _axes(ax, 3.2), schedule._search.history
    seconds = [point.seconds for point in history]
    ax.step(seconds, [point.duties for point in history], where="post", color=_INK, label="best schedule")
    ax.step(
        seconds,
        [point.lower_bound for point in history],
        where="post",
        color=_BLUE,
        linestyle="--",
        label="lower bound",
    )
    ax.set(xlabel="seconds", ylabel="duties")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False)
    return ax


def plot_graph(graph: Any, ax: Any = None, *, successors: int = 3) -> Any:
    """A connection graph in time: a bar for each task, in a row for its route, with lines to its first `successors`."""
    from matplotlib.collections import LineCollection

    names = graph.graph["workday"].day.route_names
    tasks = pd.DataFrame.from_dict(dict(graph.nodes(data=True)), orient="index")
    labels = tasks.route_id.map(names).fillna("empty running")
    row, routes = pd.factorize(labels, sort=True)
    # Tasks that run at once take turns on three levels within the row.
    level = pd.Series(row + (tasks.groupby(labels).cumcount().to_numpy() % 3 - 1) * 0.24, index=tasks.index)
    start, end = tasks.start_s / 3600, tasks.end_s / 3600
    ax = _axes(ax, min(14, 1.5 + 0.8 * len(routes)))
    edges = [
        [(end[one], level[one]), (start[other], level[other])]
        for one in graph
        for other in sorted(graph.succ[one])[:successors]
    ]
    ax.add_collection(LineCollection(edges, colors=_INK, linewidths=0.5, alpha=0.45))
    ax.hlines(level, start, end, colors=[PALETTE[at % len(PALETTE)] for at in row], linewidth=7)
    ax.set_yticks(range(len(routes)), map(plain, routes))
    ax.invert_yaxis()
    ax.set_title(
        (
            f"{len(graph):,} tasks and {graph.number_of_edges():,} connections; the first {successors} from each "
            "task are drawn"
        ),
        loc="left",
    )
    _clock_axis(ax)
    return ax


def sweep_figure(table: pd.DataFrame, varied: list[str]) -> Any:
    """Duties with their bound, cost and buses: a row for each scenario."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 1.6 + 0.34 * len(table)), layout="constrained")
    rows = range(len(table))
    axes = figure.subplots(1, 3, sharey=True)
    for ax, name, title in zip(
        axes, ("duties", "cost", "buses"), ("Duties, and their lower bound (|)", "Cost", "Buses"), strict=True
    ):
        values = table[name].astype(float)
        labels = ["failed" if pd.isna(value) else f"{value:,.0f}" for value in values]
        if name == "duties":
            labels = [
                label + (f" ({lost:.0f} uncovered)" if lost > 0 else "")
                for label, lost in zip(labels, table.uncovered.astype(float), strict=True)
            ]
            ax.plot(table.lower_bound.astype(float), rows, "|", color=_INK, markersize=15, markeredgewidth=2)
        ax.bar_label(_axes(ax, 0).barh(rows, values.fillna(0), color=PALETTE[0]), labels, padding=5)
        ax.set_title(title, loc="left")
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        ax.margins(x=0.25)
    axes[0].set_yticks(rows, [plain(", ".join(map(str, values))) for values in table[varied].to_numpy()])
    axes[0].set_ylabel(plain(", ".join(varied)))
    axes[0].invert_yaxis()
    return figure
