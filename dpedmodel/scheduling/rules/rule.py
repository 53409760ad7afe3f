"""What a table rule is: how it is read, stated in an instance, judged in an order, and said in words."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

from dpedmodel.model import checks
from dpedmodel.model.checks import folded, plain
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.layout.rulers import Subject
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.remarks import Notes, Reason, Remark
from dpedmodel.scheduling.rules.keys import Key, Wording
from dpedmodel.scheduling.setting.columns import Column, ColumnName, Value
from dpedmodel.scheduling.setting.setting import Setting

ENTRIES: dict[str, type[TableRule]] = {}  # the rules that a rules file may have, by name


class Breaks(enum.Enum):
    """When a best effort breaks a hard rule."""

    NEVER = enum.auto()
    LAST = enum.auto()  # only if no order keeps it and those that never break
    IF_NEED_BE = enum.auto()
    FIRST = enum.auto()


class Miss(NamedTuple):
    """One way in which an order fails a rule. A soft rule costs its weight times the `amount`.

    `positions` are those of the rows to blame. Where there are none, `slots` or `table_rows` say what it is about.
    A stretch without a value `spans_the_start` of the order if it begins there, or lies on a cycle.
    """

    what: Remark
    values: Sequence[str] = ()
    positions: Sequence[int] = ()
    amount: int = 1
    slots: Spans = ()
    table_rows: Sequence[int] = ()
    spans_the_start: bool = False


class Capacity(NamedTuple):
    """Each row has its size, and the sizes of the rows in a room add up to no more than that."""

    sizes: Sequence[int]
    rooms: Sequence[int]

    def holding(self, setting: Setting) -> Capacity:
        """A frozen slot's room is what it holds. Without slots, the one room is no less than the frozen rows."""
        held = [sum(self.sizes[row] for row in rows) for rows in setting.frozen.rows_by_slot]
        rooms = [max(self.rooms[0], sum(held))] if setting.slots is None else [*held, *self.rooms[len(held) :]]
        return self._replace(rooms=rooms)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class _Data:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)


class TableRule(_Data):
    """A subclass is a frozen dataclass. With `keys`, it is an entry `[[name]]` of a rules file, and its docstring
    goes into docs/options.md.

    `place` names the entry in messages, and is empty for a rule that an option gave. With a `weight`, it is soft.
    A rule needs `stated` and `misses`. All its other methods have a safe answer.
    """

    name: ClassVar[str]
    keys: ClassVar[tuple[Key, ...]] = ()
    wordings: ClassVar[Sequence[Wording]] = ()  # for a form; any after the first are for a common use of it
    breaks: ClassVar[Breaks] = Breaks.IF_NEED_BE
    goes_without_saying: ClassVar[bool] = False  # whether no user asks for it
    is_about_the_choice: ClassVar[bool] = False  # whether it is dropped once the rows are chosen
    parts_the_slots: ClassVar[bool] = False  # whether it must see where a slot with room ends

    place: str = ""
    weight: int | None = None

    def __init_subclass__(cls, is_an_entry: bool = True) -> None:
        super().__init_subclass__()
        if is_an_entry and "keys" in vars(cls):
            ENTRIES[cls.name] = cls

    # How it is read

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str) -> TableRule:
        checks.keys(entry, [key.name for key in cls.keys], [key.name for key in cls.keys if key.required], place)
        fields: dict[str, Any] = {
            key.field or key.name: key.read(entry[key.name], f"{place}, {key.name}")
            for key in cls.keys
            if key.name in entry
        }
        return cls(place=place, **fields)

    @property
    def ruled_columns(self) -> Sequence[ColumnName]:
        """Those whose values it is about."""
        return ()

    @property
    def named_titles(self) -> Sequence[str]:
        """Any other columns of the table that it reads."""
        return ()

    @property
    def lets_slots_hold_several(self) -> bool:
        return False

    def needs_earlier_times(self, setting: Setting) -> bool:
        return any(length.in_time for length in self.lengths)

    @property
    def lengths(self) -> Iterable[Length]:
        """The gaps and stretches that it names."""
        return ()

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        """The rule once the tables are known: checked against them, and with the cells that it names read."""
        return self

    def among(self, rules: Sequence[TableRule]) -> Self:
        """The same, for a rule that must know the others."""
        return self

    # How it is stated

    @property
    def barred(self) -> Mapping[int, Spans]:
        """The slots that it keeps each row out of."""
        return {}

    def capacity(self, setting: Setting) -> Capacity | None:
        """What it lets each slot hold; or, without slots, the whole order."""
        return None

    @property
    def sees_empty_places(self) -> bool:
        """Whether `stated` needs the empty places of a slot with several rows to be its last."""
        return self.parts_the_slots

    @property
    def costs_any_choice(self) -> bool:
        """Whether `stated` has a soft rule's cost right while counts are open. A hard rule must always be right."""
        return True

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions()

    def stated(self, layout: Layout) -> Iterable[Rule]:
        """Rules of the instance that hold exactly when this one does, and cost the same."""
        raise NotImplementedError

    def eased(self, layout: Layout) -> Iterable[Rule]:
        """What a best effort aims for."""
        return self.stated(layout)

    def shortage(self, layout: Layout) -> Reason | None:
        """Why it cannot hold, if counting shows that."""
        return None

    def subject(self, name: str, colors: tuple[str, ...] = ()) -> Subject:
        return Subject(name, self.weight, self.place, colors)

    # How it is judged, and said

    def misses(self, view: OrderView) -> Iterable[Miss]:
        """This is the second check of every order, so it may use nothing of the layout or the instance."""
        raise NotImplementedError

    def worst_cases(self, views: Sequence[OrderView]) -> Iterator[tuple[str, Remark]]:
        """How near some orders come to breaking it, or how far past that, each under a title."""
        yield self.title, self.worst(views)

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return TimesBroken(max(sum(1 for _ in self.misses(view)) for view in views))

    @property
    def title(self) -> str:
        return self.name

    @property
    def source(self) -> str:
        """Its entry, or the flag that gave it."""
        return self.place or f"--{self.name}"

    @property
    def is_summarized(self) -> bool:
        """Whether the summary of a new order gives its worst case."""
        return bool(self.place)


class ColumnRule(TableRule):
    """A rule on each value of a column, or on the one `value` that it names."""

    column: ColumnName
    value: str | None = None

    @property
    def ruled_columns(self) -> Sequence[ColumnName]:
        return (self.column,)

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        column = self.column_in(setting)
        if self.value is not None:
            column.value(self.value, f"{self.place}, value")
        if self.needs_unbroken_rows and setting.holds_several:
            raise InputError(
                f"{self.place}: this rule is about rows that follow each other without a break, and slots that hold "
                "several rows put a break between them wherever one is full; leave out this rule, or --room"
            )
        return replace(self, column=column.name)

    def column_in(self, setting: Setting) -> Column:
        return setting.named_columns[self.column]

    def holds_for(self, value: Value) -> bool:
        return self.value is None or folded(self.value) == value.key

    def values(self, setting: Setting) -> list[Value]:
        """Those that it holds for."""
        return [value for value in self.column_in(setting).used_values if self.holds_for(value)]

    def values_and_positions(self, view: OrderView, with_history: bool = True) -> Iterator[tuple[Value, list[int]]]:
        """Also for values that only the order has, since someone added their rows to it; unless those are frozen."""
        column = self.column_in(view.setting)
        in_the_order = () if view.setting.frozen else view.positions_by_value(column)
        find = view.positions_since_history if with_history else view.positions
        for value in column.values.values():
            if (value.offered_rows or value in in_the_order) and self.holds_for(value):
                yield value, find(column, value)

    def about(self, layout: Layout, value: Value, says: str) -> Subject:
        column = self.column_in(layout.setting)
        return Subject(
            name=f"{column.naming(value)} {says}",
            weight=self.weight,
            place=self.place,
            colors=layout.kinds.colors_of(value),
            total=value.total,
            earlier=layout.setting.earlier(column, value),
            least=value.least,
            offered_rows=value.offered_rows,
        )

    def worst_cases(self, views: Sequence[OrderView]) -> Iterator[tuple[str, Remark]]:
        yield self.title, self.worst(views) if self.values(views[0].setting) else NoValue()

    @property
    def title(self) -> str:
        subject = self.name if self.value is None else f"{self.name} {plain(self.value)}"
        return f"{subject} in {plain(str(self.column))}"

    def hard_rules_beside(self, rules: Sequence[TableRule]) -> tuple[ColumnRule, ...]:
        """The others on its column."""
        on_columns = (rule for rule in rules if isinstance(rule, ColumnRule) and rule is not self)
        return tuple(rule for rule in on_columns if rule.column == self.column and rule.weight is None)

    # What the search, and other rules, may ask

    @property
    def gathers(self) -> bool:
        """Whether it wants equal values side by side, so that spreading them would work against it."""
        return False

    @property
    def needs_unbroken_rows(self) -> bool:
        return self.gathers

    def least_gap(self, value: Value) -> Length:
        return Length(0)

    def most_of(self, setting: Setting, value: Value) -> int | None:
        """A number of rows that it lets the value have no more than."""
        return None

    def longest_run(self, value: Value) -> int | None:
        return None

    def allows_the_last_of(self, sequence: Sequence[Value], values: Sequence[Value]) -> bool:
        """Whether some rows may end so, if it allows all but their last. `values` are all that the column has."""
        return True


class TimesBroken(Remark):
    times: int

    def __str__(self) -> str:
        return f"broken {checks.plural(self.times, 'time')}" if self.times else "it holds"


class NoValue(Remark):
    def __str__(self) -> str:
        return "no row has a value"
