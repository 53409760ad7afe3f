"""Every command that has `--time-limit`, on inputs ten times their usual size; and the first run after an install."""

import os
import random
import re
import tempfile

from measuring import DATA, command, header, in_scratch_folder, machine_line, row, timed
from orders import songs, write

import dpedmodel as dm


def saved(name, instance):
    dm.save(instance, name)
    return name


def jobs():
    rng = random.Random(0)
    write("values.csv", [["k"], *([rng.randrange(3000)] for _ in range(30_000))])
    yield "schedule values.csv --by k --gap 5 --blocks 300 -o out.csv"
    yield "schedule values.csv --by k --gap max -o out.xlsx --plot out.png --save-instance out.json"
    yield "schedule values.csv --by k --gap 9000 --best-effort -o out.csv"
    yield "schedule values.csv --by k --gap 5 --orders 30 -o out.csv"
    yield f"schedule {songs(1_000_000)} --by artist --gap 20 -o out.csv"
    window = {"colors": ["a", "b"], "at_most": 2, "in": 5}
    files = [
        saved("window.json", dm.Instance({"path": 19_000_000}, list("abcd"), 1, windows=[window])),
        saved("years.json", dm.generate("year", n=1_000_000)),
        saved("cars.json", dm.generate("cars", n=4000, load=0.98)),
        saved("soft.json", dm.generate("soft", n=20_000, colors=20, rules=10)),
        saved("graph.json", dm.generate("graph", n=5000, colors=6, degree=20)),
    ]
    for file in files:
        yield from (f"solve {file} --engine {engine} -o out.json" for engine in ("auto", "cpsat", "sat", "ilp"))
        yield f"solve {file} --certificate proof.json"
        yield from (f"optimize {file} --objective {name} -o out.json" for name in ("spread", "violations"))
        yield from (f"{name} {file}" for name in ("explain", "closest", "count", "sample"))


def limits():
    header("command, with `--time-limit 1`", "seconds")
    for job in jobs():
        row(f"`{job}`", command(*job.split(), "--time-limit", 1, codes=(0, 1, 2, 3)).seconds)


def first_run(peer):
    header("the Newsmax log", "unevenness", "seconds", "/ importing NumPy")
    words = ["schedule", DATA / "logs/Newsmax_ObservedAdvertisements.csv", "--by", "CompanyName", "--gap", 9]
    with tempfile.TemporaryDirectory() as empty:
        for name, more in (("with no kernel compiled", {"NUMBA_CACHE_DIR": empty}), ("later", {})):
            ran = command(*words, "-o", "out.csv", env=os.environ | more)
            row(name, re.search(r"unevenness (\S+)", ran.out)[1], ran.seconds, ran.seconds / peer)


def doubled(times):
    model = dm.Model(dm.Instance({"path": 2}, ["a", "b"], 0))
    expression = model.x[0, "a"]
    for _ in range(times):
        expression = expression + expression
    model.add(expression <= 1)


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        limits()
        if DATA.is_dir():
            first_run(numpy_seconds)
    doubled(1)
    header("`e = e + e`", "22 times (s)", "44 times (s)")
    row("in a `Model`", timed(doubled, 22)[1], timed(doubled, 44)[1])
