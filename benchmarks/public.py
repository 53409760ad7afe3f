"""`auto` on instances that we did not make, beside its peers. About 10 minutes, most of it the peers' time-outs.

Name parts to run only those: portfolio, graphs, squares, moves, gaps. A time is one call, with the kernels loaded.
"""

import re
import warnings
from statistics import median

import baselines
import networkx as nx
import numpy as np
from instances import GRAPHS, HARD_GRAPHS, ideal_gaps, packing, subset_sum
from measuring import DATA, header, machine_line, parts, row, timed, warm_up

import dpedmodel as dm
from dpedmodel.heuristics.tabu.network import Network
from dpedmodel.heuristics.tabu.walks import Walk
from dpedmodel.reductions import lcd_to_dped
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

CAP = 60.0
GRAPH_CAP = 20.0
HARDEST = ("DSJC250.5", "le450_15c", "queen15_15")
SOLVERS = ("sat", "sat:solver=cadical195", "cpsat", "ilp")


def portfolio_instances():
    for side, colors in ((6, 8), (6, 7), (7, 9), (7, 8), (8, 9), (9, 10), (10, 11)):
        yield f"{side} x {side} grid, {colors} packing colors", packing(nx.grid_2d_graph(side, side), colors)
    for dimension, colors in ((4, 7), (4, 6), (5, 15), (5, 14)):
        yield f"hypercube Q{dimension}, {colors} packing colors", packing(nx.hypercube_graph(dimension), colors)
    for items in (8, 12):
        for feasible in (True, False):
            yield f"`mss-to-lcd`, {items} items", (image := subset_sum(items, items, feasible))
            yield "then `lcd-to-dped`", lcd_to_dped(image).instance
    for name, colors in GRAPHS.items():
        for k in (colors,) if name.startswith("qwh") else (colors, colors - 1):
            yield f"{name}, {k} colors", dm.load(DATA / f"graphs/{name}.col", colors=k)


def portfolio():
    """The target is 3 times the best solver and 1.5 s. A solver is stopped once it cannot be the best."""
    header("instance", "verdict", "auto (s)", "won by", "best solver", "its seconds", "auto / target")
    for name, instance in portfolio_instances():
        ours, best, least = dm.solve(instance, "auto", CAP / 2), "none sooner", float("inf")
        for solver in SOLVERS:
            dm.solve(dm.generate("plain"), solver)  # its process is started
            theirs = dm.solve(instance, solver, min(least, max(ours.seconds, 1.0)))
            if theirs.status != "unknown":
                assert ours.status in (theirs.status, "unknown")
                best, least = min((best, least), (f"`{solver}`", theirs.seconds), key=lambda pair: pair[1])
        found = least < float("inf")
        row(
            name,
            ours.status,
            ours.seconds,
            ours.engine,
            best,
            *((least, ours.seconds / (3 * least + 1.5)) if found else ("", "")),
        )


def graphs():
    header("graph", "colors", "seeds", "median (s)", "slowest (s)", f"past {GRAPH_CAP:.0f} s", "GCol (s)")
    for name, colors in HARD_GRAPHS.items():
        instance = dm.load(DATA / f"hard-graphs/{name}.col.xz", colors=colors)
        ours = [dm.solve(instance, "auto", GRAPH_CAP, seed) for seed in range(10 if name in HARDEST else 3)]
        try:
            arguments = instance.size, instance.graph.edges, colors
            theirs = timed(worker.call, Clock(GRAPH_CAP), baselines.gcol_coloring, *arguments)[1]
        except dm.TimeLimitError:
            theirs = "cap"
        seconds = [one.seconds for one in ours]
        row(name, colors, len(ours), median(seconds), max(seconds), sum(one.timed_out for one in ours), theirs)


def squares():
    header("Latin square to complete", "verdict", "seconds", "won by")
    for path in sorted((DATA / "latin").iterdir()):
        found = dm.solve(dm.load(path, colors=int(re.search(r"order(\d+)", path.name)[1])), "auto", CAP)
        row(path.name.removesuffix(".col.xz"), found.status, found.seconds, found.engine)


def moves():
    header("graph", "TabuCol, moves / s", "PartialCol, moves / s")
    for name in HARDEST:
        network = Network.of(dm.load(DATA / f"hard-graphs/{name}.col.xz", colors=HARD_GRAPHS[name] - 1), Clock())
        walks = [Walk(network, np.full(network.size, -1), 0, Clock(), partial) for partial in (False, True)]
        row(name, *(1 / timed(walk.go, 10**9, Clock())[1] * walk.moves for walk in walks))


def gaps():
    header("share of the ideal gap", "path", "seconds", "cycle", "seconds")
    for ratio in (0.8, 0.9, 0.95, 0.97, 1.0):
        results = [dm.solve(ideal_gaps(ratio, shape), "auto", CAP / 6) for shape in ("path", "cycle")]
        row(str(ratio), *(cell for one in results for cell in (f"{one.status} ({one.engine})", one.seconds)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", dm.InputWarning)
    machine_line()
    warm_up()
    for part in parts(portfolio, graphs, squares, moves, gaps):
        part()
