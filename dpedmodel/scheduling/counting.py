"""What `--count`, `--choose`, `--fill`, `--share` and `carry` together say of how often each row is used."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from dpedmodel.formats import numbers
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.carry import CarriedUses
from dpedmodel.scheduling.setting import sum_rows
from dpedmodel.scheduling.setting.counts import ENDLESS, Counts, Range, apportioned, most_that_fit, read_ranges
from dpedmodel.scheduling.setting.setting import MAX_SLOTS, Setting

_MOST_ROWS_NAMED = 20


def booked_ranges(table: Table, options: Options, shares_the_slots: bool, ruled: str, notes: Notes) -> list[Range]:
    """What the table itself asks for. If the rows are to share the slots, a row with no count asks for any number."""
    at, ranges = None, [Range(0, ENDLESS) if shares_the_slots else Range(1, 1, is_plain=True)] * len(table.rows)
    if options.count is not None:
        at, ranges = table.column(options.count), read_ranges(table, options.count)
    notes += sum_rows.check(table, table.column(ruled), at, [one.least for one in ranges])
    return ranges


def allowed_ranges(table: Table, booked: Sequence[Range], options: Options, notes: Notes) -> list[Range]:
    if options.chooses:
        ranges = [Range(0, one.most) if one.is_plain else one for one in booked]
    elif options.fill:
        ranges = list(booked)
    else:
        ranges = [Range(one.least, one.least) for one in booked]
        if any(one.least < one.most for one in booked):
            notes.append(LowerEndsUsed())
    if unused := [number for number, one in zip(table.numbers, ranges, strict=True) if not one.most]:
        notes.append(CountedZero(unused))
    return ranges


def with_the_slots_shared(setting: Setting, options: Options) -> tuple[Setting, list[TableRule]]:
    """For `--fill`, where a slot holds one row; and the rule that carries the earlier rows, if there is one."""
    table, counts, slots = setting.table, setting.counts, setting.slot_count
    weights = [Fraction(1)] * len(table.rows) if options.share is None else numbers.read_column(table, options.share)
    if options.share is not None and not any(weights):
        raise InputError(f"{table.name}: the shares in the column {options.share!r} are all 0")
    had = _earlier_uses(setting) if options.carry else [Fraction(0)] * len(weights)
    aimed = apportioned(slots, weights, had, counts.most, counts.least)
    due, ranges = [Range.around(share) for share in aimed], list(map(Range, counts.least, counts.most))
    if options.share is not None or options.count is None:
        whole = sum(weights)
        for row, (weight, given) in enumerate(zip(weights, ranges, strict=True)):
            share = Range.around(slots * weight / whole)
            share = share.widened_to(due[row]) if options.carry else share
            ranges[row] = Range(max(share.least, given.least), min(share.most, given.most))
            if ranges[row].least > ranges[row].most:
                place = table.place(row, table.column(options.share or ""))
                raise InputError(f"{place}: this share is {share.counting('slot')}, and the row's count is {given}")
    setting = replace(setting.with_counts(Counts.of(ranges)), aimed_counts=tuple(aimed))
    return setting, [CarriedUses(due=tuple(due))] if options.carry and setting.counts_are_open else []


def _earlier_uses(setting: Setting) -> list[Fraction]:
    """Those of a value of the first ruled column, which its rows share."""
    column, had = setting.columns[0], [Fraction(0)] * len(setting.table.rows)
    for value in column.used_values:
        for row in value.rows:
            had[row] += Fraction(len(setting.earlier(column, value)), len(value.rows))
    return had


def capacities(setting: Setting, rules: Sequence[TableRule], rooms: int) -> list[int]:
    """The most rows that each of so many rooms could hold, under all the rules."""
    found = [setting.uses] * rooms
    for capacity in filter(None, (rule.capacity(setting) for rule in rules)):
        fitting = most_that_fit(capacity.sizes, setting.counts.most, capacity.rooms)
        found = [min(both) for both in zip(found, fitting, strict=True)]
    return found


def capped(setting: Setting, places: int) -> Setting:
    """No range reaches further than there are places."""
    counts, places = setting.counts, min(places, MAX_SLOTS + 1)
    if all(most <= max(least, places) for least, most in zip(counts.least, counts.most, strict=True)):
        return setting
    ranges = [
        Range(least, max(least, min(most, places))) for least, most in zip(counts.least, counts.most, strict=True)
    ]
    return setting.with_counts(Counts.of(ranges))


class LowerEndsUsed(Remark):
    def __str__(self) -> str:
        return "each range of counts stands for its lower end; --fill or --choose may use more"


class CountedZero(Remark):
    rows: Sequence[int]

    def __str__(self) -> str:
        numbers = [str(number) for number in self.rows[:_MOST_ROWS_NAMED]]
        if len(numbers) < len(self.rows):
            numbers.append("...")
        return f"left out {plural(len(self.rows), 'row')} with a count of 0: row {', '.join(numbers)}"
