"""`audit` as a whole command, on made-up logs and playlists. Under a minute."""

import datetime
import random

from measuring import command, header, in_scratch_folder, machine_line, row
from orders import log, write


def timed_songs(n):
    rng = random.Random(n)
    songs = [
        [f"song {k}", f"artist {rng.randrange(n // 20)}", f"{rng.randint(2, 5)}:{rng.randrange(60):02}"]
        for k in range(n)
    ]
    write("shuffled.csv", [["title", "artist", "length"], *rng.sample(songs, n)])
    return write("songs.csv", [["title", "artist", "length"], *songs])


def aired(n):
    rng, start = random.Random(n), datetime.datetime(2027, 1, 1)
    spots = ([start + datetime.timedelta(minutes=5 * k), f"client {rng.randrange(400)}"] for k in range(n))
    return write("aired.csv", [["starts", "client"], *spots])


def jobs():
    yield "a log of 7,000 rows", log(7000, 0), "--by CompanyName --gap 9"
    yield "7,000 rows with their own times", aired(7000), "--by client --gap 1h --when starts"
    in_time = "--by artist --gap 50m --duration length"
    yield "100,000 songs", timed_songs(100_000), in_time
    yield "the same, tied to their table", "songs.csv", f"{in_time} --published shuffled.csv"
    yield "100,000 rows with their own times", aired(100_000), "--by client --gap 1h --when starts"
    yield "the same, with a file of findings", "aired.csv", "--by client --gap 1h --when starts -o findings.csv"


if __name__ == "__main__":
    machine_line()
    with in_scratch_folder() as numpy_seconds:
        header("order", "verdict", "seconds", "/ importing NumPy", "peak MB")
        for name, file, options in jobs():
            ran = command("audit", file, *options.split(), codes=(0, 1))
            row(name, ran.out.splitlines()[0], ran.seconds, ran.seconds / numpy_seconds, ran.megabytes)
