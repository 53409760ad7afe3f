"""Our checker of DRAT and LRAT proofs, against proofs by hand, a real solver's, another checker and brute force."""

import random
import re
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest
from dratify import check_proof, parse_dimacs
from support import CASES, EXAMPLES, need, path

import dpedmodel as dm
from dpedmodel.certificates import clausal
from dpedmodel.runtime.clock import Clock

ALL_FOUR = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
# Every clause of these is needed, and no unit clause follows by propagation alone.
ALL_EIGHT = [[a, 2 * b, 3 * c] for a, b, c in product((1, -1), repeat=3)]


def text_of(clauses):
    return "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)


def dimacs(clauses):
    return f"p cnf {max(abs(x) for clause in clauses for x in clause)} {len(clauses)}\n{text_of(clauses)}"


def in_binary(text):
    """A DRAT or an LRAT proof."""
    data = bytearray()
    for words in map(str.split, text.splitlines()):
        data += b"d" if "d" in words else b"a"
        for number in map(int, words[words.index("d") + 1 :] if "d" in words else words):
            rest = 2 * abs(number) + (number < 0)
            while rest >= 128:
                data.append(128 | rest & 127)
                rest >>= 7
            data.append(rest)
    return bytes(data)


def flaw(clauses, proof):
    Path("f.cnf").write_text(dimacs(clauses))
    Path("proof").write_bytes(proof if isinstance(proof, bytes) else proof.encode())
    return clausal.check(Path("f.cnf"), Path("proof"), Clock()).flaw


def is_satisfiable(clauses, variables):
    models = ({x if bit else -x for x, bit in enumerate(bits, 1)} for bits in product((0, 1), repeat=variables))
    return any(all(model.intersection(clause) for clause in clauses) for model in models)


@pytest.mark.parametrize("form", [str, in_binary])
@pytest.mark.parametrize(
    ("clauses", "proof", "words"),
    [
        (ALL_FOUR, "1 0\n0\n", None),
        (ALL_FOUR, "1 0\n", None),  # many solvers leave the empty clause out
        (ALL_FOUR, "1 1 0\nd 2 1 0\n0\n", None),
        (ALL_FOUR, "900 -1 0\n-900 1 0\n900 0\n0\n", None),  # a new variable, by RAT
        (ALL_FOUR, "0\n", "lemma 1 .0. does not follow"),
        (ALL_FOUR, "d 1 2 0\n1 0\n0\n", "does not follow"),
        (ALL_FOUR[1:], "1 0\n0\n", "does not follow"),
        (ALL_EIGHT, "1 2 0\n", "ends before"),
        (ALL_FOUR, "5 1 0 1 2 0\n6 0 5 3 4 0\n", None),
        (ALL_FOUR, "5 1 0 1 2 0\n5 d 1 2 0\n900 0 5 3 4 0\n", None),
        (ALL_FOUR, "5 3 -1 0 0\n6 -3 1 0 -5 0\n7 3 0 5 1 2 0\n8 0 7 6 3 4 0\n", None),  # by RAT
        (ALL_FOUR, "5 1 0 1 0\n6 0 5 3 4 0\n", "number 5 does not follow"),
        (ALL_FOUR, "4 d 1 0\n5 1 0 1 2 0\n6 0 5 3 4 0\n", "number 5 does not follow"),
        (ALL_FOUR, "5 1 0 1 2 0\n", "ends before"),
        (ALL_FOUR[:3], "4 0 4 0\n", "number 4 does not follow"),  # by itself
        (ALL_FOUR[:3], "4 -1 0 5 0\n5 0 4 1 2 0\n", "number 4 does not follow"),  # by a later one
        (ALL_FOUR[:3], "4 -1 0 0\n5 0 4 1 2 0\n", "number 4 does not follow"),  # no RAT
        (ALL_FOUR[:3], "4 0 1 2 3 0\n", "number 4 does not follow"),  # a hint that is no unit
    ],
)
def test_proofs_by_hand(here, form, clauses, proof, words):
    found = flaw(clauses, form(proof))
    assert (found is None) == (words is None)
    if words is not None and form is str:
        assert re.search(words, found)


@pytest.mark.parametrize(
    "proof", ["", "hello\n", "1 2", "1 - 0\n", "99999999999 0\n", "1 d 2 0 0\n", b"a\x82\0\x82", b"x\0"]
)
def test_what_is_no_proof_fails(here, proof):
    assert flaw(ALL_EIGHT, proof) is not None


def random_steps(rng, variables):
    lengths = rng.choices([0, 1, 2, 3], [1, 5, 5, 2], k=rng.randint(1, 8))
    return [[rng.choice((1, -1)) * x for x in rng.sample(range(1, variables + 1), length)] for length in lengths]


def test_random_drat_proofs_are_judged_as_by_another_checker(here):
    rng, passed = random.Random(0), 0
    for _ in range(600):
        clauses = [x for _ in range(3) for x in random_steps(rng, 4) if len(x) > 1] or ALL_FOUR
        proof = text_of([*random_steps(rng, 5), []])
        is_accepted = flaw(clauses, proof) is None
        assert is_accepted == check_proof(parse_dimacs(dimacs(clauses)), proof).ok, (clauses, proof)
        passed += is_accepted
    assert 10 < passed < 590


def test_no_random_proof_refutes_a_satisfiable_formula(here):
    rng, tried = random.Random(1), 0
    while tried < 600:
        clauses = [x for _ in range(2) for x in random_steps(rng, 3) if x]
        if not clauses or not is_satisfiable(clauses, 3):
            continue
        tried += 1
        steps = [*random_steps(rng, 4), []]
        drat, lrat = "", ""
        for number, step in enumerate(steps, len(clauses) + 1):
            drat += f"d {text_of([rng.choice(clauses)])}" * (rng.random() < 0.3) + text_of([step])
            hints = [rng.choice((1, 1, 1, -1)) * rng.randint(1, number) for _ in range(rng.randint(0, 4))]
            lrat += text_of([[number, *step, 0, *hints]])
        assert None not in (flaw(clauses, drat), flaw(clauses, in_binary(lrat))), (clauses, drat, lrat)


@pytest.mark.parametrize("flags", [[], ["--no-binary"]])
def test_cadicals_proof_passes_and_fails_without_a_clause_that_it_needs(here, flags):
    pigeons = [[5 * p + h + 1 for h in range(5)] for p in range(6)]
    pigeons += [[-5 * p - h - 1, -5 * q - h - 1] for h in range(5) for p in range(6) for q in range(p)]
    Path("p.cnf").write_text(dimacs(pigeons))
    subprocess.run([need("cadical"), "-q", *flags, "p.cnf", "p.drat"], capture_output=True)
    proof = Path("p.drat").read_bytes()
    assert flaw(pigeons, proof) is None
    assert flaw(pigeons[:-1], proof) is not None


@pytest.mark.parametrize("name", ["pigeons-text.lrat", "pigeons-binary.lrat"])
def test_the_lrat_proofs_that_cadical_3_wrote(name):
    verdict = clausal.check(CASES / "solvers/pigeons.cnf", CASES / "solvers" / name, Clock())
    assert (verdict.flaw, verdict.format) == (None, "LRAT")


def test_a_checked_proof_is_no_longer_a_claim():
    need("cadical")
    result = dm.solve(dm.load(EXAMPLES / "overbooked.json"), "exec:cadical {cnf} {proof}")
    assert (result.status, result.claimed) == ("infeasible", False)
    assert "the exported CNF has no solution; that does not cover the encoding" in result.reason


def test_a_proof_past_the_limit_leaves_a_claim(monkeypatch):
    need("cadical")
    monkeypatch.setattr(clausal, "MAX_BYTES", 1)
    result = dm.solve(dm.load(EXAMPLES / "overbooked.json"), "exec:cadical {cnf} {proof}")
    assert result.claimed
    assert "past the limit of 1" in result.reason


def test_a_proof_that_fails_is_a_fault_with_its_own_name(here):
    need("cadical")
    engine = """exec:sh -c 'cadical -q "$0"; echo 0 > "$1"' {cnf:symmetry=off} {proof}"""
    odd_cycle = dm.Instance({"cycle": 5}, ["a", "b"], 1)
    with pytest.raises(dm.EngineError, match="says infeasible, but its proof fails"):
        dm.solve(odd_cycle, engine)
    report = dm.crosscheck(engine, instances=[odd_cycle, path(3, "ab", 1)], oracles=["brute"], out="found")
    assert [failure.kind for failure in report.failures] == ["invalid proof"]
    assert (report.failures[0].report / "proof").read_text() == "0\n"


@pytest.mark.parametrize(("start", "format"), [("o 1 1 0", "FRAT"), ("pseudo-Boolean proof version 2.0", "VeriPB")])
def test_a_proof_in_another_format_leaves_a_claim(start, format):
    need("sh")
    result = dm.solve(path(2, "a", 1), f"exec:sh -c 'echo s UNSATISFIABLE; echo {start} > $1' {{cnf}} {{proof}}")
    assert result.claimed
    assert f"its proof is {format}" in result.reason


def test_a_proof_goes_with_a_cnf():
    with pytest.raises(dm.InputError, match=r"goes with \{cnf\}"):
        dm.solve(path(1, "a", 0), f"exec:{sys.executable} {{opb}} {{proof}}")
