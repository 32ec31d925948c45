"""Values that are allowed, and are more likely a slip than meant."""

from collections.abc import Iterator

from crewsched.core.clock import hm
from crewsched.rules.rules import OF_THE_WEEK, Rules
from crewsched.rules.schema import COUNTED, seconds

# No agreement has one of these keys at so few minutes.
_LONG_KEYS, _FEW_MINUTES = ("over", "up_to", "starts_by", "min_paid", "max_paid", "max_part", "max_gap"), 14
# Nor any time of the week at so few, as might be meant for hours.
_NO_TIMES, _HOURS_OF_A_WEEK = ("overtime_rate", "driver_cost", "hours"), 90
_KEYS_OF_BLOCKS = ("reliefs", "relief_time", "signing", "change_time")


def doubts_about_rules(rules: Rules, first_start_s: int, on_blocks: bool) -> Iterator[str]:
    for name, entry in _entries(rules):
        for key, value in entry.items():
            if isinstance(value, float) and entry.get("measure") not in COUNTED:
                yield from _about_a_time(f"{name}.{key}", value, first_start_s)
    for number, premium in enumerate(rules.premiums, 1):
        if premium.rate > 1:
            yield f"premium.{number}.rate adds {premium.rate:.0%} to the pay. For time and a quarter, write 0.25."
    for place in () if on_blocks else rules.places:
        if unused := [key for key in _KEYS_OF_BLOCKS if getattr(place, key)]:
            yield f"Place {place.name} has {' and '.join(unused)}, which only --vehicles feed or optimise would use."


def doubts_about_the_week(rules: Rules) -> Iterator[str]:
    for name, entry in (each for each in _entries(rules) if each[0].partition(".")[0] in OF_THE_WEEK):
        for key, value in entry.items():
            if (
                key not in _NO_TIMES
                and isinstance(value, float)
                and not key.endswith("_share")
                and 0 < value <= _HOURS_OF_A_WEEK
            ):
                yield f'{name}.{key} is {value:g} minutes. For hours, write "{hm(value * 3600)}".'
    if rules.roster.reduced_rest is not None and rules.roster.reduced_rest > rules.roster.min_rest:
        yield "roster.reduced_rest is above roster.min_rest, and so does nothing. It is the shorter of the two."


def _entries(rules: Rules) -> Iterator[tuple[str, dict[str, object]]]:
    for name, section in rules.to_dict().items():
        if isinstance(section, dict):
            yield name, section
        elif isinstance(section, list):
            yield from ((f"{name}.{number}", entry) for number, entry in enumerate(section, 1))


def _about_a_time(path: str, minutes: float, first_start_s: int) -> Iterator[str]:
    key, (hours, rest) = path.rpartition(".")[2], divmod(minutes, 100)
    is_of_the_day = key.startswith(("earliest_", "latest_")) or (path.startswith("premium.") and key.endswith("_time"))
    if key in _LONG_KEYS and 0 < minutes <= _FEW_MINUTES:
        yield f'{path} is {minutes:g} minutes. For hours, write "{hm(minutes * 3600)}".'
    elif is_of_the_day and rest in (0, 15, 30, 45) and minutes % 15:
        yield f'{path} is {minutes:g} minutes, or {hm(seconds(minutes))}. Did you mean "{hours:.0f}:{rest:02.0f}"?'
    elif key in ("latest_sign_off", "latest_end") and seconds(minutes) < first_start_s:
        yield f"{path} is {hm(seconds(minutes))}, before the day's first trip. After midnight, count on from 24:00."
