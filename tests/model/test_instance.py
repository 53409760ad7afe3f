import json
import pickle

import jsonschema
import networkx as nx
import pytest
from support import EXAMPLES, path, sample

import dpedmodel as dm

BASE = {"graph": {"path": 4}, "colors": ["cars", "beer"], "distance": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": {}}, "unknown key 'demand'; did you mean 'demands'"),
        ({"format": "dpedmodel/2"}, "format: this release reads"),
        ({"graph": {"path": -1}}, "graph.path: must not be negative"),
        ({"graph": {"path": 3, "cycle": 3}}, "exactly one of"),
        ({"graph": {"vertices": 2, "edges": [[0, 2]]}}, r"edges\[0\]: vertex 2 is out of range"),
        ({"graph": {"vertices": 2, "edges": [[0]]}}, "two ends"),
        ({"graph": {"path": 10**12 + 1}}, "past the limit"),
        ({"colors": ["a", "a"]}, "appears twice"),
        ({"colors": [1]}, "must be text"),
        ({"colors": "ab"}, "expected a list"),
        ({"distance": True}, "whole number"),
        ({"distance": 1.5}, "whole number"),
        ({"distances": {"bear": 1}}, "did you mean 'beer'"),
        ({"precoloring": {"4": "cars"}}, "out of range"),
        ({"precoloring": {"-1": "cars"}}, "unknown vertex"),
        ({"precoloring": {"1": "cars", "01": "beer"}}, "appears twice"),
        ({"lists": {"0": "cars"}}, "expected a list"),
        ({"demands": {"cars": -1}}, "must not be negative"),
        ({"demands": {}, "totals": {}}, "not both"),
        ({"demands": None}, "must not be null"),
    ],
)
def test_malformed_input_names_its_place(change, message):
    with pytest.raises(dm.InputError, match=message):
        dm.Instance.from_dict(BASE | change)


def test_json_round_trips_and_meets_the_schema():
    validator = jsonschema.Draft202012Validator(dm.schema())
    validator.check_schema(dm.schema())
    for instance in sample(200):
        obj = json.loads(json.dumps(instance.to_dict()))
        validator.validate(obj)
        assert dm.Instance.from_dict(obj).to_dict() == obj
        assert pickle.loads(pickle.dumps(instance)) == instance
    validator.validate(json.loads((EXAMPLES / "billion.json").read_text()))
    for change in ({"demand": {}}, {"distance": -1}, {"demands": {}, "totals": {}}, {"graph": {}}):
        assert not validator.is_valid(BASE | change)


def test_totals_count_precolored_vertices_and_demands_do_not():
    instance = path(3, "ab", 1, precoloring={0: "a"}, totals={"a": 2, "b": 1})
    assert instance == path(3, "ab", 1, precoloring={0: "a"}, demands={"a": 1, "b": 1})


def test_an_instance_cannot_be_changed():
    demands = {"a": 1}
    instance = path(1, "a", 1, demands=demands)
    demands["a"] = 2
    assert instance.demands == {"a": 1}
    with pytest.raises(AttributeError):
        instance.distance = 2
    with pytest.raises(TypeError):
        instance.demands["a"] = 2


def test_networkx_nodes_key_the_rules():
    graph = nx.grid_2d_graph(2, 2)
    instance = dm.Instance.from_networkx(graph, ["a", "b"], precoloring={(0, 1): "a"})
    assert dict(zip(graph, dm.solve(instance).coloring, strict=True))[1, 0] == "a"
    with pytest.raises(dm.InputError, match="undirected"):
        dm.Instance.from_networkx(nx.DiGraph(), ["a"])


def test_a_general_graph_that_is_a_path_reaches_path_algorithms():
    graph = {"vertices": ["x", "y", "z"], "edges": [["x", "z"], ["z", "y"]]}
    assert dm.solve(dm.Instance(graph, ["a", "b"], 1, demands={"a": 2, "b": 1}), "greedy").coloring == ["a", "a", "b"]


def test_a_self_loop_is_dropped_with_a_warning():
    with pytest.warns(dm.InputWarning, match="self-loop"):
        instance = dm.Instance({"vertices": 1, "edges": [[0, 0]]}, ["a"], 1)
    assert dm.solve(instance).coloring == ["a"]


@pytest.mark.parametrize(
    "result",
    [
        dm.Result("feasible", ["a"], "x", 0.5),
        dm.Result("feasible", dm.Runs([dm.Run(("a", "b"), 10**9)]), "x"),
        dm.Result("approximate", ["a"], "x", error=2),
        dm.Result("infeasible", None, "x", reason="why", claimed=True),
    ],
)
def test_results_round_trip(result, here):
    dm.save(result, "result.json")
    assert dm.load_result("result.json") == result


def test_evolve_solves_what_it_reports():
    instance = path(4, "abc", 1, distances={"c": 1})
    assert instance.evolve(distance=3) == path(4, "abc", 3, distances={"c": 1})
    assert dm.solve(path(4, "abc", 1).evolve(distance=3)).status == "infeasible"
    changed = instance.evolve(precoloring={0: "b"}, totals={"b": 2, "c": 2})
    assert dm.solve(changed).coloring == list("bcbc")
    with pytest.raises(dm.InputError, match="did you mean 'distance'"):
        instance.evolve(distanse=3)


def test_a_new_precoloring_keeps_whichever_counts_were_given():
    more = {0: "a", 2: "a"}
    by_totals = dm.Instance({"path": 5}, ["a", "b"], 1, precoloring={0: "a"}, totals={"a": 3, "b": 2})
    assert by_totals.evolve(precoloring=more).totals == by_totals.totals
    assert by_totals.evolve(demands=by_totals.demands).evolve(precoloring=more).demands == by_totals.demands
