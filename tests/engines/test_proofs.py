from pathlib import Path

import pytest
from dratify import check_proof, parse_dimacs
from support import KISSAT, cycle, path, ruled, sample, verdict

import dpedmodel as dm

pytestmark = pytest.mark.lowest


def accepted(proof):
    return check_proof(parse_dimacs(Path("p.cnf").read_text()), proof).ok


@pytest.mark.parametrize(
    "engine", ["sat", "sat:symmetry=off,solver=cadical195", "sat:solver=cadical153,card=cardnetwrk"]
)
def test_an_independent_checker_accepts_each_proof(here, engine):
    infeasible = [instance for instance in (*sample(40), *ruled(30)) if verdict(instance) == "infeasible"]
    assert len(infeasible) > 30
    for instance in [*infeasible, cycle(17, "abcde", 4), dm.generate("boundary", side="infeasible", n=20)]:
        assert dm.solve(instance, engine, seed=instance.size % 2, proof="p.drat").status == "infeasible"
        assert accepted(Path("p.drat").read_text()), instance


def test_it_rejects_a_damaged_one(here):
    dm.solve(cycle(17, "abcde", 4), "sat:symmetry=off", proof="p.drat")
    steps = Path("p.drat").read_text().splitlines(keepends=True)
    assert accepted("".join(steps))
    assert not accepted("".join(steps[len(steps) // 2 :]))
    assert not accepted("0\n")


def test_the_cnf_beside_a_proof_is_the_export(here):
    dm.solve(cycle(5, "ab", 1), proof="p.drat")
    dm.export(cycle(5, "ab", 1), "m.cnf")
    assert Path("p.cnf").read_bytes() == Path("m.cnf").read_bytes()


def test_the_cnf_replaces_no_other_model(here):
    dm.export(cycle(5, "ab", 1), "p.cnf", symmetry=False)
    mine = Path("p.cnf").read_bytes()
    with pytest.raises(dm.InputError, match="would replace this file"):
        dm.solve(cycle(5, "ab", 1), proof="p.drat")
    assert Path("p.cnf").read_bytes() == mine
    assert dm.solve(cycle(5, "ab", 1), "sat:symmetry=off", proof="p.drat").status == "infeasible"


def test_a_feasible_instance_leaves_no_proof(here):
    assert dm.solve(path(2, "ab", 1), "sat", proof="p.drat").status == "feasible"
    assert not list(here.iterdir())


@pytest.mark.parametrize("engine", ["cpsat", KISSAT])
def test_engines_without_proofs_say_so(here, engine):
    with pytest.raises(dm.InputError, match="proof"):
        dm.solve(path(2, "a", 1), engine, proof="p.drat")
