"""Small random tables with every option of `schedule`, and their rules said again, straight from the manual.

`python tests/scheduling/by_permutations.py 2000` checks that many against a search over all orders.
"""

import datetime
import itertools
import random
import sys
from collections import Counter
from itertools import groupby, pairwise

import dpedmodel as dm

FIRST_DAY = datetime.date(2027, 1, 4)


def date(day):
    return str(FIRST_DAY + datetime.timedelta(day))


class Case:
    """Times are in minutes, or with dated slots in days. A placed row is a slot's number and a row's."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.clock = rng.choice([None, "duration", "duration", "when", "when"])
        self.room = rng.random() < 0.2
        size = rng.randint(2, 4 if self.room else 6)
        self.rows = [self._row(k) for k in range(size)]
        self.options, self.slots, self.before = {}, [], []
        if self.clock == "duration" or self.room:
            self.clock, self.options["duration"] = self.clock or "duration", "length"
        if self.room or self.clock == "when" or rng.random() < 0.15:
            self._add_slots(rng.randint(2, 3) if self.room else min(6, size + rng.randint(0, 2)))
        self.count = len(self.slots) or size
        if rng.random() < 0.45:
            self.before = [self._row(-1) for _ in range(rng.randint(1, 4))]
            self.before_days = sorted(-rng.randint(1, 6) for _ in self.before)
            self.options["after"] = [
                row | {"day": date(d)} for row, d in zip(self.before, self.before_days, strict=True)
            ]
        self.cyclic = not self.before and self.clock != "when" and size > 2 and rng.random() < 0.2
        self.blocks = 2 if rng.random() < 0.2 else 1
        self.gap = self._length() if rng.random() < 0.6 else None
        self.pins, self.barred = self._places("pin", 0.25), self._places("forbid", 0.25)
        self.entries = [self._entry() for _ in range(rng.randint(self.gap is None, 2))]
        self.options |= {"cyclic": self.cyclic} | ({"blocks": 2} if self.blocks > 1 else {})
        if self.gap is not None:
            self.options |= {"by": "a", "gap": self.gap}
            self.options |= {"fair": "sort"} if self.slots and rng.random() < 0.3 else {}

    def _row(self, number):
        minutes = self.rng.choice([0, 1, 1, 2, 3, 5])
        return {"id": number, "a": self.rng.choice("AABCD"), "b": self.rng.choice("ABX"), "length": f"{minutes}m"}

    def _add_slots(self, amount):
        steps = self.rng.choice([[1], [2], [1, 1, 2, 3], [0, 1, 2]])
        self.days = list(itertools.accumulate((self.rng.choice(steps) for _ in range(amount - 1)), initial=0))
        self.rooms = [self.rng.randint(2, 8) for _ in self.days]
        self.slots = [
            {"slot": k, "day": date(day), "holds": f"{room}m", "sort": self.rng.choice("uv")}
            for k, (day, room) in enumerate(zip(self.days, self.rooms, strict=True))
        ]
        self.options |= {"slots": self.slots} | ({"when": "day"} if self.clock == "when" else {})
        self.options |= {"room": "holds"} if self.room else {}

    def _length(self, least=0):
        if self.clock and self.rng.random() < 0.7:
            return f"{self.rng.randint(least, 6)}{'d' if self.clock == 'when' else 'm'}"
        return self.rng.randint(least, 3)

    def _places(self, option, share):
        if self.rng.random() > share:
            return {}
        row, slot = self.rng.randrange(len(self.rows)), self.rng.randrange(self.count)
        dated = self.clock == "when"
        for own in self.rows:
            own[option] = "" if own["id"] != row else date(self.days[slot]) if dated else slot + 1
        self.options[option] = option
        return {row: {k for k in range(self.count) if (self.days[k] == self.days[slot] if dated else k == slot)}}

    def _entry(self):
        rng, column = self.rng, self.rng.choice(["a", "a", "b", ["a", "b"]])
        tables = ["apart", "apart", "window", "window", "streak", "never", "keep_order"]
        tables += ["together", "cross"] * (self.blocks > 1)
        tables += ["together", "fewest_changes"] * (not self.room)
        tables += ["balance"] * (not self.slots and isinstance(column, str))
        table, entry = rng.choice(tables), {"column": column}
        present = sorted({value for row in self.rows for value in values_of(row, column)})
        if table not in ("never", "balance", "cross") and rng.random() < 0.5:
            entry["value"] = rng.choice(present)
        side = rng.choice(["at_least", "at_most"])
        if table == "apart":
            entry[side] = self._length()
        elif table == "window":
            entry |= {side: rng.randint(1, 2), "in": self._length(least=1)}
        elif table == "streak":
            entry["at_most" if self.room else side] = rng.randint(1, 3)
        elif table == "never":
            entry["sequence"] = rng.choices(present, k=rng.randint(2, 3))
        elif table == "together" and self.blocks > 1 and (self.room or rng.random() < 0.7):
            entry["within"] = "block"
        if table == "fewest_changes" or (rng.random() < 0.4 and not (table == "keep_order" and self.room)):
            entry["weight"] = rng.randint(1, 3)
        return table, entry

    @property
    def keywords(self):
        rules = {table: [entry for own, entry in self.entries if own == table] for table, _ in self.entries}
        return self.options | {"rules": rules}

    def schedule(self, **further):
        return dm.schedule(self.rows, **self.keywords | further)

    def every_order(self):
        for order in itertools.permutations(range(len(self.rows))):
            choose = itertools.combinations_with_replacement if self.room else itertools.combinations
            yield from (list(zip(slots, order, strict=True)) for slots in choose(range(self.count), len(order)))

    def order_in(self, records):
        return [(record.get("slot", k), record["id"]) for k, record in enumerate(records) if record["id"] != ""]

    def holds(self, order, gap=None):
        gap = self.gap if gap is None else gap
        entries = self.entries + [("apart", {"column": "a", "at_least": gap})] * (gap is not None)
        hard = (Line(self, order, entry).misses(table) for table, entry in entries if "weight" not in entry)
        return self._is_well_placed(order) and not any(hard)

    def _is_well_placed(self, order):
        if any(slot not in self.pins.get(row, [slot]) or slot in self.barred.get(row, ()) for slot, row in order):
            return False
        for k, room in enumerate(self.rooms if self.room else ()):
            if sum(minutes(self.rows[row]) for slot, row in order if slot == k) > room:
                return False
        groups = [[k for k in range(self.count) if self.block(k) == b] for b in range(self.blocks)]
        shares = [(own, 1, self.blocks) for own in groups] if self.gap is not None else []
        for sort in "uv" if "fair" in self.options else ():
            own = [slot["slot"] for slot in self.slots if slot["sort"] == sort]
            shares.append((own, len(own), self.count))
        return all(
            abs(sum(slot in own and self.rows[row]["a"] == value for slot, row in order) * whole - total * part) < whole
            for value, total in Counter(row["a"] for row in self.rows).items()
            for own, part, whole in shares
        )

    def places(self):
        """Each slot, once for every row that it could hold."""
        if not self.room:
            return range(self.count)
        filled = list(itertools.accumulate(sorted(map(minutes, self.rows))))
        return [k for k, room in enumerate(self.rooms) for _ in range(max(1, sum(time <= room for time in filled)))]

    def block(self, slot):
        return int(self.blocks > 1 and slot >= self.count // 2)

    def cost(self, order):
        return sum(x["weight"] * Line(self, order, x).misses(table) for table, x in self.entries if "weight" in x)


def minutes(row):
    return int(row["length"][:-1]) if row else 0


def values_of(row, column):
    return {row[name] for name in ([column] if isinstance(column, str) else column)} if row else set()


class Line:
    """An order after its history, as one entry of the rules sees it. An empty slot is None."""

    def __init__(self, case, order, entry):
        self.case, self.order, self.entry, self.old = case, order, entry, len(case.before)
        by_slot = {slot: case.rows[row] for slot, row in order}
        placed = (
            [(s, case.rows[r]) for s, r in order] if case.room else [(k, by_slot.get(k)) for k in range(case.count)]
        )
        self.slots, self.rows = [slot for slot, _ in placed], case.before + [row for _, row in placed]
        self.has = [values_of(row, entry["column"]) for row in self.rows]
        self.values = [entry["value"]] if "value" in entry else sorted(set().union(*self.has[self.old :]))

    def measure(self, length):
        """The length as a number; each row's start and end; where all starts, where the new rows do, and the end."""
        case = self.case
        if isinstance(length, str) and case.clock == "when":
            days = (case.before_days if case.before else []) + [case.days[slot] for slot in self.slots]
            return int(length[:-1]), days, days, days[0] if case.before else 0, 0, case.days[-1]
        edges = list(itertools.accumulate(map(minutes, self.rows), initial=0))
        edges = edges if isinstance(length, str) else list(range(len(self.rows) + 1))
        return int(str(length).rstrip("m")), edges[:-1], edges[1:], 0, edges[self.old], edges[-1]

    def uses(self, value):
        return [k for k, own in enumerate(self.has) if value in own]

    def misses(self, table):
        return getattr(self, table)()

    def is_in_plain_rows(self, length):
        return not isinstance(length, str) and not self.case.room

    def row_windows(self, length, whole=False):
        """Those that have a new row. If all the rows are too few for one, they are one, which is not `whole`."""
        if length > len(self.has):
            return [] if whole else [range(len(self.has))]
        return [own for own in self.stretches(length) if max(own) >= self.old]

    def counted(self, value, window):
        """The value's rows in a window that are old, and those that are new."""
        own = [k for k in window if value in self.has[k]]
        return sum(k < self.old for k in own), sum(k >= self.old for k in own)

    def too_many(self, value, most, length):
        counts = (self.counted(value, own) for own in self.row_windows(length))
        return sum(min(new, max(0, old + new - most)) for old, new in counts)

    def too_few(self, value, least, length):
        found = 0
        for own in self.row_windows(length, whole=True):
            old, new = self.counted(value, own)
            lacking = max(0, least - old - new)
            found += min(lacking, sum(k >= self.old for k in own) - new) if min(own) < self.old else lacking
        return found

    def gaps(self, value, length, to_the_ends=False):
        """Each as its start and its end."""
        _, starts, ends, origin, _, end = self.measure(length)
        uses = self.uses(value)
        gaps = [(ends[a], starts[b]) for a, b in pairwise(uses) if b >= self.old]
        if self.case.cyclic:
            gaps += [(ends[uses[-1]], starts[uses[0]] + end)] * (len(uses) > 1 or to_the_ends)
        elif to_the_ends:
            gaps += [(origin, starts[uses[0]])] * (uses[0] >= self.old) + [(ends[uses[-1]], end)]
        return gaps

    def apart(self):
        length = self.entry.get("at_least", self.entry.get("at_most"))
        bound, _, _, _, now, _ = self.measure(length)
        if self.is_in_plain_rows(length):
            count = self.too_many if "at_least" in self.entry else self.too_few
            return sum(count(value, 1, length + 1) for value in self.values)
        gaps = [gap for value in self.values for gap in self.gaps(value, length, "at_most" in self.entry)]
        if "at_least" in self.entry:
            return sum(until - since < bound for since, until in gaps)
        return sum(until - max(since, now - bound) > bound for since, until in gaps)

    def window(self):
        side = "at_most" if "at_most" in self.entry else "at_least"
        if self.is_in_plain_rows(self.entry["in"]):
            count = self.too_many if side == "at_most" else self.too_few
        else:
            count = self.crowds if side == "at_most" else self.lulls
        return sum(count(value, self.entry[side], self.entry["in"]) for value in self.values)

    def crowds(self, value, most, span):
        """The new rows that are one too many in the time up to their start."""
        length, starts, _, _, _, end = self.measure(span)
        uses = self.uses(value)
        own = [starts[k] for k in uses]
        own = [time - end for time in own[-most:]] + own if self.case.cyclic and len(uses) > most else own
        new = sum(k >= self.old for k in uses)
        return sum(own[k] - own[k - most] < length for k in range(max(most, len(own) - new), len(own)))

    def lulls(self, value, least, span):
        """The windows with too few rows: the one at the very start, and the one after each row's start."""
        length, starts, ends, origin, now, end = self.measure(span)
        dated, uses = isinstance(span, str) and self.case.clock == "when", self.uses(value)
        own, had = [starts[k] for k in uses], sum(k < self.old for k in uses)
        if self.case.cyclic:
            later = own + [time + end for time in own]
            return sum(later[k + min(least, len(own))] - time > length for k, time in enumerate(own))
        step = min((b - a for a, b in pairwise(self.case.days) if b > a), default=0.001) if dated else 0
        lengths = sorted(ends[k] - starts[k] for k in uses[had:])
        soonest = list(itertools.accumulate(lengths, initial=now))
        soonest = [self.case.days[slot] for slot in self.case.places()] if dated else soonest
        found = 0
        for k, since in enumerate([origin - 0.0001, *own], -1):
            due = since + length
            if k < had and self.old and k + least >= had:
                due = max(due, min(now + length, soonest[min(k + least - had, len(soonest) - 1)]))
            whole = due < end or (dated and due <= end + (step if k < 0 else 0))
            found += k + least >= had and whole and (k + least >= len(own) or own[k + least] > due)
        return found

    def runs(self, value):
        """Each run that has a new row or the last old one, with how many of its rows are old."""
        flags = [value in own for own in self.has]
        cut = flags.index(False) if self.case.cyclic and False in flags else 0
        turned = list(enumerate(flags))[cut:] + list(enumerate(flags))[:cut]
        runs = ([k for k, _ in run] for inside, run in groupby(turned, lambda pair: pair[1]) if inside)
        return [(len(run), sum(k < self.old for k in run)) for run in runs if max(run) >= self.old - 1]

    def streak(self):
        runs = [run for value in self.values for run in self.runs(value)]
        if "at_least" in self.entry:
            return sum(max(0, self.entry["at_least"] - length) for length, _ in runs)
        if self.case.room:
            return sum(self.crowds(value, self.entry["at_most"], self.entry["at_most"] + 1) for value in self.values)
        return sum(max(0, length - max(old, self.entry["at_most"])) for length, old in runs)

    def stretches(self, length):
        n = len(self.has)
        starts = range(n if length <= n else 0) if self.case.cyclic else range(n - length + 1)
        return [[(k + j) % n for j in range(length)] for k in starts]

    def never(self):
        found = 0
        for own in self.stretches(len(self.entry["sequence"])):
            counts = max(own) >= self.old
            if self.case.room:
                in_turn = min(own) >= self.old and own == sorted(own)
                counts = in_turn and len({self.slots[k - self.old] for k in own}) == 1
            found += counts and all(x in self.has[k] for k, x in zip(own, self.entry["sequence"], strict=True))
        return found

    def balance(self):
        stretches = [own for own in self.stretches(2) if min(own) >= self.old]
        found = Counter(tuple(min(self.has[k]) for k in own) for own in stretches)
        pairs = list(itertools.product(self.values, repeat=2))
        least, most = len(stretches) // len(pairs), -(-len(stretches) // len(pairs))
        return sum(max(0, least - found[pair], found[pair] - most) for pair in pairs)

    def together(self):
        found = 0
        for value in self.values:
            uses = [k - self.old for k in self.uses(value) if k >= self.old]
            if "within" in self.entry:
                first = min(uses, key=lambda k: self.rows[self.old + k]["id"])
                found += sum(self.case.block(self.slots[k]) != self.case.block(self.slots[first]) for k in uses)
            else:
                steps = [b - a for a, b in pairwise(uses + [uses[0] + len(self.slots)] * self.case.cyclic)]
                runs = max(1, sum(step > 1 for step in steps) + (not self.case.cyclic))
                found += (runs - 1) * len(uses)
        return found

    def cross(self):
        names, halves = self.entry["column"], Counter()
        for slot, row in self.order:
            halves[tuple(self.case.rows[row][name] for name in names)] += 2 * self.case.block(slot) - 1
        return sum(abs(difference) // 2 * 2 for difference in halves.values())

    def keep_order(self):
        found = 0
        for value in self.values:
            places = sorted((k for k in self.uses(value) if k >= self.old), key=lambda k: self.rows[k]["id"])
            found += sum(max(0, place - following + 1) for place, following in pairwise(places))
        return found

    def fewest_changes(self):
        marks = [self.entry["value"] in own if "value" in self.entry else own for own in self.has]
        return sum(marks[a] != marks[b] for a, b in self.stretches(2) if max(a, b) >= self.old)

    def worst(self, table):
        """Some words that the summary must have for this entry."""
        entry = self.entry
        if table == "apart":
            length = entry.get("at_least", entry.get("at_most"))
            gaps = [b - a for value in self.values for a, b in self.gaps(value, length, "at_most" in entry)]
            word, pick = ("least", min) if "at_least" in entry else ("widest", max)
            return f"{word} gap {written(pick(gaps), length)} (" if gaps else "no value occurs twice"
        if table == "window" and self.is_in_plain_rows(entry["in"]):
            windows = self.row_windows(entry["in"], whole="at_least" in entry)
            counts = [self.counted(value, own) for value in self.values for own in windows]
            if "at_least" in entry:
                return f"at least {min(map(sum, counts))} (" if counts else ""
            return f"at most {max(old + new for old, new in counts if new or old <= entry['at_most'])} ("
        if table == "streak":
            runs = [run for value in self.values for run in self.runs(value)]
            lengths = [length for length, old in runs if length > old or length < entry.get("at_least", 0)]
            return "runs of " + " to ".join(dict.fromkeys(map(str, (min(lengths), max(lengths)))))
        if table == "never":
            return f"occurs {self.never()} time"
        return f"{self.fewest_changes()} change" if table == "fewest_changes" else ""


def written(amount, like):
    if not isinstance(like, str):
        return str(amount)
    return f"{amount}{like[-1]}" if amount else "0s"


def is_said_here(case):
    """A balance that other rules narrow has tests of its own."""
    tables = [table for table, _ in case.entries]
    clash = any(own <= case.barred.get(row, set()) for row, own in case.pins.items())
    return not (clash or ("balance" in tables and (len(tables) > 1 or case.gap is not None)))


def case_of(seed):
    return next(filter(is_said_here, (Case(f"{seed} {again}") for again in itertools.count())))


def check_the_summary(case, order, found):
    said = [(one.rule.split()[0], one.worst, one.cost) for one in found.worst_cases]
    for table, entry in case.entries:
        line = Line(case, order, entry)
        words, cost = line.worst(table), entry["weight"] * line.misses(table) if "weight" in entry else None
        assert any((rule, paid) == (table, cost) and words in worst for rule, worst, paid in said), (words, cost, said)
    if case.gap is not None:
        line = Line(case, order, {"column": "a"})
        gaps = [until - since for value in line.values for since, until in line.gaps(value, 0)]
        assert found.achieved[0].least_gap == min(gaps, default=None)
        runs = [length for value in line.values for length, old in line.runs(value) if length > old]
        assert found.achieved[0].longest_run == max(runs)


def check(seed):
    """Return the status. The widest gap, random orders and best efforts each get a share of the cases."""
    case = case_of(seed)
    valid = [order for order in case.every_order() if case.holds(order)]
    further = [{}, {"seed": seed}, {"best_effort": True}, {}][seed % 4]
    found = case.schedule(**further)
    assert (found.status == "feasible") == bool(valid), (seed, found.status, found.reason)
    assert found.status != "unknown"
    if found.table is not None:
        order = case.order_in(found.records)
        assert sorted(row for _, row in order) == list(range(len(case.rows))), seed
        check_the_summary(case, order, found)
    if valid:
        assert order in valid, seed
        assert case.cost(order) == min(map(case.cost, valid)) == (found.cost or 0), seed
        assert found.optimal or found.cost is None, seed
    saved = dm.Instance.from_dict(found.instance.to_dict())
    assert (dm.solve(saved.hard(), "brute" if saved.size < 9 else "sat").status == "feasible") == bool(valid), seed
    if seed % 4 == 3 and case.gap is not None and len({row["a"] for row in case.rows}) < len(case.rows):
        unit, letter = {None: (1, ""), "duration": (60, "m"), "when": (86_400, "d")}[case.clock]
        gaps = [
            gap
            for gap in range(21)
            if any(case.holds(x, f"{gap}{letter}" if letter else gap) for x in case.every_order())
        ]
        widest = case.schedule(gap="max")
        assert widest.widest == (max(gaps) * unit if gaps else None), (seed, widest.widest, gaps)
        assert widest.proved, seed
    return found.status


if __name__ == "__main__":
    print(Counter(map(check, range(int(sys.argv[1])))))
