"""A table's rows as kinds, pins and forbidden slots, and those as an instance."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from dpedmodel.formats.cells import positions, text_of, whole_number
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import folded, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_COLORS, MAX_LISTED, require_at_most
from dpedmodel.scheduling import sum_rows

MAX_SLOTS = 1_000_000


@dataclass(frozen=True)
class Columns:
    """The names of the columns that carry the rules."""

    by: str
    count: str | None = None
    pin: str | None = None
    gaps: str | None = None
    forbid: str | None = None

    def __post_init__(self) -> None:
        for option, name in vars(self).items():
            if not isinstance(name, str) and (name is not None or option == "by"):
                raise InputError(f"{option}: expected the name of one column, got {show(name)}")

    @property
    def names(self) -> list[str]:
        return [name for name in (self.by, self.count, self.pin, self.gaps, self.forbid) if name is not None]


@dataclass
class Kind:
    """Rows with one value. `loose` has a row's index once for each copy that is not pinned; -1 is an empty slot."""

    name: str = ""
    gap: int | None = None
    loose: list[int] = field(default_factory=list)
    pinned: int = 0
    spellings: Counter[str] = field(default_factory=Counter)

    @property
    def total(self) -> int:
        return len(self.loose) + self.pinned


class Kinds:
    """`pins` maps a slot to its row and kind, and `forbidden` a row to its slots; both count from 0."""

    def __init__(self, table: Table, columns: Columns, fillers: int) -> None:
        self.table, self.notes = table, list(table.notes)
        self.pins: dict[int, tuple[int, Kind]] = {}
        self.forbidden: dict[int, frozenset[int]] = {}
        self._columns = columns
        counts = [1] * len(table.rows)
        if columns.count is not None:
            counts = [whole_number(cell, place) for cell, place in self._cells(columns.count, blanks=True).values()]
            if 0 in counts:
                self.notes.append(f"left out {plural(counts.count(0), 'row')} with a count of 0")
        at = None if columns.count is None else table.column(columns.count)
        self.notes += sum_rows.check(table, table.column(columns.by), at, counts)
        self.size = sum(counts) + fillers
        require_at_most(self.size, MAX_SLOTS, f"{table.name}: slots in the schedule")
        by_key = self._group(counts)
        if len(table.rows) < sum(counts):
            for kind in by_key.values():
                kind.loose = _in_rotation(kind.loose)
        if fillers:
            by_key.setdefault("", Kind()).loose += [-1] * fillers
        self.kinds = [kind for kind in by_key.values() if kind.total]
        require_at_most(len(self.kinds), MAX_COLORS, f"{table.name}: kinds")
        self._name(by_key)

    def _cells(self, column: str | None, blanks: bool = False) -> dict[int, tuple[object, str]]:
        """A column's cells by row, each with its place for messages."""
        if column is None:
            return {}
        at, table = self.table.column(column), self.table
        return {
            r: (row[at], table.place(r, at)) for r, row in enumerate(table.rows) if blanks or text_of(row[at]).strip()
        }

    def _group(self, counts: list[int]) -> dict[str, Kind]:
        table, columns = self.table, self._columns
        pins, gaps, forbids = self._cells(columns.pin), self._cells(columns.gaps), self._cells(columns.forbid)
        by, by_key = table.column(columns.by), dict[str, Kind]()
        known: dict[str, tuple[str, Kind]] = {}
        for r, row in enumerate(table.rows):
            written = text_of(row[by])
            if written not in known:
                key = folded(written)
                known[written] = key, by_key.setdefault(key, Kind())
            key, kind = known[written]
            kind.spellings[written] += 1
            if r in gaps:
                gap = whole_number(*gaps[r])
                if gap and not key:
                    raise InputError(
                        f"{gaps[r][1]}: a row with a blank value is a filler; to space it, give it a value"
                    )
                if kind.gap not in (None, gap):
                    raise InputError(f"{gaps[r][1]}: {show(written)} has the gap {kind.gap} in an earlier row")
                kind.gap = gap
            if r in forbids:
                self.forbidden[r] = frozenset(positions(*forbids[r], self.size))
            slots = positions(*pins[r], self.size) if r in pins else []
            if len(slots) > counts[r]:
                raise InputError(f"{pins[r][1]}: {plural(len(slots), 'position')}, but the row counts {counts[r]}")
            for slot in slots:
                if slot in self.pins:
                    other = table.numbers[self.pins[slot][0]]
                    raise InputError(f"{pins[r][1]}: row {other} is pinned to position {slot + 1} too")
                if slot in self.forbidden.get(r, ()):
                    raise InputError(f"{pins[r][1]}: position {slot + 1} is also forbidden for this row")
                self.pins[slot] = r, kind
            kind.pinned += len(slots)
            kind.loose += [r] * (counts[r] - len(slots))
        return by_key

    def _name(self, by_key: dict[str, Kind]) -> None:
        for key, kind in by_key.items():
            if key:
                kind.name = max(kind.spellings, key=kind.spellings.__getitem__).strip()
        merged = [kind for key, kind in by_key.items() if key and len(kind.spellings) > 1]
        if merged:
            shown = "; ".join(" = ".join(map(show, list(kind.spellings)[:4])) for kind in merged[:5])
            more = f"; and {len(merged) - 5:,} more" if len(merged) > 5 else ""
            how = "in case or padding, or in the shape of punctuation,"
            self.notes.append(f"values that differ only {how} are one kind: {shown}{more}")
        if filler := by_key.get(""):
            filler.name, filler.gap = "(filler)", 0
            while filler.name in by_key:
                filler.name += "'"
            if blank := filler.spellings.total():
                self.notes.append(f"{plural(blank, 'row is a filler', 'rows are fillers')}: the value is blank")

    def barred(self, kind: Kind, strict: bool) -> frozenset[int]:
        """The slots that any of a kind's unpinned rows forbids; or if not `strict`, that all of them do."""
        if not self.forbidden or not kind.loose:
            return frozenset()
        own = {self.forbidden.get(row, frozenset()) for row in kind.loose}
        return frozenset.union(*own) if strict else frozenset.intersection(*own)

    def instance(self, gap: int, cyclic: bool, strict: bool) -> Instance:
        """Slots are vertices and kinds are colors."""
        barred = [self.barred(kind, strict) for kind in self.kinds]
        slots = sorted(frozenset().union(*barred) - self.pins.keys())
        require_at_most(len(slots) * len(self.kinds), MAX_LISTED, f"{self.table.name}: forbidden slots x kinds")
        return Instance(
            {"cycle" if cyclic else "path": self.size},
            [kind.name for kind in self.kinds],
            gap,
            distances={kind.name: kind.gap for kind in self.kinds if kind.gap is not None},
            precoloring={slot: kind.name for slot, (_, kind) in self.pins.items()},
            lists={v: [kind.name for kind, own in zip(self.kinds, barred, strict=True) if v not in own] for v in slots},
            demands={kind.name: len(kind.loose) for kind in self.kinds},
        )


def _in_rotation(copies: list[int]) -> list[int]:
    """The same rows, with the copies of each spread evenly among the others."""
    turns = [((k + 0.5) / count, row) for row, count in Counter(copies).items() for k in range(count)]
    return [row for _, row in sorted(turns)]
