"""What `[[limit]]` and a `[[window]]` with a `sum` share: in each period, a value's rows add up within bounds."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple, Self

from dpedmodel.formats import numbers
from dpedmodel.formats.documents import naming
from dpedmodel.model.checks import plain, plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.model.rules.weighted_quotas import Weighing
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.layout.kinds import Distinctions
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.keys import check_bounds
from dpedmodel.scheduling.rules.rule import ColumnRule, Miss
from dpedmodel.scheduling.setting.columns import ALL_ROWS, ColumnName, Value
from dpedmodel.scheduling.setting.setting import MAX_AMOUNT, Setting


class Period(NamedTuple):
    """Some slots, and the positions of the `earlier` rows that count with them. `where` names it in a sentence.

    Its bounds are in the rule's whole amounts. What a window with earlier rows lacks is only what its slots could give,
    so such a one `is_lenient`.
    """

    where: str
    slots: Spans
    at_least: int | None
    at_most: int | None
    earlier: Sequence[int] = ()
    is_lenient: bool = False


class Sum(NamedTuple):
    """What one value has in one period. Its new rows, at `positions`, may add from `least` to `most`."""

    value: Value
    period: Period
    had: int
    least: int
    most: int | None
    added: int = 0
    positions: Sequence[int] = ()


class Summing(ColumnRule):
    """Without `sum_title`, each row is 1. `amounts` are the rows' numbers times `scale`."""

    column: ColumnName = ALL_ROWS
    sum_title: str | None = None
    at_least: Fraction | str | None = None
    at_most: Fraction | str | None = None
    amounts: Sequence[int] = ()
    earlier_amounts: Sequence[int] = ()
    scale: int = 1

    def __post_init__(self) -> None:
        if not any(isinstance(bound, str) for bound in (self.at_least, self.at_most)):
            check_bounds(self.at_least, self.at_most, self.place)
        if self.column == ALL_ROWS and self.value is not None:
            raise InputError(f"{self.place}: a value needs its column")

    @property
    def named_titles(self) -> Sequence[str]:
        return [] if self.sum_title is None else [self.sum_title]

    @property
    def title(self) -> str:
        title = self.name if self.column == ALL_ROWS else super().title
        return title if self.sum_title is None else f"{title} on {plain(self.sum_title)}"

    def periods(self, setting: Setting) -> Sequence[Period]:
        raise NotImplementedError

    def bounds(self, setting: Setting) -> list[Fraction]:
        """All that any period has."""
        return [bound for bound in (self.at_least, self.at_most) if isinstance(bound, Fraction)]

    @property
    def counts_earlier_rows(self) -> bool:
        return True

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        own, earlier = [Fraction(1)] * len(setting.table.rows), [Fraction(1)] * setting.history.size
        with naming(self.place):
            if self.sum_title is not None:
                own = setting.numbers_in(self.sum_title)
                if setting.history.size and self.counts_earlier_rows:
                    earlier = numbers.read_column(setting.history.table, self.sum_title)
            bounds = self.bounds(setting)
        scale = numbers.scale_of([*own, *earlier, *bounds])
        if self.sum_title is None and scale > 1:
            raise InputError(f"{self.place}: a number of rows is a whole number; to add up a column, give sum")
        largest = int(max([*own, *earlier, *bounds], default=0) * scale)
        require_at_most(largest, MAX_AMOUNT, f"{self.place}: a number, without its decimal point")
        rule = replace(super().in_setting(setting, notes), scale=scale)
        return replace(rule, amounts=numbers.scaled(own, scale), earlier_amounts=numbers.scaled(earlier, scale))

    def scaled(self, bound: Fraction | str | None) -> int | None:
        return int(bound * self.scale) if isinstance(bound, Fraction) else None

    def distinctions(self, setting: Setting) -> Distinctions:
        return Distinctions(marks=[self.amounts] if self.sum_title is not None or self.column == ALL_ROWS else [])

    def allowances(self, setting: Setting, value: Value, periods: Sequence[Period]) -> Iterator[Sum]:
        """What the earlier rows leave. They are never too many by themselves."""
        earlier, first_places = set(setting.earlier(self.column_in(setting), value)), setting.first_places
        largest = max((self.amounts[row] for row in value.offered_rows), default=0)
        for period in periods:
            had = sum(self.earlier_amounts[position] for position in period.earlier if position in earlier)
            least = max(0, (period.at_least or 0) - had) if value.offered_rows else 0
            if period.is_lenient:
                least = min(
                    least, largest * sum(first_places[stop] - first_places[first] for first, stop in period.slots)
                )
            yield Sum(value, period, had, least, None if period.at_most is None else max(0, period.at_most - had))

    def amount_in_words(self, amount: int) -> str:
        if self.sum_title is None:
            return plural(amount, "row")
        return f"{numbers.as_decimal(amount, self.scale):,} of {self.sum_title!r}"

    def stated(self, layout: Layout) -> Iterator[Rule]:
        setting, periods = layout.setting, self.periods(layout.setting)
        for value in self.values(setting):
            amounts = layout.by_color(self.amounts, layout.kinds.with_value(value))
            all_of_it = sum(self.amounts[row] * setting.counts.most[row] for row in value.rows)
            for one in self.allowances(setting, value, periods):
                most = None if one.most is None or one.most >= all_of_it else one.most
                if one.least or most is not None:
                    subject = self.about(layout, value, f"has {self._bounds_in_words(one.period)} {one.period.where}")
                    subject, vertices = subject.after_history if one.had else subject, layout.vertices(one.period.slots)
                    if self.sum_title is None:
                        yield subject.quota(vertices, one.least, most)
                    else:
                        yield subject.weighted_quota([Weighing(vertices, amounts)], one.least or None, most)

    def _bounds_in_words(self, period: Period) -> str:
        sides = (("at least", period.at_least or None), ("at most", period.at_most))
        return " and ".join(f"{side} {self.amount_in_words(bound)}" for side, bound in sides if bound is not None)

    def _sums(self, view: OrderView) -> Iterator[Sum]:
        periods = self.periods(view.setting)
        for value, positions in self.values_and_positions(view, with_history=False):
            slots = [view.slots[position] for position in positions]
            before = list(accumulate((self._amount_of(view.rows[position]) for position in positions), initial=0))
            for one in self.allowances(view.setting, value, periods):
                cuts = [(bisect_left(slots, first), bisect_left(slots, stop)) for first, stop in one.period.slots]
                inside = [position for first, stop in cuts for position in positions[first:stop]]
                yield one._replace(added=sum(before[stop] - before[first] for first, stop in cuts), positions=inside)

    def _amount_of(self, row: int) -> int:
        """A row that the table lacks has no number to add."""
        if self.sum_title is None:
            return 1
        return self.amounts[row] if row < len(self.amounts) else 0

    def misses(self, view: OrderView) -> Iterator[Miss]:
        for one in self._sums(view):
            too_much = 0 if one.most is None else one.added - one.most
            if (missed := max(too_much, one.least - one.added)) > 0:
                has, allowed = self.amount_in_words(one.had + one.added), self._bounds_in_words(one.period)
                what = OutOfBounds(one.value.name, has, one.period.where, allowed)
                names = view.setting.value_names(view.rows[x] for x in one.positions)
                values = names if self.column == ALL_ROWS else [one.value.name]
                yield Miss(what, values, one.positions if too_much > 0 else (), missed, one.period.slots[:1])

    def worst(self, views: Sequence[OrderView]) -> Remark:
        sums = [one for view in views for one in self._sums(view)]
        fewest = min((one for one in sums if one.period.at_least), key=_total, default=None)
        most = max((one for one in sums if one.period.at_most is not None), key=_total, default=None)
        extremes = [(side, one) for side, one in (("at least", fewest), ("at most", most)) if one is not None]
        return ExtremeSums([(side, self.amount_in_words(_total(one)), self._place_of(one)) for side, one in extremes])

    def _place_of(self, one: Sum) -> str:
        return one.period.where if self.column == ALL_ROWS else f"{plain(one.value.name)} {one.period.where}"


def _total(one: Sum) -> int:
    return one.had + one.added


class OutOfBounds(Remark):
    value: str
    has: str
    where: str
    allowed: str

    def __str__(self) -> str:
        return f"{plain(self.value)} has {self.has} {self.where}, and must have {self.allowed}"


class ExtremeSums(Remark):
    """Each extreme is its side, its amount and its place."""

    extremes: Sequence[tuple[str, str, str]]

    def __str__(self) -> str:
        return ", ".join(f"{side} {amount} ({place})" for side, amount, place in self.extremes) or "no period is whole"
