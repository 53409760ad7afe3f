"""Times beside those of another checkout: `python benchmarks/beside_release.py FOLDER [PART ...]`. About 20 minutes.

Name parts to run only those: planted, orders, cars, rotas, graphs.
"""

import json
import os
import sys

import instances
from measuring import DATA, ROOT, command, header, in_scratch_folder, machine_line, parts, row
from optima import disguised, lines
from orders import log, playlist, songs, write

PYTHON = [sys.executable, "-P"]
REPEATS = 9  # the quickest counts, since whatever else the machine does only adds time
WORKLOADS = """
import json, time, dpedmodel as dm
def seconds(instance):
    started = time.perf_counter()
    assert dm.solve(instance).status == "feasible"
    return time.perf_counter() - started
seconds(dm.generate("year"))
names = "day week heavy dense wide tight tight8 overbooked year".split()
instances = {name: [dm.generate(name, seed) for seed in range(5)] for name in names}
print(json.dumps({name: sum(min(map(seconds, [one] * 7)) for one in own) / 5 for name, own in instances.items()}))
"""


def tables():
    forbidding = ROOT / "tests/cases/playlist_3000.csv"
    if DATA.is_dir():
        yield "the Newsmax log", DATA / "logs/Newsmax_ObservedAdvertisements.csv", "--by CompanyName --gap 9"
    for n in (2000, 8000):
        yield f"a log of {n:,} rows", log(n, 0), "--by CompanyName --gap max"
    yield "8,000 songs by artist and album", playlist(0), "--by artist --gap 20 --by album --gap 40 --split artist=;"
    yield "3,000 songs with forbidden slots", forbidding, "--by k --forbid f --gap 3"
    yield "the same at the widest gap", forbidding, "--by k --forbid f --gap max"
    for n in (10_000, 100_000):
        yield f"{n:,} songs", songs(n), "--by artist --gap 20"
        yield "the same at random", "songs.csv", "--by artist --gap 20 --seed 1"
    trials = write("trials.csv", [["a", "b", "id"], *([a, b, k] for a in "xyz" for b in "uvw" for k in range(16))])
    yield "144 trials in 20 orders", trials, "--by a --gap 1 --max-run b=2 --blocks 4 --orders 20"


def by_turns(checkouts, *words, repeats=REPEATS):
    """For each checkout, its runs."""
    runs = [
        [command(*words, program=PYTHON, env=os.environ | {"PYTHONPATH": x}, codes=(0, 1, 3)) for x in checkouts]
        for _ in range(repeats)
    ]
    return zip(*runs, strict=True)


def planted(checkouts):
    other, this = ([json.loads(ran.out) for ran in own] for own in by_turns(checkouts, "-c", WORKLOADS))
    for name in this[0]:
        before, now = (min(times[name] for times in own) for own in (other, this))
        row(f"`{name}`", before, now, now / before)


def orders(checkouts):
    for name, file, options in tables():
        words = ["-m", "dpedmodel", "schedule", file, *options.split(), "-o", "out.csv"]
        before, now = (min(ran.seconds for ran in own) for own in by_turns(checkouts, *words))
        row(name, before, now, now / before)


def in_all(name, checkouts, commands, repeats=1):
    """These searches are partly luck, so only their sum says anything."""
    seconds = [
        [min(ran.seconds for ran in own) for own in by_turns(checkouts, "-m", "dpedmodel", *words, repeats=repeats)]
        for words in commands
    ]
    before, now = map(sum, zip(*seconds, strict=True))
    row(f"{len(seconds)} {name}, in all", before, now, now / before)


def cars(checkouts):
    in_all("car lines", checkouts, (["solve", disguised(one), "--time-limit", 60] for _, one, _ in lines()))


def rotas(checkouts):
    files = (disguised(instances.rota(DATA / f"rotas/i{k}.dzn")) for k in range(1, 21))
    in_all("rotas", checkouts, (["solve", file] for file in files), repeats=2)


def graphs(checkouts):
    easy = [["solve", DATA / f"graphs/{name}.col", "--colors", k] for name, k in instances.GRAPHS.items()]
    in_all("easy graphs", checkouts, easy, repeats=3)
    hard = (
        ["solve", DATA / f"hard-graphs/{name}.col.xz", "--colors", k, "--seed", seed, "--time-limit", 20]
        for name, k in instances.HARD_GRAPHS.items()
        for seed in range(3)
    )
    in_all("runs on hard graphs", checkouts, hard)


if __name__ == "__main__":
    both = [os.path.abspath(sys.argv.pop(1)), str(ROOT)]
    machine_line()
    with in_scratch_folder():
        by_turns(both, "-m", "dpedmodel", "warmup", repeats=1)
        header("job", "the other (s)", "this one (s)", "ratio")
        for part in parts(planted, orders, cars, rotas, graphs):
            part(both)
