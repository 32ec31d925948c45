"""Why a task is uncovered."""

from collections.abc import Iterator
from itertools import islice, product

from crewsched.checking.duties import describe, duties_of_chain, duty_violations, severity, unbroken_run
from crewsched.core.errors import counted
from crewsched.duties.attempt import Attempt
from crewsched.network.bus import key_of
from crewsched.network.workday import Workday
from crewsched.schedule.violation import Violation

# More work in a duty could meet these, so they are blamed last.
_FLOORS = ("min_splits", "min_spread", "min_paid", "earliest_sign_off")
# A stretch of a block is lengthened by up to so many reliefs at each end.
_MOST_ADDED = 6


def reasons_of(attempt: Attempt, beside_frozen: bool) -> dict[int, str]:
    workday, reasons = attempt.workday, {}
    before = {task.stay: index for index, task in enumerate(workday.tasks)}
    for index in attempt.uncovered:
        if workday.on_blocks and not (task := workday.tasks[index]).block_id:
            why = workday.no_bus.get(key_of(task))
            reasons[index] = f"{describe(task)}: " + (
                f"no bus can run it, as {why.reason}" if why else "no block has it"
            )
            continue
        is_impossible = index in attempt.impossible and index not in attempt.lawful
        if is_impossible:
            outcome = f"no legal duty can hold it{' beside the kept duties' * beside_frozen}"
        elif index in attempt.in_doubt:
            outcome = "no legal duty was found to hold it"
        else:
            outcome = "no place was found for it, as it needs trips that other duties hold"
        run = unbroken_run(workday, index)
        is_stuck = is_impossible or index in attempt.in_doubt
        chains = _stretches_around(workday, run, before) if is_stuck else [run]
        judged = (
            (chain, duty_violations(workday, duty)) for chain in chains for duty in duties_of_chain(workday, chain)
        )
        chain, broken = min(judged, key=lambda both: _distance(both[1]))
        part = f"{describe(workday.tasks[index])}: " * workday.on_blocks
        reasons[index] = f"{part}{outcome}{_in_words(workday, broken, chain == run)}"
    return reasons


def note_on_no_bus(workday: Workday) -> list[str]:
    if not workday.no_bus:
        return []
    kwh = [why.battery_kwh for why in workday.no_bus.values() if why.battery_kwh]
    mend = f" A battery of {max(kwh, default=0):,} kWh would do for {len(kwh):,} of them." * bool(kwh)
    return [f"No bus can run {counted(len(workday.no_bus), 'trip')}: unscheduled.csv says why.{mend}"]


def _stretches_around(workday: Workday, run: list[int], before: dict[int, int]) -> Iterator[list[int]]:
    """The run, and longer pieces of its block that hold it."""

    def earlier() -> Iterator[list[int]]:
        added: list[int] = []
        yield added
        while (first := (added or run)[0]) in before:
            yield (added := unbroken_run(workday, before[first]) + added)

    def later() -> Iterator[list[int]]:
        added: list[int] = []
        yield added
        while (following := workday.tasks[(added or run)[-1]].stay) >= 0:
            yield (added := added + unbroken_run(workday, following))

    for head, tail in product(islice(earlier(), 1 + _MOST_ADDED), islice(later(), 1 + _MOST_ADDED)):
        yield head + run + tail


def _distance(broken: list[Violation]) -> tuple[float, ...]:
    """From being legal."""
    unmeasured, amount = severity(broken)
    return unmeasured, any(each.rule.startswith(_FLOORS) for each in broken), len(broken), amount


def _in_words(workday: Workday, broken: list[Violation], is_alone: bool) -> str:
    # Without a travel time, the lengths that the other violations give mean nothing.
    if no_way := [found.detail for found in broken if found.rule == "travel" and found.amount is None]:
        return f", and {no_way[0]}. {_how_to_give_a_way(workday)}"
    rules = "; ".join(f"{found.rule}: {found.detail}" for found in broken)
    return f". {'Alone' if is_alone else 'With more of its block'}, it breaks {rules}" * bool(broken)


def _how_to_give_a_way(workday: Workday) -> str:
    if not workday.journeys.rules.only_listed:
        return "Give the stop a position in stops.txt, or give --travel-times"
    is_drivers = workday.on_blocks and workday.rules.travel.driver_only_listed
    return f"Only listed pairs count, so add it to {'--driver-times' if is_drivers else '--travel-times'}"
