"""Filling breaks, choosing rows and rotas by name, as whole commands on made-up tables. About ten minutes.

The peer of a week is `week_model.py`. Name parts to run only those: full_weeks, oversold_weeks, libraries, rotas.
"""

import datetime
import random
import sys
from collections import Counter
from pathlib import Path

from measuring import command, header, in_scratch_folder, machine_line, parts, row
from orders import read, write
from week_model import is_forbidden

SEEDS = range(3)
MONDAY = datetime.datetime(2027, 3, 1, 6)
BREAKS_IN_A_DAY, CLIENTS, SECTORS = 54, 80, 25
LOG = (
    "bookings.csv --by client --gap 1h --count plays --duration seconds --forbid never --slots breaks.csv "
    "--when starts --room holds --rules sectors.toml -o log.csv"
)
MODEL = [sys.executable, Path(__file__).with_name("week_model.py").resolve(), "bookings.csv", "breaks.csv", "peer.csv"]


def week(seed, fullness, days=7):
    """A break every 20 minutes from 06:00. Four bookings in ten may not take some hours or days."""
    rng = random.Random(seed)
    starts = [MONDAY + datetime.timedelta(day, minutes=20 * k) for day in range(days) for k in range(BREAKS_IN_A_DAY)]
    breaks = [[f"{start:%Y-%m-%d %H:%M}", rng.choice((120, 120, 150, 180))] for start in starts]
    first_days, last_days = (f"{MONDAY + datetime.timedelta(days * k // 7):%Y-%m-%d}" for k in (1, 5))
    nevers = ["06:00..11:59", "12:00..17:59", "18:00..23:59", f"..{first_days}", f"{last_days}.."] + [""] * 8
    seconds, weights = rng.choices((15, 15, 20, 30, 30, 30, 45, 60), k=CLIENTS), rng.choices((1, 2, 2, 3, 4), k=CLIENTS)
    scale = fullness * sum(holds for _, holds in breaks) / sum(map(int.__mul__, seconds, weights))
    bookings = []
    for k, (length, weight) in enumerate(zip(seconds, weights, strict=True)):
        sector, plays, price = rng.randrange(SECTORS), int(weight * scale + rng.random()), length * rng.uniform(2, 6)
        bookings.append([f"client {k}", f"sector {sector}", length, plays, round(price), rng.choice(nevers)])
    write("breaks.csv", [["starts", "holds"], *breaks])
    write("bookings.csv", [["client", "sector", "seconds", "plays", "price", "never"], *bookings])
    Path("sectors.toml").write_text('[[limit]]\ncolumn = "sector"\nat_most = 1\nper = "slot"\n')
    return f"{sum(one[3] for one in bookings):,} spots in {days} days, {fullness:.0%} full, seed {seed}"


def even_bookings(log):
    """The share of them that are within one of their share on each day, by the breaks that they may take then."""
    aired = Counter((spot["client"], spot["starts"][:10]) for spot in read(log))
    starts, even = [datetime.datetime.fromisoformat(one["starts"]) for one in read("breaks.csv")], 0
    for booking in read("bookings.csv"):
        days = Counter(f"{start:%Y-%m-%d}" for start in starts if not is_forbidden(booking["never"], start))
        shares = {day: int(booking["plays"]) * breaks / days.total() for day, breaks in days.items()}
        even += all(abs(aired[booking["client"], day] - share) <= 1 for day, share in shares.items())
    return even / CLIENTS


def full_weeks(_):
    header("week", "seconds", "/ the model", "peak MB", "even bookings", "the model's")
    for seed in SEEDS:
        for fullness, days in ((0.85, 7), (0.98, 7), (0.85, 70)):
            name, ran = week(seed, fullness, days), command("schedule", *LOG.split(), whole_tree=True)
            if days > 7:
                row(name, ran.seconds, "", ran.megabytes, even_bookings("log.csv"), "")
            else:
                ratio = ran.seconds / command(program=MODEL).seconds
                row(name, ran.seconds, ratio, ran.megabytes, even_bookings("log.csv"), even_bookings("peer.csv"))


def oversold_weeks(_):
    header("week", "after 10 s", "/ the model after 60 s")
    for seed in SEEDS:
        name = week(seed, 1.3)
        ran = command("schedule", *LOG.split(), "--choose", "--worth", "price", "--time-limit", 10)
        command(60, program=MODEL)
        ours, theirs = (sum(int(spot["price"] or 0) for spot in read(log)) for log in ("log.csv", "peer.csv"))
        row(name, ran.out.splitlines()[-1], f"{ours / theirs:.3f}")


def library(seed, songs):
    rng = random.Random(seed)
    artists = rng.choices(range(songs // 10), [1 / (rank + 3) for rank in range(songs // 10)], k=songs)
    rows = ([f"song {k}", f"artist {artist}", max(60, round(rng.gauss(215, 50)))] for k, artist in enumerate(artists))
    return write("songs.csv", [["title", "artist", "seconds"], *rows])


def libraries(numpy_seconds):
    header("three hours from", "seconds", "/ importing NumPy", "summary")
    for seed, songs in (*((seed, 8000) for seed in SEEDS), (0, 200_000)):
        options = f"--by artist --gap 50m --duration seconds --length 3h --seed {seed} -o out.csv"
        ran = command("schedule", library(seed, songs), *options.split())
        row(f"{songs:,} songs, seed {seed}", ran.seconds, ran.seconds / numpy_seconds, ran.out.splitlines()[-1])


def rota(seed):
    """Each of 40 people has one or two of the three roles, a fortnight of leave and three single days."""
    rng, roles = random.Random(seed), ["desk", "ward", "night"]
    year, people = [datetime.date(2027, 1, 1) + datetime.timedelta(k) for k in range(365)], []
    for k, start in enumerate(rng.choices(range(350), k=40)):
        leave = [f"{year[start]}..{year[start + 13]}", *map(str, rng.sample(year, 3))]
        people.append([f"person {k}", ";".join(sorted({roles[k % 3], rng.choice(roles)})), ", ".join(leave)])
    shifts = ([day, role, "weekend" if day.weekday() > 4 else "weekday"] for day in year for role in roles)
    write("shifts.csv", [["date", "role", "kind"], *shifts])
    Path("month.toml").write_text('[[limit]]\ncolumn = "person"\nat_most = 3\nper = "month"\n')
    return write("people.csv", [["person", "can", "leave"], *people])


def rotas(numpy_seconds):
    header("a year's rota", "seconds", "/ importing NumPy", "summary")
    options = (
        "--by person --gap 3d --fill --forbid leave --slots shifts.csv --when date --match can=role --split can=; "
        "--fair kind --rules month.toml -o out.csv"
    )
    for seed in SEEDS:
        ran = command("schedule", rota(seed), *options.split())
        row(f"seed {seed}", ran.seconds, ran.seconds / numpy_seconds, "; ".join(ran.out.splitlines()[1:]))


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        for part in parts(full_weeks, oversold_weeks, libraries, rotas):
            part(numpy_seconds)
