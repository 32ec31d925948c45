"""What the engine takes for granted of every resource."""

import ast
import inspect

import numpy as np
import pytest

from crewsched.blocking.planning import planned
from crewsched.duties.model.limits import LIMITS, binding, spread_only
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import Resource
from crewsched.duties.model.resources import RESOURCES
from tests.conftest import ROOT
from tests.feeds import day_of, from_a, rules_of
from tests.random_days import random_problem

ENGINE = ROOT / "crewsched" / "duties"
each_resource = pytest.mark.parametrize("resource", RESOURCES, ids=lambda each: inspect.getmodule(each.read).__name__)


def fields_used(path, context):
    """As `record.name`, or as `record["name"]`."""
    nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(getattr(node, "ctx", None), context)]
    named = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    keys = (node.slice for node in nodes if isinstance(node, ast.Subscript))
    return named | {key.value for key in keys if isinstance(key, ast.Constant)}


@each_resource
def test_its_steps_write_only_its_own_state(resource):
    """So that it cannot raise a duty's value, which would make the tables wrong."""
    targets = [
        node.value if isinstance(node, ast.Subscript) else node
        for node in ast.walk(ast.parse(inspect.getsource(inspect.getmodule(resource.read))))
        if isinstance(getattr(node, "ctx", None), ast.Store)
    ]
    assert {target.attr for target in targets if isinstance(target, ast.Attribute)} <= set(resource.state)


def test_the_engine_names_no_resource():
    """But for the spread, on which the tables are built."""
    others = [each for each in RESOURCES if "max_spread" not in each.settings]
    private = {name for each in others for name in (*each.limits, *each.settings, *each.state, *each.of_tasks)}
    for path in (path for path in ENGINE.rglob("*.py") if path.parent.name != "resources"):
        assert not private & fields_used(path, ast.Load | ast.Store), path


def test_a_resource_binds_unless_it_says_otherwise():
    limits, needed = np.zeros(1, LIMITS), {"read": print, "dominates": print}
    resource = Resource(limits={"max_wait": 7}, **needed)
    assert resource.is_binding(limits[0])
    resource.switch_off(limits)
    assert not resource.is_binding(limits[0])
    assert Resource(**needed).is_binding(limits[0])


@pytest.mark.parametrize("seed", range(40))
def test_under_the_spread_alone_no_resource_binds(seed):
    workday = planned(*random_problem(seed))
    for limits in spread_only(Model.of(workday).limits):
        # No split at all is kept, and on blocks it is more than a limit on waiting. So is what makes a gap one.
        has_false_waits = limits["stopovers"] or limits["least_gap"] > limits["split_over"] + 1
        assert len(binding(limits)) == bool(has_false_waits or (workday.on_blocks and limits["max_splits"] == 0))


def test_labels_are_long_only_under_a_rule_with_a_switch_and_stay_so_in_a_relaxation():
    day, night = day_of(("A", "8:00", "B", "9:00")), [{"start_time": "22:00", "end_time": "6:00", "rate": 0.25}]
    plain, long = (Model.of(planned(day, rules, from_a())) for rules in (rules_of(), rules_of(premium=night)))
    assert plain.label.itemsize < long.label.itemsize
    assert long.with_limits(spread_only(long.limits)).only(np.ones(1, bool))[0].label == long.label
