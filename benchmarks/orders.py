"""`schedule` and `optimize` as whole commands, on made-up tables and on public data. A few minutes.

Name parts to run only those: tables, trials, commercials.
"""

import contextlib
import csv
import json
import random
import re
import time
from collections import Counter
from itertools import product

from measuring import DATA, ROOT, command, header, in_scratch_folder, machine_line, parts, row, timed

import dpedmodel as dm


def write(name, rows):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows(rows)
    return name


def read(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def log(n, seed):
    """Advertisers whose counts fall off as a real log's do."""
    rng = random.Random(seed)
    weights = [(k + rng.uniform(1, 3)) ** -1.1 for k in range(n // 2)]
    return write("log.csv", [["CompanyName"], *([f"firm {k}"] for k in rng.choices(range(n // 2), weights, k=n))])


def playlist(seed, n=8000):
    rng = random.Random(seed)
    owners = [*range(2000), *(int(2000 * rng.random() ** 3) for _ in range(600))]
    albums = [*range(2600), *(int(2600 * rng.random() ** 2) for _ in range(n - 2600))]
    guests = [f";artist {rng.randrange(2000)}" * (rng.random() < 0.1) for _ in albums]
    rows = ([f"artist {owners[k]}{guest}", f"album {k}"] for k, guest in zip(albums, guests, strict=True))
    return write("playlist.csv", [["artist", "album"], *rows])


def songs(n):
    rng = random.Random(n)
    return write("songs.csv", [["artist", "title"], *([int(500 * rng.random() ** 1.5), k] for k in range(n))])


def least_share_of_singles(column):
    """Over the tenths of the order, the least share of the values that occur once."""
    names = [line[column].strip().casefold() for line in read("out.csv")]
    totals = Counter(names)
    tenths = Counter(10 * v // len(names) for v, name in enumerate(names) if totals[name] == 1)
    return min(tenths[k] for k in range(10)) / tenths.total()


def tables(peer):
    header("table", "gap", "unevenness", "least share of singles in a tenth", "seconds", "/ importing NumPy", "peak MB")

    def measure(name, file, options, singles=None):
        ran = command("schedule", file, *options.split(), "-o", "out.csv")
        gap, unevenness = re.search(r"at gap (\d+)", ran.out)[1], re.search(r"unevenness (\S+)", ran.out)[1]
        share = least_share_of_singles(singles) if singles else ""
        row(name, gap, unevenness, share, ran.seconds, ran.seconds / peer, ran.megabytes)

    if DATA.is_dir():
        real = DATA / "logs/Newsmax_ObservedAdvertisements.csv"
        measure("the Newsmax log", real, "--by CompanyName --gap 9", "CompanyName")
    for n, seed in product((2000, 8000), range(3)):
        measure(f"a log of {n:,} rows, seed {seed}", log(n, seed), "--by CompanyName --gap max", "CompanyName")
    measure("8,000 songs by artist and album", playlist(0), "--by artist --gap 20 --by album --gap 40 --split artist=;")
    forbidding = ROOT / "tests/cases/playlist_3000.csv"
    measure("3,000 songs with forbidden slots", forbidding, "--by k --forbid f --gap 3")
    measure("the same at the widest gap", forbidding, "--by k --forbid f --gap max")
    for n in (10_000, 100_000):
        measure(f"{n:,} songs", songs(n), "--by artist --gap 20")


def trials(peer):
    """OpenSesame's `pseudorandom` has no blocks, so it is compared on the other two rules."""
    from datamatrix import DataMatrix
    from pseudorandom import Enforce, EnforceFailed, MaxRep

    cells = [[a, b, k] for a, b, k in product("xyz", "uvw", range(16))]
    random.Random(0).shuffle(cells)
    options = ["schedule", write("trials.csv", [["a", "b", "id"], *cells]), "--by", "a", "--gap", 1, "--max-run", "b=2"]

    def theirs():
        table = DataMatrix(length=len(cells))
        table.a, table.b = [cell[0] for cell in cells], [cell[1] for cell in cells]
        done, deadline = 0, time.monotonic() + 20
        while done < 20 and time.monotonic() < deadline:
            enforcer = Enforce(table)
            enforcer.add_constraint(MaxRep, cols=[table.a], maxrep=1)
            enforcer.add_constraint(MaxRep, cols=[table.b], maxrep=2)
            with contextlib.suppress(EnforceFailed):  # it gives up now and then, and is asked again
                enforcer.enforce()
                done += 1
        return done

    header("144 trials, 20 orders", "seconds", "/ importing NumPy")
    for name, more in (("dpedmodel, in 4 blocks", ["--blocks", 4]), ("dpedmodel, without blocks", [])):
        seconds = command(*options, *more, "--orders", 20, "-o", "out.csv").seconds
        row(name, seconds, seconds / peer)
    done, seconds = timed(theirs)
    row(f"`pseudorandom`, without blocks: {done} orders", seconds, seconds / peer)


def optimized(file, objective, *options):
    ran = command("optimize", file, "--objective", objective, "--json", *options)
    return json.loads(ran.out), ran.seconds


def commercials(peer):
    header("commercials", "slots", "best known", "spread", "proved", "seconds")
    with open(DATA / "commercials.tsv", newline="") as file:
        for number, slots, totals, fixed, known in list(csv.reader(file, delimiter="\t"))[1:]:
            counts = dict(zip("RBWGY", map(int, totals.split()), strict=False))
            given = {int(word[:-1]) - 1: word[-1] for word in fixed.split()}
            dm.save(dm.Instance({"path": int(slots)}, list(counts), 0, precoloring=given, totals=counts), "i.json")
            found, seconds = optimized("i.json", "spread")
            row(number, slots, known, f"{found['value']:.4f}", found["optimal"], seconds)


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        for part in parts(tables, trials, commercials):
            part(numpy_seconds)
