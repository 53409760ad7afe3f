from collections import Counter
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from support import path, verdict

import dpedmodel as dm
from dpedmodel.lab import strategies
from dpedmodel.lab.generators.exhaustive import all_instances
from dpedmodel.lab.generators.families import FAMILIES
from dpedmodel.lab.testing import assert_correct


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_fixes_the_instance(family):
    drawn = [dm.generate(family, seed) for seed in (1, 1, 2, 3)]
    assert drawn[0] == drawn[1] == dm.Instance.from_dict(drawn[0].to_dict())
    assert len(set(drawn)) > 1


@pytest.mark.parametrize(
    "family",
    ["planted", "end-precolored", "few-precolored", "lists", "distances", "paths", "cycle", "windows", "quotas"],
)
def test_planted_families_are_feasible(family):
    assert {verdict(dm.generate(family, seed, n=12, colors=5, distance=2)) for seed in range(20)} == {"feasible"}


def test_the_two_sides_of_the_boundary_are_one_step_apart():
    for seed in range(10):
        yes, no = (dm.generate("boundary", seed, n=11, side=side) for side in ("feasible", "infeasible"))
        assert (verdict(yes), verdict(no)) == ("feasible", "infeasible")
        assert sum(abs(yes.demands[color] - no.demands[color]) for color in yes.colors) <= 2


def test_all_instances_has_each_once_up_to_renaming():
    def canonical(pins, demands):
        return min(
            ([p.index(a) if a >= 0 else a for a in pins], [demands[a] for a in p]) for p in permutations(range(3))
        )

    every = {
        repr(canonical(pins, demands))
        for pins, demands in product(product(range(-1, 3), repeat=4), product(range(5), repeat=3))
        if sum(demands) == pins.count(-1)
    }
    made = [
        repr(canonical([dict(one.indexed.precoloring.items()).get(v, -1) for v in range(4)], one.indexed.demands))
        for one in all_instances(4, 3, 0)
        if (one.size, len(one.colors)) == (4, 3)
    ]
    assert sorted(made) == sorted(every)


def test_the_strategies_draw_both_answers():
    seen = Counter()

    @settings(max_examples=150)
    @given(strategies.instances() | strategies.any_instances(windows=True, quotas=True))
    def check(instance):
        seen[assert_correct("auto", instance)] += 1

    check()
    assert min(seen["feasible"], seen["infeasible"]) > 20


def test_the_assertion_fails_on_a_wrong_answer():
    with pytest.raises(AssertionError, match="wrong verdict"):
        assert_correct(lambda instance: None, path(1, "a", 1))
