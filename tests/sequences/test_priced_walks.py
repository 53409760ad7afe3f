"""The bound never passes the optimum, and on car lines it meets it."""

import csv
import random
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from support import cycle, path, public, ruled, sequenced, solutions, window

import dpedmodel as dm
from dpedmodel.bounds import counting
from dpedmodel.heuristics.beam import priced as beam
from dpedmodel.lab.generators.ruled import cars
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import groups, price_search, priced_walks

CORNERS = [
    cycle(4, "ab", 0, totals={"a": 2, "b": 2}, patterns=[{"steps": [["a"], ["b"]], "at_least": 2, "weight": 1}]),
    cycle(4, "ab", 0, precoloring={0: "a", 1: "b", 3: "a"}, streaks=[{"colors": ["a"], "at_least": 2, "weight": 1}]),
    cycle(4, "ab", 0, precoloring={0: "b", 3: "a"}, patterns=[{"steps": [["a"], ["b"]], "at_least": 2, "weight": 1}]),
    dm.Instance({"paths": [1, 1]}, ["a"], 0, windows=[window("a", 1, 2, weight=1)]),
    path(2, "ab", 0, demands={"a": 1, "b": 1}, windows=[{"colors": ["a"], "at_least": 2, "in": 3, "weight": 1}]),
]  # fmt: skip


def in_worker(function, instances):
    return worker.call(Clock(), lambda: [function(instance) for instance in instances])


def best_bound(instance):
    bounds = []
    price_search.bound(instance, Clock(), lambda least, _: bounds.append(least))
    return max(bounds, default=None)


def least_cost(instance):
    return min(instance.sign * dm.value(instance, x) for x in solutions(instance))


def small_with_costs(count):
    drawn = (*CORNERS, *(dm.generate("objectives", seed, n=6) for seed in range(count)))
    return [x for x in drawn if priced_walks.refusal(x) is None and solutions(x)]


def test_no_bound_passes_the_optimum_and_most_meet_it():
    instances = small_with_costs(500)
    gaps = [
        least_cost(x) - bound
        for x, bound in zip(instances, in_worker(best_bound, instances), strict=True)
        if bound is not None
    ]
    assert min(gaps) == 0
    assert gaps.count(0) > 0.6 * len(gaps) > 150


def test_any_prices_give_a_bound():
    rng, tried = np.random.default_rng(0), 0
    for instance in small_with_costs(200):
        walks = priced_walks.PricedWalks(instance, next(groups.covering(instance, Clock())), first=True)
        constant = instance.sign * instance.objective.constant if instance.objective else 0
        for _ in range(4 if walks.scale else 0):
            prices = [int(walks.scale * min(x.highest, max(x.lowest, rng.normal() / x.unit))) for x in walks.counts]
            walk = walks.cheapest(np.array(prices, dtype=np.int64), Clock())
            assert constant + walks.rounded_up(walk.bound) <= least_cost(instance), instance
            tried += 1
    assert tried > 100


def test_groups_of_rules_add_up():
    """Each rule alone fits. The objective's 5 counts once."""
    rules = [window("a", 1, 3, weight=1), window("b", 1, 3, weight=1)]
    terms = [[0, color, 5] for color in "abc"]
    instance = path(9, "abc", 0, demands={"a": 4, "b": 4, "c": 1}, windows=rules, objective={"terms": terms})

    def in_groups(instance):
        groups._MOST_TRANSITIONS, before = 20, groups._MOST_TRANSITIONS
        try:
            return [len(group.rules) for group in groups.covering(instance, Clock())], best_bound(instance)
        finally:
            groups._MOST_TRANSITIONS = before

    ((sizes, bound),) = in_worker(in_groups, [instance])
    alone = [least_cost(instance.evolve(windows=[rule], objective={})) for rule in rules]
    assert sizes == [1, 1]
    assert 5 < bound <= 5 + sum(alone) <= least_cost(instance)


def test_a_bound_is_rounded_up_to_what_the_weights_can_add_up_to():
    line = cars(random.Random(3), 20, 3, 1.1).softened()
    heavier = line.evolve(windows=[rule | {"weight": 7} for rule in line.to_dict()["windows"]])
    plain, scaled = in_worker(best_bound, [line, heavier])
    assert scaled == 7 * plain > 0


def test_further_beams_get_other_prices_with_the_same_bound():
    def tried(line):
        found = price_search.bound(line, Clock(), lambda *_: False)
        others = list(islice(price_search.equally_good(found, np.random.default_rng(0), Clock()), 6))
        bounds = {found.walks.rounded_up(found.walks.cheapest(prices, Clock()).bound) for prices in others}
        return bounds == {found.proof.least}, len({tuple(prices - prices[0]) for prices in others})

    lines = [cars(random.Random(seed), 30, 3, 1.1).softened() for seed in range(5)]
    same_bounds, different_prices = zip(*in_worker(tried, lines), strict=True)
    assert all(same_bounds)
    assert max(different_prices) > 3  # where the best prices are unique, there are no others


def test_an_unpaced_beam_leaves_an_excess_to_the_end():
    """There three extra uses lie in 1, 2 and 3 windows. Anywhere else, each would lie in 6."""

    def value(line):
        found = price_search.bound(line, Clock(), lambda *_: False)
        coloring = beam.search(found.walks, found.prices, 5, False, np.random.default_rng(0), Clock())
        return dm.value(line, [line.colors[color] for color in coloring])

    start = dict.fromkeys(range(5), "b")
    line = path(129, "ab", 0, totals={"a": 24, "b": 105}, precoloring=start, windows=[window("a", 1, 6, weight=1)])
    assert in_worker(value, [line]) == [1 + 2 + 3]


def test_it_refutes_only_infeasible_instances():
    """The lines of cars are tight, so that the cheapest walk often costs exactly as much as the totals."""
    rng = random.Random(0)
    lines = [cars(rng, rng.randint(6, 24), rng.randint(2, 5), rng.uniform(0.9, 1.05)) for _ in range(60)]
    drawn = (*lines, *ruled(300, n=6, seed=5), *sequenced(300))
    instances = [x for x in drawn if not (counting.refute(x) or priced_walks.refusal(x))]
    refuted = in_worker(lambda x: isinstance(price_search.refute(x, Clock()), dm.Answer), instances)
    feasible = (dm.solve(x, "sat").status == "feasible" if x.size > 7 else bool(solutions(x)) for x in instances)
    seen = Counter(zip(feasible, refuted, strict=True))
    assert not seen[True, True]
    assert min(seen[True, False], seen[False, True]) > 10


def test_the_engine_agrees_with_brute():
    found = dm.crosscheck("walks:beams=1", 150, families=["objectives", "sequences", "cars"], oracles=["brute"])
    assert found.passed, found.failures


@pytest.mark.parametrize(("name", "least"), [("6_76", 6), ("19_71", 2)])
def test_optima_of_classic_car_lines(name, least, here):
    """SAT solvers leave it open whether 19_71 has a sequence at all."""
    line = dm.load(public(f"carseq/{name}.txt"))
    assert dm.certify(line)["kind"] == "prices"
    found = dm.solve(line.softened(), "walks", certificate="c.json")
    assert (found.value, found.optimal, found.certified, found.certificate["kind"]) == (least, True, True, "prices")


@pytest.mark.slow
def test_the_bound_is_the_least_known_value_on_the_classic_lines():
    with open(public("carseq/known.tsv"), newline="") as file:
        known = {name: int(least) for name, _, least, _ in list(csv.reader(file, delimiter="\t"))[1:10]}
    lines = [dm.load(public(f"carseq/{name}.txt")).softened() for name in known]
    assert in_worker(best_bound, lines) == list(known.values())
