"""Whether each step, beam and repair earns its place: a workload with it, and without. About 6 minutes.

Name words to run only the parts whose names have one. A verdict that does not come in time counts as the cap.
"""

import csv
import sys
import warnings
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from itertools import combinations
from unittest import mock

import instances
import networkx as nx
import orders
import timed_tables
from measuring import DATA, ROOT, header, in_scratch_folder, machine_line, row, timed, warm_up
from widest_gaps import edges_of

import dpedmodel as dm
from dpedmodel.engines import auto, least_spread, plans, registry
from dpedmodel.engines.steps import solvers
from dpedmodel.runtime.clock import Clock

CAP = 8.0


def without_steps(plan, *names, module=auto):
    def kept(step):
        if isinstance(step, plans.SideBySide):
            return replace(step, solvers=[solver for solver in step.solvers if solver.name not in names])
        return None if step.name in names else step

    whole = getattr(module, plan)
    steps = [step for step in map(kept, whole.steps) if step is not None]
    assert steps != list(whole.steps), names
    return mock.patch.object(module, plan, replace(whole, steps=steps))


def with_solver(plan, **runs):
    def changed(step):
        if not isinstance(step, plans.SideBySide):
            return step
        return replace(step, solvers=[replace(one, **runs.get(one.name, {})) for one in step.solvers])

    return mock.patch.object(
        auto, plan, replace(getattr(auto, plan), steps=list(map(changed, getattr(auto, plan).steps)))
    )


def returning(name, value):
    return mock.patch(f"dpedmodel.{name}", return_value=value)


@contextmanager
def without_deadlines():
    with (
        mock.patch("dpedmodel.heuristics.beam.driver.MAX_BITS", 10**12),
        returning("heuristics.beam.guided.fits", True),
    ):
        yield


def deciding(make):
    """The seconds in all, in this process, so that what is taken out stays out."""

    def seconds(instance):
        clock = Clock(CAP)
        try:
            answer = auto.solve(instance, dm.Request(clock, 0, registry.resolve("auto").options))
        except dm.TimeLimitError:
            return CAP
        return CAP if answer.status == "unknown" else clock.elapsed

    made = cache(lambda: list(make()))
    return lambda: f"{sum(map(seconds, made())):.3g} s"


def optimizing(make, seconds=4):
    def measure():
        found = [dm.solve(instance, time_limit=seconds) for instance in make()]
        return f"value {sum(one.value or 0 for one in found):,} in {sum(one.seconds for one in found):.3g} s"

    return measure


def scheduling(make):
    def measure():
        runs = [timed(dm.schedule, file, **options) for file, options in make()]
        unevenness = sum(found.achieved[0].unevenness for found, _ in runs) / len(runs)
        return f"unevenness {unevenness:.4f} in {sum(seconds for _, seconds in runs):.3g} s"

    return measure


def generated(*families, seeds=5, **parameters):
    return lambda: (dm.generate(family, seed, **parameters) for family in families for seed in range(seeds))


def in_groups(items, groups, length):
    windows = [{"colors": group, "at_most": 1, "in": length} for group in groups]
    return dm.Instance({"path": len(items)}, items, 0, totals=dict.fromkeys(items, 1), windows=windows)


def round_robin(teams):
    """With the most rest that there can be."""
    games = {f"{a}-{b}": (a, b) for a, b in combinations(range(teams), 2)}
    groups = [[name for name, pair in games.items() if team in pair] for team in range(teams)]
    return in_groups(list(games), groups, (teams - 1) // 2)


def recital(name, width):
    size, edges = edges_of(name)
    return in_groups([str(act + 1) for act in range(size)], list(map(list, edges)), width)


def graphs(folder, colors_by_name, fewer=0):
    files = {name: next((DATA / folder).glob(f"{name}.col*")) for name in colors_by_name}
    return lambda: (dm.load(files[name], colors=colors - fewer) for name, colors in colors_by_name.items())


def cars(*names):
    return [dm.load(DATA / f"carseq/{name}.txt") for name in names]


def competing_quotas():
    """Each half of the colors must fill more than half of the first vertices."""
    for instance in (dm.generate("week"), dm.generate("year"), dm.generate("graph", n=2000, colors=12, p=0)):
        halves = instance.colors[::2], instance.colors[1::2]
        yield instance.evolve(quotas=[{"colors": half, "vertices": range(100), "at_least": 51} for half in halves])


def logs():
    yield DATA / "logs/Newsmax_ObservedAdvertisements.csv", {"by": "CompanyName", "gap": 9}
    for seed in range(3):
        yield orders.log(2000, seed), {"by": "CompanyName", "gap": "max"}
    yield ROOT / "tests/cases/playlist_3000.csv", {"by": "k", "forbid": "f", "gap": "max"}


def small_logs():
    yield ROOT / "examples/ads.csv", {"by": "Sector", "count": "Plays", "gap": "max"}
    for rows in (60, 150, 400, 900):
        for seed in range(4):
            yield orders.log(rows, seed), {"by": "CompanyName", "gap": "max"}


def timed_songs():
    options = {"by": ["artist", "album"], "gap": ["50m", "2h"], "split": {"artist": ";"}, "duration": "length"}
    yield timed_tables.timed_playlist(0, 1), options


def commercials():
    def spread(slots, totals, fixed):
        counts = dict(zip("RBWGY", map(int, totals.split()), strict=False))
        given = {int(word[:-1]) - 1: word[-1] for word in fixed.split()}
        instance = dm.Instance({"path": int(slots)}, list(counts), 0, precoloring=given, totals=counts)
        return dm.optimize(instance, "spread")

    with open(DATA / "commercials.tsv", newline="") as file:
        found = [spread(*line[1:4]) for line in list(csv.reader(file, delimiter="\t"))[1:]]
    seconds, proved = sum(one.seconds for one in found), sum(one.optimal for one in found)
    return f"spread {sum(one.value for one in found):.2f}, {proved} proved, in {seconds:.3g} s"


WORKLOADS = {
    "long paths at distance 1": deciding(lambda: [instances.long_path(10**7, 0, 300)]),
    "paths precolored at their ends": deciding(generated("end-precolored", n=300_000, colors=40, distance=8)),
    "planted paths": deciding(generated("day", "week", "heavy", "dense", "wide", "tight", "tight8", "tight14")),
    "paths with lists": deciding(generated("lists", n=2016, colors=12, distance=8, p=0.1)),
    "tight paths with lists": deciding(generated("lists", n=1000, colors=6, distance=4, p=0.1)),
    "1,000 colors": deciding(generated("planted", seeds=2, n=30_000, colors=1000, distance=20, p=0.05)),
    "dead ends": deciding(lambda: map(instances.dead_end, range(3))),
    "colors that compete": deciding(lambda: (instances.overbooked(seed, 1) for seed in range(5))),
    "ideal gaps": deciding(lambda: (instances.ideal_gaps(r, x) for r in (0.9, 0.95) for x in ("path", "cycle"))),
    "many windows and quotas": deciding(generated("windows", "quotas", n=400, colors=8, distance=4, p=0.2, rules=40)),
    "car lines": deciding(lambda: cars("4_72", "16_81", "41_66", "26_82", "pb_200_07", "pb_300_01")),
    "rotas": deciding(lambda: (instances.rota(DATA / f"rotas/i{k}.dzn") for k in range(1, 21, 3))),
    "round robins": deciding(lambda: map(round_robin, (10, 13, 14, 20))),
    "recitals": deciding(lambda: (recital(*one) for one in (("impcol_d", 115), ("494_bus", 224), ("bcsstk06", 34)))),
    "recitals, too wide": deciding(lambda: (recital(*one) for one in (("pores_1", 7), ("685_bus", 137)))),
    "competing quotas": deciding(competing_quotas),
    "graphs with a large clique": deciding(graphs("hard-graphs", {"le450_15c": 15, "wap06a": 40}, fewer=1)),
    "Latin squares": deciding(graphs("latin", {"qwhopt.order30.holes320.1": 30, "qwhopt.order40.holes528.1": 40})),
    "packing colorings": deciding(lambda: [instances.packing(nx.hypercube_graph(5), 14)]),
    "tight paths, soft": optimizing(lambda: (one.softened() for one in generated("tight", "tight8", seeds=2)())),
    "tiny objectives": optimizing(generated("objectives", seeds=10, n=6)),
    "Renault's paint": optimizing(lambda: [dm.load(DATA / "renault/039_38_4_RAF_EP_ch1")], 8),
    "the hardest car lines": optimizing(
        lambda: (one.softened() for one in cars("pb_200_03", "pb_300_05", "pb_300_06")), 30
    ),
    "small logs": scheduling(small_logs),
    "commercials": commercials,
    "logs": scheduling(logs),
    "songs with durations": scheduling(timed_songs),
}

decide, optimize = partial(without_steps, "DECIDING"), partial(without_steps, "OPTIMIZING")
UNMERGED = {name: {"run": partial(solvers.oracle, name)} for name in ("sat", "sat:solver=cadical195", "ilp")}
PARTS = [
    ("flow", decide("flow"), "long paths at distance 1"),
    ("greedy", decide("greedy"), "paths precolored at their ends"),
    ("the beams of search", decide("narrow beams", "wide beams"), "planted paths", "paths with lists"),
    ("repair: filling a hole", returning("heuristics.beam.repair.Draft.fill", False), "planted paths"),
    ("repair: repacking", returning("heuristics.beam.repacking.balance", False), "planted paths"),
    ("pace by deadlines", without_deadlines(), "1,000 colors"),
    ("dead ends", returning("heuristics.beam.dead_ends.near", None), "dead ends"),
    ("the linear relaxation", returning("bounds.relaxation.Relaxation.refutes", None), "colors that compete"),
    ("local search", decide("local search"), "ideal gaps", "car lines", "many windows and quotas"),
    ("the beam over groups", decide("beam over groups"), "round robins"),
    ("pairs", decide("pairs", "pairs at length"), "recitals", "round robins"),
    ("stretches and cliques of colors", decide("stretches", "clique of colors"), "recitals, too wide"),
    ("counts by region", decide("counts by region"), "competing quotas"),
    ("automata", decide("automata"), "rotas", "car lines"),
    ("the clique bound", decide("clique"), "graphs with a large clique"),
    ("tabu: swaps in rows", returning("heuristics.tabu.permutations.search", iter(())), "Latin squares"),
    ("merging single-use colors", with_solver("DECIDING", **UNMERGED), "packing colorings"),
    ("every coloring", optimize("every coloring"), "tiny objectives"),
    ("distances as hard", optimize("distances as hard"), "tight paths, soft"),
    ("full batches", optimize("full batches"), "Renault's paint"),
    (
        "the priced beam",
        with_solver("OPTIMIZING", walks={"run": partial(solvers.priced_walks, beams=0)}),
        "the hardest car lines",
    ),
    ("the beam of spread", without_steps("SPREADING", "beam", module=least_spread), "commercials"),
    ("placing tight values first", returning("heuristics.local.start._place_tight", None), "logs", "small logs"),
    ("placing values on grids", returning("heuristics.local.start._place_on_grids", None), "small logs"),
    ("spreading without timings", returning("engines.spreading._spread_and_then_timed", None), "songs with durations"),
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", dm.InputWarning)
    machine_line()
    warm_up()
    with_everything = cache(lambda workload: WORKLOADS[workload]())
    header("part", "workload", "with it", "without it")
    with in_scratch_folder():
        for name, taken_out, *workloads in PARTS:
            for workload in workloads if any(word in name for word in sys.argv[1:] or [""]) else ():
                with_it = with_everything(workload)
                with taken_out:
                    row(name, workload, with_it, WORKLOADS[workload]())
