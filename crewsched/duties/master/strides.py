"""How far PDHG goes in one round of pricing: its steps, and its primal weight. The lower that, the less duals move."""

from typing import NamedTuple

# A dive's LP starts almost solved. Where pricing is by spells, its rounds are dear, and PDHG gets more steps in each.
_STEPS, _STEPS_IN_A_DIVE, _STEPS_BY_SPELLS = 60, 35, 100
# The weight grows each round, as speed comes to matter more than stability. It is low again once the duals only need to
# become feasible, and lowest around a centre.
_FIRST_WEIGHT, _WEIGHT_GROWTH, _LAST_WEIGHT = 0.5, 1.07, 3.0
_STEADY_WEIGHT, _CENTRED_WEIGHT = 0.4, 0.2
# By spells the duals must move less, and least in a dive, which needs good values more than good duals.
_EARLY_WEIGHT, _SETTLING_WEIGHT, _DIVING_WEIGHT = 0.6, 0.3, 0.07


class Stride(NamedTuple):
    steps: int
    primal_weight: float

    def centred(self) -> "Stride":
        return self._replace(primal_weight=_CENTRED_WEIGHT)


def usual_stride(age: int, is_diving: bool, is_steady: bool) -> Stride:
    weight = _STEADY_WEIGHT if is_diving or is_steady else min(_LAST_WEIGHT, _FIRST_WEIGHT * _WEIGHT_GROWTH**age)
    return Stride(_STEPS_IN_A_DIVE if is_diving else _STEPS, weight)


def at_the_root_by_spells(is_steady: bool, cap_price: float) -> Stride:
    """A price on each duty makes all the duals that much larger."""
    return Stride(_STEPS_BY_SPELLS, (_SETTLING_WEIGHT if is_steady else _EARLY_WEIGHT) * (1 + cap_price))


def diving_by_spells(duals_are_free: bool) -> Stride:
    """Free duals must move enough to show a dead end."""
    return Stride(_STEPS_BY_SPELLS, _SETTLING_WEIGHT if duals_are_free else _DIVING_WEIGHT)
