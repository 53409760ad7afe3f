"""Proved optima, rotas and Renault's days, as whole commands on the public data. About 17 minutes.

Name parts to run only those: cars, rotas, renault, textbook. Each instance is first written as someone else might have.
"""

import csv
import json
import random
import sys
from statistics import median

import baselines
import instances
from measuring import DATA, ROOT, command, header, in_scratch_folder, machine_line, parts, row

import dpedmodel as dm

SHIFTS = {"mar_1_102": 3, "mar_14_371": 8, "mar_29_371": 52, "mar_33_175": 40}
TEXTBOOK_SECONDS, RENAULT_SECONDS = 10, 20


def table(name):
    with open(DATA / name, newline="") as file:
        return list(csv.reader(file, delimiter="\t"))[1:]


def disguised(instance):
    """The name of a file that has it with other names, and its colors and rules in another order."""
    rng, obj = random.Random(0), instance.to_dict()
    names = dict(zip(instance.colors, (f"k{k}" for k in rng.sample(range(10**6), len(instance.colors))), strict=True))

    def renamed(value):
        if isinstance(value, dict):
            return {names.get(key, key): renamed(inner) for key, inner in value.items() if key != "name"}
        return list(map(renamed, value)) if isinstance(value, list) else names.get(value, value)

    pins = {vertex: names[color] for vertex, color in obj.pop("precoloring", {}).items()}
    obj = renamed(obj) | {"precoloring": pins}
    for key in obj.keys() & {"colors", "windows", "streaks", "patterns", "quotas"}:
        rng.shuffle(obj[key])
    dm.save(obj, "instance.json")
    return "instance.json"


def lines():
    for name, _, least, _ in table("carseq/known.tsv")[:29]:
        yield name, dm.load(DATA / f"carseq/{name}.txt").softened(), int(least)
    for name, least in SHIFTS.items():
        yield name, instances.production_shift(DATA / f"shifts/{name}.in"), least


def cars():
    header("instance", "optimum", "value", "bound", "certified", "seconds", "peak MB", "stand-alone check (s)")
    for name, instance, least in lines():
        file = disguised(instance)
        ran = command("solve", file, "--certificate", "c.json", "--time-limit", 60, "--json", whole_tree=True)
        found, alone = json.loads(ran.out), [sys.executable, "-I", "-S", ROOT / "dpedmodel/certificates/checker.py"]
        checking = command(file, "c.json", program=alone).seconds if found["certified"] else ""
        row(name, least, found["value"], found["lower_bound"], found["certified"], ran.seconds, ran.megabytes, checking)


def textbook():
    header("instance", "optimum", f"hand-written CP-SAT after {TEXTBOOK_SECONDS} s: value", "bound")
    for name, instance, least in lines():
        row(name, least, *baselines.textbook_overloads(instance.to_dict(), TEXTBOOK_SECONDS))


def rotas():
    header("staff", "decided of 20", "median (s)", "slowest (s)")
    for staff in (1, 10):
        files = (disguised(instances.rota(DATA / f"rotas/i{k}.dzn", staff)) for k in range(1, 21))
        runs = [command("solve", file, "--time-limit", 20, "-o", "out.json", codes=(0, 3)) for file in files]
        seconds = [ran.seconds for ran in runs]
        row(f"x {staff}", sum(ran.out.startswith("feasible") for ran in runs), median(seconds), max(seconds))


def renault():
    header("day", "cars", "the file's order", f"ours after {RENAULT_SECONDS} s", "our bound", "peak MB")
    for name, cars, own, _ in table("renault/scores.tsv"):
        file = disguised(dm.load(DATA / "renault" / name))
        ran = command("solve", file, "--time-limit", RENAULT_SECONDS, "--json", whole_tree=True)
        found = json.loads(ran.out)
        row(name, cars, *(f"{int(x):,}" for x in (own, found["value"], found["lower_bound"])), ran.megabytes)


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder():
        # `textbook` comes last: it grows this process, whose size counts in the peak of each command that it starts.
        for part in parts(cars, rotas, renault, textbook):
            part()
