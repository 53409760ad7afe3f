"""The models that anyone would write, made without dpedmodel's encoders.

Each takes instance JSON for one path with demands, and returns a status or a coloring.
"""

import subprocess
import tempfile
from pathlib import Path

from measuring import timed
from ortools.sat.python import cp_model

CAP = 20.0

GECODE_MODEL = """
include "alldifferent.mzn";
include "global_cardinality.mzn";
int: n = {n}; int: c = {c}; int: d = {d};
array[1..n] of int: pin = {pins};
array[1..c] of int: total = {totals};
array[1..n] of var 1..c: x;
constraint forall(v in 1..n where pin[v] > 0)(x[v] = pin[v]);
constraint forall(v in 1..max(1, n - d))(alldifferent(x[v..min(n, v + d)]));
constraint global_cardinality(x, [a | a in 1..c], total);
solve satisfy;
"""


def unpack(problem):
    """n, d, the precoloring by color number, and each color's total."""
    index = {name: a for a, name in enumerate(problem["colors"])}
    pins = {int(v): index[name] for v, name in problem.get("precoloring", {}).items()}
    totals = [problem["demands"][name] for name in index]
    for a in pins.values():
        totals[a] += 1
    return problem["graph"]["path"], problem["distance"], pins, totals


def textbook(problem, workers, cap=CAP):
    """A Boolean per vertex and color: exactly one per vertex, at most one per window, a sum per color."""
    n, d, pins, totals = unpack(problem)
    model = cp_model.CpModel()
    x = [[model.new_bool_var("") for _ in totals] for _ in range(n)]
    for v in range(n):
        model.add_exactly_one(x[v])
    for v, a in pins.items():
        model.add(x[v][a] == 1)
    for a, total in enumerate(totals):
        column = [row[a] for row in x]
        for v in range(max(1, n - d)):
            model.add_at_most_one(column[v : v + d + 1])
        model.add(sum(column) == total)
    return _verdict(model, workers, cap)


def _verdict(model, workers, cap):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = cap
    verdicts = {cp_model.OPTIMAL: "feasible", cp_model.FEASIBLE: "feasible", cp_model.INFEASIBLE: "infeasible"}
    return verdicts.get(solver.solve(model), "unknown")


def best_textbook(problem):
    """The status and seconds of the better of 2 and 8 workers; the second need not run longer than the first."""
    status, best = "unknown", CAP
    for workers in (2, 8):
        found, seconds = timed(textbook, problem, workers, best)
        if found != "unknown" and seconds < best:
            status, best = found, seconds
    return status, best


def gecode(problem):
    """Sliding all-different and a cardinality constraint, with Gecode's default search."""
    n, d, pins, totals = unpack(problem)
    text = GECODE_MODEL.format(n=n, c=len(totals), d=d, pins=[pins.get(v, -1) + 1 for v in range(n)], totals=totals)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mzn")
        path.write_text(text)
        command = ["minizinc", "--solver", "gecode", "--time-limit", f"{CAP * 1000:.0f}", path]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return "feasible" if "----------" in output else "infeasible" if "=UNSATISFIABLE=" in output else "unknown"


def cpmpy_export(problem, path):
    """The textbook model in CPMpy, written as DIMACS CNF."""
    import cpmpy
    from cpmpy.tools.dimacs import write_dimacs

    n, d, pins, totals = unpack(problem)
    x = cpmpy.boolvar(shape=(n, len(totals)))
    model = cpmpy.Model([cpmpy.sum(x[v]) == 1 for v in range(n)], [x[v, a] for v, a in pins.items()])
    for a, total in enumerate(totals):
        model += [cpmpy.sum(x[v : v + d + 1, a]) <= 1 for v in range(max(1, n - d))]
        model += cpmpy.sum(x[:, a]) == total
    write_dimacs(model, str(path))


def textbook_overloads(problem, cap):
    """Car sequencing with a Boolean per slot and class, and a slack per window. The value and bound on 8 workers."""
    n, model, slacks = problem["graph"]["path"], cp_model.CpModel(), []
    x = [{name: model.new_bool_var("") for name in problem["colors"]} for _ in range(n)]
    pins = {int(v): name for v, name in problem.get("precoloring", {}).items()}
    for v, slot in enumerate(x):
        model.add_exactly_one(slot.values())
        model.add_bool_and([slot[pins[v]]] if v in pins else [])
    for name, demand in problem["demands"].items():
        model.add(sum(slot[name] for v, slot in enumerate(x) if v not in pins) == demand)
    for rule in problem["windows"]:
        having = [model.new_bool_var("") for _ in x]
        for slot, has in zip(x, having, strict=True):
            model.add(sum(slot[name] for name in rule["colors"]) == has)
        for first in range(n - rule["in"] + 1):
            slacks.append(model.new_int_var(0, rule["in"], ""))
            model.add(sum(having[first : first + rule["in"]]) <= rule["at_most"] + slacks[-1])
    model.minimize(sum(slacks))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, cap
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else "none", round(solver.best_objective_bound)


def gcol_coloring(size, edges, colors):
    """GCol's PartialCol, which runs until it has a coloring."""
    import gcol
    import networkx as nx

    graph = nx.empty_graph(size)
    graph.add_edges_from(edges)
    return gcol.node_k_coloring(graph, colors, opt_alg=3, it_limit=10**12)


def soft_rules_in_cpsat(obj, seconds, workers=8):
    """A path with demands and soft rules, as a modeler would write it: an integer slack for each bound."""
    n, colors, model, costs = obj["graph"]["path"], obj["colors"], cp_model.CpModel(), []
    x = [{color: model.new_bool_var("") for color in colors} for _ in range(n)]
    for own in x:
        model.add_exactly_one(own.values())
    for color, demand in obj["demands"].items():
        model.add(sum(own[color] for own in x) == demand)

    def inside(group):
        flags = [model.new_bool_var("") for _ in x]
        for flag, own in zip(flags, x, strict=True):
            model.add(flag == sum(own[color] for color in group))
        return flags

    def count(flags, rule):
        slack = model.new_int_var(0, max(len(flags), rule.get("at_least", 0)), "")
        if "at_most" in rule:
            model.add(sum(flags) - slack <= rule["at_most"])
        if "at_least" in rule:
            model.add(sum(flags) + slack >= rule["at_least"])
        costs.append(rule["weight"] * slack)

    def avoid(literals, price):
        broken = model.new_bool_var("")
        model.add_bool_or([broken, *(~literal for literal in literals)])
        costs.append(price * broken)

    for rule in obj["windows"]:
        flags = inside(rule["colors"])
        for v in range(n - rule["in"] + 1):
            count(flags[v : v + rule["in"]], rule)
    for rule in obj["quotas"]:
        flags = inside(rule["colors"])
        count([flags[v] for v in rule["vertices"]], rule)
    for rule in obj["patterns"]:  # all are forbidden
        steps = [inside(step) for step in rule["steps"]]
        for v in range(n - len(steps) + 1):
            avoid([flags[v + k] for k, flags in enumerate(steps)], rule["weight"])
    for rule in obj["streaks"]:
        flags = inside(rule["colors"])
        for v in range(n - rule["at_most"]):
            avoid(flags[v : v + rule["at_most"] + 1], rule["weight"])
        for length in range(1, rule["at_least"]):
            for v in range(n - length + 1):
                around = [~flags[u] for u in (v - 1, v + length) if 0 <= u < n]
                avoid(flags[v : v + length] + around, rule["weight"] * (rule["at_least"] - length))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [next(color for color in colors if solver.value(own[color])) for own in x]
