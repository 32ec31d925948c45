"""Lowering duals a little, so that no column in the pool gains.

PDHG leaves a few columns over their cost. A bound pays for that at every task that could start such a duty, and it is
cheaper to take it off the tasks that those columns share.
"""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.partition.first_order import FirstOrderMaster

# The share of what a column is over that each pass takes off. Small steps let the shared tasks do most of the work.
_SHARES = (*[0.2] * 12, 1.0)
# A task's part goes by this power of how much the columns that hold it are over.
_POWER = 6


def trimmed(master: FirstOrderMaster, duals: Array) -> Array:
    duals, columns, over = duals.copy(), master.columns, -master.reduced_costs(duals)
    for share in _SHARES:
        columns, over = columns.take(over > 1e-9), over[over > 1e-9]
        pressure = np.bincount(columns.rows, np.repeat(over, columns.lengths), master.elements) ** _POWER
        parts = pressure[columns.rows] * np.repeat(share * over / columns.sums(pressure), columns.lengths)
        cuts = np.zeros(master.elements)
        np.maximum.at(cuts, columns.rows, parts)
        duals[: master.elements] -= cuts
        over = over - columns.sums(cuts)
    return duals
