import random
from itertools import product

import pytest
from support import by_definition, cycle, path, sample, solutions

import dpedmodel as dm


@pytest.mark.slow
def test_the_verifier_and_brute_match_the_definition():
    valid = 0
    for instance in sample(120, n=5):
        if len(instance.colors) ** instance.size <= 1100:
            truth = by_definition(instance)
            accepted = {x for x in product(instance.colors, repeat=instance.size) if not dm.verify(instance, x)}
            assert accepted == truth == solutions(instance), instance
            valid += len(truth)
    assert valid > 500


def test_equal_colors_must_be_more_than_d_apart():
    assert [v.vertices for v in dm.verify(path(3, "abc", 2), list("aba"))] == [(0, 2)]
    assert not dm.verify(path(4, "abc", 2), list("abca"))
    assert [v.vertices for v in dm.verify(cycle(4, "abc", 2), list("abca"))] == [(0, 3)]


@pytest.mark.parametrize(
    ("coloring", "kind"),
    [("ab", "length"), ("abx", "color"), ("cba", "precoloring"), ("acb", "list"), ("aba", "demand")],
)
def test_each_kind_of_violation_is_named(coloring, kind):
    instance = path(3, "abc", 1, precoloring={0: "a"}, lists={1: ["b"]}, demands={"b": 1, "c": 1})
    assert dm.verify(instance, list(coloring))[0].kind == kind


def test_runs_are_judged_as_their_expansion_is():
    rng, valid = random.Random(0), 0
    for _ in range(2500):
        runs = dm.Runs(dm.Run(tuple(rng.sample("abcd", rng.randint(1, 4))), rng.randint(0, 3)) for _ in range(2))
        n, cut = len(runs), rng.randint(0, len(runs))
        instance = dm.Instance(
            rng.choice([{"path": n}, {"cycle": n}, {"paths": [cut, n - cut]}]),
            list("abcd"),
            rng.randint(0, 3),
            precoloring={v: rng.choice([runs[v]] * 5 + ["a"]) for v in range(n) if rng.random() < 0.1},
        )
        kinds = {v.kind for v in dm.verify(instance, runs)}
        assert kinds == {v.kind for v in dm.verify(instance, list(runs))}, (instance, runs)
        valid += not kinds
    assert 500 < valid < 2000


def test_runs_are_never_expanded():
    runs, third = [{"pattern": ["a", "b", "c"], "repeat": 10**11}], dict.fromkeys("abc", 10**11)
    assert not dm.verify(path(3 * 10**11, "abc", 2, demands=third), runs)
    assert dm.verify(path(3 * 10**11, "abc", 3, demands=third), runs)
    assert dm.verify(path(3 * 10**11, "abc", 2, precoloring={10**11: "a"}), runs)
