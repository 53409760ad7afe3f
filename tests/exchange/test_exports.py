"""Exports, run by real outside solvers and decoded."""

import gzip
import lzma
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from ortools.linear_solver.python import model_builder
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model
from support import CORNERS, ROOT, need, path, ruled, sample, verdict

import dpedmodel as dm
from dpedmodel.exchange.exports import FORMATS

CASES = [*sample(12, n=8, seed=2), *ruled(12, n=8, seed=2)[3:]]
RUNS = [
    ("cnf", "cadical m.cnf"),
    ("cnf", "minisat m.cnf out"),
    ("cnf", "clasp m.cnf"),
    ("opb", "clasp m.opb"),
    ("opb", "clasp --outf=2 m.opb"),
    ("lp", "cbc m.lp preprocess off solve solu out"),
    ("mps", "cbc m.mps preprocess off solve solu out"),
    ("mps", "lp_solve -fmps m.mps"),
    ("lp", "glpsol --lp m.lp -o out"),
    ("lp", "glpsol --lp m.lp -w out"),
    ("mps", "glpsol --mps m.mps -o out"),
    ("mps", "glpsol --freemps m.mps -w out"),
    ("mzn", "minizinc --solver gecode m.mzn"),
    ("mzn", "minizinc --solver gecode --json-stream m.mzn"),
    ("smt2", "z3 m.smt2"),
]
NASTY = ['a"\n1 0\nEnd', "b\\ ; (assert false) */ %\r\u2028\x00", "\ud800é" * 200]


def outside(instance, format, command):
    need(command.split()[0])
    dm.export(instance, f"m.{format}")
    Path("out").unlink(missing_ok=True)
    printed = subprocess.run(command.split(), capture_output=True, check=False).stdout
    if not command.endswith(" out"):
        Path("out").write_bytes(printed)
    return dm.decode(instance, f"m.{format}", "out")


@pytest.mark.parametrize(("format", "command"), RUNS)
@pytest.mark.slow
def test_round_trips(here, format, command):
    seen = Counter()
    for instance in CASES:
        result = outside(instance, format, command)
        seen[result.status] += 1
        assert (result.status, result.claimed) == (verdict(instance), result.coloring is None), instance
    assert min(seen.values()) > 15


@pytest.mark.parametrize(("format", "command"), RUNS)
def test_names_hold_any_text(here, format, command):
    graph = {"vertices": NASTY, "edges": [[0, 1], [1, 2]]}
    instance = dm.Instance(graph, NASTY, 2, precoloring={0: NASTY[1], 2: NASTY[0]})
    assert outside(instance, format, command).coloring == [NASTY[1], NASTY[2], NASTY[0]]


@pytest.mark.parametrize(("format", "command"), RUNS)
def test_a_truncated_output_is_never_a_wrong_answer(here, format, command):
    instance = path(6, "abc", 2, precoloring={0: "b"})
    whole, data, refused = outside(instance, format, command), Path("out").read_bytes(), 0
    for length in range(0, len(data), 1 + len(data) // 300):
        Path("out").write_bytes(data[:length])
        try:
            assert dm.decode(instance, f"m.{format}", "out").coloring == whole.coloring
        except dm.InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("formulation", ["boolean", "integer"])
@pytest.mark.parametrize("name", ["m.pbtxt", "m.pb"])
def test_cpsat_protos_and_responses(here, name, formulation):
    from google.protobuf import text_format

    for instance in CASES:
        dm.export(instance, name, model=formulation)
        data, model, solver = Path(name).read_bytes(), cp_model.CpModel(), cp_model.CpSolver()
        text = str(cp_model_pb2.CpModelProto.FromString(data)) if name == "m.pb" else data.decode()
        assert model.proto.parse_text_format(text)
        solver.parameters.num_workers = 1
        solver.solve(model)
        response = text_format.Parse(str(solver.response_proto), cp_model_pb2.CpSolverResponse())
        Path("out").write_bytes(response.SerializeToString() if name == "m.pb" else str(response).encode())
        assert dm.decode(instance, name, "out").status == verdict(instance), instance


def test_mps_is_read_by_scip(here):
    for instance in CORNERS:
        dm.export(instance, "m.mps")
        model = model_builder.Model()
        assert model.import_from_mps_file("m.mps")
        assert (
            model_builder.Solver("scip").solve(model).name == ("OPTIMAL", "INFEASIBLE")[verdict(instance) != "feasible"]
        )


@pytest.mark.parametrize("format", FORMATS)
def test_exports_are_reproducible_and_compress(here, format):
    instance, name = dm.generate("graph", n=12), f"m{FORMATS[format].suffixes[0]}"
    for target in (name, f"{name}.gz", f"{name}.xz", f"again-{name}.gz"):
        dm.export(dm.Instance.from_dict(instance.to_dict()), target)
    data, packed = Path(name).read_bytes(), Path(f"{name}.gz").read_bytes()
    assert gzip.decompress(packed) == lzma.decompress(Path(f"{name}.xz").read_bytes()) == data
    assert Path(f"again-{name}.gz").read_bytes() == packed
    assert f"dpedmodel {dm.__version__} format={format}".encode() in data[:200]


@pytest.mark.parametrize("format", FORMATS)
def test_the_samples_in_encodings_are_current(here, format):
    """encodings/README.md has the command that writes them again."""
    name = f"tiny{FORMATS[format].suffixes[0]}"
    dm.export(dm.load(ROOT / "encodings/tiny.json"), name)
    assert Path(name).read_bytes() == (ROOT / "encodings" / name).read_bytes()


def test_the_sample_of_the_global_model_is_current(here):
    dm.export(dm.load(ROOT / "encodings/tiny.json"), "m.mzn", model="global")
    assert Path("m.mzn").read_bytes() == (ROOT / "encodings/tiny-global.mzn").read_bytes()


def test_the_cnf_is_the_one_that_the_engine_solves(here):
    instance = dm.generate("planted", n=30)
    dm.export(instance, "m.cnf", card="seqcounter")
    stats = dm.solve(instance, "sat:card=seqcounter").stats
    lines = [line for line in Path("m.cnf").read_text().splitlines() if line[0] != "c"]
    assert lines[0] == f"p cnf {stats['variables']} {stats['constraints']}"
    assert len(lines) - 1 == stats["constraints"]


@pytest.mark.parametrize(("header", "mark"), [("compatible", "* "), ("competition", "")])
def test_the_opb_header_has_the_competitions_fields(here, header, mark):
    dm.export(path(3, "ab", 1, demands={"a": 2, "b": 1}), "m.opb", header=header)
    assert Path("m.opb").read_text().startswith(f"* #variable= 6 #constraint= 9 {mark}#equal= 5 intsize= 3\n")
