"""Each encoding's models, projected on the colors, are exactly the valid colorings."""

from itertools import cycle as cycled
from itertools import islice, product

import numpy as np
import pytest
from ortools.sat.python import cp_model
from pysat.solvers import Solver
from support import cycle, path, ruled, sample, solutions, window

import dpedmodel as dm
from dpedmodel.algorithms import brute
from dpedmodel.encodings import at_most_one, cardinality, cnf, cpsat, running_sums, sliding, zero_one
from dpedmodel.encodings.clauses import Pool, split
from dpedmodel.runtime.options import read_options

DRAWN = (*sample(90, n=6, seed=1), *ruled(90, n=6, seed=1))
CASES = [one for one in DRAWN if len(list(islice(brute.colorings(one), 150))) < 150]


def named(choices, true):
    return tuple(choices.instance.colors[a] for a in choices.coloring(np.array(true, dtype=np.int64)))


def cnf_models(instance, **given):
    formula = cnf.Cnf(instance, read_options(cnf.OPTIONS, given, "cnf"))
    choices, found = formula.program.choices, []
    with Solver("minisat22", [clause for flat in formula.stream() for clause in split(flat)]) as solver:
        while solver.solve():
            primary = solver.get_model()[: len(choices)]
            found.append(named(choices, primary))
            solver.add_clause([-x for x in primary])
    return found


@pytest.mark.parametrize("card", cardinality.NAMES)
@pytest.mark.parametrize("blocks", [True, False])
def test_cnf(card, blocks):
    """`card` and `distance` encode different rows, so each `card` meets the distances' encodings in turn."""
    first = list(cardinality.NAMES).index(card)
    for instance, distance in zip(CASES, islice(cycled(at_most_one.ENCODINGS), first, None), strict=False):
        found = cnf_models(instance, distance=distance, card=card, blocks=blocks, symmetry=False)
        assert sorted(found) == sorted(solutions(instance)), instance


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, choices):
        super().__init__()
        self.choices, self.found = choices, set()

    def on_solution_callback(self):
        self.found.add(named(self.choices, np.flatnonzero(list(self.response_proto.solution)) + 1))


@pytest.mark.parametrize("formulation", ["boolean", "integer"])
def test_cpsat(formulation):
    for instance in CASES:
        built = cpsat.build(instance, read_options(cpsat.OPTIONS, {"model": formulation, "symmetry": False}, "cpsat"))
        model, solver, collector = cp_model.CpModel(), cp_model.CpSolver(), Collector(built.choices)
        assert model.proto.parse_text_format("".join(built.lines()))
        solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
        assert solver.solve(model, collector) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        assert collector.found == solutions(instance), instance


@pytest.mark.parametrize("overlap", [0, 24])
def test_the_zero_one_program(monkeypatch, overlap):
    """At an overlap of 0, every window becomes a running sum."""
    monkeypatch.setattr(running_sums, "_OVERLAP", overlap)
    tried = 0
    for instance in CASES:
        program = zero_one.written_out(instance, False, 10**6)
        if program.variables <= 15:
            points = (np.arange(1 << program.variables)[:, None] >> np.arange(program.variables)) & 1
            for rows in program.families:
                for variables, weights, least, most in rows:
                    total = points[:, np.array(variables) - 1] @ (weights or [1] * len(variables))
                    points = points[(least <= total) & (total <= most)]
            assert sorted(named(program.choices, np.flatnonzero(x) + 1) for x in points) == sorted(solutions(instance))
            tried += 1
    assert tried > 100


@pytest.mark.parametrize("narrow", [-1, 10**6])
def test_longer_windows_in_cnf(monkeypatch, narrow):
    """With and without the counter that a window shares with its total; counting true literals, and false ones."""
    monkeypatch.setattr(sliding, "_NARROW", narrow)
    monkeypatch.setattr(cnf, "_LONG_CLAUSE", 0)
    for shape, (at_most, length) in product((path, cycle), [(2, 5), (3, 4), (4, 6), (2, 3), (1, 3)]):
        rules = {"windows": [window("a", at_most, length)], "lists": {3: ["b"]}, "demands": {"a": 4, "b": 5}}
        assert sorted(cnf_models(shape(9, "ab", 0, **rules))) == sorted(solutions(shape(9, "ab", 0, **rules)))


@pytest.mark.parametrize("at_most", [2, -2])
def test_a_window_does_not_grow_with_its_length(at_most):
    def sizes(length):
        instance = path(1500, "abc", 0, windows=[window("ab", at_most % length, length)])
        formula = cnf.Cnf(instance, read_options(cnf.OPTIONS, {}, "cnf"))
        terms = sum(rows.size for rows in zero_one.written_out(instance, False, 10**8).families)
        return np.array([sum(map(len, formula.stream())), terms])

    assert (sizes(400) < 1.5 * sizes(40)).all()


def test_symmetry_breaking_keeps_a_renaming_of_every_coloring():
    def partition(coloring):
        return tuple(map(coloring.index, coloring))

    for instance in CASES:
        kept = set(cnf_models(instance))
        assert kept <= solutions(instance)
        assert set(map(partition, kept)) == set(map(partition, solutions(instance))), instance
    assert len(cnf_models(path(6, "abc", 1, demands=dict.fromkeys("abc", 2)))) == 30 // 6


@pytest.mark.parametrize("name", cardinality.NAMES)
def test_exactly_k(name):
    for m in range(1, 8):
        for k in range(m + 2):
            stream = cardinality.exactly(np.arange(1, m + 1), k, name, Pool(m))
            with Solver("minisat22", [clause for flat in stream for clause in split(flat)]) as solver:
                for bits in product((-1, 1), repeat=m):
                    assert solver.solve([x * bit for x, bit in enumerate(bits, 1)]) == (bits.count(1) == k)


def test_the_ladder_does_not_grow_with_the_distance():
    def size(d, distance):
        given = {"distance": distance, "symmetry": False}
        formula = cnf.Cnf(path(400, "abc", d), read_options(cnf.OPTIONS, given, "cnf"))
        return sum(int((flat == 0).sum()) for flat in formula.stream())

    assert size(100, "ladder") <= 1.1 * size(10, "ladder")
    assert size(100, "pairwise") > 5 * size(10, "pairwise")


def test_ruled_out_choices_have_no_variable():
    program = zero_one.build(path(4, "abc", 1, precoloring={0: "a"}, lists={3: ["b"]}), False, 1000)
    assert program.variables == 1 + 2 + 3 + 1


def test_a_clique_at_the_widest_distance_need_not_take_every_color():
    """All four vertices are within 2 of each other, and yet the leaves can share a color."""
    star = {"vertices": 4, "edges": [(0, 1), (0, 2), (0, 3)]}
    instance = dm.Instance(star, list("abcd"), 1, distances={"d": 2})
    assert set(cnf_models(instance, symmetry="off")) == set(map(tuple, solutions(instance)))
