"""Small random tables in random orders: `audit` against the verifier on the saved instance.

`python tests/scheduling/random_audits.py 2000` checks that many.
"""

import contextlib
import random
import sys
from collections import Counter

import by_permutations

import dpedmodel as dm
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling import reading, rules_file, shorthand, sources
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.stating import Statement

ORDERS = 6


def further_options(case, rng):
    """What the search over all orders does not draw: counts, fillers, runs, own gaps and rules at their edges."""
    found = {}
    if rng.random() < 0.5:
        spare = len(case.slots) - len(case.rows) if case.slots and not case.room else 4
        for row in case.rows:
            row["n"] = 1 + (more := min(spare, rng.choice([0, 0, 1, 2])))
            spare -= more
        found["count"] = "n"
    if not case.slots and rng.random() < 0.2:
        found["fillers"] = rng.randint(1, 2)
    if rng.random() < 0.2:
        found["max_run"] = {"b": rng.randint(1, 2)}
    if case.gap is not None and rng.random() < 0.2:
        own = case._length()
        for row in case.rows:
            row["own"] = own if row["a"] == "A" else ""
        found["gaps"] = "own"
    for table, entry in case.entries:
        if table in ("window", "streak") and rng.random() < 0.3:
            entry["at_most"] = entry.get("at_least", 0) + rng.randint(0, 1)
        if table == "balance" and rng.random() < 0.3:
            entry["length"] = rng.choice([1, 3])
        if table == "keep_order" and rng.random() < 0.3:
            entry["weight"] = 2
    return found


def problem_of(table, keywords):
    request, clock = rules_file.requested(ScheduleOptions, keywords), Clock()
    rules = list(shorthand.rules_of(request.options, request.entries))
    shorthand.check_options(request.options, request.entries)
    return reading.problem_of(sources.read_sources(table, request, clock), request.options, rules)


def random_order(setting, rng):
    rows = [row for row, count in enumerate(setting.counts.most) for _ in range(count)]
    if not setting.holds_several:
        return Order.in_turn(rng.sample(rows + [-1] * (setting.slot_count - len(rows)), setting.slot_count))
    by_slot = [[] for _ in range(setting.slot_count)]
    for row in rng.sample(rows, len(rows)):
        rng.choice(by_slot).append(row)
    return Order.by_slot(by_slot)


def audited(case, keywords, order):
    published = [
        {"id": "" if row < 0 else row} | ({"slot": slot} if case.slots else {})
        for row, slot in zip(*order, strict=True)
    ]
    return dm.audit(case.rows, **keywords, published=published)


def check_order(case, keywords, statement, saved, order):
    """The instance cannot see which of two rows of one kind is pinned, or comes first. So it judges them as seated."""
    found, coloring = audited(case, keywords, order), seating.coloring_of(statement.layout, order)
    if coloring is None:
        assert "room" in [breach.rule for breach in found.breaches]
        return False
    names = [saved.colors[color] for color in coloring]
    if any(names[vertex] != color for vertex, color in saved.precoloring.items()):
        assert "pin" in [breach.rule for breach in found.breaches]
        return False
    if statement.kinds.precolored or statement.kinds.ordered:
        as_seated = audited(case, keywords, seating.order_of(statement.layout, coloring, random.Random(0)))
        assert as_seated.valid or not found.valid
        found = as_seated
    assert found.valid == (dm.verify(saved, names) == []), (found.breaches, dm.verify(saved, names))
    assert (found.cost or 0) == dm.value(saved, names), found.soft_breaches
    return found.valid


def check(seed):
    """Return whether each order was valid."""
    rng, case = random.Random(seed), by_permutations.Case(f"audit {seed}")
    keywords = case.keywords | further_options(case, rng)
    statement = saved = None
    with contextlib.suppress(dm.InputError):
        statement = Statement(problem_of(case.rows, keywords), Clock())
        saved = dm.Instance.from_dict(statement.instance.to_dict())
    if saved is None:
        return check(f"{seed} again")
    return [check_order(case, keywords, statement, saved, random_order(statement.setting, rng)) for _ in range(ORDERS)]


if __name__ == "__main__":
    print(Counter(valid for seed in range(int(sys.argv[1])) for valid in check(seed)))
