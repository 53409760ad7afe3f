"""The widest gap, of instances and of tables."""

import random
from itertools import count, permutations

import pytest
from support import path, public, window

import dpedmodel as dm
from dpedmodel.engines.steps import solvers
from dpedmodel.engines.widening import Widening
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock


class Told(Widening):
    """Its attempts say what they are told to, on a graph where nothing climbs."""

    def __init__(self, status_at):
        super().__init__(ceiling=8)
        self.status_at = status_at

    def instance_at(self, gap):
        return dm.Instance({"vertices": 1, "edges": []}, ["a"], gap)

    def decide(self, gap, solvers_seconds, clock):
        return dm.Answer(self.status_at(gap), ["a"])


def widened(status_at):
    (found := Told(status_at)).widen(Clock())
    return found.gap, found.ceiling, found.is_proved(), found.best.status


def test_a_gap_that_stays_undecided_is_not_refuted():
    assert widened(lambda gap: "feasible" if gap < 3 else "unknown") == (2, 8, False, "feasible")
    assert widened(lambda gap: "feasible" if gap < 3 else "infeasible") == (2, 2, True, "feasible")


def test_there_is_no_coloring_only_if_0_is_refuted():
    assert widened(lambda gap: "infeasible") == (-1, -1, True, "infeasible")
    assert widened(lambda gap: "infeasible" if gap else "unknown") == (-1, 0, False, "unknown")
    clock, late = Clock(), Told(lambda gap: "infeasible")
    assert not late._try(5, lambda gap, clock: late.decide(gap, 0, clock), clock)
    assert late.best.status == "unknown"


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(worker, "_serving", True)


@pytest.mark.slow
def test_the_widest_distance_beside_other_gaps_is_that_of_brute(in_this_process):
    for instance in (dm.generate("groups", seed) for seed in range(25)):
        works = [d for d in range(instance.size) if dm.solve(instance.evolve(distance=d), "brute").status == "feasible"]
        found = dm.widest_distance(instance)
        assert (found.distance, found.bound, found.proved) == (*[max(works, default=None)] * 2, True), instance
        assert found.distance is None or dm.verify(instance.evolve(distance=found.distance), found.result) == []


class Ring(Widening):
    """Each of so many acts shares a dancer with the next. Nothing is known but an order at gap 0."""

    def __init__(self, acts):
        super().__init__(acts - 2, shares_gaps=True)
        self.names = [str(k) for k in range(acts)]
        self.gap, self.best = 0, dm.Answer("feasible", self.names)

    def instance_at(self, gap):
        shared = [window([self.names[k - 1], name], 1, gap + 1) for k, name in enumerate(self.names)]
        return path(len(self.names), self.names, 0, totals=dict.fromkeys(self.names, 1), windows=shared)


@pytest.mark.parametrize("acts", [7, 9, 13, 21])
def test_the_bound_and_the_climb_meet_on_a_ring(in_this_process, acts):
    """The antibandwidth of a ring of n vertices is (n - 1) // 2."""
    ring = Ring(acts)
    ring.bound_by_stretches(Clock())
    assert (ring.gap, ring.ceiling + 1) == (0, (acts - 1) // 2)
    ring.climb(Clock())
    assert ring.is_proved()
    assert dm.verify(ring.instance_at(ring.gap), [ring.names[k] for k in ring.coloring]) == []


def recital(rng):
    acts = rng.randint(4, 7)
    rows = [{"act": f"a{k}", "who": ";".join(rng.sample("uvwxyz", rng.choice([1, 2, 2])))} for k in range(acts)]
    if rng.random() < 0.4:
        rows[0]["pin"] = rng.randint(1, acts)
    return [{"pin": "", "never": ""} | row for row in rows]


def widest_of_all_orders(rows, cyclic):
    def gap(order):
        steps = [
            min(j - i, len(rows) - j + i) if cyclic else j - i
            for j, later in enumerate(order)
            for i, earlier in enumerate(order[:j])
            if set(earlier["who"].split(";")) & set(later["who"].split(";"))
        ]
        return min(steps, default=0) - 1

    return max(gap(x) for x in permutations(rows) if all(row["pin"] in ("", k) for k, row in zip(count(1), x)))


@pytest.mark.slow
@pytest.mark.parametrize("cyclic", [False, True])
def test_small_recitals_get_their_widest_gap_with_a_proof(in_this_process, cyclic):
    rng = random.Random(cyclic)
    judged = [(rows, widest_of_all_orders(rows, cyclic)) for rows in (recital(rng) for _ in range(25))]
    feasible = [(rows, widest) for rows, widest in judged if widest >= 0]
    assert len(feasible) > 10
    for rows, widest in feasible:
        found = dm.schedule(rows, by="who", split={"who": ";"}, gap="max", pin="pin", cyclic=cyclic)
        assert (found.gap, found.proved, found.widest_bound) == (widest, True, widest), rows


def as_a_table(name, here):
    _, sizes, *lines = public(f"antibandwidth/{name}.txt").read_text().splitlines()
    edges = [line.split() for line in lines if line.strip()]
    acts = [str(act + 1) for act in range(int(sizes.split()[0]))]
    rows = [f"{act},{';'.join(f'd{k}' for k, edge in enumerate(edges) if act in edge)}" for act in acts]
    (here / "acts.csv").write_text("\n".join(["act,dancers", *rows]))
    return "schedule", "acts.csv", "--by", "dancers", "--split", "dancers=;", "--gap", "max", "-o", "out.csv"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "width"), [("pores_1", 6), ("bcspwr02", 21), ("will57", 13), ("685_bus", 136)])
def test_published_antibandwidths_are_reached_and_proved(cli, here, name, width):
    """The values are from Table 1 of Sinnl, "A note on computational approaches for the antibandwidth problem"."""
    assert f"at gap {width - 1}, proved the widest possible" in cli(*as_a_table(name, here), "--time-limit", 300).out


def test_without_a_proof_the_summary_gives_the_bound(cli, here, monkeypatch, in_this_process):
    """Its antibandwidth is 21. Without the solvers, the bound is that of a triangle in 49 rows."""
    monkeypatch.setattr(solvers, "coarse_stretches", lambda instance, *_: dm.Answer("unknown"))
    monkeypatch.setattr(Widening, "_by_pairs_and_solvers", lambda *_: dm.Answer("unknown"))
    assert "at gap 20, the widest found; none above 23" in cli(*as_a_table("bcspwr02", here)).out
