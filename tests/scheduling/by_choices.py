"""Small random tables whose rows are chosen, matched and limited, against a search over all choices and orders.

Those options are said again here, straight from the manual. The other rules are judged by their own words, which
`by_permutations.py` and `random_audits.py` hold to account.

`python tests/scheduling/by_choices.py 2000` checks that many.
"""

import itertools
import math
import random
import sys
from collections import Counter
from fractions import Fraction

import by_permutations
import random_audits

import dpedmodel as dm
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling.layout import seating
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.report import Report, findings
from dpedmodel.scheduling.rules.summing import Summing
from dpedmodel.scheduling.stating import Statement

MOST_USES = 5
SAID_HERE = {"count", "fill", "length", "match"}


class Case(by_permutations.Case):
    """An order is a list of pairs of a slot and a row."""

    def __init__(self, seed):
        super().__init__(seed)
        rng, options = self.rng, self.options
        while len(self.rows) > 4 or (self.room and len(self.rows) > 3):
            self.rows.pop()
        self.entries = self.entries[: rng.choice([0, 1, 1, 2])]
        for row in self.rows + options.get("after", []):
            row |= {"price": rng.choice(["0", "1", "2", "2.5", "0.1", "7"]), "load": rng.choice(["0", "1", "2", "3.5"])}
            row |= {"part": rng.choice(["1", "1", "2", "50%"]), "can": rng.choice(["", "u", "v", "u;v"])}
            row |= {"n": rng.choice(["1", "1", "2", "0", "..2", "1..2", "1..", "2..3"]), "sort": rng.choice("uv")}
        for slot in self.slots:
            slot["seats"] = rng.choice([2, 4, 6])
        self.sums = [self._sum() for _ in range(rng.choice([0, 0, 1, 1, 2]))]
        self.holds_several = self.room or any(
            entry.get("per") == "slot" and ("sum" in entry or "column" not in entry) for _, entry in self.sums
        )
        self._draw_options()

    def _draw_options(self):
        rng, options = self.rng, self.options
        options |= {"count": "n"} if rng.random() < 0.6 else {}
        if self.slots:
            options |= rng.choice([{"choose": True}] * 3 + [{"fill": True}] * 2 + [{"fill": True, "choose": True}, {}])
            options |= {} if self.entries or self.sums or "by" in options else {"by": "a", "gap": 0}
            options |= {"match": "can=sort", "split": {"can": ";"}} if rng.random() < 0.3 else {}
        else:
            lengths = [rng.randint(1, 5), f"{rng.randint(2, 9)}m" if self.clock else 3]
            options |= rng.choice([{"choose": True}, *({"length": length} for length in lengths)])
        self.chooses = "choose" in options or "length" in options
        options |= {"worth": "price"} if self.chooses and rng.random() < 0.6 else {}
        options |= {"share": "part"} if "fill" in options and not self.holds_several and rng.random() < 0.3 else {}

    def _sum(self):
        rng = self.rng
        entry = rng.choice([{"column": "a"}, {"column": "b"}, {"column": "a", "value": self.rows[0]["a"]}, {}])
        entry |= {"sum": "load"} if rng.random() < 0.5 else {}
        entry |= {rng.choice(["at_most", "at_most", "at_least"]): rng.randint(1, 4 if "sum" in entry else 2)}
        entry |= {"weight": rng.randint(1, 3)} if rng.random() < 0.2 and "sum" not in entry else {}
        if "sum" in entry and not self.before and rng.random() < 0.3:
            return "window", entry | {"in": rng.randint(1, 3)}
        periods = [None] + ["slot", "sort"] * bool(self.slots) + ["day", "week"] * (self.clock == "when")
        if (per := rng.choice(periods)) == "slot" and "at_most" in entry and rng.random() < 0.3:
            entry["at_most"] = "seats"
        return "limit", entry | ({"per": per} if per else {})

    @property
    def keywords(self):
        entries = self.entries + self.sums
        return self.options | {"rules": {table: [x for own, x in entries if own == table] for table, _ in entries}}

    def allowed_uses(self, row):
        shares_the_slots = "fill" in self.options and not self.holds_several
        text = row["n"] if "count" in self.options else ".." if shares_the_slots else "1"
        low, is_a_range, high = text.partition("..")
        least, most = (int(low or 0), int(high or 99)) if is_a_range else (0 if self.chooses else int(low), int(low))
        if not (self.chooses or "fill" in self.options):
            most = least
        if shares_the_slots and ("share" in self.options or "count" not in self.options):
            weights = [number(own["part"]) if "share" in self.options else 1 for own in self.rows]
            share = Fraction(self.count * weights[row["id"]]) / sum(weights)
            least, most = max(least, math.floor(share)), min(most, math.ceil(share))
        return range(least, most + 1)

    def worth(self, order):
        rows = [self.rows[row] for _, row in order]
        if "worth" in self.options:
            return sum(number(row["price"]) for row in rows)
        return sum(60 * by_permutations.minutes(row) if "duration" in self.options else 1 for row in rows)

    def every_order(self, most_uses):
        allowed = [self.allowed_uses(row) for row in self.rows]
        choose = itertools.combinations_with_replacement if self.holds_several else itertools.combinations
        for uses in range(most_uses + 1):
            for rows in itertools.product(range(len(self.rows)), repeat=uses):
                if all(rows.count(row) in own for row, own in enumerate(allowed)):
                    placings = choose(range(self.count), uses) if self.slots else [range(uses)]
                    yield from (list(zip(slots, rows, strict=True)) for slots in placings)

    def keeps_the_options(self, order):
        length, rows = self.options.get("length", math.inf), [self.rows[row] for _, row in order]
        if isinstance(length, str):
            is_too_long = sum(map(by_permutations.minutes, rows)) > int(length[:-1])
        else:
            is_too_long = len(rows) > length
        has_a_hole = "fill" in self.options and len({slot for slot, _ in order}) < self.count
        is_mismatched = "match" in self.options and any(
            self.rows[row]["can"] and self.slots[slot]["sort"] not in self.rows[row]["can"] for slot, row in order
        )
        return not (is_too_long or has_a_hole or is_mismatched)

    def periods(self, table, entry, size):
        """Each as its slots, its earlier rows, and whether it is whole."""
        earlier, per = self.options.get("after", []), entry.get("per")
        if table == "window" and entry["in"] <= size:
            firsts = range(size if self.cyclic else size - entry["in"] + 1)
            return [({(first + k) % size for k in range(entry["in"])}, [], True) for first in firsts]
        if per is None:
            return [(range(size), earlier, table == "limit")]
        if per == "slot":
            return [([slot], [], True) for slot in range(size)]
        if per == "sort":
            of_slots, of_earlier = [slot["sort"] for slot in self.slots], [row["sort"] for row in earlier]
        else:
            days = 7 if per == "week" else 1
            of_slots = [day // days for day in self.days]
            of_earlier = [day // days for day in self.before_days] if earlier else []
        return [
            (
                [slot for slot, own in enumerate(of_slots) if own == key],
                [row for row, own in zip(earlier, of_earlier, strict=True) if own == key],
                per != "week" or 7 * key + 6 <= self.days[-1],
            )
            for key in set(of_slots)
        ]

    def missed(self, table, entry, order):
        def adds(row, value):
            is_its_own = "column" not in entry or row[entry["column"]] == value
            return (number(row["load"]) if "sum" in entry else 1) * is_its_own

        offered = [row for row in self.rows if self.allowed_uses(row)[-1]]
        values, found = {row.get(entry.get("column")) for row in offered}, 0
        for value in values & {entry["value"]} if "value" in entry else values:
            for slots, earlier, is_whole in self.periods(table, entry, self.count if self.slots else len(order)):
                had = sum(adds(row, value) for row in earlier)
                new = sum(adds(self.rows[row], value) for slot, row in order if slot in slots)
                if (most := entry.get("at_most")) is not None:
                    most = self.slots[slots[0]]["seats"] if most == "seats" else most
                    found += max(0, new - max(0, most - had))
                elif is_whole:
                    found += max(0, entry["at_least"] - had - new)
        return found


def number(text):
    return Fraction(text[:-1]) / 100 if text.endswith("%") else Fraction(text)


class Judge:
    def __init__(self, case, problem):
        self.case, self.problem, self.statements = case, problem, {}

    def cost(self, placed):
        """None if the order is not valid. On the way, the verifier and the rules' own words must agree with us."""
        case, statement = self.case, self.statement(len(placed))
        by_slot = [[row for own, row in placed if own == slot] for slot in range(statement.setting.slot_count)]
        report = Report(statement.problem, [order := Order.by_slot(by_slot)])
        found = list(findings(statement.problem.rules, report.views[0]))
        theirs = [x for x in found if x.rule.name not in SAID_HERE and not isinstance(x.rule, Summing)]
        ours = [(entry.get("weight"), case.missed(table, entry, placed)) for table, entry in case.sums]
        is_valid = case.keeps_the_options(placed) and not any(missed for weight, missed in ours if weight is None)
        is_valid = is_valid and all(one.cost is not None for one in theirs)
        assert is_valid == all(one.cost is not None for one in found), (placed, found)
        if not statement.kinds.precolored and not statement.kinds.ordered and not statement.kinds.singled_out:
            self._check_the_instance(statement, order, is_valid)
        cost = sum(weight * missed for weight, missed in ours if weight) + sum(one.cost or 0 for one in theirs)
        assert not is_valid or cost == report.costs[0], (placed, found)
        return cost if is_valid else None

    def statement(self, uses):
        length = uses if self.problem.setting.length_is_open else None
        if length not in self.statements:
            self.statements[length] = Statement(
                self.problem if length is None else self.problem.with_length(uses), Clock()
            )
        return self.statements[length]

    def _check_the_instance(self, statement, order, is_valid):
        coloring, instance = seating.coloring_of(statement.layout, order), statement.instance
        passes = coloring is not None and not dm.verify(instance, [instance.colors[color] for color in coloring])
        assert passes == is_valid, order


def meaningful_cases(kind, name):
    """Each random case of that class which the product accepts, with its problem and the most rows that it can use."""
    for again in itertools.count():
        case = kind(f"{name} {again}")
        try:
            problem = random_audits.problem_of(case.rows, case.keywords)
            setting = problem.setting
            if setting.slot_count <= 2 * MOST_USES:
                _ = Statement(problem, Clock()).instance  # some combinations are refused only when they are stated
        except dm.InputError:
            continue
        yield case, problem, min(setting.uses, sum(setting.capacities or [setting.slot_count]))


def case_and_problem(seed):
    """The first for this seed that is small enough."""
    for case, problem, most_uses in meaningful_cases(Case, f"choice {seed}"):
        if most_uses <= MOST_USES - case.holds_several:
            return case, problem, most_uses + 1
    raise AssertionError


def check(seed):
    case, problem, most_uses = case_and_problem(seed)
    judge = Judge(case, problem)
    costs = ((order, judge.cost(order)) for order in case.every_order(most_uses))
    ranks = [(-case.worth(order) if case.chooses else 0, cost) for order, cost in costs if cost is not None]
    found = case.schedule(**random.Random(seed).choice([{}, {}, {"seed": 1}, {"orders": 2}]))
    assert found.status == ("feasible" if ranks else "infeasible"), found.reason
    if not ranks:
        relaxed = case.schedule(best_effort=True)
        assert relaxed.status in ("relaxed", "infeasible")
        return relaxed.status
    order = case.order_in([record for record in found.records if record.get("order", 1) == 1])
    assert all([row for _, row in order].count(row["id"]) in case.allowed_uses(row) for row in case.rows)
    assert judge.cost(order) is not None
    assert dm.verify(found.instance, found.coloring) == []
    if case.chooses:
        worths = {"said": found.worth, "bound": found.worth_bound, "recounted": case.worth(order)}
        assert set(worths.values()) == {-min(ranks)[0]}, (worths, -min(ranks)[0])
    if found.optimal:
        assert found.cost == min(ranks)[1]
    return "feasible" if found.optimal or found.cost is None else "feasible, cost not proved"


if __name__ == "__main__":
    print(Counter(map(check, range(int(sys.argv[1])))))
