"""Real solvers for each format that has an objective, and what they must say of small instances."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from support import need, solutions

import dpedmodel as dm
from dpedmodel.exchange import objective_claims
from dpedmodel.exchange.outputs import reports

ACE = next(Path(find_spec("pycsp3").origin).parent.glob("solvers/ace/ACE*.jar"))
_CP_SAT = """import sys; from ortools.sat.python import cp_model_helper as h; model = h.CpModelProto()
model.parse_text_format(open(sys.argv[1]).read()); print(h.SolveWrapper().solve(model))"""
# By name: the file, its options, and the command that is run on it. `out` is the output, if a command names it.
RUNS = {
    "RC2": ("m.wcnf", {}, [sys.executable, "-m", "pysat.examples.rc2", "-vv", "m.wcnf"]),
    "RC2, with a string of bits": (
        "m.wcnf",
        {},
        [sys.executable, "-m", "pysat.examples.rc2", "-vv", "--vnew", "m.wcnf"],
    ),
    "ACE": ("m.xml", {}, ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", ACE, "m.xml"]),
    "Gecode, global": ("m.mzn", {"model": "global"}, ["minizinc", "--solver", "gecode", "-a", "m.mzn"]),
    "Gecode, 0/1": ("m.mzn", {}, ["minizinc", "--solver", "gecode", "m.mzn"]),
    "clasp": ("m.opb", {}, ["clasp", "m.opb"]),
    "CBC": ("m.lp", {}, ["cbc", "m.lp", "preprocess", "off", "solve", "solu", "out"]),
    "GLPK": ("m.mps", {}, ["glpsol", "--mps", "m.mps", "-o", "out"]),
    "Z3": ("m.smt2", {}, ["z3", "m.smt2"]),
    "CP-SAT": ("m.pbtxt", {}, [sys.executable, "-c", _CP_SAT, "m.pbtxt"]),
}


def has_small_numbers(instance):
    def largest(value):
        inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        return abs(value) if isinstance(value, int) else max(map(largest, inner), default=0)

    return largest(instance.to_dict()) <= 1000


def run(name, instance):
    file, options, command = RUNS[name]
    need(command[0])
    dm.export(instance, file, **options)
    printed = subprocess.run(command, capture_output=True, text=True).stdout
    if "out" not in command:
        Path("out").write_text(printed)
    return dm.decode(instance, file, "out")


def disagreement(name, instance):
    """What is wrong with a solver's verdict, optimum or printed objective, if anything."""
    found, values = run(name, instance), [dm.value(instance, x) for x in solutions(instance)]
    best = (min if instance.sign > 0 else max)(values, default=None) if instance.optimizing else None
    if (found.status, found.value, found.optimal) != ("feasible" if values else "infeasible", best, False):
        return f"{name}: {found.status} {found.value}, but the best of {len(values)} colorings is {best}: {instance}"
    varies = instance.optimizing and len(set(values)) > 1
    printed = objective_claims.printed(reports.plain(Path("out").read_text()))
    # Protobuf leaves out an objective of 0.
    if (values and found.reason) or (varies and ((printed is None and best) or not found.claimed)):
        return f"{name}: it printed {printed}, claimed {found.claimed}, {found.reason}: {instance}"
    return None
