"""Whole commands, start-up included, beside a Python that only imports NumPy. A few minutes."""

import csv
import random
import signal
import subprocess
import time
from pathlib import Path
from statistics import median

import networkx as nx
from instances import GRAPHS
from measuring import COMMAND, DATA, ROOT, command, header, in_scratch_folder, row, seeds, timed

import dpedmodel as dm


def run(*words, code=0):
    return command(*words, codes=(code,)).seconds


def saved(instance):
    dm.save(instance, "instance.json")
    return "instance.json"


def big_table():
    rng = random.Random(0)
    with open("big.csv", "w", newline="") as file:
        rows = ((f"artist {int(500 * rng.random() ** 1.5)}", f"song {k}", rng.randint(90, 400)) for k in range(100_000))
        csv.writer(file).writerows([("Artist", "Title", "Seconds"), *rows])


def timings(chosen):
    """Each name with the seconds of its runs."""
    yield "the README's example", [run("solve", ROOT / "examples/commercials.json") for _ in range(15)]
    for name in ("day", "week", "heavy", "dense", "wide", "tight", "year"):
        yield f"solve `{name}`", [run("solve", saved(dm.generate(name, seed)), "--json") for seed in chosen]
    yield "solve 10^9 vertices", [run("solve", ROOT / "examples/billion.json") for _ in chosen]
    eight = dm.Instance({"path": 24}, list("abcdefgh"), 3, demands=dict.fromkeys("abcdefgh", 3))
    yield "count 8 colors x 3 at d = 3", [run("count", saved(eight)) for _ in chosen]
    big_table()
    for source, target, more in [
        ("csv", "csv", ""),
        ("csv", "xlsx", ""),
        ("xlsx", "xlsx", ""),
        ("csv", "csv", "--seed 1"),
    ]:
        words = ["schedule", f"big.{source}", "--by", "artist", "--gap", 20, *more.split(), "-o", f"out.{target}"]
        yield f"schedule 100,000 rows, {source} to {target} {more}", [run(*words) for _ in chosen]
        if target == "xlsx":
            Path("out.xlsx").replace("big.xlsx")
    if DATA.is_dir():
        log = ["schedule", DATA / "logs/Newsmax_ObservedAdvertisements.csv", "--by", "CompanyName", "-o", "out.csv"]
        yield "the real log, --gap max", [run(*log, "--gap", "max") for _ in chosen]
        yield "the real log, --gap 10", [run(*log, "--gap", 10, code=1) for _ in chosen]
        files = [(DATA / f"graphs/{name}.col", k) for name, k in GRAPHS.items()]
        yield "DIMACS graphs, chromatic number", [run("solve", file, "--colors", k) for file, k in files]
        yield "DIMACS graphs, one below", [run("solve", file, "--colors", k - 1, code=1) for file, k in files[:-2]]


def stopping():
    header("engine", "seconds with --time-limit 2", "seconds from Ctrl-C to exit")
    file = saved(dm.Instance.from_networkx(nx.mycielski_graph(9), list("abcdefgh")))
    for engine in ("auto", "cpsat", "sat", "ilp"):
        limited = run("solve", file, "--engine", engine, "--time-limit", 2, code=3)
        with subprocess.Popen([*COMMAND, "solve", file, "--engine", engine], stderr=subprocess.DEVNULL) as process:
            time.sleep(2)
            process.send_signal(signal.SIGINT)
            code, seconds = timed(process.wait)
        assert code == 130
        row(f"`{engine}`", limited, seconds)


if __name__ == "__main__":
    chosen = seeds(__doc__)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job's children would ignore it
    with in_scratch_folder() as peer:
        header("command", "median (s)", "slowest (s)", "median / importing NumPy")
        for name, times in timings(chosen):
            row(name, median(times), max(times), median(times) / peer)
        stopping()
