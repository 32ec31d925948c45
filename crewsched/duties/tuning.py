"""Every tuning value of the search. None of them bears on whether a schedule is legal or a bound is valid."""

from dataclasses import dataclass
from typing import NamedTuple


class Pace(NamedTuple):
    """A dive's step: the share of the remaining duties that it fixes, and the pricing rounds after it."""

    share: float
    rounds: int

    def slower(self) -> "Pace":
        return Pace(self.share * 0.7, self.rounds + 2)


class Cooling(NamedTuple):
    """An annealing's sweeps over its pairs of tasks, with the temperature and the penalty on a second of overrun at
    the first sweep and the last."""

    sweeps: int
    temperatures_s: tuple[float, float]
    penalties: tuple[float, float]


@dataclass(frozen=True)
class Tuning:
    most_listed_by_default: int = 200_000
    """`auto` lists the duties up to this many."""
    most_listed: int = 5_000_000
    """A listed method refuses a day with more."""
    listing_share: float = 0.12
    """Of the time left. Setting up the solves over a list cannot be stopped, and takes several times as long."""
    most_listed_for_proof: tuple[int, int] = (60_000, 1_000_000)
    """A gap that pricing leaves is closed by listing the duties that could close it, if they are this few: after each
    pass, and as a last resort."""
    most_tasks_for_proof: int = 700

    master_steps: int = 60
    """PDHG steps a round."""
    primal_weights: tuple[float, float] = (0.5, 3.0)
    """PDHG's primal weight in the first round, when steady duals matter most, and in the end, when speed does."""
    columns_a_task: tuple[float, float] = (4.5, 3.0)
    """The pool that elimination keeps, at the root and in a dive."""
    new_columns_a_task: float = 0.7
    variety: float = 0.05
    """The share of its surplus that a new duty gives up to avoid a task that another new duty has."""
    cells: tuple[int, int] = (96, 400)
    """Labels a task in the cell search: as a rule, and where the limit on driving binds."""
    proof_labels: int = 48
    proof_steps: int = 4_000_000
    """Labels a task, and extensions a window of sign-on times, in the proof."""
    penalty: float = 4.0
    """The price, in duties, of leaving a task out or of missing a quota by one."""

    averaged_after: int = 10
    averaged_rounds: int = 50
    """The root's rounds before the relaxation in which the limit on driving holds on average, and its own."""
    smoothing: tuple[float, float] = (0.6, 0.4)
    """After it, how far the duals are drawn towards the centre for pricing, at the root and in a dive."""
    centre_gain: float = 0.01
    """The centre moves all the way to duals under which no duty was seen to gain more than this."""
    centred_primal_weight: float = 0.2

    wide_gap: float = 0.015
    """With more of a gap than this, the search under looser limits drops the breaks too."""
    repairing: Cooling = Cooling(320, (110.0, 20.0), (0.25, 5.0))  # noqa: RUF009
    """The annealing that makes that search's duties legal."""
    cheapening: Cooling = Cooling(500, (1200.0, 25.0), (2.5, 200.0))  # noqa: RUF009
    """The annealing that lowers cost under more rules than the spread. Below 2,000 tasks it takes more sweeps
    after a dive, and it takes half as many before the LP."""
    reheated_to: float = 0.45
    after_a_dive: float = 0.55
    """After a near miss and after a dive on cost, an annealing starts this far into the cooling."""
    few_overrun: float = 0.04
    """Below this share of the duties, the search turns to those that overrun."""
    repair_retries: int = 3
    """How often a repair anneals again when it can add no duty. It anneals at most four times as often in all.
    An annealing on cost that ends over the limits gets as many tries."""

    root_share: float = 0.55
    """The most of a stage's time that the root LP takes before the first dive."""
    calm_gain: float = 0.01
    """The root is about solved when no duty is seen to gain more than this."""
    coarse_rounds: int = 12
    """Its first rounds, which take sign-on times two minutes at a time."""
    rounds_between_proofs: int = 8
    anchored_rounds: tuple[int, int] = (9, 18)
    """The same for cost under more rules than the spread, on a small day and on a larger one."""
    anchored_proofs: int = 20
    """The most of those proofs in a pass."""
    root_rounds: int = 50
    """The most rounds of the root LP in the first pass. Each further pass has as many more."""
    paces: tuple[Pace, ...] = (Pace(0.13, 4), Pace(0.07, 7), Pace(0.04, 10))
    """The dive of each pass."""
    dive_steps: int = 35
    steady_primal_weight: float = 0.4
    """PDHG in a dive, and at the root once the duals add up to enough and only need to become feasible."""
    fullness: float = 0.2
    """A dive's least dual, as a share of what the task's length is worth: full duties leave slack for the rest."""
    neighbourhood_duties: int = 30
    neighbourhood_pace: Pace = Pace(0.15, 4)  # noqa: RUF009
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

    def pace(self, effort: int) -> Pace:
        return self.paces[min(effort, len(self.paces) - 1)]


TUNING = Tuning()
