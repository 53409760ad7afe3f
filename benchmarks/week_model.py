"""A week of ad breaks as one would write it for CP-SAT by hand: a Boolean for each booking and break.

`python week_model.py BOOKINGS BREAKS OUT [SECONDS [PUBLISHED]]`. With seconds, it chooses the spots of the greatest
price; with a published log too, it airs all, and keeps the most in their breaks.
"""

import bisect
import csv
import datetime
import sys
from collections import defaultdict

from ortools.sat.python import cp_model


def is_forbidden(never, start):
    """A cell has hours such as `06:00..12:00`, or days such as `2027-03-05..`."""
    if not never:
        return False
    first, last = never.split("..")
    if ":" in never:
        return first <= f"{start:%H:%M}" <= last
    return first <= f"{start:%Y-%m-%d}" <= (last or "9")


def solve(bookings, breaks, seconds=0, published=None):
    model, starts = cp_model.CpModel(), [datetime.datetime.fromisoformat(one["starts"]) for one in breaks]
    airs, in_break, of_sector, of_client = {}, defaultdict(list), defaultdict(list), defaultdict(list)
    for b, booking in enumerate(bookings):
        own = []
        for k in (k for k, start in enumerate(starts) if not is_forbidden(booking["never"], start)):
            own.append(spot := airs.setdefault((b, k), model.new_bool_var("")))
            in_break[k].append(int(booking["seconds"]) * spot)
            of_sector[booking["sector"], k].append(spot)
            of_client[booking["client"], k].append(spot)
        model.add_linear_constraint(
            sum(own), 0 if seconds and not published else int(booking["plays"]), int(booking["plays"])
        )
    clients = dict.fromkeys(booking["client"] for booking in bookings)
    for k, one in enumerate(breaks):
        model.add(sum(in_break[k]) <= int(one["holds"]))
        within_an_hour = range(k, bisect.bisect_left(starts, starts[k] + datetime.timedelta(hours=1)))
        for client in clients:
            model.add_at_most_one(spot for later in within_an_hour for spot in of_client[client, later])
    for spots in of_sector.values():
        model.add_at_most_one(spots)
    solver = cp_model.CpSolver()
    if published:
        aired = {(spot["client"], spot["starts"]) for spot in published}
        model.maximize(sum(x for (b, k), x in airs.items() if (bookings[b]["client"], breaks[k]["starts"]) in aired))
    elif seconds:
        model.maximize(sum(int(bookings[b]["price"]) * spot for (b, _), spot in airs.items()))
    if seconds:
        solver.parameters.max_time_in_seconds = seconds
    assert solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return sorted((k, b) for (b, k), spot in airs.items() if solver.value(spot))


def read(name):
    with open(name) as file:
        return list(csv.DictReader(file))


if __name__ == "__main__":
    bookings, breaks = map(read, sys.argv[1:3])
    found = solve(bookings, breaks, *map(float, sys.argv[4:5]), *map(read, sys.argv[5:]))
    with open(sys.argv[3], "w", newline="") as out:
        writer = csv.DictWriter(out, [*breaks[0], *bookings[0]])
        writer.writeheader()
        writer.writerows(breaks[k] | bookings[b] for k, b in found)
