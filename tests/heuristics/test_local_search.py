"""Local search costs its moves piece by piece, so a slip would pile up. The verifier counts afresh."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
from support import path, window

import dpedmodel as dm
from dpedmodel.heuristics.beam import groups
from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.local.priorities import levels
from dpedmodel.heuristics.local.search import LocalSearch
from dpedmodel.model import values
from dpedmodel.runtime.clock import Clock

NAMES = list("abcde")


def with_many_rules(rng, only_windows):
    n = rng.randint(5, 30)

    def colors():
        return rng.sample(NAMES, rng.randint(1, 4))

    def bounds(top):
        least = rng.randint(0, top)
        both = {"at_least": least, "at_most": least + rng.randint(0, 2)}
        sides = rng.choice([["at_least"], ["at_most"], both])
        return {side: both[side] for side in sides} | ({"weight": rng.randint(1, 9)} if rng.random() < 0.5 else {})

    def changes():
        steps, weight = [colors(), colors()], rng.choice([{}, {"weight": rng.randint(1, 9)}])
        return [{"steps": own, "at_most": 0, **weight} for own in (steps, steps[::-1])[: rng.randint(1, 2)]]

    def some(make):
        return [make() for _ in range(0 if only_windows else rng.randint(0, 2))]

    return dm.Instance(
        rng.choice([{"path": n}, {"cycle": n}, {"paths": [n // 3, n - n // 3]}]),
        NAMES,
        rng.randint(0, 1),
        demands=Counter(rng.choices(NAMES, k=n)) if rng.random() < 0.7 else None,
        windows=[{"colors": colors(), "in": rng.randint(2, 7), **bounds(3)} for _ in range(rng.choice([0, 2, 2, 70]))],
        streaks=some(lambda: {"colors": colors(), **bounds(4)}),
        patterns=some(lambda: {"steps": [colors() for _ in range(rng.randint(1, 3))], **bounds(5)})
        if rng.random() < 0.4
        else [rule for pair in some(changes) for rule in pair],
        quotas=[]
        if rng.random() < 0.6
        else some(lambda: {"colors": colors(), "vertices": rng.sample(range(n), n // 2), **bounds(1)}),
    )


def test_the_pieces_keep_count_as_the_verifier_does():
    rng = random.Random(0)
    for case in range(300):
        instance = with_many_rules(rng, only_windows=case % 4 == 0)
        first = start.shuffled(instance, np.random.default_rng(case), Clock())
        search = LocalSearch(instance, first, case, Clock())
        search.descend(200, 5.0, penalty=3.0)
        for score, x in ((search.score, search.best), (search.current_score, search.current)):
            assert score.soft_cost == values.cost(instance, x), instance
            assert search.swaps_only or score.violations == values.violations(instance.hard(), x), instance
            assert bool(score.violations) == bool(values.violations(instance.hard(), x)), instance


def test_the_beam_orders_a_round_robin_with_the_most_rest():
    games = {f"{a}-{b}": (a, b) for a, b in combinations(range(10), 2)}
    rests = [window([name for name, teams in games.items() if team in teams], 1, 4) for team in range(10)]
    instance = path(
        45, games, 0, totals=dict.fromkeys(games, 1), windows=rests, precoloring={1: "2-7"}, lists={2: ["0-1"]}
    )
    assert dm.verify(instance, [instance.colors[a] for a in groups.search(instance, Clock(), 0)]) == []
    assert groups.search(instance.evolve(quotas=[{"colors": ["0-1"], "at_most": 5}]), Clock(), 0) is None


def test_weights_of_different_magnitudes_are_settled_in_turn():
    """However far apart they are, each ends at its least: no two a in a row, few changes, no two b in a row."""
    changes = [{"steps": steps, "at_most": 0} for steps in ([["a", "b"], ["c"]], [["c"], ["a", "b"]])]
    for top in (10**3, 10**9):
        instance = path(
            60,
            "abc",
            0,
            demands=dict.fromkeys("abc", 20),
            windows=[window("a", 1, 2, weight=top**2), window("b", 1, 2, weight=1)],
            patterns=[rule | {"weight": top} for rule in changes],
        )
        assert len(levels(instance)) == 3
        assert dm.solve(instance, "local:moves=3000000").value == top
