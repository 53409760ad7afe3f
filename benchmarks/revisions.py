"""Revising published orders, as whole commands on made-up tables. About eight minutes.

The peers are `rota_model.py` and `week_model.py`. Name parts to run only those: rotas, weeks, playlists.
"""

import datetime
import random
import sys
from collections import Counter
from pathlib import Path

from measuring import command, header, in_scratch_folder, machine_line, parts, row
from orders import read, write
from weeks import LOG, MODEL, week

SEEDS = range(3)
YEAR = [datetime.date(2027, 1, 4) + datetime.timedelta(day) for day in range(364)]
ROTA = "people.csv --by person --gap 3d --count days --forbid away --slots days.csv --when date --fair kind"
ROTA_MODEL = [sys.executable, Path(__file__).with_name("rota_model.py").resolve(), "people.csv", "days.csv"]


def rewrite(name, records):
    write(name, [list(records[0]), *(list(record.values()) for record in records)])


def kept_line(ran):
    return next(line for line in ran.out.splitlines() if line.startswith("kept"))


def kept_in_slots(published, revised, *columns):
    old, new = (
        Counter(tuple(line[title] for title in columns) for line in read(name)) for name in (published, revised)
    )
    return sum((old & new).values())


def publish_a_rota(rng, people):
    """Each has a fortnight of leave, and three single days."""
    write("days.csv", [["date", "kind"], *([day, "weekend" if day.weekday() > 4 else "weekday"] for day in YEAR)])
    staff = []
    for number, start in enumerate(rng.sample(range(0, 350, 10), people)):
        away = [f"{YEAR[start]}..{YEAR[start + 13]}", *map(str, rng.sample(YEAR, 3))]
        days = len(range(number, len(YEAR), people))
        staff.append({"person": f"person {number}", "days": days, "away": ", ".join(away)})
    rewrite("people.csv", staff)
    command("schedule", *ROTA.split(), "-o", "published.csv")
    return staff


def illness(rng, staff, today):
    ill = rng.choice(staff)
    return [
        one | {"away": f"{one['away']}, {YEAR[today + 1]}..{YEAR[today + 28]}"} if one is ill else one for one in staff
    ]


def newcomer(_, staff, today):
    each = (len(YEAR) - today) // (len(staff) + 1) // len(staff) or 1
    new = {"person": "newcomer", "days": each * len(staff), "away": f"..{YEAR[today]}"}
    return [*(one | {"days": one["days"] - each} for one in staff), new]


def departure(rng, staff, today):
    leaving = rng.choice(staff)
    days = sum(line["person"] == leaving["person"] for line in read("published.csv")[today + 1 :])
    others = [one for one in staff if one is not leaving]
    return [one | {"days": one["days"] + len(range(k, days, len(others)))} for k, one in enumerate(others)]


def rotas(_):
    header("a year's rota", "seconds", "/ the model", "summary", "the model keeps")
    for seed, people in zip(SEEDS, (7, 14, 30), strict=True):
        staff = publish_a_rota(rng := random.Random(seed), people)
        for event in (illness, newcomer, departure):
            rewrite("people.csv", event(rng, staff, today := rng.randrange(30, 200)))
            ran = command(
                "schedule", *ROTA.split(), "--published", "published.csv", "--freeze", YEAR[today], "-o", "new.csv"
            )
            peer = command("published.csv", YEAR[today], "peer.csv", program=ROTA_MODEL)
            theirs = kept_in_slots("published.csv", "peer.csv", "date", "person")
            row(f"{people} people, {event.__name__}", ran.seconds, ran.seconds / peer.seconds, kept_line(ran), theirs)


def weeks(_):
    """The late booking has three spots a day, and is longer than the one that is cancelled."""
    header("a late booking and a cancellation", "seconds", "summary", "the model keeps", "in seconds")
    for seed in SEEDS:
        for fullness in (0.85, 0.97):
            name = week(seed, fullness)
            command("schedule", *LOG.split())
            bookings = read("bookings.csv")
            cancelled = bookings.pop(random.Random(seed).randrange(len(bookings)))
            late = cancelled | {"client": "late", "sector": bookings[0]["sector"], "seconds": 45, "plays": 21}
            rewrite("bookings.csv", [*bookings, late])
            ran = command("schedule", *LOG.split(), "--published", "log.csv", "-o", "new.csv")
            peer = command(30, "log.csv", program=MODEL)
            row(
                name,
                ran.seconds,
                kept_line(ran),
                kept_in_slots("log.csv", "peer.csv", "starts", "client"),
                peer.seconds,
            )


def playlists(numpy_seconds):
    """The commonest artist has 2% of the songs. One song in 80 is removed, and as many are added."""
    header("songs at gap 15", "seconds", "/ importing NumPy", "peak MB", "summary")
    for seed, songs in (*((seed, 8000) for seed in SEEDS), (0, 80_000)):
        rng, changed = random.Random(seed), songs // 80
        others = rng.choices(
            range(1, songs // 10), [1 / (rank + 14) for rank in range(1, songs // 10)], k=songs + changed
        )
        artists = (0 if rng.random() < 0.02 else artist for artist in others)
        table = [{"title": f"song {number}", "artist": f"artist {artist}"} for number, artist in enumerate(artists)]
        rewrite("songs.csv", table[:songs])
        command("schedule", "songs.csv", "--by", "artist", "--gap", 15, "--seed", seed, "-o", "published.csv")
        removed = set(rng.sample(range(songs), changed))
        rewrite("songs.csv", [song for number, song in enumerate(table) if number not in removed])
        options = "songs.csv --by artist --gap 15 --published published.csv -o new.csv"
        ran = command("schedule", *options.split(), whole_tree=True)
        row(f"{songs:,}, seed {seed}", ran.seconds, ran.seconds / numpy_seconds, ran.megabytes, kept_line(ran))


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        for part in parts(rotas, weeks, playlists):
            part(numpy_seconds)
