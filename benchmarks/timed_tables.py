"""`schedule` with durations, dated slots and rules files, as whole commands on made-up tables. About two minutes.

Name parts to run only those: playlists, rotas, matches, trials, breaks.
"""

import datetime
import random
from itertools import permutations, product
from pathlib import Path

from measuring import command, header, in_scratch_folder, machine_line, parts, row
from orders import playlist, read, write

SEEDS = range(3)


def measure(name, peer, file, options, rules=""):
    Path("rules.toml").write_text(rules)
    ran = command("schedule", file, *options.split(), "--rules", "rules.toml", "-o", "out.csv", whole_tree=True)
    row(name, ran.seconds, ran.seconds / peer, ran.megabytes, "; ".join(ran.out.splitlines()[1:]))


def timed_playlist(seed, times):
    """With ten times the songs come ten times the artists and albums."""
    rng, rows = random.Random(seed), []
    for copy in range(times):
        for song in read(playlist(seed * times + copy)):
            seconds, artists = max(60, round(rng.gauss(215, 50))), song["artist"].replace("artist", f"artist {copy}")
            rows.append([artists, f"{song['album']} {copy}", f"{seconds // 60}:{seconds % 60:02}"])
    return write("songs.csv", [["artist", "album", "length"], *rows])


def playlists(peer):
    options = "--by artist --gap 50m --by album --gap 2h --split artist=; --duration length"
    for seed, times in (*product(SEEDS, [1]), (0, 10)):
        measure(f"{8000 * times:,} songs, seed {seed}", peer, timed_playlist(seed, times), options)


def rotas(peer):
    """Thirteen people, each with a fortnight and three single days of leave; every day, or none on Fridays."""
    year = [datetime.date(2027, 1, 1) + datetime.timedelta(k) for k in range(365)]
    for seed, fridays in product(SEEDS, (True, False)):
        rng, days = random.Random(seed), [day for day in year if fridays or day.weekday() != 4]
        write("days.csv", [["date", "kind"], *([day, "weekend" if day.weekday() > 4 else "weekday"] for day in days)])
        people = []
        for k, start in enumerate(rng.choices(range(350), k=13)):
            leave = [f"{year[start]}..{year[start + 13]}", *map(str, rng.sample(year, 3))]
            people.append([f"person {k}", (len(days) + k) // 13, ", ".join(leave)])
        write("people.csv", [["person", "days", "leave"], *people])
        options = "--by person --count days --forbid leave --gap 7d --slots days.csv --when date --fair kind"
        measure(f"a rota of {len(days)} days, seed {seed}", peer, "people.csv", options)


def matches(peer):
    for seed in SEEDS:
        pairs = list(permutations([f"team {k}" for k in range(20)], 2))
        write("matches.csv", [["home", "away"], *random.Random(seed).sample(pairs, len(pairs))])
        rules = '[[apart]]\ncolumn = ["home", "away"]\nat_least = 6'
        measure(f"380 matches, seed {seed}", peer, "matches.csv", "", rules)


def trials(peer):
    for levels in (3, 4, 6):
        write(
            "trials.csv", [["level", "side", "n"], *([k, side, 72 // levels] for k in range(levels) for side in "LR")]
        )
        rules = '[[balance]]\ncolumn = "level"'
        measure(f"144 trials of {levels} levels", peer, "trials.csv", "--count n --max-run side=3 --orders 20", rules)


def breaks(peer):
    """Forty breaks of two or three minutes, nine tenths sold."""
    for seed in SEEDS:
        rng, spots = random.Random(seed), []
        rooms = [[f"{6 + k * 25 // 60}:{k * 25 % 60:02}", rng.choice((120, 150, 180))] for k in range(40)]
        while sum(spot[1] for spot in spots) < 0.9 * sum(room for _, room in rooms):
            spots.append([f"category {rng.randrange(14)}", rng.choice((15, 15, 30, 30, 30, 45, 60))])
        write("slots.csv", [["starts", "holds"], *rooms])
        options = "--by category --duration seconds --gap 30m --slots slots.csv --when starts --room holds"
        measure(
            f"{len(spots)} spots in 40 breaks", peer, write("spots.csv", [["category", "seconds"], *spots]), options
        )


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        header("table", "seconds", "/ importing NumPy", "peak MB", "summary")
        for part in parts(playlists, rotas, matches, trials, breaks):
            part(numpy_seconds)
