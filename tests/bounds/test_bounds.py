"""Each bound by itself, since an engine that finds a coloring first would hide one that refutes too much."""

from collections import Counter

import pytest
from support import CASES, path, ruled, sample, solutions, verdict

import dpedmodel as dm
from dpedmodel.bounds import cliques, counting, region_counts
from dpedmodel.model.graphs import as_general
from dpedmodel.runtime.clock import Clock


def test_no_bound_refutes_a_feasible_instance():
    seen = Counter()
    for instance in (*sample(400, n=6, seed=5), *ruled(400, n=6, seed=5), *sample(1500, n=5, seed=8)):
        found = {
            "counting": counting.refute(instance),
            "clique": cliques.clique_bound(instance, as_general(instance.graph)),
        }
        seen.update(name for name, reason in found.items() if reason)
        assert not (any(found.values()) and solutions(instance)), (instance, found)
    assert min(seen["counting"], seen["clique"]) > 20


def stretch(colors, first, last, **bounds):
    return {"colors": list(colors), "vertices": [{"from": first, "to": last}], **bounds}


def test_quotas_are_added_up():
    assert dm.solve(dm.load(CASES / "two_quotas.json")).reason.endswith("4,000 + 4,000 is more than 7,500")
    halves = [stretch("a", 0, 9, at_most=2), stretch("a", 10, 19, at_most=3)]
    assert counting.refute(path(22, "ab", 0, demands={"a": 8, "b": 14}, quotas=halves)).endswith(
        "2 + 3 + 2 is less than 8"
    )
    assert counting.refute(path(22, "ab", 0, demands={"a": 7, "b": 15}, quotas=halves)) is None
    overlapping = [stretch("a", 0, 9, at_least=5), stretch("a", 5, 14, at_least=5)]
    assert counting.refute(path(22, "ab", 0, demands={"a": 5, "b": 17}, quotas=overlapping)) is None
    apart = [stretch("a", 0, 9, at_least=3), stretch("a", 10, 14, at_least=2)]
    assert counting.refute(path(22, "ab", 0, demands={"a": 5, "b": 17}, quotas=apart)) is None


@pytest.mark.parametrize("engine", ["auto", "auto:workers=1"])
@pytest.mark.parametrize(
    "quotas",
    [
        [
            stretch("a", 0, 9999, at_least=4000),
            stretch("b", 0, 9999, at_least=4000),
            stretch("c", 0, 9999, at_least=2001),
        ],
        [
            stretch("ab", 0, 19999, at_most=7000),
            stretch("a", 0, 9999, at_least=3600),
            stretch("b", 5000, 19999, at_least=3600),
        ],
        [stretch("a", 0, 9999, at_least=5001)],
    ],
    ids=["they overfill a stretch", "they overfill another quota", "one is past the distance"],
)
def test_quotas_that_no_counts_can_meet(quotas, engine):
    found = dm.solve(dm.load(CASES / "two_quotas.json").evolve(quotas=quotas), engine, 60)
    assert (found.status, found.engine in ("bounds", "walks")) == ("infeasible", True)


def test_the_counts_of_regions_refute_only_infeasible_instances():
    seen = Counter(
        (region_counts.refute(one, Clock()).status, verdict(one)) for one in ruled(400, seed=3) if one.quotas
    )
    assert (seen["infeasible", "feasible"], seen["infeasible", "infeasible"] > 60) == (0, True)
