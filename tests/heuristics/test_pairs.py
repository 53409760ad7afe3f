from itertools import product

import numpy as np
from support import path, window

import dpedmodel as dm
from dpedmodel.heuristics.local import start
from dpedmodel.heuristics.pairs import driver, walk
from dpedmodel.runtime import jit
from dpedmodel.runtime.clock import Clock


def named(instance, coloring):
    return [instance.colors[color] for color in coloring]


def grid(side, length):
    """Each cell is an act, and shares a dancer with each neighbor."""
    cells = [f"{x},{y}" for x, y in product(range(side), repeat=2)]
    edges = [(k, k + 1) for k in range(side**2) if (k + 1) % side] + [(k, k + side) for k in range(side**2 - side)]
    shared = [window([cells[u], cells[v]], 1, length) for u, v in edges]
    return path(side**2, cells, 0, totals=dict.fromkeys(cells, 1), windows=shared)


def test_it_colors_just_the_feasible_instances_with_their_pins_and_bars():
    found = 0
    for instance in (dm.generate("groups", seed) for seed in range(300)):
        if instance.demands is not None:
            coloring = driver.search(instance, start.even(instance, Clock()), 400, 10**9, 0, Clock())
            assert (coloring is not None) == (dm.solve(instance, "brute").status == "feasible"), instance
            assert coloring is None or dm.verify(instance, named(instance, coloring)) == []
            found += coloring is not None
    assert found > 50


def test_it_keeps_lists():
    instance = grid(3, 2).evolve(lists={0: ["2,2"], 8: ["0,0", "1,1"]})
    coloring = driver.search(instance, np.arange(9, dtype=np.int32), 1000, 10**9, 0, Clock())
    assert dm.verify(instance, named(instance, coloring)) == []


def test_layers_alone_come_within_one_of_a_grids_antibandwidth():
    """That of the k x k grid is k(k - 1) / 2, by Raspaud and others (2009)."""
    instance = grid(12, 65)
    shuffled = np.random.default_rng(0).permutation(144).astype(np.int32)
    assert dm.verify(instance, named(instance, driver.in_layers(instance, shuffled, 0, Clock()))) == []


def test_compiled_and_interpreted_kernels_agree(monkeypatch):
    instance, first = grid(5, 8), np.arange(25, dtype=np.int32)
    jit.groups[walk.GROUP].load()
    compiled = driver.search(instance, first, 5000, 10**9, 3, Clock())
    monkeypatch.setattr(jit, "prepare", lambda *_: None)
    for kernel in jit.groups[walk.GROUP].kernels:
        monkeypatch.setattr(kernel, "compiled", None)
    assert driver.search(instance, first, 5000, 10**9, 3, Clock()).tolist() == compiled.tolist()
