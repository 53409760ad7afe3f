"""Revising a rota as one would write it for CP-SAT by hand: a Boolean for each person and day.

`python rota_model.py PEOPLE DAYS PUBLISHED FROZEN_UNTIL OUT`. A person's days are three apart, and shared fairly.
"""

import csv
import math
import sys
from collections import defaultdict

from ortools.sat.python import cp_model


def is_away(away, date):
    periods = (period.strip().partition("..") for period in away.split(",") if period.strip())
    return any(first <= date <= (last or "9" if dots else first) for first, dots, last in periods)


def solve(people, days, published, frozen_until):
    model, works = cp_model.CpModel(), defaultdict(dict)
    for person in people:
        own = []
        for day in days:
            own.append(works[day["date"]].setdefault(person["person"], model.new_bool_var("")))
            if day["date"] <= frozen_until:
                model.add(own[-1] == (published[day["date"]] == person["person"]))
            elif is_away(person["away"], day["date"]):
                model.add(own[-1] == 0)
        model.add(sum(own) == int(person["days"]))
        for first in range(len(days) - 2):
            model.add_at_most_one(own[first : first + 3])
        for kind in ("weekday", "weekend"):
            theirs = [one for one, day in zip(own, days, strict=True) if day["kind"] == kind]
            share = int(person["days"]) * len(theirs) / len(days)
            model.add_linear_constraint(sum(theirs), math.floor(share), math.ceil(share))
    for on_that_day in works.values():
        model.add_at_most_one(on_that_day.values())
    model.maximize(sum(works[date].get(person, 0) for date, person in published.items()))
    solver = cp_model.CpSolver()
    assert solver.solve(model) == cp_model.OPTIMAL
    found = {date: person for date, own in works.items() for person, one in own.items() if solver.value(one)}
    return [[date, found.get(date, person)] for date, person in published.items()]


def read(name):
    with open(name) as file:
        return list(csv.DictReader(file))


if __name__ == "__main__":
    people, days, lines = map(read, sys.argv[1:4])
    with open(sys.argv[5], "w", newline="") as out:
        published = {line["date"]: line["person"] for line in lines}
        csv.writer(out).writerows([["date", "person"], *solve(people, days, published, sys.argv[4])])
