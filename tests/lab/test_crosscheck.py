import re
import shlex
import sys
from pathlib import Path

import planted_bugs
import pytest
from support import EXAMPLES, cycle, verdict

import dpedmodel as dm
from dpedmodel.engines import registry
from dpedmodel.lab.crosscheck.cases import draw
from dpedmodel.runtime import shell


@pytest.mark.slow
def test_all_engines_pass():
    report = dm.crosscheck(cases=300, seed=5, time_limit=60)
    assert report.passed, report.failures
    assert len(report.tallies) == len(registry.names()) + 1  # the integer model, as an oracle
    assert all(tally["feasible"] for tally in report.tallies.values())
    assert {name for name, tally in report.tallies.items() if not tally["infeasible"]} == {"local", "tabu"}


@pytest.mark.slow
def test_the_solvers_pass_without_their_bugs():
    report = dm.crosscheck(planted_bugs.CORRECT, cases=400, oracles=["sat"], time_limit=60)
    assert report.passed, report.failures


@pytest.mark.parametrize("bug", planted_bugs.BUGS)
@pytest.mark.slow
def test_a_planted_bug_is_caught_in_the_default_cases_and_shrunk(bug):
    solver, kind = planted_bugs.BUGS[bug]
    failures = {one.kind: one for one in dm.crosscheck(solver, oracles=["sat"], time_limit=60).failures}
    assert failures[kind].instance.size <= 6
    assert not dm.crosscheck(solver, instances=[failures[kind].instance]).passed


@pytest.mark.slow
def test_a_hang_is_caught(monkeypatch):
    monkeypatch.setattr("dpedmodel.lab.crosscheck.failures.SHRINK_SECONDS", 0)
    monkeypatch.setattr("dpedmodel.lab.crosscheck.judging._LEAST_GENEROUS", 0)
    report = dm.crosscheck(planted_bugs.hanging, families="plain", time_limit=1)
    assert [failure.kind for failure in report.failures] == ["hang"]
    assert not report
    assert report.skipped["hanging"] > 0


@pytest.mark.slow
def test_metamorphic_cases_reach_past_the_oracles(monkeypatch):
    monkeypatch.setattr("dpedmodel.lab.crosscheck.failures.SHRINK_SECONDS", 1)
    (failure,) = dm.crosscheck(planted_bugs.past_one_byte, 2, families="metamorphic", oracles=["auto"]).failures
    assert (failure.kind, failure.instance.size > 255) == ("wrong verdict", True)


def test_an_engine_that_decides_nothing_has_not_passed(cli):
    Path("idle.py").write_text("def solve(instance):\n    return {'status': 'unknown'}\n")
    ran = cli("crosscheck", "--engine", "py:idle.py:solve", "--cases", 20, "--json")
    assert (ran.code, ran.json["failures"], ran.json["passed"]) == (3, [], False)


@pytest.mark.slow
def test_a_failure_is_saved_with_a_command_that_replays_it(cli):
    Path("mine.py").write_text((EXAMPLES / "my_solver.py").read_text().replace("done[-d:]", "done[-d - 1 :]"))
    engine = f"exec:{shlex.quote(sys.executable)} -S mine.py {{instance}}"
    ran = cli("crosscheck", "--engine", engine, "--cases", 40, "--out", "found", "--json")
    (failure,) = ran.json["failures"]
    assert (ran.code, verdict(dm.load(failure["path"])), dm.load(failure["path"]).size) == (1, "feasible", 3)
    assert cli(*shell.split(failure["replay"])[1:]).code == 1
    assert cli("crosscheck", "--engine", engine, "--replay", "found", "--json").json["cases"] == 1
    Path("mine.py").write_text((EXAMPLES / "my_solver.py").read_text())
    assert cli(*shell.split(failure["replay"])[1:]).code == 0


def test_the_default_mix_suits_solvers_for_plain_paths():
    drawn = [draw(0, number, ())[1].to_dict() for number in range(300)]
    plain = [
        x for x in drawn if "demands" in x and x["graph"].get("path", 99) <= 16 and not {"lists", "distances"} & {*x}
    ]
    assert len(plain) > 150
    assert not any("totals" in x for x in drawn)


def test_jobs_give_the_same_tallies():
    one, two = (dm.crosscheck("greedy", 120, oracles=["brute"], time_limit=60, jobs=jobs) for jobs in (1, 2))
    assert one.tallies == two.tallies


def test_a_wrong_oracle_is_caught_too():
    report = dm.crosscheck("brute", instances=[cycle(4, "ab", 1)], oracles=[lambda instance: None])
    assert [failure.engine for failure in report.failures] == ["<lambda>"]


def test_verdicts_that_no_oracle_could_check_have_not_passed():
    report = dm.crosscheck(lambda instance: None, 10, families="plain", oracles=[lambda _: {"status": "unknown"}])
    assert (report.passed, report.failures, report.unchecked) == (False, [], ["<lambda>"])


def test_every_small_instance_can_be_replayed(cli):
    cli("generate", "all", "--n", 2, "-o", "all.jsonl")
    ran = cli("crosscheck", "--engine", "dp", "--oracle", "brute", "--replay", "all.jsonl", "--json")
    assert (ran.code, ran.json["cases"]) == (0, len(Path("all.jsonl").read_text().splitlines()))


def test_a_crash_names_its_line():
    (failure,) = dm.crosscheck(lambda instance: [][0], instances=[cycle(4, "ab", 1)]).failures
    assert re.search(r"IndexError.* \(line \d+, in <lambda>\)", failure.message)


@pytest.mark.slow
def test_an_outside_solver_gets_further_rules_only_when_asked():
    def ignores_rules(instance):
        return dm.solve(instance.evolve(windows=[], quotas=[]), "auto:workers=1")

    report = dm.crosscheck(ignores_rules, 60, oracles=["sat"])
    assert (report.passed, report.tallies["ignores_rules"]["unsupported"]) == (True, 0)
    (failure,) = dm.crosscheck(ignores_rules, 60, families="ruled", oracles=["sat"]).failures
    assert (len(failure.instance.rules), failure.instance.size <= 2) == (1, True)
