"""`[[balance]]`: every sequence of so many values occurs equally often, to within one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Self

from dpedmodel.model import checks
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.lengths import Extent
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.fill import Fill
from dpedmodel.scheduling.rules.keys import COLUMN, WEIGHT, Blank, Key, Wording
from dpedmodel.scheduling.rules.never import in_turn
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss, TableRule
from dpedmodel.scheduling.setting.columns import Value
from dpedmodel.scheduling.setting.counts import Range
from dpedmodel.scheduling.setting.setting import EMPTY, Setting

_MOST_SEQUENCES = 10_000
_MOST_TRIED = 1_000_000
_LONGEST = 100


class Balance(ColumnRule):
    """Each ordered pair of values occurs equally often in consecutive rows, give or take one.

    `length = 3` does that for triples. Sequences that the column's other hard rules forbid are left out. Every slot
    must have exactly one row, with one value. Rows from `after` are ignored.
    """

    name = "balance"
    keys = (COLUMN, WEIGHT, Key("length", checks.positive))
    wordings = (
        Wording(
            "Balanced transitions",
            "Each sequence of {length} values in {column} is equally common",
            {"length": Blank("number", "length of a sequence", none="2", start=2)},
        ),
    )

    length: int = 2
    beside: Sequence[ColumnRule] = ()
    slots_are_filled: bool = False

    @property
    def needs_unbroken_rows(self) -> bool:
        return True

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        require_at_most(self.length, _LONGEST, f"{self.place}, length")
        return super().in_setting(setting, notes)

    def among(self, rules: Sequence[TableRule]) -> Self:
        return replace(
            self, beside=self.hard_rules_beside(rules), slots_are_filled=any(isinstance(x, Fill) for x in rules)
        )

    def _sequences(self, setting: Setting) -> list[tuple[Value, ...]]:
        values, found = self.values(setting), list[tuple[Value, ...]]([()])
        for _ in range(self.length):
            require_at_most(len(found) * len(values), _MOST_TRIED, f"{self.place}: sequences to try")
            longer = ((*start, value) for start in found for value in values)
            found = [own for own in longer if all(rule.allows_the_last_of(own, values) for rule in self.beside)]
            require_at_most(len(found), _MOST_SEQUENCES, f"{self.place}: sequences to balance")
        return found

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, column = layout.setting, self.column_in(layout.setting)
        kinds = (kind for kind in layout.kinds if kind.least or kind.some_row != EMPTY or not self.slots_are_filled)
        if any(len(kind.traits.values[setting.columns.index(column)]) != 1 for kind in kinds):
            raise InputError(
                f"{self.place}: every slot needs exactly one value in the column {column.title!r}, but some have none "
                "or several; fill in the blank cells, and leave no slot empty"
            )
        places = layout.size if setting.cyclic else layout.size - self.length + 1
        for sequence in (sequences := self._sequences(setting)):
            share = Range.around(Fraction(places if self.length <= layout.size else 0, len(sequences)))
            names = [value.name for value in sequence]
            subject = self.subject(f"{in_turn(names)} occurs {share.counting('time')} in the column {column.title!r}")
            yield subject.pattern(map(layout.kinds.colors_of, sequence), share.least, share.most)

    def _occurrences(self, view: OrderView) -> dict[tuple[Value, ...], list[int]]:
        """Where each sequence starts."""
        column, starts = self.column_in(view.setting), defaultdict(list)
        for stretch in view.stretches(self.length):
            for sequence in product(*(view.values_at(column, position) for position in stretch)):
                starts[sequence].append(stretch[0])
        return {sequence: starts[sequence] for sequence in self._sequences(view.setting)}

    def misses(self, view: OrderView) -> Iterator[Miss]:
        occurrences, places = self._occurrences(view), len(view.stretches(self.length))
        for sequence, starts in occurrences.items():
            share, names = Range.around(Fraction(places, len(occurrences))), [value.name for value in sequence]
            if missed := share.missed_by(len(starts)):
                yield Miss(
                    Unbalanced(names, len(starts), share), names, starts if len(starts) > share.most else (), missed
                )

    def worst(self, views: Sequence[OrderView]) -> Remark:
        occurrences = [self._occurrences(view) for view in views]
        return SequenceCounts(len(occurrences[0]), Extent.of(len(x) for own in occurrences for x in own.values()))


class Unbalanced(Remark):
    sequence: Sequence[str]
    times: int
    share: Range

    def __str__(self) -> str:
        return f"{in_turn(self.sequence)} occurs {plural(self.times, 'time')}, and its share is {self.share}"


class SequenceCounts(Remark):
    sequences: int
    times: Extent

    def __str__(self) -> str:
        return f"each of {plural(self.sequences, 'sequence')} occurs {self.times} times"
