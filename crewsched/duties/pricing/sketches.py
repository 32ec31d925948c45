"""How finely one kind's table is drawn: roughly for a round of pricing, and finely for a proof."""

from collections.abc import Iterator

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.limits import binding, takes_toll
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED, Resource
from crewsched.duties.model.waits import BREAK, IDLE, SPLIT
from crewsched.duties.pricing.guide import Grain, Guide
from crewsched.duties.pricing.layers import MOST_GRADES, NO_REST_ON_BUS, USUAL, WHOLE, Layers, layers_of, longest_spell

# With a hinge, a table has many sheets, and so wide lanes. They are widened further to keep it within the bytes.
_MINUTE_S, _ROUGH_LANE_S, _FINE_LANE_S, _MOST_BYTES = 60, 240, 180, 900 * 2**20
# Sign-on times that are near enough for one vector of minutes to hold them, and another their longest spreads.
_AT_ONCE_S = 45 * 60
# About the seconds between two grades: for traces alone, and where labels search too.
_ROUGH_GRADE_S, _FINE_GRADE_S = 120 * 60, 60 * 60
# Few spells, with their break, are shorter than this. So the grades lie between this far from either end of a duty.
_SHORT_SPELL_S = 45 * 60
# The table does not count the journey to a break, and so leads traces to spells that are too long. A rough one cuts up
# to this off every spell, at random.
_MOST_CUT_S = 10 * 60
# This share of the rough tables leave out the moves that are longer than that share of them.
_NEAR_TABLES, _NEAR_SHARE = 0.6, 0.5
# The highest toll with a hinge, in duties for a full day's driving.
_HIGHEST_TOLL = 0.8
# Breaks with the bus take half of the layers. Where the blocks have room for fewer than one in so much work, that share
# of the rough tables has them.
_WORK_A_REST_S = 8 * 3600


def is_hinged(limits: np.void) -> bool:
    return layers_of(limits, True, 0, 1, WHOLE).is_hinged


def _left_out(limits: np.void) -> list[Resource]:
    """The resources that the table holds too loosely for traces alone."""
    return [
        each
        for each in binding(limits)
        if not ((each.is_tabulated and each.is_tabulated(limits)) or (each.caps_driving and is_hinged(limits)))
    ]


def _is_rich(limits: np.void) -> bool:
    """Whether the table holds so much that the other rules loosen it little."""
    return longest_spell(limits) < UNLIMITED or any(each.is_rich and each.is_rich(limits) for each in binding(limits))


def needs_tracks(limits: np.void) -> bool:
    """Whether labels need more than the table to prune them."""
    return not _is_rich(limits) and bool(_left_out(limits))


def is_priced_by_spells(model: Model) -> bool:
    """Whether the tables have a hinge or layers for owed breaks. Rounds are then dear, and proofs little dearer."""
    has_dear_tables = any(is_hinged(limits) or _is_rich(limits) for limits in model.limits)
    return has_dear_tables and not any(map(needs_tracks, model.limits))


class Sketcher:
    def __init__(self, model: Model, kind: int, groups: int, rng: np.random.Generator) -> None:
        self.model, self.kind, self.groups, self.rng = model, kind, groups, rng
        self.limits, tasks = model.limits[kind], model.tasks[kind]
        self.spell_s = longest_spell(self.limits)
        self.rests_anywhere = bool(np.all(np.maximum(tasks["loss_before"], tasks["loss_after"]) < UNLIMITED))
        self.is_hinged, self.is_enough = is_hinged(self.limits), not _left_out(self.limits)
        self.needs_tracks = needs_tracks(self.limits)
        self.is_layered = len(layers_of(self.limits, True, 0, 1, WHOLE).layers) > 1
        self._takes_toll, self._fine_lane_s = takes_toll(self.limits), _FINE_LANE_S
        self._tolls: tuple[float, ...] = (float(self.limits["toll"]),)
        if self.is_hinged and self._takes_toll:
            self._tolls += (_HIGHEST_TOLL / self.limits["tolled_limit"],)
        rests = (tasks["stay"] >= 0) & (tasks["stay_sort"] & (IDLE | BREAK | SPLIT) > 0)
        self._rests_share = rests.sum() * _WORK_A_REST_S / max(1, (tasks["end"] - tasks["start"]).sum())

    def rough(self, weights: Array, lane_s: int) -> Guide:
        """With a hinge, it leaves legal duties out, but other ones each time."""
        rng = self.rng
        if not self.is_hinged:
            return self.fair(weights, lane_s)
        scope = USUAL if rng.random() < self._rests_share else NO_REST_ON_BUS
        layers = self._layers(_ROUGH_GRADE_S, scope, 1, rng.uniform(-0.5, 0.5), rng.random(), rng.random())
        grain = self._grain(lane_s)
        if rng.random() < _NEAR_TABLES:
            grain = grain._replace(longest_move_s=self.model.move_at(_NEAR_SHARE))
        return self._guide(layers, weights, grain, (rng.uniform(0, self._tolls[-1]),))

    def fair(self, weights: Array, lane_s: int) -> Guide:
        """It leaves out only duties of many spells."""
        layers = self._layers(_FINE_GRADE_S, USUAL, len(self._tolls), self.rng.uniform(-0.5, 0.5))
        return self._guide(layers, weights, self._grain(lane_s), self._tolls)

    def draw_finer(self) -> None:
        self._fine_lane_s = _MINUTE_S

    def fine(self, weights: Array, width_s: int | None = None) -> Guide:
        grain = Grain((width_s or self._fine_lane_s) if self.is_hinged else 1, 0, self.groups)
        return self._guide(self._layers(_FINE_GRADE_S, WHOLE, len(self._tolls)), weights, grain, self._tolls)

    def exact_in_spread(self, weights: Array, sign_ons: Array, width_s: int) -> Iterator[Guide]:
        """Tables that share out the duties with those sign-on times, so that none is misled by lanes that wide.

        Duals can leap by a whole duty between two tasks that are a minute too far apart. Only duties near the longest
        spread are let through by that, and they need few lanes, which can then be fine.
        """
        shorter = max(int(self.limits["max_spread"]) - 2 * width_s, int(self.limits["min_spread"]))
        parts = [(sign_ons, "max_spread", width_s)]
        hours = (sign_ons - sign_ons.min()) // _AT_ONCE_S
        parts += [(sign_ons[hours == hour], "min_spread", _MINUTE_S) for hour in np.unique(hours)]
        for times, cut, width in parts:
            limits = self.model.limits.copy()
            limits["earliest"][self.kind], limits["latest"][self.kind] = times.min(), times.max()
            limits[cut][self.kind] = shorter
            part = Sketcher(self.model.with_limits(limits), self.kind, self.groups, self.rng)
            yield part.fine(weights, width)

    def _grain(self, lane_s: int) -> Grain:
        width, unit = (max(lane_s, _ROUGH_LANE_S), _MINUTE_S) if self.is_hinged else (lane_s, 1)
        return Grain(width, unit * int(self.rng.integers(width // unit)), self.groups)

    def _layers(
        self, grade_s: int, scope: int, views: int, shift: float = 0.0, cut: float = 0.0, slack: float | None = None
    ) -> Layers:
        """With `views` for so many tolls. The grades are moved by a share of their width. Spells are `cut` by a share
        of the most, and may be counted on to begin a share of their grade late."""
        views *= self._takes_toll or any(self._tolls)
        if self.spell_s == UNLIMITED:
            return layers_of(self.limits, self.rests_anywhere, views, 1, WHOLE)
        room = max(0, int(self.limits["max_spread"]) - self.spell_s - 2 * _SHORT_SPELL_S)
        grades = min(max(1, -(-room // grade_s)), MOST_GRADES)
        edges = _SHORT_SPELL_S + ((np.arange(1, grades) + shift) * room / grades).astype(int)
        slack_s = UNLIMITED if slack is None else int(slack * room / grades)
        layers = layers_of(self.limits, self.rests_anywhere, views, grades, scope)
        return layers.graded(edges, self.spell_s, int(cut * _MOST_CUT_S), slack_s)

    def _guide(self, layers: Layers, weights: Array, grain: Grain, tolls: tuple[float, ...]) -> Guide:
        guide = Guide(self.model, self.kind, layers, weights, grain, tolls)
        if self.is_hinged and guide.table.values.nbytes > _MOST_BYTES and grain.width_s < _SHORT_SPELL_S:
            return self._guide(layers, weights, grain._replace(width_s=grain.width_s + _MINUTE_S), tolls)
        return guide
