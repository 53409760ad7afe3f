"""A table's rows as kinds: rows that no rule tells apart. Each kind is a color of the instance."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from dpedmodel.formats import durations
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.setting.columns import ALL_ROWS, Value
from dpedmodel.scheduling.setting.setting import EMPTY, Setting


@dataclass(frozen=True, kw_only=True)
class Distinctions:
    """What a rule must be able to tell about rows, beyond their values, durations and barred slots.

    Rows differ if they differ in one of the `marks`, each of which has an entry for every row.
    `pinned` has the slots that some of a row's copies must take. Each copy of a row that is `singled_out` is a kind of
    its own. So is each copy of the `stand_ins`, but any row that is like one of those would do as well.
    The rows of each group of `ordered` keep their order.
    Unless the rule `sees_empty_slots`, an empty slot may be of one kind with a blank row.
    """

    marks: Sequence[Sequence[Hashable]] = ()
    sees_empty_slots: bool = False
    pinned: Mapping[int, Sequence[int]] = field(default_factory=dict)
    singled_out: Collection[int] = ()
    stand_ins: Collection[int] = ()
    ordered: Sequence[Sequence[int]] = ()

    @classmethod
    def joined(cls, parts: Sequence[Distinctions]) -> Distinctions:
        return cls(
            marks=[marks for part in parts for marks in part.marks],
            sees_empty_slots=any(part.sees_empty_slots for part in parts),
            pinned={row: slots for part in parts for row, slots in part.pinned.items()},
            singled_out={row for part in parts for row in part.singled_out},
            stand_ins={row for part in parts for row in part.stand_ins},
            ordered=[group for part in parts for group in part.ordered],
        )


class Traits(NamedTuple):
    """What rules can see of a row. `values` has those of each ruled column."""

    values: tuple[tuple[Value, ...], ...]
    barred: Spans = ()
    duration: int = 0
    marks: tuple[Hashable, ...] = ()
    is_frozen: bool = False


class Kind(NamedTuple):
    """`loose` has a row once for each of its copies that is not precolored, and `pinned` for each that is.
    Where counts are open, `spare` has the rows that may be used more often than that, each with how much more.

    If they are `in_order`, they are seated as they are listed. If the kind is `exchangeable`, a row of another such
    kind with the same values and duration may take the place of one of its rows, unless that slot is barred to it.
    """

    name: str
    traits: Traits
    loose: Sequence[int]
    pinned: Sequence[int]
    in_order: bool
    exchangeable: bool
    spare: Mapping[int, int]

    @property
    def least(self) -> int:
        return len(self.loose) + len(self.pinned)

    @property
    def total(self) -> int:
        return self.least + sum(self.spare.values())

    @property
    def rows(self) -> list[int]:
        return sorted({*self.loose, *self.pinned, *self.spare})

    @property
    def some_row(self) -> int:
        return next(chain(self.loose, self.pinned, self.spare))

    def is_barred_from(self, slot: int) -> bool:
        return any(first <= slot < stop for first, stop in self.traits.barred)


@dataclass(frozen=True, eq=False)
class Kinds:
    """Kinds go by their numbers in `listed`.

    `of_row` has a row's kind, or one for each copy if the row is singled out. `precolored` has the row that a vertex
    must take. `ordered` has the groups of rows that keep their order, and `empty` is the kind of the empty places.
    """

    listed: Sequence[Kind]
    of_row: Mapping[int, Sequence[int]]
    of_value: Mapping[Value, Sequence[int]]
    singled_out: Collection[int]
    precolored: Mapping[int, int]
    ordered: Sequence[Sequence[int]]
    empty: int | None

    def __iter__(self) -> Iterator[Kind]:
        return iter(self.listed)

    def __len__(self) -> int:
        return len(self.listed)

    def __getitem__(self, number: int) -> Kind:
        return self.listed[number]

    def with_value(self, value: Value) -> list[Kind]:
        return [self.listed[number] for number in self.of_value.get(value, ())]

    def colors_of(self, value: Value) -> tuple[str, ...]:
        return tuple(kind.name for kind in self.with_value(value))

    @cached_property
    def precoloring(self) -> dict[int, int]:
        """The kind of each precolored vertex."""
        empty = self.empty or 0
        return {vertex: empty if row == EMPTY else self.of_row[row][0] for vertex, row in self.precolored.items()}

    def colors_of_row(self, row: int) -> tuple[str, ...]:
        return tuple(self.listed[number].name for number in self.of_row[row])


@dataclass
class _Group:
    """A kind, while its rows are gathered."""

    traits: Traits
    in_order: bool = False
    exchangeable: bool = True
    loose: list[int] = field(default_factory=list)
    pinned: list[int] = field(default_factory=list)
    spare: dict[int, int] = field(default_factory=dict)


def kinds_of(setting: Setting, barred: Mapping[int, Spans], told: Distinctions) -> Kinds:
    traits, in_order = _traits_of_rows(setting, barred, told), set(chain.from_iterable(told.ordered))
    singled_out, counts = _singled_out(traits, told), setting.counts.most
    rows_by_key: dict[Hashable, list[int]] = defaultdict(list)
    for row, count in enumerate(counts):
        if row in singled_out:
            rows_by_key.update({(row, copy): [row] for copy in range(count)})
        elif count:
            rows_by_key[traits[row]].append(row)
    pinned = {row: slots for row, slots in told.pinned.items() if row not in singled_out or counts[row] == 1}
    frozen = _frozen_vertices(setting)
    pinned |= {row: [vertex] for vertex, row in frozen.items() if row != EMPTY}
    groups, groups_of_row = dict[Hashable, _Group](), defaultdict[int, list[int]](list)
    for key, rows in rows_by_key.items():
        first, is_single = rows[0], rows[0] in singled_out
        is_named = first in told.singled_out or (is_single and counts[first] > 1)
        group = groups[key] = _Group(traits[first], first in in_order, not (is_named or first in in_order))
        group.pinned = [row for row in rows if row in pinned for _ in pinned[row]]
        for row in rows:
            least, most, fixed = setting.counts.least[row], counts[row], len(pinned.get(row, ()))
            if is_single:
                least, most = (1 if len(groups_of_row[row]) < least else 0), 1
            groups_of_row[row].append(len(groups) - 1)
            group.loose += [row] * (least - fixed)
            if spare := most - max(least, fixed):
                group.spare[row] = spare
        if len(counts) < setting.uses and not group.in_order:
            group.loose = in_rotation(group.loose)
    empty_key = _add_empty_places(setting, groups, told.sees_empty_slots, list(frozen.values()).count(EMPTY))
    listed = tuple(_named(groups.values()))
    return Kinds(
        listed=listed,
        of_row=dict(groups_of_row),
        of_value=_by_value(listed) | _of_all_rows(setting, len(rows_by_key)),
        singled_out=singled_out,
        precolored=frozen | {vertex: row for row, slots in pinned.items() for vertex in slots},
        ordered=told.ordered,
        empty=None if empty_key is None else list(groups).index(empty_key),
    )


def _traits_of_rows(setting: Setting, barred: Mapping[int, Spans], told: Distinctions) -> list[Traits]:
    """Among dated slots that hold one row each, its duration does not matter."""
    lengths: Sequence[int] = [0] * len(setting.table.rows)
    if setting.durations is not None and (setting.runs_on_durations or setting.holds_several):
        lengths = setting.durations
    values = zip(*(column.of_row for column in setting.columns), strict=True)
    own_barred = [barred.get(row, ()) for row in range(len(lengths))]
    marks = zip(*told.marks, strict=True) if told.marks else [()] * len(lengths)
    are_frozen = map(setting.frozen.slot_of_row.__contains__, range(len(lengths)))
    return list(map(Traits._make, zip(values, own_barred, lengths, marks, are_frozen, strict=True)))


def _frozen_vertices(setting: Setting) -> dict[int, int]:
    """The row of each, which may be `EMPTY`."""
    found = dict.fromkeys(range(setting.first_places[setting.frozen.slots]), EMPTY)
    for first, rows in zip(setting.first_places, setting.frozen.rows_by_slot, strict=False):
        found.update(enumerate(rows, first))
    return found


def _singled_out(traits: Sequence[Traits], told: Distinctions) -> set[int]:
    """Rows that are all of one kind keep their order by being seated so. Any others must be singled out for it."""
    rows = {*told.singled_out, *told.stand_ins}

    def is_one_kind(group: Sequence[int]) -> bool:
        return all(row not in rows and row not in told.pinned and traits[row] == traits[group[0]] for row in group)

    while mixed := [group for group in told.ordered if not rows.issuperset(group) and not is_one_kind(group)]:
        rows.update(chain.from_iterable(mixed))
    return rows


def _add_empty_places(setting: Setting, groups: dict[Hashable, _Group], are_seen: bool, frozen: int) -> Hashable:
    """Return their key. An empty slot is like a blank row, unless something must tell the two apart."""
    places = setting.first_places[-1]
    least, most = max(0, places - setting.uses), places - setting.least_uses
    if setting.slots is None and setting.counts_are_open:
        least = most = setting.fillers
    least, most = max(least, frozen), max(most, frozen)
    if not most:
        return None
    nothing = Traits(((),) * len(setting.columns))
    key = EMPTY if are_seen or setting.holds_several or setting.counts_are_open else nothing
    group = groups.setdefault(key, _Group(nothing, exchangeable=key != EMPTY))
    group.loose += [EMPTY] * (least - frozen)
    group.pinned += [EMPTY] * frozen
    if most > least:
        group.spare[EMPTY] = most - least
    return key


def _named(groups: Iterable[_Group]) -> Iterator[Kind]:
    """Each for its values and duration, with a number if that name is taken."""
    taken, repeats = set[str](), Counter[str]()
    for group in groups:
        values, duration = group.traits.values, group.traits.duration
        stem = " | ".join("; ".join(value.name for value in own) for own in values) if any(values) else "(filler)"
        stem = f"{stem} | {durations.written(duration)}" if duration else stem
        name = stem = f"{stem} (frozen)" if group.traits.is_frozen else stem
        while name in taken:
            repeats[stem] += 1
            name = f"{stem} ({repeats[stem] + 1})"
        taken.add(name)
        yield Kind(
            name, group.traits, tuple(group.loose), tuple(group.pinned), group.in_order, group.exchangeable, group.spare
        )


def _by_value(kinds: Sequence[Kind]) -> dict[Value, list[int]]:
    found = defaultdict(list)
    for number, kind in enumerate(kinds):
        for value in chain.from_iterable(kind.traits.values):
            found[value].append(number)
    return dict(found)


def _of_all_rows(setting: Setting, kinds_of_rows: int) -> dict[Value, list[int]]:
    """For the rules that name no column."""
    column = setting.named_columns.get(ALL_ROWS)
    return {} if column is None else {value: list(range(kinds_of_rows)) for value in column.values.values()}


def in_rotation(copies: Iterable[int]) -> list[int]:
    """The same rows, with the copies of each spread evenly among the others."""
    turns = [((k + 0.5) / count, row) for row, count in Counter(copies).items() for k in range(count)]
    return [row for _, row in sorted(turns)]
