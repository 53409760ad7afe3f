"""Instances and outside resources that several test files use."""

import copy
import os
import random
import shutil
import sys
import time
from functools import cache
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest

import dpedmodel as dm
from dpedmodel.algorithms import brute
from dpedmodel.lab.generators.ruled import small_with_rules
from dpedmodel.lab.generators.small import mixed

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = Path(dm.__file__).parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests/cases"
GROWING_LIMITS = (0.5, 1, 2, 4, 8, 16, 32)  # a test tries these in turn, so a quick machine waits least
COMMAND = [sys.executable, "-m", "dpedmodel"]


def missing(what):
    """Skip for a user; in CI, nothing may be missing."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not there")


ON_WINDOWS = sys.platform == "win32"


def needs_posix(what):
    """A mark for a test, which says what Windows lacks for it."""
    return pytest.mark.skipif(ON_WINDOWS, reason=f"Windows has no {what}")


KISSAT = pytest.param("sat:solver=kissat404", marks=needs_posix("Kissat that works"))


def need(program):
    return shutil.which(program) or missing(f"the program {program}")


def public(name):
    """A file of public data, which is not ours to ship. See docs/testing.md."""
    path = Path(os.environ.get("DPEDMODEL_DATA", ROOT.parent / "shared" / "data"), name)
    return path if path.exists() else missing(f"the public data file {name}")


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def first_solution(instance, engine):
    """The result at the shortest of the growing time limits that gives a coloring, or else at the longest."""
    for limit in GROWING_LIMITS:
        if (result := dm.solve(instance, engine, time_limit=limit)).coloring is not None:
            break
    return result


def path(n, colors, d, **rules):
    return dm.Instance({"path": n}, list(colors), d, **rules)


def cycle(n, colors, d, **rules):
    return dm.Instance({"cycle": n}, list(colors), d, **rules)


CORNERS = [
    path(0, "", 1),
    path(0, "ab", 2, demands={}),
    path(0, "a", 1, demands={"a": 1}),
    path(1, "", 0),
    path(1, "a", 5, demands={"a": 1}),
    path(1, "ab", 1, lists={0: []}),
    path(4, "ab", 0, demands={"a": 4}),
    path(3, "abc", 3),
    path(3, "ab", 10**30),
    path(3, "abcd", 7, demands={"a": 1, "b": 0, "c": 1, "d": 1}),
    path(3, "ab", 1, demands={}),
    path(3, "ab", 1, precoloring={0: "a", 1: "b", 2: "a"}, demands={}),
    path(3, "ab", 2, precoloring={0: "a", 1: "b", 2: "a"}, demands={}),
    path(3, "ab", 1, precoloring={0: "a", 2: "a"}, totals={"a": 1, "b": 2}),
    path(2, "ab", 1, precoloring={0: "a"}, lists={0: ["b"]}),
    path(5, "af", 3, distances={"f": 0}, demands={"a": 2, "f": 3}),
    dm.Instance({"paths": []}, ["a"], 1),
    dm.Instance({"paths": [1, 0, 1, 2]}, ["a", "b"], 4, demands={"a": 3, "b": 1}),
    dm.Instance({"vertices": 0}, [], 1),
    dm.Instance({"vertices": 3}, ["a"], 2, demands={"a": 3}),
    *(cycle(n, "abcd"[:c], d) for n, c, d in [(0, 1, 1), (1, 1, 3), (2, 1, 1), (2, 2, 5), (3, 3, 4), (4, 3, 2)]),
    cycle(5, "abcd", 2),
    cycle(4, "ab", 1, precoloring={0: "a", 3: "a"}),
]


@cache
def sample(count, n=7, seed=0):
    """The corner cases, then seeded instances of every shape and feature."""
    rng = random.Random(seed)
    return [*CORNERS, *(mixed(rng, n) for _ in range(count))]


def window(colors, at_most, length, **more):
    return {"colors": list(colors), "at_most": at_most, "in": length, **more}


RULED_CORNERS = [
    path(0, "a", 0, windows=[window("a", 0, 1)], quotas=[{"colors": ["a"]}]),
    path(0, "a", 0, quotas=[{"colors": ["a"], "at_least": 1}]),
    path(3, "ab", 0, windows=[window("a", 1, 10**30), window("", 0, 1), window("b", 10**30, 2)]),
    path(3, "ab", 0, quotas=[{"colors": ["a"], "at_least": 10**30}]),
    path(3, "ab", 0, quotas=[{"colors": ["a"], "vertices": [], "at_most": 0}, {"colors": ["b"], "at_most": 10**30}]),
    path(4, "abc", 0, precoloring={0: "a", 2: "b"}, windows=[window("ab", 1, 3)]),
    path(4, "abc", 0, precoloring={0: "a"}, quotas=[{"colors": ["a"], "at_most": 1}], demands={"a": 1, "b": 2}),
    dm.Instance({"paths": [2, 0, 2]}, ["a", "b"], 0, windows=[window("a", 1, 3)], demands={"a": 2, "b": 2}),
    *(cycle(n, "ab", 0, windows=[window("a", 2, 4)], demands={"a": k, "b": n - k}) for n in (3, 4, 5) for k in (2, 3)),
]


@cache
def ruled(count, n=7, seed=0):
    """The same for instances with window rules, quotas or both."""
    rng, kinds = random.Random(seed), [(True, True), (True, False), (False, True)]
    return [*RULED_CORNERS, *(small_with_rules(rng, n, *kinds[k % 3]) for k in range(count))]


def broken_by_definition(instance, x, distances=False):
    """The windows' excess and the quotas' misses, from the instance's JSON alone."""
    obj, n, total = instance.to_dict(), instance.size, 0
    shape = obj["graph"]
    spaced = [window([color], 1, d + 1) for color, d in instance.distances.items() if distances]
    for rule in obj.get("windows", []) + spaced:
        stretches, start, length = [], 0, rule["in"]
        for size in shape.get("paths", [n]):
            part, start = list(x[start : start + size]), start + size
            if "cycle" in shape and length <= n:
                stretches += [(part * 2)[v : v + length] for v in range(n)]
            else:
                stretches += [part[v : v + length] for v in range(max(1, size - length + 1))]
        total += sum(max(0, sum(color in rule["colors"] for color in part) - rule["at_most"]) for part in stretches)
    for rule in obj.get("quotas", []):
        used = sum(x[v] in rule["colors"] for v in rule.get("vertices", range(n)))
        total += max(0, rule.get("at_least", 0) - used, used - rule.get("at_most", n))
    return total


SEQUENCE_CORNERS = [
    *(cycle(n, "ab", 0, streaks=[{"colors": ["a"], "at_least": 3, "at_most": 3}]) for n in range(6)),
    *(cycle(n, "ab", 0, patterns=[{"steps": [["a"], ["a"], ["a"]], "at_least": n}]) for n in range(5)),
    cycle(5, "ab", 0, precoloring={0: "a", 1: "b"}, streaks=[{"colors": ["a"], "at_least": 2}]),
    cycle(3, "a", 0, streaks=[{"colors": ["a"], "at_least": 4}]),
    dm.Instance({"paths": [2, 0, 1, 3]}, ["a", "b"], 0, windows=[{"colors": ["a"], "at_least": 2, "in": 2}]),
    dm.Instance({"paths": [1, 1, 2]}, ["a"], 0, streaks=[{"colors": ["a"], "at_least": 2}]),
    path(4, "abc", 0, patterns=[{"steps": [["b"], ["a"]], "at_least": 2}]),
]


@cache
def sequenced(count):
    """The same for streaks, patterns and windows with `at_least`, all hard."""
    return [*SEQUENCE_CORNERS, *(dm.generate("sequences", seed, n=7) for seed in range(count))]


@cache
def valued(count):
    """And for soft rules and objectives."""
    return [*(one.softened() for one in SEQUENCE_CORNERS), *(dm.generate("objectives", k, n=6) for k in range(count))]


@cache
def solutions(instance):
    return frozenset(map(tuple, brute.colorings(instance)))


def verdict(instance):
    return dm.solve(instance, "brute").status


def by_definition(instance):
    """Every valid coloring, from NetworkX's distances and the instance's JSON alone."""
    obj, n = instance.to_dict(), instance.size
    shape, graph = obj["graph"], nx.empty_graph(n)
    graph.add_edges_from(shape.get("edges", []))
    if "cycle" in shape:
        graph = nx.cycle_graph(n)
    start = 0
    for length in shape.get("paths", [shape.get("path", 0)]):
        nx.add_path(graph, range(start, start + length))
        start += length
    apart = dict(nx.all_pairs_shortest_path_length(graph))
    pins, lists = instance.precoloring, instance.lists
    return {
        x
        for x in product(instance.colors, repeat=n)
        if all(x[v] == color for v, color in pins.items())
        and all(x[v] in own for v, own in lists.items())
        and all(instance.totals is None or x.count(color) == instance.totals[color] for color in instance.colors)
        and not broken_by_definition(instance, x)
        and not any(
            x[u] == x[v] and v in apart[u] and apart[u][v] <= instance.distances[x[u]]
            for u, v in combinations(range(n), 2)
        )
    }


def hard():
    """A Mycielski graph that needs 9 colors, with 8: no engine decides it while a test waits."""
    return dm.Instance.from_networkx(nx.mycielski_graph(9), list("abcdefgh"))


def mutated(value, rng):
    """With one number, name or entry changed, dropped or repeated."""
    if isinstance(value, dict | list) and value:
        value, key = copy.copy(value), rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if (chance := rng.random()) < 0.15:
            del value[key]
        elif chance < 0.3 and isinstance(value, list):
            value.append(value[key])
        else:
            value[key] = mutated(value[key], rng)
        return value
    if isinstance(value, int):
        return rng.choice([value + 1, value - 1, -value, 0, 2 * value, 10**40, value + 0.5, True, None])
    return rng.choice([[], [0], [0, 1], {}, "a", None, [{"from": 0, "to": 1}]])
