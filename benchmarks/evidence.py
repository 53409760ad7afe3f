"""Certificates, the proofs of an outside CaDiCaL, the flow, the first call and a large model. A few minutes."""

import json
import os
import random
import subprocess
import sys
import tempfile
from statistics import median

import instances
import networkx as nx
from measuring import DATA, command, header, in_scratch_folder, machine_line, parts, row, timed, warm_up

import dpedmodel as dm


def infeasible_instances():
    yield "overbooked, r = 1", instances.overbooked(1, 1)
    yield "dead end in 3,000 vertices", instances.dead_end(0)
    yield "one color too rare", instances.rare_color(0)
    if DATA.is_dir():
        log = DATA / "logs/Newsmax_ObservedAdvertisements.csv"
        yield "the Newsmax log at gap 10", dm.schedule(log, "CompanyName", 10).instance
        for name in ("myciel4", "queen5_5"):
            yield f"{name}, 4 colors", dm.load(DATA / f"graphs/{name}.col", colors=4)
    yield "6 x 6 grid, 7 packing colors", instances.packing(nx.grid_2d_graph(6, 6), 7)


def certificates(peer):
    warm_up()
    header("infeasible", "kind", "solve (s)", "certify (s)", "check (s)", "check / certify", "kB")
    for name, instance in infeasible_instances():
        certificate, making = timed(dm.certify, instance, 120)
        proved, checking = timed(dm.check, instance, certificate)
        assert proved
        size = len(json.dumps(certificate)) / 1000
        row(name, certificate["kind"], dm.solve(instance).seconds, making, checking, checking / making, size)


def outside_proofs(peer):
    """The target is a check of at most 10 times the solving time."""
    instance = instances.packing(nx.grid_2d_graph(6, 6), 7)
    command("warmup")
    header("CaDiCaL on the 6 x 6 grid, 7 packing colors", "solve (s)", "check (s)", "check / solve", "MB")
    forms = {"binary DRAT": "", "text DRAT": "--no-binary"}
    if "--lrat" in subprocess.run(["cadical", "--help"], capture_output=True, text=True).stdout:
        forms |= {"binary LRAT": "--lrat", "text LRAT": "--lrat --no-binary"}
    for name, flags in forms.items():
        result = dm.solve(instance, f"exec:cadical {flags} {{cnf}} {{proof}}", time_limit=300)
        assert (result.status, result.claimed) == ("infeasible", False), result.reason
        solving, checking = result.stats["program_seconds"], result.stats["proof_seconds"]
        row(name, solving, checking, checking / solving, result.stats["proof_bytes"] / 1e6)


def single_jobs(peer):
    header("job", "seconds", "/ importing NumPy")

    def report(name, times):
        row(name, median(times), median(times) / peer)

    for power in (7, 9, 11):
        dm.save(instances.long_path(10**power, 0), "long.json")
        report(
            f"`flow` on 10^{power} vertices",
            [command("solve", "long.json", "--engine", "flow", "-o", "r.json").seconds for _ in range(3)],
        )
    dm.save(dm.Instance.from_networkx(nx.star_graph(8000), list("abcdef"), 2), "star.json")
    report("refute a star with 8,000 leaves", [command("solve", "star.json", codes=(1,)).seconds for _ in range(3)])
    report(
        "build a `Model` of `week` with 10,000 constraints, up to CP-SAT's", [timed(large_model)[1] for _ in range(3)]
    )
    dm.save(dm.generate("day"), "day.json")
    script = "import dpedmodel as dm; dm.solve(dm.load('day.json'))"
    report("import and solve `day`, with no kernel compiled", [cold("-c", script) for _ in range(7)])
    report("`warmup`", [cold("-m", "dpedmodel", "warmup")])


def large_model():
    rng, model = random.Random(0), dm.Model(week := dm.generate("week"))
    for _ in range(10_000):
        model.add(sum(model.x[rng.randrange(week.size), rng.choice(week.colors)] for _ in range(3)) <= 2)
    return model.to_cpsat()


def cold(*words):
    with tempfile.TemporaryDirectory() as cache:
        return command(*words, program=[sys.executable], env={**os.environ, "DPEDMODEL_KERNELS": cache}).seconds


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        for part in parts(certificates, outside_proofs, single_jobs):
            part(numpy_seconds)
