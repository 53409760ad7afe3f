"""Each bound by itself, since an engine that finds a coloring first would hide one that refutes too much."""

from collections import Counter

from support import ruled, sample, solutions

from dpedmodel.algorithms import bounds, saturation
from dpedmodel.model.graphs import as_general


def test_no_bound_refutes_a_feasible_instance():
    seen = Counter()
    for instance in (*sample(400, n=6, seed=5), *ruled(400, n=6, seed=5), *sample(1500, n=5, seed=8)):
        found = {
            "counting": bounds.refute(instance),
            "clique": saturation.clique_bound(instance, as_general(instance.graph)),
        }
        seen.update(name for name, reason in found.items() if reason)
        assert not (any(found.values()) and solutions(instance)), (instance, found)
    assert min(seen["counting"], seen["clique"]) > 20
