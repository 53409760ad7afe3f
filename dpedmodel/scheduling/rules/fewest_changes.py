"""`[[fewest_changes]]`: the value changes from one row to the next as seldom as can be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from dpedmodel.model.checks import folded, name_all, plain, plural
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import MAX_TERMS, Layout
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.rules.keys import COLUMN, VALUE, WEIGHT, Blank, Wording
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss


class FewestChanges(ColumnRule):
    """The value changes from one row to the next as seldom as possible.

    It is always soft, with the weight 1 by default. A blank is a value like any other here. With `value`, only changes
    to or from that value count. It does not go with slots that hold several rows.
    """

    name = "fewest_changes"
    keys = (COLUMN, VALUE, WEIGHT)
    wordings = (
        Wording(
            "Fewest changes",
            "Change from {value} in {column} as seldom as can be, at a cost of {weight} for each change",
            {"weight": Blank("number", "cost", none="1")},
        ),
    )

    weight: int | None = 1

    @property
    def gathers(self) -> bool:
        return True

    def _that_count(self, value_keys: Iterable[str]) -> frozenset[str]:
        return frozenset(key for key in value_keys if self.value is None or key == folded(self.value))

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, column, alike = layout.setting, self.column_in(layout.setting), defaultdict(list)
        number = setting.columns.index(column)
        for kind in layout.kinds:
            alike[self._that_count(value.key for value in kind.traits.values[number])].append(kind.name)
        require_at_most(len(alike) * len(layout.kinds), MAX_TERMS, f"{self.place}: values x kinds of row")
        name = f"the column {column.title!r} changes as seldom as can be"
        for colors in alike.values() if len(alike) > 1 else ():
            yield self.subject(name).pattern([tuple(colors), layout.other_colors(colors)], at_most=0)
        if setting.history.size and layout.size:
            like_the_last = tuple(alike.get(self._that_count(setting.history.last_keys(column)), ()))
            yield self.subject(name, like_the_last).after_history.quota(((0, 1),), at_least=1)

    def misses(self, view: OrderView) -> Iterator[Miss]:
        column = self.column_in(view.setting)

        def keys_at(position: int) -> Iterable[str]:
            if position < 0:
                return sorted(view.setting.history.last_keys(column))
            return [value.key for value in view.values_at(column, position)]

        def names_at(position: int) -> list[str]:
            return [column.values[key].name if key in column.values else key for key in keys_at(position)]

        for before, after in view.stretches(2, with_history=True):
            if self._that_count(keys_at(before)) != self._that_count(keys_at(after)):
                old, new = names_at(before), names_at(after)
                yield Miss(Change(old, new), [*old, *new], [before, after])

    def worst(self, views: Sequence[OrderView]) -> Remark:
        return Changes(max(len(list(self.misses(view))) for view in views))


class Change(Remark):
    before: Sequence[str]
    after: Sequence[str]

    def __str__(self) -> str:
        before, after = (name_all([plain(name) for name in own] or ["a blank"]) for own in (self.before, self.after))
        return f"{before} changes to {after}"


class Changes(Remark):
    changes: int

    def __str__(self) -> str:
        return plural(self.changes, "change")
