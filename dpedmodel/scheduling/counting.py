"""What `--count`, `--choose`, `--fill`, `--share` and `carry` together say of how often each row is used."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from dpedmodel.formats.table import Table
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_SLOTS
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.carry import CarriedUses
from dpedmodel.scheduling.setting import sum_rows
from dpedmodel.scheduling.setting.counts import ENDLESS, Range, apportioned, most_that_fit, read_ranges
from dpedmodel.scheduling.setting.setting import Setting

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


def still_booked(setting: Setting, booked: Sequence[Range]) -> Sequence[int]:
    """The most uses that the table asks of each row, beyond those that are frozen."""
    frozen, found = setting.frozen, [one.most for one in setting.frozen.for_each_row(booked, Range(1, 1))]
    for row in frozen.slot_of_row:
        found[row] = 1
    for row in range(len(found)) if frozen else ():
        if uses := len(frozen.uses_of(row)):
            found[row] = 0 if found[row] == ENDLESS else max(0, found[row] - uses)
    return found


def with_the_slots_shared(setting: Setting, options: Options) -> tuple[Setting, list[TableRule]]:
    """For `--fill`, where a slot holds one row; and the rule that carries the earlier rows, if there is one."""
    table, counts, rows = setting.table, setting.counts, range(len(setting.table.rows))
    weights = [Fraction(1)] * len(rows) if options.share is None else setting.numbers_in(options.share)
    if options.share is not None and not any(weights):
        raise InputError(f"{table.name}: the shares in the column {options.share!r} are all 0")
    nothing, ranges = [Fraction(0)] * len(rows), list(map(Range, counts.least, counts.most))
    aimed = _shares_of_slots(setting, weights, _earlier_uses(setting) if options.carry else nothing, ranges)
    due = [Range.around(share) for share in aimed]
    if options.share is not None or options.count is None:
        plain_shares = _shares_of_slots(setting, weights, nothing, [Range(0, setting.slot_count)] * len(rows))
        for row, given in enumerate(ranges):
            share = Range.around(plain_shares[row])
            share = share.widened_to(due[row]) if options.carry else share
            if (share.most < given.least or given.most < share.least) and not setting.frozen:
                place = table.place(row, table.column(options.share or ""))
                raise InputError(f"{place}: this share is {share.counting('slot')}, and the row's count is {given}")
            ranges[row] = Range(given.nearest_to(share.least), given.nearest_to(share.most))
    setting = replace(setting.with_counts(counts.narrowed(ranges)), aimed_counts=tuple(aimed))
    return setting, [CarriedUses(due=tuple(due))] if options.carry and setting.counts_are_open else []


def _shares_of_slots(
    setting: Setting, weights: Sequence[Fraction], had: Sequence[Fraction], ranges: Sequence[Range]
) -> list[Fraction]:
    """What is left of each row's share after its frozen uses. Only if those are too many do the others get less."""
    frozen, found = setting.frozen, [Fraction(1)] * len(weights)
    rows = [row for row in range(len(weights)) if row not in frozen.slot_of_row]
    used = [len(frozen.uses_of(row)) for row in rows]
    slots = setting.slot_count - frozen.slots + sum(used)
    most = [ranges[row].most + uses for row, uses in zip(rows, used, strict=True)]
    at_least_used = [ranges[row].least + uses for row, uses in zip(rows, used, strict=True)]
    as_asked = [least if ranges[row].least else 0 for row, least in zip(rows, at_least_used, strict=True)]
    for least in (as_asked, at_least_used):
        shares = apportioned(slots, [weights[row] for row in rows], [had[row] for row in rows], most, least)
        none_is_over = all(uses < share + 1 for uses, share in zip(used, shares, strict=True))
        if none_is_over and sum(map(max, used, map(math.floor, shares))) <= slots:
            break
    for row, share, uses in zip(rows, shares, used, strict=True):
        found[row] = max(Fraction(0), share - uses)
    return found


def _earlier_uses(setting: Setting) -> list[Fraction]:
    """Those of a value of the first ruled column, which its rows share."""
    column, had = setting.columns[0], [Fraction(0)] * len(setting.table.rows)
    for value in column.used_values:
        rows = [row for row in value.rows if row not in setting.frozen.slot_of_row]
        for row in rows:
            had[row] += Fraction(len(setting.earlier(column, value)), len(rows))
    return had


def capacities(setting: Setting, rules: Sequence[TableRule], rooms: int) -> list[int]:
    """The most rows that each of so many rooms could hold, under all the rules."""
    found = [setting.uses] * rooms
    for capacity in filter(None, (rule.capacity(setting) for rule in rules)):
        fitting = most_that_fit(capacity.sizes, setting.counts.most, capacity.holding(setting).rooms)
        found = [min(both) for both in zip(found, fitting, strict=True)]
    if setting.slots is not None:
        found[: setting.frozen.slots] = map(len, setting.frozen.rows_by_slot)
    return found


def capped(setting: Setting, places: int) -> Setting:
    """No range reaches further than there are places."""
    counts, places = setting.counts, min(places, MAX_SLOTS + 1)
    if all(most <= max(least, places) for least, most in zip(counts.least, counts.most, strict=True)):
        return setting
    ranges = [
        Range(least, max(least, min(most, places))) for least, most in zip(counts.least, counts.most, strict=True)
    ]
    return setting.with_counts(counts.narrowed(ranges))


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
