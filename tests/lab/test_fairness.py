"""The lab gives an outside solver its chance to answer, and blames it only for what it did."""

import json
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from support import CASES, ROOT, first_solution, need, needs_posix, path

import dpedmodel as dm
from dpedmodel.lab.compare import short_names

pytestmark = needs_posix("sh, in which these solvers are written")

SOLVERS = CASES / "solvers"
RECORDED = ROOT / "tests/solver_outputs/optimizers"
SMALL, P3 = dm.load(RECORDED / "small.json"), dm.load(SOLVERS / "p3.json")
PYTHON = shlex.quote(sys.executable)
ANSWERS_ONE_SIGNAL = """import signal, sys, time
def answer(*_):
    print("s SATISFIABLE\\nv x2 x4 x9 x10 x13", flush=True)
    sys.exit(10)
signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.signal(getattr(signal, sys.argv[1]), answer)
time.sleep(600)
"""


@pytest.fixture
def first_run(here, monkeypatch):
    """The scripts misbehave until this folder exists."""
    need("cadical")
    monkeypatch.setenv("FLAG", str(here / "flag"))


@pytest.mark.parametrize("signal", ["SIGINT", "SIGTERM"])
def test_an_optimizer_gets_the_signal_that_it_handles(here, signal):
    Path("solver.py").write_text(ANSWERS_ONE_SIGNAL)
    result = first_solution(SMALL, f"exec:{PYTHON} -S solver.py {signal} {{opb}}")
    assert (result.value, result.claimed) == (11, False)


def test_a_competitions_solver_that_handles_both_signals_gets_sigterm(here):
    """As MiniSat+ does, it ends at SIGINT without a word. Under this name, it does not pass for an interpreter."""
    shutil.copy(need("sh"), "solver")
    script = "trap exit INT; trap 'echo s SATISFIABLE; echo v x2 x4 x9 x10 x13; exit' TERM; sleep 600 & wait"
    assert first_solution(SMALL, f'exec:./solver -c "{script}" {{opb}}').value == 11


def test_a_shell_script_that_traps_sigterm():
    need("clasp")
    result = first_solution(dm.load(SOLVERS / "model.json"), f"exec:bash {SOLVERS / 'anytime.sh'} {{opb}}")
    assert result.status == "feasible"


@pytest.mark.parametrize(("limit", "told"), [(1.5, [1]), (60, range(45, 55)), (None, [1_000_000])])
def test_the_time_limit_is_passed_on_with_a_margin(here, limit, told):
    dm.solve(P3, "exec:sh -c 'echo $0 > told; echo s UNKNOWN' {time_limit} {cnf}", time_limit=limit)
    assert int(Path("told").read_text()) in told


def test_a_run_that_was_killed_in_silence_is_noted(cli):
    found = dm.compare({"small": SMALL}, "out", ["mute=exec:sh -c 'sleep 600' {lp}"], time_limit=1)
    assert found.records[0].killed_in_silence
    assert "mute was stopped before it had written a solution in 1 run" in Path("out/report.html").read_text()


@pytest.mark.parametrize(
    ("braces", "meant"), [("{timelimit}", "time_limit"), ("{Out}", "out"), ("{ seed }", "seed"), ("{drat}", "proof")]
)
def test_braces_that_nearly_spell_a_placeholder(here, braces, meant):
    with pytest.warns(dm.InputWarning, match=f"did you mean {{{meant}}}"):
        dm.solve(P3, f"exec:sh -c 'echo \"$0\" > told; echo s UNKNOWN' '{braces}' {{cnf}}")
    assert Path("told").read_text() == f"{braces}\n"


@pytest.mark.filterwarnings("error")
def test_other_braces_are_the_programs():
    assert dm.solve(P3, """exec:awk 'END {print "s UNKNOWN"} {next}' {cnf}""").status == "unknown"


def test_a_fault_that_does_not_recur_is_reported_with_the_run_that_failed(cli, first_run):
    engine = f"exec:sh {SOLVERS / 'wrong_once.sh'} {{cnf}}"
    run = cli("crosscheck", "--engine", engine, "--replay", SOLVERS / "p3.json", "--out", "found")
    (report,) = Path("found").glob("*/README.txt")
    assert run.code == 1
    assert "not reproduced in 5 reruns" in run.out
    assert "not reproduced in 5 reruns" in report.read_text()
    assert report.with_name("stdout.txt").read_text() == "s UNSATISFIABLE\n"


def test_a_fault_that_recurs_says_how_often():
    report = dm.crosscheck("exec:sh -c 'echo s UNSATISFIABLE' {cnf}", instances=[P3], oracles=["brute"])
    assert [(x.kind, x.recurrences, x.reruns) for x in report.failures] == [("wrong verdict", 5, 5)]


def test_one_slow_run_is_no_hang(first_run):
    engine = f"exec:sh {SOLVERS / 'slow_once.sh'} {{cnf}}"
    report = dm.crosscheck(engine, cases=10, families=["plain"], oracles=["brute"], time_limit=0.5)
    assert report.passed
    assert report.tallies[engine]["feasible"] + report.tallies[engine]["infeasible"] == 10


def test_lp_solve_may_give_up_for_its_accuracy():
    printed = "echo Unacceptable accuracy found; echo Accuracy error; exit 25"
    assert dm.solve(P3, f"exec:sh -c '{printed}' {{mps}}").status == "unknown"


def test_unsupported_is_no_fault():
    engine = f"exec:sh {SOLVERS / 'unsup.sh'} {{opb}}"
    report = dm.crosscheck(engine, cases=3, families=["plain"], oracles=["brute"])
    assert (report.failures, report.tallies[engine]["unsupported"]) == ([], 3)


@pytest.mark.parametrize(("printed", "faults"), [("s mc 5", 1), ("s mc 2", 0), ("c s approx arb int 5", 0)])
def test_a_replay_checks_an_exact_count(cli, printed, faults):
    engine = f"exec:sh -c 'echo {printed}' {{cnf}}"
    run = cli("crosscheck", "--engine", engine, "--replay", SOLVERS / "p3.json", "--oracle", "brute")
    assert (run.code, "wrong count" in run.out) == (faults, bool(faults))


def test_a_replay_uses_the_witness_that_was_saved(cli):
    engine = "exec:sh -c 'echo s UNSATISFIABLE' {cnf}"
    (failure,) = dm.crosscheck(engine, instances=[P3], oracles=["brute"], out="found").failures
    helpless = "exec:sh -c 'echo s UNKNOWN' {cnf}"
    replay = ["crosscheck", "--engine", engine, "--replay", failure.path, "--oracle", helpless]
    assert "wrong verdict" in cli(*replay).out
    failure.path.with_suffix(".witness").unlink()
    assert "wrong verdict" not in cli(*replay).out


def test_an_experiment_keeps_and_links_each_output_under_a_short_name(here):
    need("glpsol")
    command = "exec:glpsol --lp {lp} -o {out}"
    (record,) = dm.compare({"small": SMALL}, "out", [f"GLPK={command}"]).records
    assert (record.engine, record.optimal, record.value, record.bound) == ("GLPK", True, 11, 11)
    assert "INTEGER OPTIMAL" in Path("out", record.output).read_text()
    assert f'href="{record.output}"' in Path("out/report.html").read_text()
    with pytest.warns(dm.InputWarning, match="reusing earlier runs"):
        renamed = dm.compare({"small": SMALL}, "out", [f"other={command}"])
    assert (renamed.resumed, renamed.records[0].engine) == (1, "other")


def test_a_long_output_is_kept_without_its_middle(here):
    engine = "exec:sh -c 'echo c first; yes c filler | head -n 300000; echo s UNSATISFIABLE' {cnf}"
    (record,) = dm.compare({"no": path(2, "a", 1)}, "out", [engine]).records
    kept = Path("out", record.output).read_text()
    assert len(kept) < 1_001_000
    assert all(words in kept for words in ("c first", "bytes are left out here", "s UNSATISFIABLE\n"))


def test_an_engine_without_a_name_gets_its_programs():
    labels = ["auto", "exec:cadical {cnf}", "exec:/opt/cadical -q {cnf}", "exec:python3 my/rc2.py {wcnf}"]
    assert list(short_names.of(labels).values()) == ["auto", "cadical", "cadical 2", "rc2"]


def test_a_name_works_wherever_an_engine_is_named(cli):
    run = cli("solve", SOLVERS / "p3.json", "--engine", "mine=sat:symmetry=off", "--json")
    assert json.loads(run.out)["engine"] == "mine"
    assert list(dm.crosscheck("mine=dp", cases=2, families=["plain"], oracles=["all=brute"]).tallies) == ["mine", "all"]
