"""Layers of rules."""

import random
from itertools import permutations

import pytest

from crewsched import InputError, Rules
from crewsched.blocking.planning import planned
from crewsched.cli import main
from crewsched.rules.rules import keys_set_by
from crewsched.rules.sources import Layer, preset_names
from tests import oracle
from tests.feeds import from_a
from tests.random_days import VALUES, random_day


def stack(*layers):
    return Rules.from_dict(keys_set_by([Layer(f"layer {at}", data) for at, data in enumerate(layers, 1)]))


@pytest.fixture
def write(tmp_path, monkeypatch):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    monkeypatch.chdir(tmp_path)
    return write


def test_limits_hold_in_any_order_and_other_values_come_from_the_last():
    one = {"duty": {"max_spread": "10:00", "sign_on": 10, "min_spread": 60}, "roster": {"weekly_rest": "24:00"}}
    other = {"duty": {"max_spread": 700, "sign_on": 5, "min_spread": "2:00"}, "roster": {"weekly_rest": None}}
    for layers, sign_on in (((one, other), 5), ((other, one), 10)):
        rules = stack(*layers)
        assert (rules.duty.max_spread, rules.duty.min_spread, rules.roster.weekly_rest) == (600, 120, 1440)
        assert rules.duty.sign_on == sign_on


def test_a_general_limit_holds_for_another_layers_types_and_places():
    types = [{"name": "long", "max_spread": 800, "guarantee": 300}, {"name": "short", "max_spread": 200}]
    base = {"duty_type": types, "place": [{"name": "A", "change_time": 1, "breaks": False}]}
    added = {"duty_type": [{"name": "long", "max_trips": 4}, {"name": "new"}], "place": [{"name": "A", "breaks": True}]}
    rules = stack(base, added | {"duty": {"max_spread": 700}, "relief": {"change_time": 5}, "pay": {"guarantee": 60}})
    found = [(kind.name, kind.max_spread, kind.max_trips, kind.guarantee) for kind in rules.types]
    assert found == [("long", 700, 4, 300), ("short", 200, None, 60), ("new", 700, None, 60)]
    assert (rules.places[0].change_time, rules.places[0].breaks) == (5, False)


def test_breaks_are_only_where_every_layer_allows_them_and_a_depot_is_known_by_its_position():
    one = {"duty": {"break_places": ["A", "B"]}, "depot": [{"at": "50, 8", "max_duties": 3}]}
    places = [{"name": name, "breaks": True} for name in "BC"]
    rules = stack(one, {"place": places, "depot": [{"at": "50,8", "name": "North"}]})
    assert (rules.duty.break_places, [place.breaks for place in rules.places]) == (("B",), [True, None])
    assert [(depot.name, depot.max_duties) for depot in rules.depots] == [("North", 3)]
    for called in ("North", "50,8"):
        assert rules.changed({f"depot.{called}.max_duties": 5}).depots[0].max_duties == 5


def test_clauses_add_up_once_and_premiums_do_not():
    night, rest = {"start_time": "22:00", "end_time": "6:00", "rate": 0.2}, {"after": 240, "patterns": [[30]]}
    later = {"break": [rest | {"after": "4:00"}, rest | {"clock": "work"}], "premium": [night | {"rate": 0.3}]}
    rules = stack({"break": [rest], "premium": [night]}, later)
    assert ([rule.clock for rule in rules.breaks], [each.rate for each in rules.premiums]) == (
        ["driving", "work"],
        [0.3],
    )


def random_limits(rng):
    sections = ("duty.m", "duty.layover", "duty.break", "connection.", "break", "meal", "place")
    layer = {"duty": {"max_spread": rng.choice([240, 330])}}
    for key in rng.sample([key for key in VALUES if key.startswith(sections) and key != "duty.max_paid"], 3):
        section, _, name = key.partition(".")
        value = rng.choice(VALUES[key])
        layer[section] = layer.get(section, {}) | {name: value} if name else value
    return layer


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_duty_that_is_legal_under_a_stack_is_legal_under_each_layer():
    stricter = 0
    for seed in range(60):
        rng, day = random.Random(seed), random_day(seed, 7)
        layers = [random_limits(rng), random_limits(rng)]
        try:
            workdays = [planned(day, each, from_a()) for each in (stack(*layers), *map(Rules.from_dict, layers))]
        except InputError:  # Such as a clause for a type that there is not, or one stop in two places.
            continue
        legal, *by_layer = ({duty[0] for duty in oracle.legal_duties(each)} for each in workdays)
        assert legal <= by_layer[0] & by_layer[1], seed
        stricter += all(legal < each for each in by_layer)
    assert stricter >= 10


def test_one_layers_short_breaks_do_not_shorten_anothers_driving(write):
    write("tea.toml", "[[meal]]\nlasts = 20\n[[break]]\nafter = 120\npatterns = [[10]]")
    with pytest.warns(UserWarning, match="preset gb-domestic takes only 30 minutes"):
        rules = Rules.load("gb-domestic+tea.toml")
    assert rules.min_break == rules.meals[0].lasts == Rules.preset("gb-domestic").min_break == 30
    write("lunch.toml", "[[break]]\nafter = 300\npatterns = [[30]]")
    assert Rules.load("lunch.toml+tea.toml").min_break == 10


@pytest.mark.parametrize(("other", "shortest"), [("", 540), ("min_rest = 600", 600), ("min_rest = 660", None)])
def test_a_rest_is_reduced_no_further_than_every_layer_allows(write, other, shortest):
    write("reducing.toml", "[roster]\nmin_rest = 660\nreduced_rest = 540\nmax_reduced_rests = 3")
    write("other.toml", f"[roster]\n{other}")
    assert Rules.load("reducing.toml+other.toml").roster.reduced_rest == shortest


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("names", list(permutations(["eu-561", "us-union", "gb-domestic"], 2)), ids="+".join)
def test_the_printed_stack_reads_back_the_same(names, capsys):
    with pytest.raises(SystemExit):
        main(["rules", "+".join(names)])
    assert Rules.from_toml(capsys.readouterr().out) == Rules.load("+".join(names))


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_under_an_empty_layer_is_itself(name):
    assert Rules.from_dict({"extends": [name]}) == Rules.preset(name) == Rules.load(f"{name}+{name}")


def test_extends_starts_from_the_files_folder_and_a_name_may_have_a_plus(write):
    write("c++/base.toml", 'extends = "us-union"\n[split]\nmax_splits = 1')
    write("c++/ours.toml", 'extends = ["base.toml", "us-union"]\n[[meal]]\nlasts = 20\ntypes = ["straight"]')
    rules = Rules.load("nine-hours + c++/ours.toml")
    assert (rules.duty.max_spread, rules.split.max_splits, rules.meals[0].lasts) == (540, 1, 20)


def test_a_file_that_tries_to_loosen_what_it_extends_is_told(write):
    write("ours.toml", 'extends = ["us-union"]\n[duty]\nmax_spread = "14:00"')
    with pytest.warns(UserWarning, match="duty.max_spread stays at 13:00"):
        rules = Rules.load("ours.toml")
    assert (rules.duty.max_spread, rules.changed({"duty.max_spread": 840}).duty.max_spread) == (780, 840)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = ["ours.toml"]', "leads back"),
        ('extends = ["us-unon"]', "ours.toml: extends: us-unon.*us-union"),
        ("extends = 3", "must be a list"),
        ('[duty]\nextends = ["nz"]', "at the top"),
        ('[duty]\nmax_spread = "long"', "^ours.toml: duty.max_spread is 'long'"),
        ("format_version = 2", "^ours.toml.*newer"),
        ("[duty]\nmin_spread = 800", r"^us-union\+ours.toml: duty: min_spread \(800\) is above"),
        ('[[duty_type]]\nname = "a"\n[[duty_type]]\nname = "a"', "same name"),
    ],
)
def test_a_fault_names_its_layer(write, text, words):
    write("ours.toml", text)
    with pytest.raises(InputError, match=words):
        Rules.load("us-union+ours.toml")
