"""Objectives in every format, the global models, and what `decode` and `exec:` make of an optimizer's output."""

import shlex
import sys
from pathlib import Path

import pytest
from nested_models import nested_model
from outside_optimizers import RUNS, disagreement, has_small_numbers
from pysat.formula import CNF
from pysat.solvers import Solver
from support import CORNERS, EXAMPLES, cycle, first_solution, needs_posix, path, ruled, sequenced, valued

import dpedmodel as dm

PRICED = path(2, "ab", 1, objective={"terms": [[0, "a", 5], [1, "a", -3]], "constant": 10, "maximize": True})


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.slow
def test_real_solvers_print_the_optimum(here, name):
    cases = [PRICED, nested_model(1)[0].instance, *filter(has_small_numbers, valued(40)[12:])]
    assert (
        list(filter(None, (disagreement(name, one) for one in cases[: 8 if name in ("ACE", "CP-SAT") else 20]))) == []
    )


@pytest.mark.parametrize(("name", "step"), [("Gecode, global", 1), ("ACE", 7)])
@pytest.mark.slow
def test_global_constraints_say_what_the_rules_do(here, name, step):
    cases = [*CORNERS, *ruled(12), *sequenced(30)][::step]
    assert list(filter(None, (disagreement(name, one) for one in cases))) == []


def test_the_global_models_have_global_constraints(here):
    rota = dm.load(EXAMPLES / "rota.json").hard()
    for instance, words in ((rota, ["cardinality", "regular"]), (path(5, "abc", 2), ["alldifferent"])):
        dm.export(instance, "m.mzn", model="global")
        dm.export(instance, "m.xml")
        for text in (Path("m.mzn").read_text().rpartition("include")[2], Path("m.xml").read_text().lower()):
            assert all(word in text for word in words)
            assert "x1" not in text


def decoded(output, file="m.wcnf", instance=PRICED, **options):
    dm.export(instance, file, **options)
    Path("out").write_text(output)
    return dm.decode(instance, file, "out")


def test_the_header_converts_what_wcnf_cannot_say(here):
    found = decoded("o 0\ns OPTIMUM FOUND\nv 1001\n")
    assert "c value = -objective + 15\n" in Path("m.wcnf").read_text()
    assert (found.value, found.reason, found.claimed, found.optimal) == (15, None, True, False)
    assert "would be 13, but it is 15" in decoded("o 2\ns SATISFIABLE\nv 1001\n").reason


@pytest.mark.parametrize(
    "output",
    [
        "o 8\nv 0110\no 0\nv 1001\ns SATISFIABLE\n",
        "o 8\nv -1 2 3 -4 0\no 0\nv 1 -2 -3 4 0\ns UNKNOWN\n",
        "o 0\nv 1 -2\nv -3 4 0\no 0\nv -1 2",
    ],
    ids=["it ends", "it gives up", "it is killed while printing"],
)
def test_the_last_whole_solution_counts(here, output):
    found = decoded(output)
    assert (found.coloring, found.claimed) == (["a", "b"], False)


def test_an_instantiation_may_be_compact(here):
    output = "s SATISFIABLE\nv <instantiation> <list> yes c[0..1] c[2] </list>\n"
    output += "v <values> 1x3 * </values> </instantiation>\n"
    assert decoded(output, "m.xml", path(3, "ab", 0)).coloring == ["b", "b", "a"]
    with pytest.raises(dm.InputError, match="another model"):
        decoded(output.replace("*", "7"), "m.xml", path(3, "ab", 0))


@pytest.mark.parametrize("stubborn", [pytest.param(False, marks=needs_posix("SIGTERM")), True])
def test_exec_keeps_the_best_printed_before_the_time_limit(here, stubborn):
    Path("slow.py").write_text(rf"""import signal, time
def answer(*_):
    print("o 8\ns SATISFIABLE\nv 0110", flush=True)
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN if {stubborn} else answer)
if {stubborn}:
    answer()
time.sleep(600)
""")
    result = first_solution(PRICED, f"exec:{shlex.quote(sys.executable)} slow.py {{wcnf}}")
    assert (result.status, result.value, result.optimal) == ("feasible", 7, False)


def test_cnf_takes_the_hard_rules_alone_if_asked(here):
    assert decoded("s SATISFIABLE\nv -1 2 3 -4 0\n", "m.cnf", hard=True).value == 7


def test_a_model_counter_counts_colorings(here):
    for instance in (cycle(5, "abc", 1), path(5, "abc", 1, totals={"a": 2, "b": 2, "c": 1}), *sequenced(6)):
        dm.export(instance, "m.cnf", symmetry=False)
        (line,) = (line for line in Path("m.cnf").read_text().splitlines() if line.startswith("c p show"))
        shown, models = set(map(int, line.split()[3:-1])), 0
        with Solver("glucose42", CNF("m.cnf")) as solver:
            while solver.solve():
                solver.add_clause([-x for x in solver.get_model() if abs(x) in shown])
                models += 1
        assert models == dm.count(instance), instance
    dm.export(cycle(5, "abc", 1), "m.cnf")
    assert ("c p show" in Path("m.cnf").read_text(), "fewer than the colorings" in Path("m.cnf").read_text()) == (
        False,
        True,
    )


@pytest.mark.parametrize(
    ("file", "cost", "words"), [("m.mzn", 2**31, "32 bits"), ("m.xml", 2**31, "32 bits"), ("m.lp", 2**54, "a double")]
)
def test_large_numbers_get_a_warning(here, file, cost, words):
    with pytest.warns(dm.InputWarning, match=words):
        dm.export(path(2, "ab", 0, objective={"terms": [[0, "a", cost]]}), file)


def test_a_released_models_export_still_decodes(here):
    """Its header has the fingerprint of the instance without the objective, and no conversion."""
    model = dm.Model(path(2, "ab", 1))
    model.export("m.opb")
    model.maximize(3 * model.x[0, "a"] + 1)
    Path("out").write_text("o -3\ns OPTIMUM FOUND\nv x1 -x2 -x3 x4\n")
    found = model.decode("m.opb", "out")
    assert (found.value, found.reason) == (4, None)
