"""Lowering the cost of legal duties by annealing."""

from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer, Cooling
from crewsched.partition.columns import Columns

# From hot enough to take in a wait of twenty minutes, to where little but gains pass.
_COOLING = Cooling(500, (1200.0, 25.0), (2.5, 200.0))
# Before the LP, half of the sweeps are enough for a start.
_EARLY_SWEEPS = _COOLING.sweeps // 2
# A dive's duties are good already, so their annealing starts this far into the cooling.
_AFTER_A_DIVE = 0.55
# Sweeps are cheap on a day of fewer tasks than this, which gets up to so many times as many.
_CHEAP_TASKS, _MOST_SWEEPS_FACTOR = 2000, 4
# Where the limits are tight, a schedule that has strayed over them does not find its way back. It is then annealed
# again, up to so many times in all, each with that many times the first penalty.
_TRIES, _STRICTER = 3, 4


def cheapened(annealer: Annealer, duties: Columns, budget: Budget, after_a_dive: bool) -> Columns:
    """The duties may still overrun."""
    sweeps = int(_COOLING.sweeps * min(_MOST_SWEEPS_FACTOR, max(1, _CHEAP_TASKS / annealer.model.size)))
    cooling = _COOLING._replace(sweeps=sweeps if after_a_dive else _EARLY_SWEEPS)
    for _ in range(_TRIES):
        annealed = annealer.annealed(duties, cooling, budget, _AFTER_A_DIVE if after_a_dive else 0.0)
        if budget.spent or not annealed.overrun.any():
            break
        first, last = cooling.penalties
        cooling = cooling._replace(sweeps=sweeps, penalties=(_STRICTER * first, last))
    return annealed.duties
