"""The steps that plan one block's charges, in whole minutes and at most one in a stand."""

import math
from typing import Any

from crewsched.blocking.records import Chargers
from crewsched.core.kernels import rare_step, step

AS_PLANNED, ALONE, SHARING, TOPPING_UP = 0, 1, 2, 3
"""A bus keeps its charges, or takes all that it can: as if it had the chargers to itself, or of what others leave free,
or of that unless it is nearly full."""
_NEARLY_FULL = 0.9


@step
def _charged(battery: Any, site: Any, kwh: float, seconds: float) -> float:
    left = seconds - site.connect
    for part in range(battery.steps):
        rate = min(battery.kw[part], site.kw) / 3600
        lasts = max(0.0, min(left, (battery.up_to[part] - kwh) / rate))
        kwh, left = kwh + lasts * rate, left - lasts
    return kwh


@step
def _minutes_to_fill(battery: Any, site: Any, kwh: float) -> int:
    seconds = 0.0
    for part in range(battery.steps):
        seconds += max(0.0, battery.up_to[part] - kwh) / min(battery.kw[part], site.kw) * 3600
        kwh = max(kwh, battery.up_to[part])
    return max(site.least_minutes, math.ceil(min(seconds + site.connect, 1e8) / 60)) * (seconds > 0)


@step
def _take_a_charger(entry: Any, battery: Any, chargers: Chargers, kwh: float, how: int) -> None:
    """For the first free stretch that fills the battery, or else for the longest."""
    site, load = chargers.sites[entry.site], chargers.load[entry.site]
    first = max(0, -(-entry.arrives // 60) - chargers.first_minute)
    stop = min(len(load), entry.leaves // 60 - chargers.first_minute)
    if stop - first < site.least_minutes or (how == TOPPING_UP and kwh > _NEARLY_FULL * battery.full):
        return
    wanted, begins, longest, run = _minutes_to_fill(battery, site, kwh), first, 0, 0
    if how == ALONE:
        longest = min(wanted, stop - first)
    for minute in range(first, stop):
        if longest >= wanted or how == ALONE:
            break
        run = (run + 1) * (load[minute] < site.count)
        if run > longest:
            begins, longest = minute + 1 - run, run
    if longest >= site.least_minutes:
        entry.charge_from = begins + chargers.first_minute
        entry.charge_to = entry.charge_from + longest


@rare_step
def lacking_kwh(entries: Any, length: int, battery: Any, chargers: Chargers, how: int) -> float:
    """What the block needs besides its charges, to stay above the floor."""
    kwh, lacking = battery.full + 0.0, 0.0
    for at in range(length):
        entry = entries[at]
        kwh -= entry.km_before * battery.kwh_per_km + entry.standing_before * battery.standing_kw / 3600
        if how != AS_PLANNED:
            entry.charge_from = entry.charge_to = 0
            if entry.site >= 0:
                _take_a_charger(entry, battery, chargers, max(kwh, battery.floor), how)
        minutes, draw = entry.charge_to - entry.charge_from, entry.draws * battery.standing_kw / 3600
        kwh -= draw * ((60 * entry.charge_from if minutes else entry.leaves) - entry.arrives)
        entry.low = kwh - battery.floor
        kwh, lacking = max(kwh, battery.floor), lacking + max(0.0, -entry.low)
        if minutes:
            entry.gain = _charged(battery, chargers.sites[entry.site], kwh, 60.0 * minutes) - kwh
            kwh += entry.gain - draw * (entry.leaves - 60 * entry.charge_to)
        kwh -= entry.km_after * battery.kwh_per_km
    return lacking


@step
def _trim(entries: Any, length: int, battery: Any, chargers: Chargers, spared: int, at_front: int) -> None:
    """Give back what the block can do without, from its last charge to its first. The bits of `spared` and `at_front`
    say which charges are left as they are, and which lose their first minutes and not their last."""
    spare, fastest = math.inf, 0.0
    for part in range(battery.steps):
        fastest = max(fastest, battery.kw[part])
    for at in range(length - 1, -1, -1):
        entry = entries[at]
        minutes = entry.charge_to - entry.charge_from
        if minutes and spare > 0 and not spared >> at % 20 & 1:
            site, draw = chargers.sites[entry.site], entry.draws * battery.standing_kw / 60
            rate = min(fastest, site.kw) / 60 + draw
            cut, lost = minutes, entry.gain + draw * minutes
            if lost > spare:
                cut = int(min(minutes - site.least_minutes, spare / rate))
                lost = cut * rate
            if at_front >> at % 20 & 1 and entry.low > draw * cut:
                entry.charge_from, entry.low = entry.charge_from + cut, entry.low - draw * cut
            else:
                entry.charge_to -= cut
            spare -= lost
        spare = min(spare, entry.low)


@rare_step
def book(entries: Any, length: int, chargers: Chargers, buses: int) -> None:
    """Add a block's charges to the load or, with -1, take them off."""
    for at in range(length):
        for minute in range(entries[at].charge_from, entries[at].charge_to):
            chargers.load[entries[at].site, minute - chargers.first_minute] += buses


@rare_step
def plan_and_book(entries: Any, length: int, battery: Any, chargers: Chargers, die: float) -> float:
    """Take little more than the block needs of the chargers that are free. Gives what it still lacks."""
    bits = int(die * 2.0**40)
    lacking = lacking_kwh(entries, length, battery, chargers, SHARING)
    for spared in (bits & 0xFFFFF, 0):
        _trim(entries, length, battery, chargers, spared, bits >> 20)
        lacking = lacking_kwh(entries, length, battery, chargers, AS_PLANNED)
    book(entries, length, chargers, 1)
    return lacking
