"""Rules files in other encodings, and input beyond the limits."""

import functools
import warnings

import pytest

from crewsched import InputError, Rules
from crewsched.rules.rules import parse_setting

HUGE = 10**5000
ENDLESS: list = []
ENDLESS.append(ENDLESS)


def nested(wrap):
    return functools.reduce(lambda inner, _: wrap(inner), range(5000), 1)


def saved(tmp_path, content):
    (tmp_path / "ours.toml").write_bytes(content)
    return tmp_path / "ours.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_in_unicode_is_read_with_no_warning(tmp_path, encoding):
    path = saved(tmp_path, '[[duty_type]]\r\nname = "Früh"\r\nmax_spread = "8:30"\r\n'.encode(encoding))
    with warnings.catch_warnings(action="error"):
        (kind,) = Rules.load(path).duty_types
    assert (kind.name, kind.max_spread) == ("Früh", 510)


@pytest.mark.parametrize(
    ("name", "encoding", "is_read_rightly"),
    [("Früh", "cp1252", True), ("早番勤務", "cp932", True), ("Ночь", "cp1251", False)],
)
def test_a_file_in_a_code_page_gets_a_warning(tmp_path, name, encoding, is_read_rightly):
    path = saved(tmp_path, f'[[duty_type]]\nname = "{name}"\n'.encode(encoding))
    with pytest.warns(UserWarning, match=r"ours\.toml is not UTF-8, and is read as") as caught:
        (kind,) = Rules.load(path).duty_types
    assert kind.name == name or not is_read_rightly
    assert [warning.filename for warning in caught] == [__file__]


def test_an_empty_file_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="is empty. Alone, it gives the default rules"):
        assert Rules.load(saved(tmp_path, b"\r\n")) == Rules()


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"#\n" * 500_001, "over 1 MB"), ("[duty]\n".encode("utf-16")[:-1], "Save the rules as UTF-8")],
    ids=["huge", "cut short"],
)
def test_a_file_that_cannot_be_rules_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        Rules.load(saved(tmp_path, content))


VALUES = {
    "deep list": ("[" * 5000 + "]" * 5000, "nested over 20 deep"),
    "less deep list": ("[" * 50 + "]" * 50, "nested over 20 deep"),
    "deep table": ("{a = " * 5000 + "1" + "}" * 5000, "nested over 20 deep"),
    "deep key": ("{" + "a . 'b'.\"c\"." * 50_000 + "d = 1}", "nested over 20 deep"),
    "long number": ("9" * 5000, "over 100 digits"),
    "long hexadecimal number": ("0x" + "f" * 5000, "over 100 digits"),
    "long fraction": ("9" * 5000 + ".5", "duty.max_spread is inf"),
    "long time": (f'"{"9" * 5000}:00"', "over 100 digits"),
    "less long time": (f'"{"9" * 400}:00:30"', "over 100 digits"),
}


@pytest.mark.parametrize("case", VALUES)
def test_a_value_beyond_the_limits_gets_a_short_message_from_a_file_or_a_flag(case):
    value, message = VALUES[case]
    with pytest.raises(InputError, match=message) as from_file:
        Rules.from_toml(f"[duty]\nmax_spread = {value}")
    with pytest.raises(InputError, match=message) as from_flag:
        Rules().changed(dict([parse_setting(f"duty.max_spread={value}")]))
    assert max(len(str(from_file.value)), len(str(from_flag.value))) < 300


@pytest.mark.parametrize(
    "value",
    [HUGE, [HUGE], {HUGE: 1}, ENDLESS, nested(lambda inner: (inner,)), nested(lambda inner: {"a": inner})],
    ids=["number", "list", "key", "endless", "tuples", "dicts"],
)
def test_a_programs_value_beyond_the_limits_is_refused(value):
    with pytest.raises(InputError, match=r"digits|deep|must be text"):
        Rules.from_dict({"duty": {"break_places": value}})
    with pytest.raises(InputError, match=r"digits|deep|must be text"):
        Rules().changed({"duty.break_places": value})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({f"break.{'9' * 5000}.after": 240}, "say which"),
        ({"break": [1], "break.1.after": 240}, "not a section"),
        (["duty.max_spread"], "give a dict"),
    ],
)
def test_a_change_of_the_wrong_shape_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        Rules().changed(values)


def test_a_change_leaves_its_argument_alone_and_a_name_may_be_off():
    duty = {"max_spread": 480}
    rules = Rules().changed({"duty": duty, "duty.sign_on": 5, "duty_type.1.name": "off"})
    assert (rules.duty.sign_on, rules.duty_types[0].name, duty) == (5, "off", {"max_spread": 480})
