"""The edits that a day allows, and which duties could legally take part in one."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from crewsched.checking.duties import severity
from crewsched.core.clock import hm
from crewsched.core.errors import InputError, counted, did_you_mean
from crewsched.cuts.pairing import numbers_after
from crewsched.editing.day import DayEditor, Judged
from crewsched.editing.editor import MARKS, OPEN, Edit, Offer, worse
from crewsched.rules.schema import seconds
from crewsched.schedule.violation import Violation

Changes = dict[str, Judged | None]
Chains = tuple[Sequence[int], Sequence[int]]
"""The tasks that a move leaves to its source, and to its target."""


class Move:
    """Some tasks of a duty, or open ones, on their way to another duty. If it `swaps`, they are the duty's end, and
    the other duty's end comes back. A target of None is a new duty."""

    def __init__(self, editor: DayEditor, source: str, tasks: Sequence[int], swaps: bool = False) -> None:
        own = editor.open_tasks if source == OPEN else _unlocked(editor, source).work.tasks
        if not tasks or not set(tasks) <= set(own):
            raise InputError("That work is no longer there. Pick it up again.")
        self.editor, self.source, self.swaps = editor, source, swaps and source != OPEN
        self.tasks = [task for task in own if task >= min(tasks)] if self.swaps else sorted(set(tasks))
        self.left = sorted(set(own).difference(self.tasks))
        self._longest_s = max(seconds(kind.max_spread or 0) for kind in editor.workday.types.values())

    @cached_property
    def remainder(self) -> Changes:
        """The source without the tasks."""
        return {} if self.source == OPEN else {self.source: self.editor.fitted(self.source, self.left)}

    def edit(self, target: str | None) -> Edit:
        """It is made even if it breaks a rule, as the next edit may mend that."""
        if target == self.source:
            raise InputError("That work is there already. Drop it on another duty.")
        if target:
            _unlocked(self.editor, target)
        if not (ways := list(self._ways(target))):
            raise InputError(f"That would only swap the whole of {self.source} for {target}. Pick up a later end.")
        changes = min(
            (self._changes(target, chains) for chains in [way for way in ways if self._may_be_legal(way)] or ways),
            key=lambda changes: (severity(_broken(changes)), self._cost_change(changes)),
        )
        if all(each and each.work == self._work_now(name) for name, each in changes.items()):
            raise InputError("That would change nothing.")
        records = {name: self.editor.record_of(each) for name, each in changes.items()}
        return Edit(self._label(target), records)

    def offer(self, target: str | None) -> Offer | None:
        """If that duty could take the work and stay legal. Where ends are swapped, both duties must."""
        if (
            target == self.source
            or target in self.editor.locked
            or not (target is None or target in self.editor.duties)
        ):
            return None
        name = self._name(target)
        tried = (self._changes(target, way) for way in self._ways(target) if self._may_be_legal(way))
        if legal := [each for each in tried if not _broken(each if self.swaps and target else {name: each[name]})]:
            best = min(legal, key=self._cost_change)
            return Offer(target, self._cost_change(best), self._caveat(best))
        return None

    @cached_property
    def _missed_quotas(self) -> list[Violation]:
        return self.editor.missed_quotas({})

    def _name(self, target: str | None) -> str:
        return self._new_name if target is None else target

    @cached_property
    def _new_name(self) -> str:
        return next(numbers_after(self.editor.names))

    def _work_now(self, name: str) -> object:
        return self.editor.duties[name].work if name in self.editor.duties else None

    def _ways(self, target: str | None) -> Iterator[Chains]:
        theirs = self.editor.duties[target].work.tasks if target else ()
        if not (self.swaps and theirs):
            yield self.left, sorted({*theirs, *self.tasks})
            return
        # Its end begins after the source's last task, and no later than the first task that it gets.
        first, last = bisect_left(theirs, self.left[-1]) if self.left else 0, bisect_left(theirs, self.tasks[0])
        for at in (at for at in range(first, last + 1) if self.left or at):
            yield sorted({*self.left, *theirs[at:]}), sorted({*theirs[:at], *self.tasks})

    def _may_be_legal(self, chains: Chains) -> bool:
        """A quick test, that spares the checker most of the duties."""
        tasks = self.editor.workday.tasks
        return all(
            tasks[chain[-1]].end_s - tasks[chain[0]].start_s <= self._longest_s
            and all(tasks[one].end_s <= tasks[other].start_s for one, other in pairwise(chain))
            for chain in (chains[1], *[chains[0]] * (chains[0] != self.left))
            if chain
        )

    def _changes(self, target: str | None, chains: Chains) -> Changes:
        left, taken = chains
        of_source = self.remainder if left == self.left else {self.source: self.editor.fitted(self.source, left)}
        if target == OPEN:
            return of_source
        return of_source | {self._name(target): self.editor.fitted(self._name(target), taken)}

    def _cost_change(self, changes: Changes) -> float:
        before = (self.editor.duties[name] for name in changes if name in self.editor.duties)
        change_s = sum(each.figures.cost_s for each in changes.values() if each) - sum(
            each.figures.cost_s for each in before
        )
        return float(self.editor.workday.rules.shown_cost(change_s))

    def _caveat(self, changes: Changes) -> str:
        for violation in _broken(changes):
            return f"{violation.duty_id} would break {violation.rule}: {violation.detail}"
        for rule in worse(self._missed_quotas, self.editor.missed_quotas(changes)):
            return f"The day would miss {rule}"
        last_resorts = self.editor.workday.rules.last_resorts
        for name, each in changes.items():
            before = self.editor.duties[name].duty.bent if name in self.editor.duties else ()
            for bend in each.duty.bends if each else ():
                if bend.preference in last_resorts and bend.preference not in before:
                    return f"{name} would be an exception to {bend.preference}: {bend.detail}"
        return ""

    def _label(self, target: str | None) -> str:
        tasks = [self.editor.workday.tasks[task] for task in self.tasks]
        if self.swaps and target:
            return f"swap the ends of {self.source} and {target} from {hm(tasks[0].start_s)}"
        ends = (name or "open work" for name in (self.source, self._name(target)))
        return f"move {hm(tasks[0].start_s)} to {hm(tasks[-1].end_s)} from {' to '.join(ends)}"


def _broken(changes: Changes) -> list[Violation]:
    return [violation for each in changes.values() if each for violation in each.violations]


def _known(editor: DayEditor, name: str) -> Judged:
    if name not in editor.duties:
        raise InputError(f"There is no duty {name!r}. {did_you_mean(name, editor.duties)}")
    return editor.duties[name]


def _unlocked(editor: DayEditor, name: str) -> Judged:
    if name in editor.locked:
        raise InputError(f"Duty {name} is locked. Unlock it first.")
    return _known(editor, name)


def cut(editor: DayEditor, task: int) -> Edit:
    """Cut a piece in two before a task, or join it again."""
    tasks = editor.workday.tasks
    if not 0 <= task < len(tasks):
        raise InputError("That work is no longer there. Pick it up again.")
    where = f"{editor.workday.stop_names[tasks[task].from_stop_id]} at {hm(tasks[task].start_s)}"
    if not tasks[task].can_join:
        raise InputError(f"The rules allow no relief at {where}. Cut at a relief point, or make this one.")
    label = f"{'join' if task in editor.cuts else 'cut'} the piece at {where}"
    return Edit(label, {MARKS: editor.marks(editor.locked, editor.cuts ^ {task})})


def lock(editor: DayEditor, names: Sequence[str], is_locked: bool) -> Edit:
    for name in names:
        _known(editor, name)
    locked = editor.locked.union(names) if is_locked else editor.locked.difference(names)
    which = names[0] if len(names) == 1 else counted(len(names), "duty", "duties")
    return Edit(f"{'lock' if is_locked else 'unlock'} {which}", {MARKS: editor.marks(locked, editor.cuts)})


def reassign(editor: DayEditor, name: str, base: str, duty_type: str) -> Edit:
    """Give a duty another depot or type."""
    workday, work = editor.workday, _unlocked(editor, name).work._replace(base=base, duty_type=duty_type)
    for what, own, known in (("depot", base, [at.stop_id for at in workday.bases]), ("type", duty_type, workday.types)):
        if own not in known:
            raise InputError(f"There is no {what} {own!r}. {did_you_mean(own, known)}")
    return Edit(f"change the depot or type of {name}", {name: editor.record_of(editor.judged(name, work))})
