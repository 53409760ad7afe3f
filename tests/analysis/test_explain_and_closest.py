from collections import Counter

import pytest
from support import hard, path, ruled, sample, solutions, verdict, window

import dpedmodel as dm
from dpedmodel.analysis import closest, explain


def relaxed(instance):
    return solutions(instance.evolve(color_demands=None))


def satisfiable(instance, rules):
    bare = dm.Instance(
        instance.to_dict()["graph"],
        instance.colors,
        0,
        distances=instance.distances,
        precoloring={rule.vertex: rule.colors[0] for rule in rules if rule.kind == "precoloring"},
        lists={rule.vertex: rule.colors for rule in rules if rule.kind == "list"},
    )
    bare = bare.with_indexed(rules=tuple(rule.rule for rule in rules if rule.rule))
    totals = [rule for rule in rules if rule.kind == "demand"]
    return any(all(x.count(rule.colors[0]) == rule.total for rule in totals) for x in solutions(bare))


def test_a_conflict_is_infeasible_and_minimal():
    kinds = Counter()
    for instance in (*sample(200, n=6, seed=3), *ruled(120, n=6, seed=3)):
        found = dm.explain(instance)
        assert found.status == verdict(instance)
        if found.status == "infeasible":
            assert found.minimal
            assert not satisfiable(instance, found.rules), instance
            for dropped in found.rules:
                assert satisfiable(instance, [rule for rule in found.rules if rule is not dropped]), instance
                kinds[dropped.kind] += 1
    assert min(kinds[kind] for kind in ("demand", "precoloring", "list", "window", "quota")) > 10


def test_a_small_conflict_is_found_in_a_long_path():
    day = dm.generate("week")
    pins = {v: color for v, color in day.precoloring.items() if abs(v - 1000) > 20} | {1000: "c3"}
    instance = path(day.size, day.colors, 6, precoloring=pins, lists={1004: ["c3"]}, totals=day.totals)
    assert list(map(str, dm.explain(instance).rules)) == ["vertex 1000 is precolored c3", "vertex 1004 may only be c3"]


@pytest.mark.slow
def test_closest_has_the_least_error():
    seen = Counter()
    for instance in (*sample(250, n=6, seed=4), *ruled(100, n=6, seed=4)):
        found, totals = dm.closest(instance), instance.totals or {}
        errors = [sum(abs(x.count(color) - k) for color, k in totals.items()) for x in relaxed(instance)]
        seen[found.status] += 1
        assert found.error == min(errors, default=None), instance
        if errors:
            assert found.optimal
            off = {color: found.coloring.count(color) - k for color, k in totals.items()}
            assert found.deviations == {color: k for color, k in off.items() if k}
    assert min(seen[status] for status in ("feasible", "approximate", "infeasible")) > 25


def test_out_of_time_is_unknown():
    assert dm.explain(hard(), 0.3).status == dm.closest(hard(), 0.3).status == "unknown"


def test_the_widest_distance():
    found = dm.widest_distance(path(7, "abcde", 0, demands={"a": 3, "b": 1, "c": 1, "d": 1, "e": 1}))
    assert (found.distance, found.proved, found.result.coloring[::3]) == (2, True, ["a"] * 3)


def test_a_conflict_of_no_rules_does_not_blame_one():
    found = dm.explain(dm.Instance({"path": 5}, list("abc"), 4, demands={"a": 2, "b": 2, "c": 1}))
    assert (found.rules, found.reason) == ([], "the graph cannot be colored with 3 colors at these distances")


def test_a_colors_own_distance_stays_even_if_it_equals_the_default():
    assert dm.widest_distance(path(5, "af", 0, distances={"f": 0}, demands={"a": 2, "f": 3})).distance == 3


def test_a_rule_is_explained_in_its_own_name_and_holds_at_the_widest_distance():
    instance = path(5, "abc", 0, windows=[window("ab", 1, 2, name="drink")], demands={"a": 2, "b": 2, "c": 1})
    assert "drink: at most 1 of any 2 vertices in a row may be a or b" in map(str, dm.explain(instance).rules)
    instance = path(
        5,
        "abcd",
        0,
        demands={"a": 2, "b": 1, "c": 1, "d": 1},
        quotas=[{"colors": ["a"], "vertices": [0], "at_most": 0}],
    )
    assert dm.widest_distance(instance).distance == 2


def test_what_time_cuts_short_is_neither_minimal_nor_optimal(monkeypatch):
    def too_late(*_, **__):
        raise dm.TimeLimitError

    monkeypatch.setattr(explain, "_shrink", too_late)
    monkeypatch.setattr(closest.soft_totals, "limits", too_late)
    crowded = dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3})
    assert (dm.explain(crowded).minimal, dm.closest(crowded).optimal) == (False, False)
