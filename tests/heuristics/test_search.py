"""The fast path: it finds what is planted, and each of its proofs is sound."""

import random
from collections import Counter
from functools import cache

import numpy as np
import pytest
from support import cycle, path

import dpedmodel as dm
from dpedmodel.bounds import counting
from dpedmodel.bounds.capacity import Tables, unpack
from dpedmodel.bounds.relaxation import Relaxation
from dpedmodel.heuristics.beam import dead_ends, driver, guided, repacking
from dpedmodel.heuristics.beam.beam import Beam
from dpedmodel.lab.generators.small import small
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.line_arrays import LineArrays


@pytest.mark.parametrize(
    "family",
    ["day", "week", "heavy", "dense", "wide", "tight", "tight8", "tight14", "year", "overbooked", "lists", "distances",
     "paths", "cycle"],
)  # fmt: skip
def test_search_alone_solves_the_workloads(family):
    assert {dm.solve(dm.generate(family, seed), "search").status for seed in (101, 102)} == {"feasible"}


def test_many_colors():
    assert dm.solve(dm.generate("planted", n=30_000, colors=1000, distance=20, p=0.05), "search").status == "feasible"


def test_repacking_spares_the_beam_where_colors_are_at_full_capacity(monkeypatch):
    instances = [dm.generate("lists", seed, n=1000, colors=40, distance=30, p=0.3, skew=1.0) for seed in range(20, 26)]
    assert {dm.solve(instance, "search:width=0").status for instance in instances} == {"feasible"}
    monkeypatch.setattr(repacking, "_ROUNDS", 0)
    assert "unknown" in {dm.solve(instance, "search:width=0").status for instance in instances}


@cache
def edge_cases(count):
    return list(_edge_cases(count))


def _edge_cases(count):
    """Either side of feasibility, and past what the counting bounds decide."""
    rng = random.Random(7)
    while count:
        d, side = rng.randint(2, 4), rng.choice(["feasible", "infeasible"])
        if rng.random() < 0.5:
            instance = dm.generate("boundary", rng.randrange(10**6), n=36, colors=d + 2, distance=d, p=0.25, side=side)
        else:
            instance = small(
                rng, 30, rng.choice(["path", "paths", "cycle"]), "any", rng.random() < 0.4, rng.random() < 0.4
            )
        if instance.size and not counting.refute(instance):
            count -= 1
            yield instance, dm.solve(instance, "sat").status


@pytest.mark.parametrize("rounds", [0, repacking._ROUNDS])
def test_no_width_gives_a_wrong_verdict(monkeypatch, rounds):
    """A beam of one state drops live ones all the time, and must then say unknown."""
    monkeypatch.setattr(repacking, "_ROUNDS", rounds)
    seen = Counter()
    for instance, truth in edge_cases(200):
        for width in (0, 1, 2, 16384):
            seen[width, status := dm.solve(instance, f"search:width={width}").status] += 1
            assert status in (truth, "unknown"), instance
    assert seen[1, "unknown"] > 0
    assert min(seen[16384, "feasible"], seen[16384, "infeasible"]) > 40


def test_the_relaxation_refutes_only_infeasible_instances():
    refuted = 0
    for instance, truth in edge_cases(120):
        line = LineArrays.of(instance)
        with np.errstate(all="ignore"):
            if Relaxation(line, unpack(Tables.of(line, Clock()).allowed, line.colors)).refutes(32, Clock()):
                assert truth == "infeasible", instance
                refuted += 1
    assert refuted > 15


def test_the_pass_for_many_colors_is_sound(monkeypatch):
    cases, seen = list(edge_cases(120)), Counter()
    monkeypatch.setattr(driver, "MAX_BITS", 0)
    for instance, truth in cases:
        seen[status := dm.solve(instance, "search").status] += 1
        assert status in (truth, "unknown"), instance
    assert min(seen["feasible"], seen["infeasible"]) > 10


def test_a_dead_end_in_a_long_path_is_named():
    pins = {50_000: "a", 50_001: "b", 50_003: "c", 50_004: "d"}
    result = dm.solve(path(100_000, "abcd", 2, precoloring=pins, totals=dict.fromkeys("abcd", 25_000)))
    assert (result.status, result.engine) == ("infeasible", "search")
    assert "50002" in result.reason


def test_a_dead_end_across_the_start_of_a_cycle():
    instance = cycle(600, "abcd", 2, precoloring={598: "a", 599: "b", 1: "c", 2: "d"})
    assert dm.solve(instance, "search").status == "infeasible"
    instance = cycle(600, "abcd", 2, lists={598: ["a", "b"], 599: ["a", "b"], 0: ["a", "b"]})
    assert "cannot all be colored" in dm.solve(instance, "search").reason


def test_compiled_and_interpreted_kernels_agree(monkeypatch):
    cases = [
        ("search", dm.generate("tight", n=150)),
        ("search", dm.generate("lists", n=80, colors=6)),
        ("search", dm.generate("lists", n=150, colors=12, distance=8, p=0.3, skew=1.0)),
        ("greedy", dm.generate("end-precolored")),
        ("list-dp", dm.generate("lists", colors=5, demands=False)),
    ]
    dm.solve(cases[0][1], "search")
    jit.compile_all()
    compiled = [dm.solve(instance, engine).coloring for engine, instance in cases]
    monkeypatch.setattr(jit, "prepare", lambda *_: None)
    for group in jit.groups.values():
        for kernel in group.kernels:
            monkeypatch.setattr(kernel, "compiled", None)
    assert all(compiled)
    assert [dm.solve(instance, engine).coloring for engine, instance in cases] == compiled


def test_a_hub_is_refuted_without_listing_its_pairs():
    """It has more pairs than the limit on pairs allows."""
    star = dm.Instance({"vertices": 8001, "edges": [(0, v) for v in range(1, 8001)]}, list("abcdef"), 2)
    result = dm.solve(star, time_limit=60)
    assert (result.status, result.engine) == ("infeasible", "bounds")


@pytest.mark.parametrize("width", [1, 2, 4, 16, 64])
def test_a_beam_that_starts_part_way_proves_nothing(width):
    """Here a run that continues a poor start dies without dropping a state."""
    instance = dm.generate("planted", 762477, n=100, colors=5, distance=3, p=0.4, skew=1)
    assert dm.solve(instance, f"search:width={width}").status != "infeasible"


def unguided_beam(instance):
    line = LineArrays.of(instance)
    return Beam(line, Tables.of(line, Clock()))


def test_only_a_run_from_the_first_vertex_is_exhaustive():
    beam = unguided_beam(path(6, "ab", 1))
    assert [beam.run(lo, 6, 16, Clock()).exhaustive for lo in (0, 1)] == [True, False]


def test_a_beam_that_drops_a_state_is_not_exhaustive():
    """A state goes for want of width, or because too many have its openings, as all do at distance 0."""
    assert [unguided_beam(path(2, "abc", 1)).run(0, 1, width, Clock()).exhaustive for width in (2, 3)] == [False, True]
    crowded = path(9, "abc", 0, demands=dict.fromkeys("abc", 3))
    assert [unguided_beam(crowded).run(0, 2, width, Clock()).exhaustive for width in (8, 9)] == [False, True]


def test_a_beam_too_large_to_run_again_whole_proves_nothing(monkeypatch):
    monkeypatch.setattr(guided, "_MAX_TRAIL", 60)
    monkeypatch.setattr(repacking, "_ROUNDS", 0)  # or the beam is hardly needed
    seen = Counter()
    for instance, truth in edge_cases(200):
        if truth == "feasible" and instance.size > 30:
            seen[dm.solve(instance, "search").status] += 1
    assert set(seen) == {"feasible", "unknown"}


def test_states_that_differ_only_in_their_demands_are_no_twins():
    """With a salt of 0 all states share a slot of the hash table, so only the comparison tells them apart."""
    for last in "ab":
        beam = unguided_beam(path(6, "ab", 0, lists={v: [last] for v in (3, 4, 5)}, demands={"a": 3, "b": 3}))
        beam._salt[:], beam._capacity[:] = 0, 6  # too loose to prune
        assert beam.run(0, 6, 16, Clock()).reached == 6


def test_a_stretch_of_a_feasible_path_is_no_dead_end(monkeypatch):
    """The demands are those of the whole path. With `list_dp` out of states, the relaxation has the word."""

    def out_of_states(*_):
        raise dm.LimitError

    monkeypatch.setattr(dead_ends.list_dp, "color", out_of_states)
    with np.errstate(all="ignore"):
        assert dead_ends.near(LineArrays.of(dm.generate("planted")), 50, 64, Clock()) is None
