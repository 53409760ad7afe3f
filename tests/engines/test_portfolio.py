import random
import time
from functools import partial

import networkx as nx
import psutil
import pytest
from support import hard

import dpedmodel as dm
from dpedmodel.engines import single_use
from dpedmodel.engines.portfolio import Contender, Portfolio
from dpedmodel.engines.steps import solvers
from dpedmodel.runtime.clock import Clock, TimeLimitError

GRIDS = [(nx.grid_2d_graph(n, n), k) for n, k in zip(range(1, 6), (1, 3, 4, 5, 7), strict=True)]  # OEIS A362580
CUBES = [(nx.hypercube_graph(n), k) for n, k in zip(range(1, 5), (2, 3, 5, 7), strict=True)]  # OEIS A335203


def packing(graph, colors):
    distances = {str(i): i for i in range(1, colors + 1)}
    return dm.solve(dm.Instance.from_networkx(graph, list(distances), distances=distances)).status


def test_published_packing_numbers():
    for graph, number in (*GRIDS, *CUBES):
        assert (packing(graph, number - 1), packing(graph, number)) == ("infeasible", "feasible")
    for side, number in ((6, 8), (7, 9), (8, 9), (9, 10), (10, 11)):
        assert packing(nx.grid_2d_graph(side, side), number) == "feasible"
    assert packing(nx.hypercube_graph(5), 15) == "feasible"


def test_colors_that_span_the_graph_are_merged_and_no_verdict_changes():
    rng, seen = random.Random(0), set()
    for seed in range(120):
        graph, colors = (
            nx.gnp_random_graph(rng.randint(3, 7), rng.choice((0.3, 0.6)), seed),
            "abcdef"[: rng.randint(3, 6)],
        )
        more = rng.choice([{}, {}, {"precoloring": {0: "c"}}, {"lists": {0: ["a"], 1: ["a", "c"]}}])
        distances = {color: rng.randint(1, 5) for color in colors}
        instance = dm.Instance.from_networkx(graph, list(colors), distances=distances, **more)
        request = dm.Request(Clock(), 0, {"max_size": 10**6})
        found = single_use.solve_merged(partial(solvers.oracle, "sat"), instance, request)
        assert found.status == dm.solve(instance, "brute").status
        assert found.coloring is None or not dm.verify(instance, [colors[k] for k in found.coloring])
        seen.add((found.status, len(single_use.colors_of(instance)) > 1))
    assert len(seen) == 4
    assert single_use.colors_of(
        dm.Instance.from_networkx(nx.star_graph(3), ["a", "b"], distances={"a": 1, "b": 2})
    ) == [1]


def busy():
    while True:
        pass


def race(contenders, slots=1, limit=60, megabytes=0):
    with Portfolio(lambda: contenders, Clock(limit), slots, megabytes) as portfolio:
        return portfolio.finish()


def test_on_one_core_each_gets_its_turn_and_the_winner_is_named():
    field = [Contender("endless", busy), Contender("gives up", dm.Answer, ("unknown",))]
    answer = race([*field, Contender("last", dm.Answer, ("infeasible",))])
    assert (answer.status, answer.engine) == ("infeasible", "last")
    assert field[0].process.process.poll() is not None


def test_giving_up_is_no_verdict():
    assert race([Contender("gives up", dm.Answer, ("unknown",))]).reason.startswith("the search gave up")


def test_the_time_limit_ends_them_all():
    field = [Contender(name, busy) for name in "ab"]
    with pytest.raises(TimeLimitError):
        race(field, limit=1)
    assert [one.process.process.poll() is None for one in field] == [False, False]


def test_one_that_takes_too_much_memory_is_dropped():
    def greedy():
        held = b"x" * 400_000_000
        time.sleep(600)
        return held

    assert "more memory" in race([Contender("greedy", greedy)], megabytes=300).reason


def test_auto_leaves_no_process_stopped():
    assert dm.solve(hard(), time_limit=1.5).timed_out
    assert "stopped" not in [child.status() for child in psutil.Process().children()]


@pytest.mark.parametrize("shape", ["path", "cycle"])
def test_each_color_at_nine_tenths_of_its_ideal_gap(shape):
    totals = {f"c{k}": round(234 / k) for k in range(1, 41)}
    n = sum(totals.values())
    distances = {name: int(0.9 * n / total) - 1 for name, total in totals.items()}
    instance = dm.Instance({shape: n}, list(totals), 0, distances=distances, totals=totals)
    assert dm.solve(instance, "local").status == "feasible"
