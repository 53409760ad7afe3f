"""Streaks, patterns, `at_least`, weights and the objective, as an instance states them and the verifier judges them."""

import json
from itertools import product

import jsonschema
import pytest
from support import cycle, path, sequenced, solutions, valued, window

import dpedmodel as dm
from dpedmodel.algorithms import brute
from dpedmodel.model.symmetry import interchangeable

STREAK = {"colors": ["a"], "at_least": 2, "at_most": 3}
RISE = {"steps": [["a"], ["b"]]}
ODD = {"from": 1, "to": 6, "step": 2}
SPARSE = {"colors": ["a"], "at_least": 2, "in": 3}


@pytest.mark.parametrize(
    ("graph", "key", "rule", "coloring", "excess"),
    [
        ({"path": 6}, "streaks", STREAK, "abaaaa", 2),
        ({"cycle": 6}, "streaks", STREAK, "abaaaa", 2),
        ({"cycle": 6}, "streaks", STREAK, "abbbba", 0),
        ({"path": 6}, "streaks", STREAK, "abbbba", 2),
        ({"cycle": 5}, "streaks", STREAK, "aaaaa", 2),
        ({"cycle": 1}, "streaks", STREAK, "a", 1),
        ({"paths": [1, 2]}, "streaks", STREAK, "aaa", 1),
        ({"path": 4}, "patterns", RISE | {"at_most": 0}, "baba", 1),
        ({"cycle": 4}, "patterns", RISE | {"at_most": 0}, "baba", 2),
        ({"paths": [2, 2]}, "patterns", RISE | {"at_least": 2}, "baba", 2),
        ({"path": 4}, "patterns", {"steps": [["a"], ["a"]], "at_most": 1}, "aaaa", 2),
        ({"cycle": 2}, "patterns", {"steps": [["a"]] * 3, "at_most": 0}, "aa", 0),
        ({"path": 5}, "windows", SPARSE, "abbba", 4),
        ({"cycle": 5}, "windows", SPARSE, "abbba", 4),
        ({"cycle": 2}, "windows", SPARSE, "bb", 0),
        ({"paths": [2, 3]}, "windows", SPARSE, "bbbba", 1),
        ({"path": 7}, "quotas", {"colors": ["a"], "vertices": [ODD], "at_most": 1}, "aabaaab", 2),
    ],
)  # fmt: skip
def test_excesses_worked_out_by_hand(graph, key, rule, coloring, excess):
    hard, soft = (dm.Instance(graph, ["a", "b"], 0, **{key: [rule | more]}) for more in ({}, {"weight": 7}))
    assert sum(abs(violation.excess) for violation in dm.verify(hard, list(coloring))) == excess
    assert (dm.verify(soft, list(coloring)), dm.value(soft, list(coloring))) == ([], 7 * excess)


def test_the_verifier_and_brute_agree_on_every_coloring():
    small = [one for one in sequenced(80) if one.size <= 5]
    assert len(small) > 30
    for instance in small:
        valid = {x for x in product(instance.colors, repeat=instance.size) if not dm.verify(instance, x)}
        assert valid == solutions(instance), instance


def test_a_value_is_exact_and_maximizing_subtracts_the_costs():
    objective = {"terms": [[0, "a", 10**30], [1, "a", 1]], "constant": -5, "maximize": True}
    instance = path(2, "ab", 0, windows=[window("a", 1, 2, weight=10**20)], objective=objective)
    assert dm.value(instance, ["a", "a"]) == 10**30 + 1 - 5 - 10**20
    assert dm.value(path(2, "ab", 1), ["a", "b"]) == 0
    with pytest.raises(dm.InputError, match="not a coloring"):
        dm.value(instance, ["a"])


def test_json_keeps_everything_and_meets_the_schema():
    validator = jsonschema.Draft202012Validator(dm.schema())
    for instance in (*sequenced(40), *valued(60)):
        obj = json.loads(json.dumps(instance.to_dict()))
        validator.validate(obj)
        assert dm.Instance.from_dict(obj).to_dict() == instance.to_dict()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"windows": [window("a", 1, 2, weight=0)]}, r"windows\[0\].weight"),
        ({"streaks": [STREAK, STREAK | {"weight": 1.5, "name": "x"}]}, r"streaks\[1\] \('x'\).weight"),
        ({"quotas": [{"colors": ["a"], "weight": True}]}, r"quotas\[0\].weight"),
        ({"patterns": [{"steps": [["a"], []]}]}, r"patterns\[0\].steps\[1\]: the step is empty"),
        ({"patterns": [{"steps": []}]}, r"patterns\[0\].steps"),
        ({"streaks": [STREAK | {"at_least": 4}]}, r"streaks\[0\]: at_least is 4, which is above at_most"),
        ({"windows": [SPARSE | {"at_most": 1}]}, r"windows\[0\]: at_least is 2"),
        ({"quotas": [{"colors": ["a"], "vertices": [{"from": 0, "to": 2, "step": 0}]}]}, r"vertices\[0\].step"),
        ({"objective": {"maximize": 1}}, "objective.maximize"),
        ({"objective": {"terms": [[9, "a", 1]]}}, r"objective.terms\[0\]"),
        ({"graph": {"vertices": 3}, "streaks": [STREAK]}, r"streaks\[0\]: a streak rule needs a 'path'"),
        ({"graph": {"vertices": 3}, "patterns": [RISE]}, r"patterns\[0\]: a pattern needs a 'path'"),
    ],
)
def test_a_bad_entry_is_named(keys, message):
    with pytest.raises(dm.InputError, match=message):
        dm.Instance.from_dict({"graph": {"path": 3}, "colors": ["a", "b"], "distance": 0, **keys})


def test_softened_counts_what_the_instance_breaks():
    for instance in (one for one in sequenced(30) if one.size <= 5):
        soft = instance.softened()
        assert {tuple(x) for x in brute.colorings(soft) if dm.value(soft, x) == 0} == solutions(instance), instance
    triangle = dm.Instance({"vertices": 3, "edges": [[0, 1], [1, 2]]}, ["a"], 2)
    assert dm.value(triangle.softened(), ["a"] * 3) == 3


def test_an_order_or_a_cost_tells_colors_apart():
    assert interchangeable(cycle(5, "abcd", 0, patterns=[RISE])) == [[2, 3]]
    assert interchangeable(path(5, "abcd", 0, objective={"terms": [[0, "a", 1], [0, "b", 1], [0, "c", 2]]})) == [[0, 1]]
