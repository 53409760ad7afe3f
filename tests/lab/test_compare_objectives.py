"""Optimizers are ranked by what they prove and how soon they get near, and programs are measured by themselves."""

import sys
from pathlib import Path

import pytest
from support import EXAMPLES, need, path

import dpedmodel as dm
from dpedmodel.exchange import objective_claims
from dpedmodel.lab.compare.journal import Record
from dpedmodel.lab.compare.scores import Comparison, family_of


def run(engine, history, seed=0, **more):
    seconds, value, bound = history[-1]
    facts = {"status": "feasible", "seconds": seconds, "value": value, "bound": bound, "history": history, "sense": 1}
    return Record(f"{engine}{seed}", "one", "abc", 5, engine, seed, 10.0, 100, **facts | more)


def test_the_ranking_by_optima_gap_and_primal_integral():
    found = Comparison(
        [
            run("poor", [[1, 20, None]]),
            run("late", [[2, 20, None], [6, 10, 3]]),
            run("soon", [[1, 10, None]]),
            run("proves", [[9, 10, 10]], optimal=True),
        ]
    )
    assert [(x.engine, x.optimal, x.gap, round(x.primal_integral, 6)) for x in found.scores] == [
        ("proves", 1, 0, 0.9),
        ("soon", 0, 0, 0.1),
        ("late", 0, 0, 0.4),
        ("poor", 0, 0.5, 0.55),
        ("virtual best", 1, 0, 0.1),
    ]


@pytest.mark.parametrize("sense", [1, -1])
def test_a_false_optimum_or_bound_is_flagged(sense):
    def claim(name, value, bound, **more):
        return run(name, [[1, sense * value, bound and sense * bound]], sense=sense, **more)

    near = claim("near", 11, 11, optimal=True, tolerance=2.0)
    found = Comparison([claim("best", 10, 10), claim("optimum", 11, 11, optimal=True), claim("bound", 15, 11), near])
    assert [sentence.split()[1] for sentence in found.disagreements] == ["optimum", "bound"]
    assert not any(map(found.solved, found.records))
    assert "within its tolerance" in found.doubts[0]


def test_seeds_that_overlap_are_called_noise():
    times = {"a": (1, 5), "b": (2, 5), "c": (8, 9)}
    found = Comparison([run(x, [[t, 3, 3]], seed, optimal=True) for x in times for seed, t in enumerate(times[x])])
    assert found.scores[0].by_seed["par2"] == (1, 5)
    assert found.doubts == ["a and b overlap from seed to seed, so their order may be noise"]


def test_families():
    names = ["planted n=30 colors=4 seed=2", "cars/pb_200_01.txt", "cars/4_72.txt", "week.json", "7"]
    assert list(map(family_of, names)) == ["planted colors=4", "cars/pb", "cars", "week", "others"]


def test_violations_on_our_engine_and_an_outside_one(cli):
    need("clasp")
    Path("lines").mkdir()
    Path("lines/a.txt").write_text(
        (EXAMPLES / "cars.txt").read_text().replace("0 3 1", "0 4 1").replace("4 5 0", "4 4 0")
    )
    engines = ["--engine", "walks", "--engine", "exec:clasp {opb}"]
    assert cli("compare", "lines", "--objective", "violations", *engines, "--out", "out", "--time-limit", 8).code == 0
    ours, theirs = dm.compare("lines", "out", engines[1::2], time_limit=8, objective="violations").records
    assert (ours.value, ours.bound, ours.optimal, ours.claimed, theirs.value) == (1, 1, True, False, 1)
    assert len(theirs.history) > 1
    assert [value for _, value, _ in theirs.history] == sorted((value for _, value, _ in theirs.history), reverse=True)
    assert theirs.solver_version.startswith("3.")
    assert min(theirs.variables, theirs.constraints, theirs.model_bytes) > 50
    assert "<h2>Progress</h2>" in Path("out/report.html").read_text()


def test_a_program_is_measured_without_us(here):
    need("cadical")
    hungry = f'exec:{sys.executable} -c \'x = b"x" * 90_000_000; print("s UNKNOWN")\' {{cnf}}'
    small, large = dm.compare({"one": path(5, "abc", 1)}, "out", ["exec:cadical {cnf}", hungry]).records
    assert 0 < small.peak_mb < 7 < 85 < large.peak_mb
    assert small.seconds + small.build_seconds < small.total_seconds
    assert (small.cpu_seconds is None, small.solver_version == "") == (False, False)


@pytest.mark.parametrize(
    ("line", "step"),
    [
        ("o 17", (None, 17, None)),
        ("Cbc0012I Integer solution of 9 found by RINS after 20 iterations (0.05 seconds)", (0.05, 9, None)),
        ("+   214: >>>>>   7.000000000e+00 >=   2.000000000e+00  71.4% (9; 0)", (None, 7, 2)),
        ("+    90: mip =     not found yet >=              -inf        (1; 0)", (None, None, None)),
        (" L       0       0         0   0.00%   3.5     8     56.25%   120  12  0  300   0.4s", (0.4, 8, 3.5)),
        ("#3       0.12s best:12    next:[4,11]     default_lp", (0.12, 12, 4)),
        ("c Answer: 2", None),
    ],
)  # fmt: skip
def test_progress_in_solvers_logs(line, step):
    assert objective_claims.step(line, maximizing=False) == step
