"""Small random revisions, against a search over all orders.

What is kept, and what is frozen, is said again here, straight from the manual. `by_choices.py` judges the orders.

`python tests/scheduling/by_revisions.py 2000` checks that many.
"""

import functools
import random
import sys
from collections import Counter

import by_choices

import dpedmodel as dm
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.report import findings

GONE = 9  # a row that has left the table, or a slot that there is no more
MOST_USES = 6
LOCAL = {"TooClose", "InForbiddenSlot", "Overfull", "ForbiddenSequence"}  # breaches by the rows that they name


class Case(by_choices.Case):
    def _draw_options(self):
        """Half of the tables choose nothing."""
        super()._draw_options()
        if self.rng.random() < 0.5:
            for name in ("choose", "length", "worth"):
                self.options.pop(name, None)
            self.chooses = False


def case_and_problem(seed):
    for case, problem, most_uses in by_choices.meaningful_cases(Case, f"revision {seed}"):
        has_a_rule = case.entries or case.sums or "by" in case.options
        if has_a_rule and 1 < most_uses <= MOST_USES - 2 * case.holds_several - bool(case.slots):
            return case, problem, most_uses
    raise AssertionError


def published_order(case, valid, rng):
    """A valid order with a few edits, or any lines at all. The first line has a row and a slot that there are."""
    rows = list(rng.choice(valid)) if valid and rng.random() < 0.5 else []
    edits = rng.randint(0, 2) if rows else rng.randint(1, 6)
    for _ in range(edits):
        if rows and rng.random() < 0.25:
            rows.pop(rng.randrange(len(rows)))
        else:
            line = rng.choice([*range(case.count), GONE]), rng.choice([*range(len(case.rows)), GONE])
            rows.insert(rng.randint(0, len(rows)), line)
    if not case.slots:
        rows = list(enumerate(row for _, row in rows))
    elif not case.holds_several:
        rows = list(dict(rows).items())
    if not any(GONE not in line for line in rows):
        return published_order(case, valid, rng)
    return sorted(rows, key=lambda line: line[0])


def kept(case, published, order):
    if case.slots:
        return sum((Counter(published) & Counter(order)).values())

    @functools.cache
    def longest(i, j):
        if i == len(published) or j == len(order):
            return 0
        return max(longest(i + 1, j), longest(i, j + 1), (published[i][1] == order[j][1]) + longest(i + 1, j + 1))

    return longest(0, 0)


def as_records(case, order):
    stranger = case.rows[0] | {"id": GONE, "a": "Z"}
    lines = [(stranger if row == GONE else case.rows[row]) | {"slot": slot} for slot, row in order]
    return lines if case.slots else [{key: cell for key, cell in line.items() if key != "slot"} for line in lines]


def before(slot, order):
    return [line for line in order if line[0] < slot]


def check_what_is_told(case, found, published, order):
    amounts = Counter(change.change for change in found.changed)
    assert (found.published, found.kept) == (len(published), kept(case, published, order))
    assert amounts["moved"] + amounts["went"] == len(published) - found.kept
    assert amounts["moved"] + amounts["came"] == len(order) - found.kept
    saved = dm.Instance.from_dict(found.instance.to_dict())
    assert dm.verify(saved, found.coloring) == []
    assert not case.slots or dm.value(saved, found.coloring) == found.kept


def breaks_only_what_is_frozen(judge, order, frozen):
    statement = judge.statement(len(order))
    by_slot = [[row for own, row in order if own == slot] for slot in range(statement.setting.slot_count)]
    view = OrderView(statement.setting, Order.by_slot(by_slot))
    return all(
        type(miss.what).__name__ in LOCAL and view.slots[max(0, *miss.positions)] < frozen
        for _, miss in findings(statement.problem.hard_rules, view)
    )


def check_with_a_pardon(case, found, published, frozen, excused):
    """No valid order starts so. Whatever comes back does, and keeps no fewer than those that are `excused`."""
    assert not excused or found.kept >= max(kept(case, published, order) for order in excused), found.reason
    if found.status == "infeasible":
        return "infeasible"
    order = case.order_in(found.records)
    assert before(frozen, order) == before(frozen, published)
    check_what_is_told(case, found, published, order)
    for breach in dm.audit(case.rows, **case.keywords, published=found.records).breaches:
        is_about_totals = breach.rule == "count" or type(breach.facts).__name__ in ("WrongShare", "NotAtItsPin")
        is_an_absence = type(breach.facts).__name__ in ("TooFar", "Sparse")
        assert is_about_totals or is_an_absence or min(breach.positions, default=0) <= frozen, breach.message
        assert type(breach.facts).__name__ not in LOCAL or max(breach.positions) <= frozen, breach.message
    return "pardoned"


def check(seed):
    rng, (case, problem, most_uses) = random.Random(seed), case_and_problem(seed)
    judge = by_choices.Judge(case, problem)
    costs = {tuple(order): cost for order in case.every_order(most_uses) if (cost := judge.cost(order)) is not None}
    if not costs and rng.random() < 0.9:
        return check(f"{seed} again")
    published = published_order(case, list(costs), rng)
    last = max(slot for slot, _ in published if slot != GONE)
    frozen = rng.randint(1, last + 1) if rng.random() < 0.5 else 0
    options = {"published": as_records(case, published)} | ({"freeze": frozen} if frozen else {})
    try:
        found = case.schedule(**options, **rng.choice([{}, {}, {"seed": 1}]))
    except dm.InputError as error:
        if frozen and case.cyclic and "On a cycle" in str(error):
            return "refused"
        raise
    ranks = {
        order: (-kept(case, published, order), -case.worth(order) if case.chooses else 0, cost)
        for order, cost in costs.items()
        if before(frozen, order) == before(frozen, published)
    }
    if not ranks:
        relaxed = case.schedule(**options, best_effort=True)
        assert relaxed.table is None or before(frozen, case.order_in(relaxed.records)) == before(frozen, published)
        assert frozen or found.status == "infeasible"
        alike = (x for x in case.every_order(most_uses) if frozen and before(frozen, x) == before(frozen, published))
        excused = [order for order in alike if breaks_only_what_is_frozen(judge, order, frozen)]
        return check_with_a_pardon(case, found, published, frozen, excused)
    assert found.status == "feasible", found.reason
    order, best = tuple(case.order_in(found.records)), min(ranks.values())
    check_what_is_told(case, found, published, order)
    assert found.kept == found.kept_bound == -ranks[order][0] == -best[0]
    if case.chooses:
        assert found.worth_bound >= -best[1]
        assert found.worth == -best[1] or case.holds_several
    if found.optimal and ranks[order][1] == best[1]:
        assert found.cost == best[2]
    if tuple(published) in ranks and len(order) == len(published):
        assert order == tuple(published)
    return "feasible"


if __name__ == "__main__":
    print(Counter(map(check, range(int(sys.argv[1])))))
