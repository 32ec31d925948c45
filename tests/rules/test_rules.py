import tomllib

import pytest
from pydantic import TypeAdapter

import crewsched
from crewsched import InputError, Rules
from crewsched.blocking.planning import planned
from crewsched.checking.duties import least_violations
from crewsched.core.clock import hms
from crewsched.rules.describe import commented_defaults, key_table
from crewsched.rules.rules import parse_setting, sections
from crewsched.rules.sources import preset_names, preset_text
from tests.conftest import ROOT
from tests.feeds import day_of, from_a, rules_of


def test_the_printed_rules_are_the_defaults_and_every_example_in_them_is_valid():
    assert Rules.from_toml(commented_defaults()) == Rules() == Rules.preset("nine-hours")
    switched_on = [
        line.removeprefix("# ") if " = " in line or "[[" in line[:4] else line
        for line in commented_defaults().splitlines()[2:]
    ]
    examples = tomllib.loads("\n".join(switched_on))
    for name, (section, repeats) in sections().items():
        given = examples[name][0] if repeats else examples[name]
        for key, field in section.model_fields.items():
            assert TypeAdapter(field.rebuild_annotation()).validate_python(given[key]) is not None


def test_the_docs_table_is_the_schema():
    assert key_table() in (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[duty]\nmax_spred = 480", "Did you mean duty.max_spread"),
        ("max_wait = 30", "Did you mean connection.max_wait"),
        ("[dutty]\nmax_spread = 480", "Did you mean duty"),
        ("[duty]\nmax_spread = -5", "duty.max_spread is -5"),
        ("[duty]\nmax_spread = 'long'", "give minutes"),
        ("[duty]\nmax_spread = 8:00", "line 2"),
        ("[duty]\nmin_spread = 600", r"min_spread \(600\) is above max_spread"),
        ("[break]\nafter = 240", r"as \[\[break\]\]"),
        ("[[break]]\nafter = 240", "add patterns"),
        ("[[break]]\nafter = 240\npatterns = [30]", "must be a list"),
        ("[split]\nmax_splits = 1", "need split.threshold"),
        ("format_version = 2", "newer crewsched"),
    ],
)
def test_a_bad_rule_gets_its_mend(text, message):
    with pytest.raises(InputError, match=message):
        Rules.from_toml(text)


def test_settings_change_a_copy():
    rules = Rules.preset("us-union")
    settings = ["duty.max_driving=off", "duty_type.split.max_spread=12:30", "break.after=240", "break.patterns=[[30]]"]
    changed = rules.changed(dict(map(parse_setting, settings)))
    assert (changed.duty.max_driving, changed.duty_types[1].max_spread, changed.breaks[0].after) == (None, 750, 240)
    assert rules == Rules.preset("us-union") == Rules.from_dict(rules.to_dict())


@pytest.mark.parametrize("name", preset_names())
def test_each_preset_gives_its_source_and_its_limits(name):
    assert all(words in preset_text(name) for words in ("Source:", "Leaves out:", "not legal advice"))


def duty_of(*minutes):
    """Trips at the depot, from lengths that alternate between driving and standing."""
    trips, now = [], 5 * 3600
    for driving, standing in zip(minutes[::2], [*minutes[1::2], 0], strict=True):
        trips.append(("A", hms(now), "A", hms(now + driving * 60)))
        now += (driving + standing) * 60
    return day_of(*trips)


# A duty just inside a limit, the same just outside it, and the rule that it then breaks.
LIMITS = [
    ("nine-hours", (540,), (541,), "max_spread"),
    ("eu-561", (270,), (271,), "break"),
    ("eu-561", (270, 45, 270), (270, 44, 270), "break"),
    ("eu-561", (135, 15, 135, 30, 60), (135, 30, 135, 15, 60), "break"),
    ("eu-561", (270, 45, 200, 45, 70), (270, 45, 200, 45, 71), "max_driving"),
    ("eu-561", (100, 565, 100), (100, 566, 100), "max_spread"),
    ("eu-561", (*[17, 14] * 11, 4), (*[17, 14] * 11, 5), "break"),
    ("eu-561", (*[20, 14] * 6, 20, 30, *[20, 14] * 4, 20), (*[20, 14] * 6, 20, 29, *[20, 14] * 4, 20), "break_total"),
    (
        "eu-561",
        (*[10, 14] * 11, 10, 45, *[10, 14] * 11, 10),
        (*[10, 14] * 11, 10, 44, *[10, 14] * 11, 10),
        "break_total",
    ),
    ("gb-domestic", (300, 29, 1), (300, 29, 2), "break"),
    ("gb-domestic", (330, 30, 270), (330, 30, 271), "max_driving"),
    ("gb-domestic", (100, 745, 100), (100, 746, 100), "max_spread"),
    ("de-city", (270, 30, 60), (271, 30, 60), "break"),
    ("de-city", (135, 20, 135, 20, 60), (135, 20, 135, 19, 60), "break"),
    ("de-city", (90, 15, 90, 15, 90, 15, 60), (90, 15, 90, 15, 90, 14, 60), "break"),
    ("de-city", (270, 45, 200, 30, 70), (270, 45, 200, 30, 71), "max_driving"),
    ("de-city", (*[30, 14] * 6, 30, 45, *[30, 14] * 6, 27), (*[30, 14] * 6, 30, 45, *[30, 14] * 6, 28), "max_work"),
    ("de-city", (270, 30, 255), (270, 30, 256), "break_total"),
    ("de-city", (*[17, 14] * 11, 4), (*[17, 14] * 11, 5), "break"),
    ("de-city", (100, 505, 100), (100, 506, 100), "max_spread"),
    ("japan", (240,), (241,), "break"),
    ("japan", (80, 10, 80, 10, 80, 10, 60), (80, 10, 80, 9, 80, 19, 60), "break"),
    ("japan", (240, 30, 240, 30, 60), (240, 30, 240, 30, 61), "max_driving"),
    ("japan", (100, 565, 100), (100, 566, 100), "max_spread"),
    ("us-union", (263, 59, 263), (263, 59, 264), "max_spread of straight duties"),
    ("us-union", (300, 60, 300), (300, 60, 301), "max_driving of split duties"),
    ("us-union", (100, 565, 100), (100, 566, 100), "max_spread of split duties"),
    ("us-union", (60, 60, 60, 59, 60), (60, 60, 60, 60, 60), "max_splits of split duties"),
    ("nz", (100, 10, 115), (100, 10, 116), "break_total"),
    ("nz", (150, 40, 155), (150, 40, 156), "break_total"),
    ("nz", (320, 50, 60), (321, 50, 60), "break"),
    ("nz", (150, 29, 141, 50, 60), (150, 29, 142, 50, 60), "break"),
    ("nz", (300, 50, 234), (300, 50, 235), "break_total"),
    ("nz", (300, 30, 300, 30, 165), (300, 30, 300, 30, 166), "max_work"),
    ("nz", (100, 625, 100), (100, 626, 100), "max_spread"),
]


@pytest.mark.parametrize(("preset", "inside", "outside", "rule"), LIMITS)
def test_presets_just_inside_and_just_outside_each_limit(preset, inside, outside, rule):
    from crewsched.duties.model.model import Model
    from crewsched.partition.columns import Columns

    for minutes, legal in ((inside, True), (outside, False)):
        workday = planned(duty_of(*minutes), Rules.preset(preset), from_a())
        chain, model = range(len(workday.tasks)), Model.of(workday)
        broken = [violation.rule for violation in least_violations(workday, chain)]
        assert not broken if legal else rule in broken
        assert (model.costs(model.as_every_kind(Columns.of([chain], [0]))).min() < float("inf")) == legal


@pytest.mark.parametrize(
    ("minutes", "rules", "paid"),
    [
        ((200,), {"pay__guarantee": 480}, 480),
        ((200, 40, 200), {"pay__paid_breaks": False}, 400),
        ((200, 10, 200), {"pay__paid_breaks": False}, 410),
        ((200, 120, 200), {"split__threshold": 59, "split__paid_share": 0.5}, 460),
        ((200, 59, 200), {"split__threshold": 59}, 459),
        ((540,), {"pay__overtime_after": 480}, 540 + 30),
        ((540,), {"pay__overtime_after": 480, "pay__spread_premium_after": 500}, 540 + 30 + 20),
        (
            (540,),
            {"pay__overtime_after": 480, "pay__spread_premium_after": 500, "pay__stack_premiums": False},
            540 + 30,
        ),
    ],
)
def test_worked_sums_of_pay(minutes, rules, paid):
    summary = crewsched.solve(
        duty_of(*minutes), rules_of(pay__duty_cost=25, pay__hourly_rate=30, **rules), from_a()
    ).summary()
    assert (summary["paid_minutes"], summary["cost"], summary["wages"]) == (paid, paid + 25, paid / 2)


def test_us_union_pays_a_long_split_duty():
    # Spread 12:15. Half of the 4:00 gap is unpaid, which leaves 10:15. Overtime is half of 2:15, as is the premium.
    rules = Rules.preset("us-union").changed({"duty_type.straight.min_share": None})
    summary = crewsched.solve(duty_of(240, 240, 240), rules, from_a()).summary()
    assert (summary["paid_minutes"], summary["pay_to_platform"]) == (615 + 67.5 + 67.5, round(750 / 480, 3))
