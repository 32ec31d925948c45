"""The search for blocks and duties together: cut duties from the blocks, link the buses again for them, and so on."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from crewsched.blocking.planning import note_on_quick_turns, with_fewest_buses
from crewsched.checking.buses import bus_violations
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError, counted
from crewsched.duties.assembly import only_a_draft
from crewsched.duties.incumbent import COST_GAP
from crewsched.duties.run import BLOCKS_SHARE, Options
from crewsched.network.bus import key_of
from crewsched.network.workday import Workday
from crewsched.schedule.buses import buses_in_use
from crewsched.schedule.solved_day import SolvedDay
from crewsched.together.bound import Bound, bound_beside
from crewsched.together.cuts import Cuts
from crewsched.together.relinking import Relinked, Relinker

# Of the time left: for drivers who keep their buses, for the bound, for a linking, and for a cut.
_DRIVERS_SHARE, _BOUND_SHARE, _LINK_SHARE, _CUT_SHARE = 0.5, 0.2, 0.15, 0.5
# The fewest blocks are cut for this share to see if they need fewer duties, or for this if they are only a start.
_RIVAL_SHARE, _FIRST_SHARE = 0.5, 0.15
# With no drivers to start from, up to so many other blocks are cut too, while there is this much time left.
_OTHER_STARTS, _ROOM_FOR_A_START_S_A_TASK = 3, 0.45
# It ends after so many rounds in a row that gain less than the gap on cost. Every second one of them is bold.
_MOST_STALLED = 4
# Kept for linking the buses to the last duties.
_LAST_LINK_S_A_TRIP = 2e-3


class Together:
    """The `workday` has no blocks yet. Those of --vehicles optimise are built only when they are needed, as that takes
    long on a large day."""

    def __init__(self, workday: Workday, options: Options, budget: Budget) -> None:
        self.workday, self.options, self.budget = workday, options, budget
        self.cuts, self.rng = Cuts(options, budget), np.random.default_rng(options.seed)
        self.fewest: Workday | None = None
        self.bound: Bound | None = None
        self.notes, self.is_finished, self._cuts_before = list[str](), False, budget.cuts.count

    def solve(self, given: Relinked | None = None) -> SolvedDay:
        """From any blocks and duties that are `given` too."""
        schedule, budget = self.chosen(given), self.budget
        if not schedule._violations:
            schedule = self._with_bounds(schedule)
        notes = (*schedule._search.notes, *self.notes, *note_on_quick_turns(schedule._workday))
        search = replace(schedule._search, notes=notes, seconds=budget.elapsed, history=tuple(self.cuts.history))
        search = replace(
            search, ended=budget.ending(self.is_finished), is_repeatable=budget.cuts.count == self._cuts_before
        )
        schedule = replace(schedule, _search=replace(search, feasible_duties="not counted"))
        if len(schedule._violations) > len(bus_violations(schedule._workday)):
            raise only_a_draft(schedule, not self.is_finished)
        return schedule

    def chosen(self, given: Relinked | None = None) -> SolvedDay:
        """The best blocks that are found, with their duties."""
        cuts, budget = self.cuts, self.budget
        if (relinker := self._start(given)) is None:
            cuts.go_on_with(cuts.new(self._fewest_buses(), []), budget)
            self.is_finished = True
        else:
            assert cuts.best is not None
            if cuts.rank(cuts.best).is_flawless:
                self._find_bound(cuts.best, budget.share(_BOUND_SHARE))
            budget = budget if self.bound else budget.share(1 - _BOUND_SHARE / 2)
            self._try_the_fewest_buses(relinker, budget)
            self._alternate(relinker, budget)
        assert cuts.best is not None
        return cuts.best

    def _fewest_buses(self, at_most: int | None = None) -> Workday:
        """With quick turns, if it takes those to come down to so many."""
        self.cuts.begin("blocks")
        budget, most = self.budget.share(BLOCKS_SHARE), at_most or self.workday.rules.vehicles.max_buses
        self.fewest = self.fewest or with_fewest_buses(self.workday, most, self.options.seed, budget)
        return self.fewest

    def _start(self, given: Relinked | None) -> Relinker | None:
        """From the buses of drivers who keep theirs or, failing that, from the fewest. None if no trip has a bus."""
        cuts, budget = self.cuts, self.budget
        if given is not None and self.workday.rules.limits_buses:
            self.fewest = given.workday  # It keeps the limits, which a search might not.
        if self.workday.rules.limits_buses and not self._fewest_buses().buses:
            return None
        kept = self._keeping_the_bus()
        relinker, start = self._from_the_drivers(kept)
        if relinker is None:
            return None
        if given is not None and len(given.workday.buses) <= relinker.most_buses:
            cuts.take(*given)
        if start is not None and kept is not None and len(start.duties) == len(kept._duties) and not kept._uncovered:
            cuts.take(*start)
        elif start is not None:
            cuts.go_on_with(cuts.new(*start), budget.share(_CUT_SHARE))
        if cuts.best is None:
            self._cut_several(relinker)
        return relinker

    def _cut_several(self, relinker: Relinker) -> None:
        """Blocks that are built blind can be alike in their own cost, and far apart in their duties'."""
        cuts, budget, blocks = self.cuts, self.budget, self._fewest_buses()
        cuts.go_on_with(cuts.new(blocks, []), budget.share(_FIRST_SHARE))
        for _ in range(_OTHER_STARTS):
            if budget.left < _ROOM_FOR_A_START_S_A_TASK * len(blocks.tasks):
                break
            cuts.begin("blocks")
            others = relinker.others_like(blocks, budget.share(_LINK_SHARE))
            if others is not None and others.tasks not in cuts.done:
                cuts.go_on_with(cuts.new(others, []), budget.share(_FIRST_SHARE))

    def _keeping_the_bus(self) -> SolvedDay | None:
        """Where the most buses are given, it is only a start, and no good one for batteries."""
        workday, rules = self.workday, self.workday.rules
        if rules.duty.ends == "anywhere" or (rules.vehicles.max_buses and workday.fleet.has_batteries):
            return None
        self.cuts.begin("drivers who keep their buses")
        own = replace(workday, vehicles="driver", tasks=workday.trips, blocks=None, no_bus={})
        kept = self.cuts.new(own, []).result(self.budget.share(_DRIVERS_SHARE / (1 + workday.fleet.has_batteries)))
        return kept if kept._duties else None

    def _from_the_drivers(self, kept: SolvedDay | None) -> tuple[Relinker | None, Relinked | None]:
        """How buses are to be linked from now on, and blocks for those duties."""
        self.cuts.begin("blocks")
        given, start = self.workday.rules.vehicles.max_buses, None
        theirs = len(buses_in_use(kept._workday, kept._duties)) if kept else 0
        for quick_turns in (
            (False, True)[: 1 + (given is None)] if kept and not self.workday.rules.vehicle_types else ()
        ):
            relinker = Relinker.of(replace(self.workday, quick_turns=quick_turns), given or theirs, self.rng)
            if kept and (start := relinker.as_they_are(kept)):
                break
        else:
            if not (fewest := self._fewest_buses(given or theirs)).buses:
                return None, None
            relinker = Relinker.of(fewest, given or max(theirs, len(fewest.buses)), self.rng)
            start = relinker.relinked(kept, fewest, False, self.budget.share(_LINK_SHARE)) if kept else None
        if given is None:
            why = (
                "what the duties that were found for drivers who keep theirs take"
                if relinker.most_buses == theirs
                else "the fewest found"
            )
            most = counted(relinker.most_buses, "bus", "buses")
            self.notes.append(f"At most {most} could be used, which is {why}. Set another with vehicles.max_buses.")
        return relinker, start

    def _try_the_fewest_buses(self, relinker: Relinker, budget: Budget) -> None:
        """Unless they have been, or are proven to need as many duties as the best."""
        cuts = self.cuts
        assert cuts.best is not None
        rank = cuts.rank(cuts.best)
        if budget.spent or (rank.is_flawless and rank.duties <= cuts.lower_bound):
            return
        with suppress(InputError):  # The drivers' buses keep to the limits, whether or not others are found that do.
            fewest = self._fewest_buses(relinker.most_buses)
            if fewest.tasks != cuts.best._workday.tasks and len(fewest.buses) <= relinker.most_buses:
                cut = cuts.new(fewest, [])
                cuts.begin("duties")
                if not rank.is_flawless or cut.duties_bound(budget.share(_RIVAL_SHARE)) < rank.duties:
                    cuts.go_on_with(cut, budget.share(_RIVAL_SHARE))

    def _alternate(self, relinker: Relinker, budget: Budget) -> None:
        """A cut that the clock ends gains little in less time, so the next after such a one gets all that is left."""
        cuts, stalled, share = self.cuts, 0, _CUT_SHARE
        searching = budget.less(_LAST_LINK_S_A_TRIP * len(self.workday.trips))
        while cuts.best is not None and stalled < _MOST_STALLED and not searching.spent:
            before = cuts.rank(cuts.best)
            cuts.begin("blocks")
            relinked = relinker.relinked(cuts.best, cuts.best._workday, stalled % 2 == 1, searching.share(_LINK_SHARE))
            if relinked and relinked.workday.tasks not in cuts.done:
                cuts.go_on_with(cut := cuts.new(*relinked), searching.share(share))
                share = share if cut.ended == "done" else 1
            after = cuts.rank(cuts.best)
            stalled = 0 if after[:4] < before[:4] or after.cost_s < before.cost_s * (1 - COST_GAP) else stalled + 1
        assert cuts.best is not None and cuts.best_cut is not None
        if cuts.best_cut.ended != "done" and not searching.spent:
            cuts.go_on_with(cuts.best_cut, searching)
        self.is_finished = stalled == _MOST_STALLED and cuts.best_cut.ended == "done"
        if not (self.is_finished or budget.spent):
            last = relinker.relinked(cuts.best, cuts.best._workday, False, budget.share(0.6))
            if last is not None:
                cuts.take(*last)

    def _find_bound(self, schedule: SolvedDay, budget: Budget) -> Bound:
        self.cuts.begin("bound for any blocks")
        self.bound = bound_beside(schedule, self.options, budget)
        self.cuts.lower_bound = self.bound.duties
        self.cuts.note_change()
        return self.bound

    def _with_bounds(self, schedule: SolvedDay) -> SolvedDay:
        """One that was found beside a flawless schedule holds for every better one."""
        bound, workday = self.bound or self._find_bound(schedule, self.budget), schedule._workday
        is_least = bound.duties == len(schedule._duties)
        if self.options.objective == "cost":
            is_least = self.cuts.rank(schedule).cost_s <= bound.cost_s + 1e-3
        search = replace(
            schedule._search,
            is_optimal=is_least and len(schedule._uncovered) == sum(why.is_certain for why in workday.no_bus.values()),
            lower_bound=bound.duties,
            proof=bound.proof,
            weights=np.array([bound.weights.get((*key_of(task), task.start_s), 0.0) for task in workday.tasks]),
            cost_bound_s=bound.cost_s,
        )
        if not (search.is_optimal or self.is_finished):
            self.notes.append(
                "Duties were cut several times, each in a part of the time. More --time-limit may gain much."
            )
        return replace(schedule, _workday=replace(workday, blocks="chosen"), _search=search)
