"""Rules in words: the commented rules file, the docs' table and the summary's line."""

import json
from typing import Any

from pydantic.fields import FieldInfo

from crewsched.core.clock import hm
from crewsched.rules.rules import Rules, preset_names, sections
from crewsched.rules.schema import LIMITS_OF_EVERY_TYPE


def _is_off(field: FieldInfo) -> bool:
    return field.is_required() or field.default in (None, ())


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def commented_defaults() -> str:
    """A rules file with every key and its meaning."""
    lines = [
        '# Durations are minutes, or text such as "4:30". These are the defaults; a key that is commented out is off.',
        f"# Presets: {', '.join(preset_names())}.",
    ]
    for name, (section, repeats) in sections().items():
        lines += ["", f"# {section.__doc__}", f"# [[{name}]]" if repeats else f"[{name}]"]
        for key, field in section.model_fields.items():
            setting = f"{'# ' * (repeats or _is_off(field))}{key} = {_toml((field.examples or [])[0])}"
            lines.append(f"{setting:32} # {field.description}")
    return "\n".join(lines) + "\n"


def key_table() -> str:
    """The same as a Markdown table."""
    lines = ["| key | default | meaning |", "|---|---|---|"]
    for name, (section, _) in sections().items():
        for key, field in section.model_fields.items():
            default = "needed" if field.is_required() else "off" if _is_off(field) else f"`{_toml(field.default)}`"
            lines.append(f"| `{name}.{key}` | {default} | {field.description} |")
    return "\n".join(lines) + "\n"


def _phrases(section: Any, **templates: str) -> list[str]:
    values = {key: getattr(section, key) for key in templates}
    return [
        templates[key].format(value, clock=hm(value * 60).removeprefix("0"))
        for key, value in values.items()
        if value or (value is not None and key.startswith("max_"))
    ]


def in_words(rules: Rules, on_blocks: bool = False) -> list[str]:
    """The rules in force, a short phrase each."""

    limits = {
        "max_spread": "spread up to {clock}",
        "min_spread": "spread at least {clock}",
        "max_driving": "driving up to {clock}",
        "max_work": "work up to {clock}",
    }
    limits |= {key: f"{key.replace('_', ' ')} {{:g}}" for key in LIMITS_OF_EVERY_TYPE if key not in limits}
    words = _phrases(
        rules.duty,
        **limits,
        sign_on="sign-on {:g} min",
        sign_off="sign-off {:g} min",
        layover_is_driving="layovers count as driving",
    )
    words += _phrases(
        rules.connection,
        min_layover="layover at least {:g} min",
        max_deadhead="deadhead up to {:g} min",
        max_wait="wait up to {:g} min",
    )
    for rule in rules.breaks:
        ways = [" + ".join(f"{part:g}" for part in pattern) for pattern in rule.patterns]
        ways += [f"parts of {rule.min_part:g} or more adding to {rule.total:g}"] if rule.total else []
        words += _phrases(rule, after=f"break of {' or '.join(ways)} min after {{clock}} of {rule.clock}")
    for total in rules.break_totals:
        words.append(f"{total.total:g} min of breaks in {total.length} over {hm(total.over * 60).removeprefix('0')}")
    if not (rules.breaks or rules.break_totals):
        words.append("NO BREAK RULE is in force")
    elif rules.duty.break_places is not None:
        words.append(f"breaks only at {', '.join(rules.duty.break_places)}")
    words += _phrases(
        rules.split,
        threshold=f"gaps over {{:g}} min are {rules.split.paid_share:.0%} paid",
        max_splits="at most {} a duty",
    )
    words += [f"{kind.name} duties ({', '.join(_phrases(kind, **limits))})" for kind in rules.types if kind.name]
    words += [quota.rule.removeprefix("duty_type ") for quota in rules.type_quotas]
    words += _phrases(
        rules.pay,
        guarantee="{clock} guaranteed",
        overtime_after="overtime after {clock}",
        spread_premium_after="spread premium after {clock}",
    )
    words += [] if rules.pay.paid_breaks else ["breaks unpaid"]
    words += _phrases(rules.vehicles, mix_types="a vehicle may serve any route type")
    if on_blocks:
        places = rules.relief.places
        words.append("reliefs at any terminal" if places is None else f"reliefs at {', '.join([*places, 'the depot'])}")
        words += _phrases(
            rules.relief,
            max_unattended="a bus unattended up to {:g} min",
            change_time="{:g} min to change bus",
            min_piece="pieces of at least {clock}",
            max_pieces="at most {} pieces",
        )
    return words


def roster_in_words(rules: Rules) -> list[str]:
    return _phrases(
        rules.roster,
        min_rest="{clock} of rest between duties",
        max_days="at most {} days",
        max_weekly_paid="paid up to {clock}",
        max_weekly_driving="driving up to {clock}",
        weekly_rest="one rest of {clock}",
        max_days_in_a_row="at most {} days in a row",
        days_off_together="two days off together",
        rotating="rotating lines",
    )
