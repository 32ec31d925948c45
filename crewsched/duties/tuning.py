"""Every tuning value of the search. None of them bears on whether a schedule is legal or a bound is valid."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    most_listed_by_default: int = 200_000
    """`auto` lists the duties up to this many."""
    most_listed: int = 5_000_000
    """A listed method refuses a day with more."""
    most_listed_for_proof: int = 60_000
    """A gap that pricing leaves is closed by listing the duties that could close it, if they are this few."""
    most_tasks_for_proof: int = 700

    master_steps: int = 100
    """PDHG steps a round."""
    primal_weights: tuple[float, float] = (0.5, 3.0)
    """PDHG's primal weight in the first round, when steady duals matter most, and in the end, when speed does."""
    columns_a_task: float = 4.0
    """The pool that elimination keeps."""
    new_columns_a_task: float = 0.4
    variety: float = 0.15
    """The share of its surplus that a new duty gives up to avoid a task that another new duty has."""
    cells: int = 96
    """Labels a task in the cell search."""
    proof_labels: int = 48
    proof_steps: int = 4_000_000
    """Labels a task, and extensions a window of sign-on times, in the proof."""
    penalty: float = 4.0
    """The price, in duties, of leaving a task out or of missing a quota by one."""

    root_share: float = 0.4
    """The most of a stage's time that the root LP takes before the first dive."""
    root_rounds: int = 50
    """The most rounds of the root LP in the first pass. Each further pass has as many more."""
    paces: tuple[tuple[float, int], ...] = ((0.1, 5), (0.06, 9), (0.03, 10))
    """Dives, from quick to careful: the share of the duties fixed at a step, and the pricing rounds after it."""
    neighbourhood_duties: int = 30
    neighbourhood_pace: tuple[float, int] = (0.12, 5)
    rounds_before_a_dive: int = 12
    """How many duties the first pass frees at a time, and how they are solved again."""
    stalled_passes: int = 6
    """Passes in a row without a gain, after which the count is left unproven."""
    patience: int = 4
    """Neighbourhoods in a row without a gain, after which the first pass ends."""
    cost_gap: float = 0.001
    """Cost this near to its bound is left as it is."""
    most_rematched: int = 400
    """Duties in one assignment problem."""


TUNING = Tuning()
