"""`--gap max` on the public antibandwidth graphs, as tables with shuffled rows. About 7 minutes.

Name parts to run only those: paths, cycles. An order whose width passes the published one is kept in `build/widest/`.
"""

import csv
import os
import random
import re
import shutil

from measuring import DATA, ROOT, command, header, in_scratch_folder, machine_line, parts, row

SECONDS = 20
SEED = int(os.environ.get("SEED", "0"))
KEPT = ROOT / "build" / "widest"


def edges_of(name):
    _, sizes, *lines = (DATA / f"antibandwidth/{name}.txt").read_text().splitlines()
    return int(sizes.split()[0]), [tuple(line.split()) for line in lines if line.strip()]


def write_as_a_recital(size, edges):
    """A vertex is an act, and an edge is a dancer of its two acts."""
    dancers = {str(act): [] for act in range(1, size + 1)}
    for number, edge in enumerate(edges):
        for act in edge:
            dancers[act].append(f"d{number}")
    rows = [[act, ";".join(own)] for act, own in dancers.items()]
    random.Random(SEED).shuffle(rows)
    with open("acts.csv", "w", newline="") as file:
        csv.writer(file).writerows([["act", "dancers"], *rows])


def width_of_the_order(size, edges, cyclic):
    """Worked out from the graph and the written file alone."""
    with open("order.csv", newline="", encoding="utf-8-sig") as file:
        acts = [line["act"] for line in csv.DictReader(file)]
    assert sorted(map(int, acts)) == list(range(1, size + 1))
    place = {act: number for number, act in enumerate(acts)}
    distances = [abs(place[u] - place[v]) for u, v in edges]
    return min(min(distance, size - distance) if cyclic else distance for distance in distances)


def table(cyclic):
    header("graph", "rows", "published", "ours", "ratio", "our bound", "seconds", "peak MB")
    with open(DATA / "antibandwidth/values.tsv", newline="") as file:
        published = {
            x["graph"]: int(x["cyclic_best" if cyclic else "best"]) for x in csv.DictReader(file, delimiter="\t")
        }
    for name, best in published.items():
        size, edges = edges_of(name)
        write_as_a_recital(size, edges)
        words = ["acts.csv", "--by", "dancers", "--split", "dancers=;", "--gap", "max", "-o", "order.csv"]
        ran = command("schedule", *words, "--time-limit", SECONDS, *(["--cyclic"] if cyclic else []), whole_tree=True)
        width, bound = width_of_the_order(size, edges, cyclic), re.search(r"none above (\d+)", ran.out)
        assert f"at gap {width - 1}," in ran.out, ran.out
        if width > best:
            KEPT.mkdir(parents=True, exist_ok=True)
            shutil.copy("order.csv", KEPT / f"{name}{'-cyclic' if cyclic else ''}-{width}.csv")
        row(name, size, best, width, width / best, int(bound[1]) + 1 if bound else "proved", ran.seconds, ran.megabytes)


def paths():
    table(cyclic=False)


def cycles():
    table(cyclic=True)


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder():
        for part in parts(paths, cycles):
            part()
