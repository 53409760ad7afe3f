"""A hunt names each kind of false claim, passes a right solver, and leaves a report that stands alone."""

import random
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from support import EXAMPLES, GROWING_LIMITS, need, needs_posix, path, solutions

import dpedmodel as dm
from dpedmodel.engines.registry import resolve
from dpedmodel.exchange import whole_solutions
from dpedmodel.lab.crosscheck import hunting, judging, variants
from dpedmodel.lab.crosscheck.judging import EngineOutcome, Found
from dpedmodel.lab.generators import swarm
from dpedmodel.model import features
from dpedmodel.runtime import shell, worker
from dpedmodel.runtime.clock import Clock

EVERYTHING = features.SEARCHED | features.OPTIMIZING | {"formulas"}
COSTLY = path(
    6, "abc", 1, objective={"terms": [[v, x, (v * 7 + k * 3) % 5] for v in range(6) for k, x in enumerate("abc")]}
)


def drawn(understood, count, size=12):
    return [swarm.draw(random.Random(seed), understood, size, 10**13) for seed in range(count)]


def test_cases_have_every_feature_that_is_understood_and_no_other():
    for understood in (EVERYTHING, {"windows", "objective"}, ()):
        cases = drawn(understood, 150)
        assert set().union(*(case.instance.features for case in cases)) == {*understood, *features.BASIC}
        assert [case for case in cases if case.planted and dm.verify(*case)] == []


def test_a_format_gets_all_that_it_can_say():
    need("cadical"), need("clasp")
    assert set(hunting.understood_by(resolve("exec:clasp {opb}"))) == EVERYTHING
    assert EVERYTHING - set(hunting.understood_by(resolve("exec:cadical {cnf}"))) == features.OPTIMIZING


def test_a_variant_has_no_coloring_that_the_case_lacks():
    rng, seen = random.Random(0), Counter()
    for instance, planted in drawn(EVERYTHING - {"formulas"}, 60, size=5):
        other = variants.variant(instance, planted, EVERYTHING, rng)
        assert solutions(other) <= solutions(instance)
        seen[solutions(other) == solutions(instance)] += 1
    assert min(seen[True], seen[False]) > 3


def liar(change):
    def solve(instance):
        best = dm.solve(instance, "brute")
        worst = max(solutions(instance), key=lambda x: (instance.sign * dm.value(instance, x), x), default=None)
        return {"status": "infeasible"} if worst is None else change(best.to_dict(), list(worst), instance)

    solve.features = {"objective"}
    return solve


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        (lambda best, worst, instance: best | {"count": dm.count(instance.hard())}, set()),
        (lambda best, worst, instance: {"coloring": worst}, set()),
        (lambda best, worst, instance: {"coloring": worst, "optimal": True}, {"wrong optimum"}),
        (lambda best, worst, instance: {"coloring": worst, "lower_bound": best.get("value", 0) + 1}, {"wrong bound"}),
        (lambda best, worst, instance: {"coloring": worst, "value": dm.value(instance, worst) - 1}, {"wrong value"}),
        (lambda best, worst, instance: {"coloring": worst, "count": 5}, {"wrong count"}),
    ],
    ids=["right", "modest", "optimum", "bound", "value", "count"],
)
def test_each_false_claim_has_its_own_name(change, kinds):
    found = dm.crosscheck(liar(change), instances=[COSTLY], oracles=["brute"], hunt=60)
    assert {failure.kind for failure in found.failures} == kinds
    assert all(failure.instance.size <= 2 for failure in found.failures)


def test_a_miss_within_the_tolerance_is_no_fault_of_a_floating_point_solver():
    need("cbc"), need("clasp")

    def tolerated(engine, big):
        instance = path(1, "ab", 0, objective={"terms": [[0, "a", big], [0, "b", big + 3]]})
        outcome = EngineOutcome("feasible", coloring=["b"], value=big + 3, optimal=True)
        (fault,) = judging.faults_of(instance, resolve(engine), outcome, Found(["a"], "brute found"))
        return fault.tolerated

    assert [
        tolerated("exec:cbc {lp}", 10**6),
        tolerated("exec:cbc {lp}", 10),
        tolerated("exec:clasp {opb}", 10**6),
    ] == [True, False, False]


@pytest.mark.parametrize("engine", ["exec:clasp {opb}", "exec:cadical {cnf}"])
def test_a_right_solver_passes(engine):
    need(engine.split()[0].removeprefix("exec:"))
    reports = (dm.crosscheck(engine, hunt=seconds) for seconds in GROWING_LIMITS[2:])
    assert next(report for report in reports if report.cases >= 3).passed


@pytest.mark.slow
def test_a_hunt_on_several_jobs_finds_and_saves_a_wrong_optimum(cli):
    Path("mine.py").write_text(
        "import dpedmodel as dm\n"
        "def solve(instance):\n"
        "    return dm.solve(instance.hard(), 'sat').to_dict() | {'optimal': True}\n"
        "solve.features = {'objective'}\n"
    )
    ran = cli("crosscheck", "--engine", "py:mine.py:solve", "--hunt", 10, "--jobs", 2, "--out", "found", "--json")
    (failure,) = ran.json["failures"]
    assert (ran.code, failure["kind"]) == (1, "wrong optimum")
    assert cli(*shell.split(failure["replay"])[1:]).code == 1


def test_replayed_files_are_shrunk_in_their_weights_terms_and_rules(cli):
    Path("mine.py").write_text(
        "import dpedmodel as dm\n"
        "def solve(instance):\n"
        "    soft = any(rule.key == 'linear' and rule.weight for rule in instance.rules)\n"
        "    return None if soft else dm.solve(instance, 'brute')\n"
        "solve.features = {'linear', 'weight', 'windows', 'objective'}\n"
    )
    soft = [{"terms": [[v, "a", 1000 + v] for v in range(6)], "at_most": 7, "weight": 90}]
    dm.save(COSTLY.evolve(linear=soft, windows=[{"colors": ["b"], "at_most": 2, "in": 4}]), "big.json")
    (failure,) = cli("crosscheck", "--engine", "py:mine.py:solve", "--replay", "big.json", "--json").json["failures"]
    shrunk = failure["instance"]
    assert (shrunk["linear"][0]["terms"], shrunk["linear"][0]["weight"]) == ([], 1)
    assert not shrunk.keys() & {"windows", "objective"}


@pytest.mark.parametrize("format", ["lp", "opb", "cnf", "wcnf", "cpsat", "xcsp3"])
def test_a_coloring_is_written_as_a_whole_solution(format):
    with_a_coloring = [(instance, planted) for instance, planted in drawn(EVERYTHING, 12, size=6) if planted]
    assert len(with_a_coloring) > 4
    for instance, planted in with_a_coloring:
        instance, options = instance.hard() if format == "cnf" else instance, {"symmetry": "off"}
        text, value = worker.call(Clock(), whole_solutions.of, instance, format, options, planted, Clock())
        assert (bool(text), value) == (True, dm.value(instance, planted))


def test_the_report_on_the_overflow_in_cp_sat_needs_nothing_of_ours(cli):
    """OR-Tools 9.15 calls this instance infeasible."""
    engine = f"exec:{sys.executable} {EXAMPLES / 'cpsat_solver.py'} {{cpsat}}"
    found = dm.crosscheck(
        engine, instances=[dm.load(EXAMPLES.parent / "tests/cases/false_infeasible.json")], out="found"
    )
    (failure,) = found.failures
    text = (failure.report / "README.txt").read_text()
    assert all(part in text for part in ("Version: 9.15", "INFEASIBLE", "solution.txt"))
    assert "dpedmodel" not in text.replace(sys.executable, "")
    command = re.search(r"in this folder:\n +(.*)", text)[1]

    def printed():
        return subprocess.run(command, shell=True, cwd=failure.report, capture_output=True, text=True).stdout

    assert "status: INFEASIBLE" in printed()
    values = re.findall(r"\d+", (failure.report / "solution.txt").read_text())
    model = (failure.report / "model.pbtxt").read_text()
    for value in values:
        model = model.replace("domain: [0, 1] }\n", f"domain: [{value},{value}] }}\n", 1)
    (failure.report / "model.pbtxt").write_text(model)
    assert "status: OPTIMAL" in printed()


@needs_posix("sh")
def test_a_model_counters_number_is_checked(here):
    Path("count.sh").write_text("echo 's mc 7'")
    for options, kinds in (("symmetry=off", ["wrong count"]), ("symmetry=on", [])):
        found = dm.crosscheck(
            f"exec:sh count.sh {{cnf:{options}}}", instances=[path(3, "abc", 1)], hunt=5, shrink=False
        )
        assert [failure.kind for failure in found.failures] == kinds
