"""`--freeze`: which slots stay as they were published, and a setting that has their rows."""

from __future__ import annotations

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dpedmodel.formats import dates, periods
from dpedmodel.model.checks import name_all, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.published.tying import Tied
from dpedmodel.scheduling.remarks import Notes, Remark, reading_notes
from dpedmodel.scheduling.setting.counts import ENDLESS, Counts, Range
from dpedmodel.scheduling.setting.frozen import Frozen
from dpedmodel.scheduling.setting.setting import EMPTY, Setting


def frozen_slots(until: int | str | datetime.date, tied: Tied, notes: Notes) -> int:
    """How many. Those after the last that was published are not among them."""
    setting, (order, lines, _) = tied.problem.setting, tied.orders[0]
    wanted = until if isinstance(until, int) else _slots_until(dates.as_text(until), setting, notes)
    if wanted > setting.slot_count:
        raise InputError(f"--freeze: {wanted:,} is past the end of the {plural(setting.slot_count, 'slot')}")
    published = max((slot + 1 for slot, line in zip(order.slots, lines, strict=True) if line is not None), default=0)
    slots = wanted if setting.slots is None else min(wanted, published)
    if not setting.holds_several:
        for at in (at for at in range(1, len(lines)) if order.slots[at - 1] == order.slots[at] < slots):
            one, other = (tied.file.numbers[line or 0] for line in lines[at - 1 : at + 1])
            raise InputError(
                f"{tied.file.name}, rows {one} and {other}: both are in {setting.naming_slot(order.slots[at])}, which "
                "holds one row, so it cannot be frozen; delete one of them"
            )
    if slots < wanted or not slots:
        notes.append(FewerFrozen(setting.naming_slot(slots - 1) if slots else None))
    return slots


def _slots_until(date: str, setting: Setting, notes: Notes) -> int:
    if setting.slots is None or not setting.times:
        raise InputError(f"--freeze: the slots have no dates, so give a number of slots; got {show(date)}")
    calendar = periods.Calendar(setting.slots.dates, setting.slots.label(0))
    with reading_notes(notes) as texts:
        named = calendar.read({date: "--freeze"}, texts)[date]
    if len(named) != 1 or ".." in date:
        raise InputError(f"--freeze: give one date, the last that is frozen; got {show(date)}")
    return calendar.moments_until(named[0])


def with_frozen_rows(tied: Tied, slots: int, notes: Notes, setting: Setting) -> Setting:
    """For a setting as it is read. See `Frozen`."""
    known, order = tied.problem.setting, tied.orders[0].order
    uses = [(row, slot) for row, slot in zip(*order, strict=True) if slot < slots and row != EMPTY]
    frozen = _frozen(uses, slots, setting.own_rows)
    counts, origins = _counts(setting.counts, frozen), frozen.origins
    notes += _on_uses_too_many(known, setting.counts, Counter(row for row, _ in uses))
    durations = known.durations and tuple(known.durations[row] for row in origins)
    strangers = sum(row >= setting.own_rows for row in origins)
    setting = replace(setting.with_table(known.table.reordered(origins), counts, durations, strangers), frozen=frozen)
    if setting.slots is not None:
        return setting
    fillers, is_open = max(setting.fillers, frozen.empty_slots), setting.counts_are_open
    return replace(setting, fillers=fillers, slot_count=setting.least_uses + fillers, length_is_open=is_open)


def _frozen(uses: Sequence[tuple[int, int]], slots: int, own_rows: int) -> Frozen:
    turns_of_row, origins, new_rows = defaultdict(list), list[int](), dict[int, int]()
    for turn, (row, _) in enumerate(uses):
        turns_of_row[row].append(turn)
    for row in sorted({*range(own_rows), *turns_of_row}):
        new_rows.update((turn, len(origins) + number) for number, turn in enumerate(turns_of_row[row]))
        origins += [row] * (len(turns_of_row[row]) + (row < own_rows))
    return Frozen(slots, {new_rows[turn]: slot for turn, (_, slot) in enumerate(uses)}, origins)


def _counts(as_read: Counts, frozen: Frozen) -> Counts:
    least, most, offered = (list(frozen.for_each_row(own, 0)) for own in as_read)
    for row in range(len(least)):
        if row in frozen.slot_of_row:
            least[row], most[row], offered[row] = 1, 1, min(1, offered[row])
        elif uses := len(frozen.uses_of(row)):
            least[row] = max(0, least[row] - uses)
            most[row] = offered[row] = ENDLESS if most[row] == ENDLESS else max(0, most[row] - uses)
    return Counts(tuple(least), tuple(most), tuple(offered))


def _on_uses_too_many(known: Setting, counts: Counts, uses: Counter[int]) -> Iterator[Remark]:
    if gone := [row for row in uses if row >= known.own_rows]:
        yield FrozenRowsHaveLeft(sum(uses[row] for row in gone), known.naming_values(gone))
    if over := [row for row in uses if row < known.own_rows and uses[row] > counts.most[row]]:
        each = (
            f"{known.naming_rows([row])} has {uses[row]:,}, not {Range(counts.least[row], counts.most[row])}"
            for row in over
        )
        yield FrozenPastTheCount(list(each))


class FewerFrozen(Remark):
    last: str | None

    def __str__(self) -> str:
        if self.last is None:
            return "--freeze comes before the first slot, so nothing is frozen"
        return f"the published order ends with {self.last}, so no later slot is frozen"


class FrozenRowsHaveLeft(Remark):
    rows: int
    who: str

    def __str__(self) -> str:
        return f"{plural(self.rows, 'frozen row stays', 'frozen rows stay')}, though no longer in the table: {self.who}"


class FrozenPastTheCount(Remark):
    rows: Sequence[str]

    def __str__(self) -> str:
        return f"the frozen rows stay, though they are more than their counts: {name_all(self.rows)}"
