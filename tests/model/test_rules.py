"""Window rules and quotas: reading, writing and verifying them."""

import json
import pickle
from itertools import product

import jsonschema
import networkx as nx
import numpy as np
import pytest
from support import broken_by_definition, by_definition, path, ruled, solutions, window

import dpedmodel as dm
from dpedmodel.model import values
from dpedmodel.model.symmetry import interchangeable

BASE = {"graph": {"path": 4}, "colors": ["ale", "cars"], "distance": 0}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"windows": [window(["ale"], 1, 2), window(["alee"], 1, 2)]}, r"windows\[1\].colors: unknown color 'alee'"),
        ({"windows": [window(["ale"], 1, 0, name="drink")]}, r"windows\[0\] \('drink'\).in: must be at least 1"),
        ({"windows": [window(["ale"], 1, 2)], "graph": {"vertices": 4}}, r"windows\[0\]: .* needs a 'path'"),
        ({"windows": [{"colors": ["ale"], "in": 2}]}, r"windows\[0\]: the key 'at_most' is missing"),
        ({"windows": [window(["ale"], 1, 2, at_lest=1)]}, r"windows\[0\]: unknown key 'at_lest'"),
        ({"windows": window(["ale"], 1, 2)}, "windows: expected a list"),
        ({"window": []}, "did you mean 'windows'"),
        ({"quotas": [{"colors": ["ale"], "at_least": 3, "at_most": 2}]}, r"quotas\[0\]: at_least is 3, which is above"),
        ({"quotas": [{"colors": ["ale"], "vertices": [4]}]}, r"quotas\[0\].vertices\[0\]: vertex 4 is out of range"),
        ({"quotas": [{"colors": ["ale"], "vertices": [{"from": 2, "to": 1}]}]}, "which is past 'to'"),
        ({"quotas": [{"colors": "ale"}]}, r"quotas\[0\].colors: expected a list"),
        ({"quotas": [{"colors": ["ale"], "name": 1}]}, r"quotas\[0\].name"),
    ],
)
def test_a_bad_rule_names_its_entry(change, message):
    with pytest.raises(dm.InputError, match=message):
        dm.Instance.from_dict(BASE | change)


def test_json_round_trips_and_meets_the_schema():
    validator = jsonschema.Draft202012Validator(dm.schema())
    long = path(10**12, "ab", 0, quotas=[{"name": "late", "colors": ["a"], "vertices": range(5, 10**11), "at_most": 0}])
    assert long.to_dict()["quotas"][0]["vertices"] == [{"from": 5, "to": 10**11 - 1}]
    for instance in [*ruled(100), long]:
        obj = json.loads(json.dumps(instance.to_dict()))
        validator.validate(obj)
        assert dm.Instance.from_dict(obj) == pickle.loads(pickle.dumps(instance)) == instance
    assert not validator.is_valid(BASE | {"windows": [window(["ale"], 1, 0)]})


def test_no_rules_change_nothing():
    assert path(3, "ab", 1, windows=[], quotas=[]).to_dict() == path(3, "ab", 1).to_dict()
    assert path(3, "ab", 1, demands={}, windows=[window("a", 1, 2)]).features == {"demands", "windows"}


def test_the_verifier_brute_and_the_objective_match_the_definition():
    valid = 0
    for instance in ruled(150, n=5):
        if len(instance.colors) ** instance.size <= 250:
            every = list(product(instance.colors, repeat=instance.size))
            assert {x for x in every if not dm.verify(instance, x)} == by_definition(instance) == solutions(instance)
            valid += len(solutions(instance))
            for x in every[::5] if "edges" not in instance.to_dict()["graph"] else ():
                colors = np.array([instance.colors.index(name) for name in x], dtype=np.int64)
                assert values.violations(instance, colors) == broken_by_definition(instance, x, True), instance
    assert valid > 500


def test_a_violation_has_its_rules_name():
    instance = path(4, "abc", 0, windows=[window("ab", 1, 3, name="drink")], quotas=[{"colors": ["c"], "at_least": 3}])
    first, second = dm.verify(instance, list("acbc"))
    assert (first.kind, first.rule, first.vertices) == ("window", "drink", (0, 2))
    assert str(second) == "quotas[0]: at least 3 of all vertices must be c, but 2 are"


def test_runs_are_verified_or_refused():
    rules = {"windows": [window("a", 1, 3)]}
    assert dm.verify(path(20, "ab", 0, **rules), dm.Runs([dm.Run(("a", "b"), 10)]))[0].kind == "window"
    with pytest.raises(dm.LimitError, match="'windows' are verified on a listed coloring"):
        dm.verify(path(2 * 10**9, "ab", 0, **rules), dm.Runs([dm.Run(("a", "b"), 10**9)]))


def test_a_quota_follows_its_vertices_when_a_graph_is_straightened():
    graph = nx.Graph([("x", "z"), ("y", "w"), ("z", "y")])
    instance = dm.Instance.from_networkx(
        graph, ["a", "b"], quotas=[{"colors": ["a"], "vertices": ["z"], "at_least": 1}]
    )
    assert dm.solve(instance, "local").coloring == ["b", "a", "b", "a"]


def test_renaming_interchangeable_colors_keeps_every_coloring_valid():
    classes = 0
    for instance in ruled(200, n=6):
        for first, *others in interchangeable(instance):
            a, b = instance.colors[first], instance.colors[others[-1]]
            assert {tuple({a: b, b: a}.get(c, c) for c in x) for x in solutions(instance)} == solutions(instance)
            classes += bool(solutions(instance))
    assert classes > 5
