"""The two bounds for gaps that share colors."""

from functools import cache, partial

import pytest
from support import path, window

import dpedmodel as dm
from dpedmodel.bounds import cliques, stretch_counts
from dpedmodel.runtime import integer_programs
from dpedmodel.runtime.clock import Clock


@cache
def cases():
    return [dm.generate("groups", seed) for seed in range(400)]


def by_stretches(finest, instance, request):
    return stretch_counts.refute(instance, request.clock, [5.0], finest)


def by_cliques(instance, request):
    return cliques.among_gaps(instance) or dm.Answer("unknown")


@pytest.mark.parametrize(
    "bound", [by_cliques, partial(by_stretches, 0), partial(by_stretches, None)], ids=["cliques", "coarse", "fine"]
)
def test_it_passes_crosscheck(bound):
    engine = dm.Engine("bound", "", bound, exact=False, watches_clock=True, features={"windows", "quotas"})
    report = dm.crosscheck(engine, instances=cases(), oracles=["brute"], time_limit=60)
    assert report.failures == []
    assert report.tallies["bound"]["infeasible"] > 60


def test_the_finest_stretches_decide_gaps_exactly():
    without_quotas = [one for one in cases()[:150] if not one.quotas]
    assert len(without_quotas) > 30
    for instance in without_quotas:
        refuted = stretch_counts.refute(instance, Clock(), [5.0]).status == "infeasible"
        assert refuted == (dm.solve(instance, "brute").status == "infeasible"), instance


def ring(acts, length):
    """Each act shares a dancer with the next, and the last with the first."""
    names = [str(k) for k in range(acts)]
    shared = [window([names[k - 1], names[k]], 1, length) for k in range(acts)]
    return path(acts, names, 0, totals=dict.fromkeys(names, 1), windows=shared)


def test_an_odd_ring_does_not_go_into_two_stretches_though_it_has_no_clique():
    assert cliques.among_gaps(ring(9, 5)) is None
    assert [stretch_counts.refute(ring(9, length), Clock(), [5.0], 0).status for length in (4, 5)] == [
        "unknown",
        "infeasible",
    ]


def test_running_out_of_effort_refutes_nothing(monkeypatch):
    monkeypatch.setattr(integer_programs, "is_solvable", lambda *_: None)
    assert stretch_counts.refute(ring(9, 5), Clock(), [1.0]).status == "unknown"


def test_a_clique_is_explained():
    assert cliques.among_gaps(ring(3, 2)).reason == (
        "any two uses of 0, 1 and 2 must be more than 1 apart; there are 3, and at most 2 fit"
    )
